//! Being disturbed only when away.

use crate::{claude::desk, support::*};

fn subagent_runs(command: &str) -> Value {
    let prompt = format!("TOOL {}", json!({ "name": "Bash", "input": { "command": command } }));
    json!({ "description": "sub", "prompt": prompt, "subagent_type": "general-purpose", "run_in_background": true })
}

#[test]
fn an_alert_is_held_at_the_desk_and_sent_on_leaving_unless_answered() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let _person = claude.attach();
    claude.bash("touch answered.txt");
    claude.answer_dialog("Do you want to proceed?", "1");
    claude.shows("heard:");
    claude.bash("touch left.txt");
    wait_until("the request", || desk.rig.run(&["pending"]).ok().contains("left.txt"));
    desk.rig.crash_and_restart();
    desk.rig.run(&["notify", "marker"]).ok();
    phone.card("marker");
    assert_eq!(phone.shown().len(), 1);
    desk.tmux(&["detach-client", "-s", &claude.id], "");
    phone.open_card("left.txt");
    assert_eq!(phone.shown().len(), 2);
}

#[test]
fn an_idle_client_counts_as_away() {
    let phone = Telegram::start();
    let desk = Desk::new(&(phone.config() + "[presence]\naway_after = '3s'"));
    let claude = desk.claude();
    let _person = claude.attach();
    claude.prompt("hello");
    phone.card("heard: hello");
}

#[test]
fn a_background_subagent_is_answered_from_the_phone() {
    let (phone, desk) = desk();
    desk.claude().tool("Agent", subagent_runs("touch sub.txt"));
    let card = phone.open_card("touch sub.txt");
    assert_has(&card.text, &["subagent general-purpose"]);
    assert_eq!(phone.count("is waiting"), 0);
    phone.press(&card, "Allow");
    desk.await_file("sub.txt");
    phone.card("is waiting");
}

#[test]
fn a_background_subagents_dialog_appears_when_the_person_returns() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.tool("Agent", subagent_runs("touch sub.txt"));
    let card = phone.open_card("touch sub.txt");
    assert!(!claude.screen().contains("Do you want to proceed?"));
    let _person = claude.attach();
    claude.answer_dialog("Do you want to proceed?", "1");
    desk.await_file("sub.txt");
    phone.updated(&card, "at the desk");
}

#[test]
fn mute_and_quiet_hours_deliver_without_a_sound() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    phone.say("/mute 2h");
    phone.card("Muted for 2h");
    rig.stop_event("app", "while muted");
    assert!(phone.card("while muted").silent);
    rig.run(&["mute", "off"]).ok();
    rig.stop_event("app", "loud again");
    assert!(!phone.card("loud again").silent);
    rig.stop(libc::SIGTERM);

    let hour = |offset| (chrono::Local::now() + chrono::Duration::hours(offset)).format("%H:%M");
    for (from, to, silent) in [(-1, 1, true), (2, 1, true), (1, -1, false)] {
        let rig = Rig::serving(&format!("{}[presence]\nquiet_hours = '{}-{}'", phone.config(), hour(from), hour(to)));
        rig.stop_event("app", &format!("from {from}"));
        assert_eq!(phone.card(&format!("from {from}")).silent, silent);
    }
}

#[test]
fn one_reminder_and_then_a_timeout_that_denies_or_lets_go() {
    for (on_timeout, decision, outcome) in
        [("deny", json!("deny"), "Denied by timeout"), ("let-go", Value::Null, "Expired")]
    {
        let phone = Telegram::start();
        let rig = Rig::serving(&format!(
            "{}[presence]\nremind_after = '500ms'\ntimeout = '3s'\non_timeout = '{on_timeout}'",
            phone.config()
        ));
        let hook = rig.ask_bash("app", "make");
        let card = phone.open_card("make");
        assert_eq!(hook.decision()["behavior"], decision);
        assert!(phone.updated(&card, outcome).buttons.is_empty());
        assert_eq!(phone.count("Still waiting"), 1);
    }
}

#[test]
fn status_and_sessions_say_that_an_alert_is_held_and_why() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let _person = claude.attach();
    claude.prompt("hello");
    wait_until("the held alert", || {
        desk.rig.run(&["status"]).ok().contains("project: 🤫 An alert is held while you are at")
    });
    assert_has(&desk.rig.run(&["sessions"]).ok(), &["waiting (alert held)"]);
    phone.say("/sessions");
    phone.card("An alert is held");
    desk.tmux(&["detach-client", "-s", &claude.id], "");
    phone.card("is waiting");
    assert_eq!((&desk.rig.json(&["status"])["held"], &claude.session()["held"]), (&json!([]), &Value::Null));
}

#[test]
fn someone_who_types_through_a_control_client_is_at_the_desk() {
    let phone = Telegram::start();
    let desk = Desk::new(&(phone.config() + "[presence]\naway_after = '3s'"));
    let claude = desk.claude();
    let client = desk.shell();
    client.run(&format!("TMUX= tmux -CC -S {} attach -t {}", desk.rig.path("tmux.sock").display(), claude.id));
    wait_until("the client", || !desk.tmux(&["list-clients"], "").is_empty());
    // Attaching counts as a key, so this card shows that it has worn off.
    phone.say("first");
    phone.card("heard: first");

    let key = |name: &str| client.run(&format!("send-keys -t {} {name}", claude.id));
    let type_until = |what: &str, holds: &dyn Fn() -> bool| {
        wait_until(what, || {
            key("End");
            holds()
        });
    };
    let tty = claude.tmux("display-message", &["-p", "#{pane_tty}"]);
    let quiet_for = || std::fs::metadata(tty.trim()).unwrap().accessed().unwrap().elapsed().unwrap_or_default();
    wait_until("hailer's own keys to be forgotten", || quiet_for().as_secs() >= 10);
    key("second");
    claude.shows("second");
    key("Enter");
    type_until("the held alert", &|| claude.session()["held"].is_string());
    phone.say("third");
    type_until("the receipt", &|| phone.count("someone is typing") == 1);
    assert_eq!((phone.count("heard: second"), desk.model.count("third")), (0, 0));
    phone.card("heard: third");
}
