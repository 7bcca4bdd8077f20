//! The real OpenCode, where a plugin carries every answer and reply.

mod install;
mod requests;
mod sessions;
mod unknown;

use crate::support::{desk::Pane, model::calling, *};

const DIALOG: &str = "Permission required";

fn bash(command: &str) -> String {
    calling("bash", json!({ "command": command }))
}

fn task(prompt: &str) -> String {
    calling("task", json!({ "description": "x", "subagent_type": "general", "prompt": prompt }))
}

fn desk_with(config: &str) -> (Telegram, Desk) {
    let phone = Telegram::start();
    // These tests type at the desk, which would hold a card back for a minute.
    let desk = Desk::new(&format!("{}[presence]\naway_after = '0s'\n{config}", phone.config()));
    desk.rig.run(&["install", "opencode"]).ok();
    (phone, desk)
}

/// Started from a shell, as a person would.
fn start<'a>(desk: &'a Desk, command: &str) -> Pane<'a> {
    let pane = desk.shell();
    pane.run(command);
    pane.shows("ctrl+p commands");
    wait_until("the session", || !desk.rig.list(&["sessions"]).is_empty());
    pane
}

/// hailer cannot see its terminal.
fn start_outside_tmux(desk: &Desk) -> Pane<'_> {
    start(desk, "env -u TMUX -u TMUX_PANE opencode")
}
