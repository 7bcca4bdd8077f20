//! Typing one reply into a pane. Before every key, it proves again where that key will land.

use super::Try;
use crate::{
    agents::{self, View},
    bridge::Bridge,
    model::{Manner, Pane, Reply, Session, State, since},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::time::Duration;
use tokio::time::{Instant, sleep};

/// Someone who pressed a key this recently is still typing.
pub const DESK_PAUSE: Duration = Duration::from_secs(3);
const WARM_WITHIN: Duration = Duration::from_secs(2);
const LONGEST_START: Duration = Duration::from_secs(60);
const REDRAW_WITHIN: Duration = Duration::from_secs(4);

impl Bridge {
    pub(super) async fn type_reply(&self, session: &Session, pane: &Pane, reply: &Reply) -> Result<Try> {
        let agent = agents::of(session.agent);
        if tmux::idle_time(pane).await.is_some_and(|idle| idle < DESK_PAUSE) {
            return Ok(Try::Later("queued_desk"));
        }
        // An agent draws its input box before it has loaded the conversation that it resumes.
        if session.warming_up {
            let look = async || tmux::screen(pane).await.ok().map(|screen| screen.lines);
            let before = look().await;
            sleep(WARM_WITHIN).await;
            if look().await != before && since(session.since) < LONGEST_START {
                return Ok(Try::Later("queued_starting"));
            }
        }
        let _step = self.under_way().await;
        let _keyboard = self.keyboards.take(pane).await;
        let (screen, draft) = match self.input_box(session, pane).await? {
            Ok(found) => found,
            Err(obstacle) => return Ok(obstacle),
        };
        if !agent.takes_prompts(&screen) {
            return Ok(Try::Later("queued_busy"));
        }
        if draft {
            let Some(key) = agent.stash_key(&screen) else { return Ok(Try::Later("queued_draft")) };
            if tmux::press(pane, key).await.is_err() || !self.box_becomes(session, pane, |_, draft| !draft).await? {
                return Ok(Try::Later("queued_draft"));
            }
        }
        if !self.begin_sending(reply)? {
            return Ok(Try::Later("queued_behind"));
        }
        let images = reply.message.images.iter().map(|image| agent.image_paste(image));
        let words = Some(&reply.message.text).filter(|text| !text.is_empty()).map(|text| match reply.manner {
            // The space closes the menu of completions, where Enter could pick another command.
            Manner::Command => vec![format!("{text} ")],
            _ => agent.pastes(text),
        });
        for paste in images.chain(words.unwrap_or_default()).collect::<Vec<_>>() {
            let Ok((before, _)) = self.input_box(session, pane).await? else {
                return Ok(Try::Doubt("reply_interrupted"));
            };
            let has_landed =
                |after: &Screen, draft| draft && (after.cursor != before.cursor || after.lines != before.lines);
            if tmux::paste(pane, &paste).await.is_err() {
                return Ok(Try::Doubt("reply_interrupted"));
            }
            // Pastes that arrive together are joined into one. A repetitive text can scroll without looking any
            // different, so the wait is allowed to run out.
            self.box_becomes(session, pane, has_landed).await?;
        }
        sleep(agent.enter_delay()).await;
        // Enter is pressed once, and never blind.
        let is_ready = self.box_becomes(session, pane, |_, draft| draft).await?;
        if !is_ready || tmux::press(pane, "Enter").await.is_err() {
            return Ok(Try::Doubt("reply_interrupted"));
        }
        let is_held =
            agent.capabilities().confirms_late && session.state == State::Working && reply.manner != Manner::Command;
        Ok(if is_held && self.box_becomes(session, pane, |_, draft| !draft).await? {
            Try::Taken("reply_in_queue")
        } else {
            Try::Sent
        })
    }

    /// The screen and whether the box holds text, if this session's own process is at its input box.
    async fn input_box(&self, session: &Session, pane: &Pane) -> Result<Result<(Screen, bool), Try>> {
        let agent = agents::of(session.agent);
        let Some(owner) = session.origin.process.filter(|owner| process::is_alive(*owner)) else {
            return Ok(Err(Try::Never("reply_ended")));
        };
        // A hidden dialog counts too: it appears the moment its hook lets go.
        if !self.store.read(|db| db.open_requests_of(&session.id))?.is_empty() {
            return Ok(Err(Try::Later("queued_dialog")));
        }
        if self.keyboards.may_open_dialog(pane) {
            return Ok(Err(Try::Later("queued_busy")));
        }
        let screen = match tmux::screen(pane).await {
            Ok(screen) => screen,
            Err(error) => {
                tracing::warn!("{}: {error:#}", session.name);
                return Ok(Err(Try::Never("reply_no_pane")));
            }
        };
        Ok(match agent.view(&screen) {
            _ if !process::is_foreground_of(owner, &screen.tty) => Err(Try::Later("queued_background")),
            _ if screen.synchronized => Err(Try::Later("queued_synchronized")),
            View::Input { draft } => Ok((screen, draft)),
            _ => Err(Try::Later(if session.starting { "queued_starting" } else { "queued_screen" })),
        })
    }

    async fn box_becomes(
        &self,
        session: &Session,
        pane: &Pane,
        wanted: impl Fn(&Screen, bool) -> bool,
    ) -> Result<bool> {
        let deadline = Instant::now() + REDRAW_WITHIN;
        loop {
            match self.input_box(session, pane).await? {
                Ok((screen, draft)) if wanted(&screen, draft) => return Ok(true),
                Err(Try::Never(_)) => return Ok(false),
                _ if Instant::now() > deadline => return Ok(false),
                _ => sleep(Duration::from_millis(15)).await,
            }
        }
    }
}
