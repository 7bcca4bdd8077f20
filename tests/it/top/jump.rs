//! Popups, and jumping to a session's pane.

use super::*;

/// The second pane of a second window, whose shell stands in for an agent called `app`.
fn agents_pane(desk: &Desk) -> String {
    let first = desk.shell();
    let session = first.tmux("display-message", &["-p", "#{session_id}"]);
    let payload = desk.rig.write("start.json", desk.rig.payload("app", "SessionStart", json!({})));
    let agent = format!("CLAUDE_PID=$$ {HAILER} hook claude <{}; echo the agent is here; cat; true", payload.display());
    let window = desk.tmux(&["new-window", "-dP", "-t", session.trim(), "cat"], "");
    let pane = desk.tmux(&["split-window", "-dP", "-F", "#{pane_id}", "-t", window.trim(), &agent], "");
    wait_until("the session", || desk.rig.list(&["sessions"]).len() == 1);
    pane.trim().into()
}

#[track_caller]
fn client_is_at(desk: &Desk, pane: &str) {
    wait_until("the client to move", || desk.tmux(&["list-clients", "-F", "#{pane_id}"], "").trim() == pane);
}

#[test]
fn a_popup_approves_ignores_a_paste_and_closes_on_a_jump() {
    let desk = Desk::new("");
    let pane = agents_pane(&desk);
    let popup = format!("{HAILER} top");
    desk.tmux(&["bind-key", "-n", "F5", "display-popup", "-E", "-w", "80", "-h", "24", &popup], "");
    let (work, ask) = (desk.shell(), desk.rig.spawn(&["ask", "Deploy?"], b""));
    let terminal = work.attach();
    desk.rig.pending(1);
    terminal.keys(&["F5"]);
    terminal.shows("a allow");
    terminal.paste("a");
    terminal.shows("The paste was ignored");
    allow(&terminal, "│ Deploy?");
    assert_eq!(ask.end().code, Some(0));
    terminal.shows("> app");
    terminal.keys(&["g"]);
    client_is_at(&desk, &pane);
    wait_until("the popup to close", || !terminal.screen().contains("hailer top"));
}

#[test]
fn from_a_pane_it_switches_the_client_and_stays() {
    let desk = Desk::new("");
    let (pane, top) = (agents_pane(&desk), top(&desk));
    top.shows("> app");
    top.keys(&["g"]);
    top.shows("none was switched");
    let terminal = top.attach();
    terminal.shows("> app");
    terminal.keys(&["g"]);
    client_is_at(&desk, &pane);
    top.shows("Switched to its pane");
}

#[test]
fn outside_tmux_it_attaches() {
    let desk = Desk::new("");
    let (pane, terminal) = (agents_pane(&desk), small_shell(&desk));
    terminal.run(&format!("env -u TMUX -u TMUX_PANE {HAILER} top"));
    terminal.shows("> app");
    terminal.keys(&["g"]);
    client_is_at(&desk, &pane);
    terminal.shows("the agent is here");
}

#[test]
fn it_says_when_the_pane_is_on_another_server_or_there_is_none() {
    let (desk, other) = (Desk::new(""), Desk::prepare(""));
    let (pane, top) = (agents_pane(&desk), other.shell());
    desk.rig.event("bare", "SessionStart", json!({}));
    top.run(&format!("HAILER_HOME={} {HAILER} top", desk.rig.path("hailer").display()));
    top.shows("> app");
    top.keys(&["g"]);
    top.shows("another tmux server");
    top.shows(&pane);
    top.keys(&["Down"]);
    top.shows("> bare");
    top.keys(&["g"]);
    top.shows("bare does not run in tmux");
}
