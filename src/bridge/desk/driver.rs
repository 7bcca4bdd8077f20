//! Working one of an agent's own menus. Before every key, it looks again at where that key will land.

use super::screen::own_screen;
use crate::{
    agents,
    agents::{Controls, View},
    bridge::{Bridge, alerts, replies, replies::Hands},
    config::say,
    model::{Refusal, Session},
    terminal::Screen,
};
use anyhow::{Context, Result, bail, ensure};
use std::time::Duration;
use tokio::time::{Instant, sleep};

pub(super) const REDRAW_WITHIN: Duration = Duration::from_secs(5);
const LOOK_EVERY: Duration = Duration::from_millis(60);

pub(super) struct Driver<'a> {
    bridge: &'a Bridge,
    session: &'a Session,
    pub controls: &'static dyn Controls,
    /// None while it only watches.
    hands: Option<Hands<'a>>,
}

impl<'a> Driver<'a> {
    /// Refused unless the agent is at its empty input box, with nobody typing there.
    pub async fn take(bridge: &'a Bridge, session: &'a Session) -> Result<Self> {
        let (agent, hands) = (agents::of(session.agent), Some(bridge.keyboards.take(session).await));
        let driver = Self { bridge, session, controls: agent.controls(), hands };
        let screen = driver.look().await?;
        ensure!(!screen.synchronized, driver.why("synchronized"));
        ensure!(!alerts::is_desk_typing(bridge, session).await, Refusal::TooLate(driver.why("desk_in_use")));
        ensure!(agent.view(&screen) == View::Input { draft: false }, Refusal::TooLate(driver.why("box_not_free")));
        Ok(driver)
    }

    pub fn why(&self, key: &str) -> String {
        say!(self.bridge.config(), key, name = self.session.name)
    }

    /// Lets the agent's tools start without delay, until the next key.
    pub fn let_go(&mut self) {
        self.hands = None;
    }

    pub async fn look(&self) -> Result<Screen> {
        Ok(own_screen(self.bridge, self.session).await?.1)
    }

    pub async fn command(&self, command: &str) -> Result<()> {
        let hands = self.hands.as_ref().context("the keyboard was let go")?;
        ensure!(replies::type_command(self.bridge, hands, self.session, command).await?, self.why("box_not_free"));
        Ok(())
    }

    /// What `read` first makes of the screen. None if the time runs out.
    pub async fn until<T>(&self, within: Duration, read: impl Fn(&Screen) -> Option<T>) -> Result<Option<T>> {
        let (began, mut found) = (Instant::now(), read(&self.look().await?));
        while found.is_none() && began.elapsed() < within {
            sleep((began.elapsed() / 10).max(LOOK_EVERY)).await;
            found = read(&self.look().await?);
        }
        Ok(found)
    }

    /// Only into a screen that `fits`, and never while a permission dialog is open or may be about to.
    pub async fn press(&mut self, key: &str, fits: impl Fn(&Screen) -> bool) -> Result<()> {
        let (bridge, session, began) = (self.bridge, self.session, Instant::now());
        while began.elapsed() < REDRAW_WITHIN {
            let hands = match self.hands.take() {
                Some(hands) => hands,
                None => bridge.keyboards.take(session).await,
            };
            let is_asking = !bridge.store.read(|db| db.open_dialogs_of(&session.id))?.is_empty();
            let (pane, screen) = own_screen(bridge, session).await?;
            let is_safe = !is_asking && !bridge.keyboards.may_open_dialog(session) && fits(&screen);
            if is_safe && self.hands.insert(hands).press(pane, &screen, key).await? {
                return Ok(());
            }
            sleep(LOOK_EVERY).await;
        }
        bail!(Refusal::TooLate(self.why("menu_lost")))
    }

    /// Closes the menu that `fits`, and waits for the input box.
    pub async fn close(&mut self, fits: impl Fn(&Screen) -> bool) -> Result<()> {
        self.press("Escape", &fits).await?;
        self.until(REDRAW_WITHIN, |screen| (!fits(screen)).then_some(())).await.map(drop)
    }
}
