//! The main job: the real Claude Code asks, Telegram answers, tmux gets the reply.

use crate::support::*;

pub fn desk() -> (Telegram, Desk) {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    (phone, desk)
}

#[test]
fn allow_runs_it_a_reason_reaches_the_model_and_a_reply_is_the_next_prompt() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.bash("touch allowed.txt");
    let card = phone.open_card("touch allowed.txt");
    assert_has(&card.text, &["project", "Bash"]);
    assert!(!desk.has_file("allowed.txt"));
    assert_has(&phone.press(&card, "Allow"), &["Allowed"]);
    desk.await_file("allowed.txt");
    assert!(phone.updated(&card, "Allowed by Owner (telegram)").buttons.is_empty());

    let stop = phone.card("is waiting");
    assert_has(&stop.text, &["took"]);
    phone.reply(&stop, r#"TOOL {"name":"Bash","input":{"command":"touch denied.txt"}}"#);
    phone.card("Delivered to project");
    phone.reply(&phone.open_card("touch denied.txt"), "use staging instead");
    desk.model.result("use staging instead");
    assert!(!desk.has_file("denied.txt"));
    phone.card("heard: result: use staging");
    phone.check_with_aiogram();
}

#[test]
fn an_answer_at_the_desk_settles_the_card() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    // It runs until told to end, so no PostToolUse can give the answer away.
    claude.bash("touch started; until [ -e finish ]; do sleep 0.1; done");
    let card = phone.open_card("touch started");
    claude.shows("Do you want to proceed?");
    wait_until("hailer to see the dialog", || {
        desk.rig.database().query_row("SELECT body ->> 'dialog_seen' FROM requests", [], |row| row.get(0)).unwrap()
    });
    claude.answer_dialog("Do you want to proceed?", "1");
    desk.await_file("started");
    assert_has(&phone.press(&card, "Deny"), &["nothing changed", "at the desk"]);
    assert!(phone.updated(&card, "at the desk").buttons.is_empty());
    desk.rig.write("project/finish", "");
    phone.card("is waiting");

    claude.bash("touch escaped.txt");
    let card = phone.open_card("touch escaped.txt");
    claude.answer_dialog("Do you want to proceed?", "Escape");
    phone.updated(&card, "Answered at the desk");
    assert!(!desk.has_file("escaped.txt"));
}

#[test]
fn a_reply_of_1_during_a_dialog_approves_nothing() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("hello");
    let stop = phone.card("heard: hello");
    claude.bash("touch never.txt");
    let card = phone.open_card("touch never.txt");
    phone.reply(&stop, "1");
    phone.card("Queued");
    claude.shows("Do you want to proceed?");
    phone.press(&card, "Deny");
    phone.card("Delivered to project");
    assert!(!desk.has_file("never.txt"));
}

#[test]
fn a_reply_after_the_agent_has_gone_runs_nothing_in_the_shell() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("hello");
    let stop = phone.card("heard: hello");
    claude.bash("touch asked.txt");
    let card = phone.open_card("touch asked.txt");
    // Killed, so that no SessionEnd tells the service.
    assert_eq!(unsafe { libc::kill(claude.session()["pid"].as_i64().unwrap() as i32, libc::SIGKILL) }, 0);
    claude.shows("Killed");
    phone.reply(&stop, "touch pwned.txt");
    phone.card("has ended");
    phone.updated(&card, "went away");
    assert!(!claude.screen().contains("pwned") && !desk.has_file("pwned.txt"));
    assert!(desk.rig.list(&["sessions"]).is_empty());
}

#[test]
fn kill_9_with_two_open_requests_loses_neither() {
    let (phone, desk) = desk();
    let (first, second) = (desk.claude(), desk.claude());
    first.bash("touch first.txt");
    second.bash("touch second.txt");
    let cards = [phone.open_card("touch first.txt"), phone.open_card("touch second.txt")];
    wait_until("both cards to be recorded as sent", || desk.rig.run(&["status"]).ok().contains("0 queued"));
    desk.rig.stop(libc::SIGKILL);
    phone.tap(&cards[0], "Allow");
    desk.rig.start();
    desk.await_file("first.txt");
    assert!(!desk.has_file("second.txt"));
    phone.press(&cards[1], "Allow");
    desk.await_file("second.txt");
    assert_eq!(phone.count("wants to use Bash"), 2);
}

#[test]
fn a_failed_turn_gets_a_card_and_the_name_survives_clear() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("FAIL 400");
    let failure = phone.card("the turn failed");
    assert_has(&failure.text, &["scripted failure"]);
    let before = claude.session();
    claude.prompt("/clear");
    wait_until("a new conversation", || claude.session()["agent_session_id"] != before["agent_session_id"]);
    assert_eq!((&claude.session()["name"], &claude.session()["id"]), (&before["name"], &before["id"]));
    phone.reply(&failure, "try again");
    desk.model.prompt("try again");
}

#[test]
fn an_agent_cannot_answer_for_its_owner() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let mut waiting = desk.rig.ask_bash("other", "rm -rf /");
    let id = desk.rig.pending_id();
    claude.bash(&format!("{0} allow {id}; {0} send project hi; {0} pending", rig::HAILER));
    phone.press(&phone.open_card("send project hi"), "Allow");
    assert_eq!(desk.model.result("refused").matches("an agent may not answer").count(), 3);
    assert!(waiting.is_running());
}

#[test]
fn a_command_that_is_stopped_as_it_runs_is_not_called_denied() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.bash("touch begun && tail -f /dev/null");
    phone.press(&phone.open_card("touch begun"), "Allow");
    desk.await_file("begun");
    desk.rig.run(&["stop", "project"]).ok();
    let export = wait_for("its outcome", || {
        Some(desk.rig.run(&["export", "project"]).ok()).filter(|export| !export.contains("no result"))
    });
    assert_has(&export, &["(stopped while running, decided by Owner)"]);
    assert!(!export.contains("[Request interrupted"), "{export}");
}
