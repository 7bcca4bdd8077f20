//! A screen on a card, with keys under it.

use super::screen;
use crate::{
    bridge::{Bridge, events, requests, views::Happening},
    config::{Config, say},
    model::*,
};
use anyhow::{Context, Result, bail, ensure};

/// The keypad: each key's name, its label, and tmux's name for it.
pub const KEYS: &[(&str, &str, &str)] = &[
    ("esc", "Esc", "Escape"),
    ("up", "↑", "Up"),
    ("shift-tab", "⇧Tab", "BTab"),
    ("left", "←", "Left"),
    ("down", "↓", "Down"),
    ("right", "→", "Right"),
    ("enter", "Enter", "Enter"),
    ("space", "Space", "Space"),
    ("tab", "Tab", "Tab"),
    ("backspace", "⌫", "BSpace"),
    ("clear", "Clear line", "C-u"),
];

/// The bottom of a larger screen is shown, since a cut one would arrive as a file on every key.
const SCREEN_CHARACTERS: usize = 2300;

pub fn screen_card(config: &Config, session: &Session, snapshot: &Snapshot) -> Card {
    Card {
        title: format!("🖥 {}", session.name),
        blocks: vec![screen_block(snapshot)],
        actions: keypad(config, &session.id, snapshot),
        session: Some(session.id.clone()),
        ..Card::default()
    }
}

pub fn keypad(config: &Config, session: &str, snapshot: &Snapshot) -> Vec<Vec<Action>> {
    let key = |(name, label, _): &(&str, &str, &str)| {
        Action::new(*label, Effect::Command(format!("/key {session} {} {name}", snapshot.digest)))
    };
    let again = Action::new(say!(config, "button_refresh"), Effect::Command(format!("/screen {session}")));
    Vec::from_iter(KEYS.iter().map(key).chain([again])).chunks(3).map(Into::into).collect()
}

pub fn screen_block(snapshot: &Snapshot) -> Block {
    let (mut lines, mut used) = (Vec::new(), 0);
    for line in snapshot.text.lines().rev().map(narrow) {
        used += line.chars().count() + 1;
        if used > SCREEN_CHARACTERS {
            lines.push("⋮".into());
            break;
        }
        if !line.is_empty() || lines.last().is_some_and(|below: &String| !below.is_empty()) {
            lines.push(line);
        }
    }
    lines.reverse();
    Block::Code(lines.join("\n"))
}

/// Shortens rules and padding, which would wrap several times on a phone.
pub(super) fn narrow(line: &str) -> String {
    let mut run = (' ', 0);
    let keep = |c: &char| {
        run = (*c, if *c == run.0 { run.1 + 1 } else { 1 });
        run.1 <= 16 || !" ─━═╌▄▀▔▁".contains(*c)
    };
    line.chars().filter(keep).collect()
}

/// Sends the key only if the screen is still the one with that digest. Returns the screen afterwards.
pub async fn press_key(bridge: &Bridge, session: &Session, key: &str, digest: &str, by: &Actor) -> Result<Snapshot> {
    let known = || KEYS.iter().map(|key| key.0).collect::<Vec<_>>().join(", ");
    let (name, _, code) =
        KEYS.iter().find(|known| known.0 == key).with_context(|| format!("the keys are {}", known()))?;
    let keyboard = bridge.keyboards.take(session).await;
    let (pane, screen) = screen::own_screen(bridge, session).await?;
    ensure!(!screen.synchronized, say!(bridge.config(), "synchronized"));
    // The key was meant for the dialog. In the box, Enter would send the draft.
    if !["esc", "backspace", "clear"].contains(name) && requests::uncover_dialog(bridge, &keyboard, session).await? {
        drop(keyboard);
        screen::screen_at_rest(bridge, session, digest).await?;
        bail!(Refusal::TooLate(say!(bridge.config(), "draft_in_the_way")));
    }
    let is_sent = screen::snapshot(bridge, &screen).digest == digest && keyboard.press(pane, &screen, code).await?;
    ensure!(is_sent, Refusal::TooLate(say!(bridge.config(), "screen_changed")));
    drop(keyboard);
    bridge.work(|work| {
        for mut request in work.db.open_dialogs_of(&session.id)? {
            request.draft.keypad = Some((by.clone(), now()));
            work.db.save_request(&request)?;
        }
        let Actor { name: by, channel } = by.clone();
        events::log(work, &Happening::KeyPressed { key: (*name).into(), by, channel, session: session.into() })
    })?;
    let after = screen::screen_at_rest(bridge, session, digest).await?;
    show_on_requests(bridge, session, &after).await.map(|()| after)
}

/// Brings the cards that carry this session's screen up to date, or settles them if their dialog has gone.
pub async fn show_on_requests(bridge: &Bridge, session: &Session, screen: &Snapshot) -> Result<()> {
    for open in bridge.store.read(|db| db.open_dialogs_of(&session.id))?.iter().filter(|one| one.screen.is_some()) {
        requests::look_at_desk(bridge, &open.id).await?;
        let screen = Some(screen.clone());
        bridge.work(|work| {
            requests::if_open(work, &open.id, |request| requests::redraw(work, &Request { screen, ..request }))
        })?;
    }
    Ok(())
}
