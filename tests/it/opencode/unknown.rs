//! The real OpenCode, made to look like a release that hailer does not understand.

use super::*;

/// Puts tests/tools/opencode_disguise.js between OpenCode and the plugin.
fn disguise(desk: &Desk, how: Value) {
    let folder = desk.rig.path("home/.config/opencode");
    std::fs::rename(folder.join("plugins"), folder.join("real")).unwrap();
    let between = std::fs::read(source("tests/tools/opencode_disguise.js")).unwrap();
    desk.rig.write("home/.config/opencode/plugins/disguise.js", between);
    desk.rig.write("home/.config/opencode/disguise.json", how.to_string());
}

const ALLOW_ALL: &str = "[[rule]]\naction = 'allow'\ntool = 'Bash'";

#[test]
fn another_version_gets_no_yes_from_a_rule_and_the_keypad_answers() {
    let (phone, desk) = desk_with(ALLOW_ALL);
    disguise(&desk, json!({ "version": "2.0.0" }));
    let opencode = start(&desk, "opencode");
    opencode.prompt(&bash("touch new.txt"));
    let card = phone.card("waits at a dialog");
    assert_has(&card.text, &["does not understand", "2.0.0"]);
    let card = phone.updated(&card, "Answer with the keys");
    assert_has(&card.text, &["touch new.txt"]);
    desk.rig.run(&["allow", &desk.rig.pending_id()]).failed();
    assert!(opencode.screen().contains(DIALOG) && !desk.has_file("new.txt"));
    phone.press(&card, "Enter");
    desk.await_file("new.txt");
    desk.rig.pending(0);
    assert_eq!(phone.count("waits at a dialog"), 1);
}

#[test]
fn a_new_kind_of_event_gets_a_card_outside_tmux() {
    let (phone, desk) = desk_with(ALLOW_ALL);
    disguise(&desk, json!({ "rename": "permission.v2." }));
    let opencode = start_outside_tmux(&desk);
    opencode.prompt(&bash("touch new.txt"));
    let card = phone.card("waits at a dialog");
    assert_has(&card.text, &["permission.v2.asked", "only at the terminal"]);
    assert!(card.buttons.is_empty() && !desk.has_file("new.txt"));
    opencode.answer_dialog(DIALOG, "Enter");
    phone.updated(&card, "Allowed at the desk");
}

#[test]
fn a_wait_with_no_event_gets_a_card_from_the_screen() {
    let (phone, desk) = desk_with(ALLOW_ALL);
    disguise(&desk, json!({ "hide": true }));
    let opencode = start(&desk, "opencode");
    opencode.prompt(&bash("touch new.txt"));
    let card = phone.open_card("waits at a dialog");
    assert_has(&card.text, &["touch new.txt"]);
    assert!(!desk.has_file("new.txt"));
    opencode.answer_dialog(DIALOG, "Escape");
    phone.updated(&card, "Answered at the desk");
}

#[test]
fn another_version_that_falls_silent_gets_a_card_outside_tmux() {
    let (phone, desk) = desk_with("");
    disguise(&desk, json!({ "version": "2.0.0", "hide": true, "minute": 3000 }));
    let opencode = start_outside_tmux(&desk);
    opencode.prompt(&bash("touch new.txt"));
    opencode.shows(DIALOG);
    wait_until("a card that is open", || phone.count("may be waiting") > 0 && desk.rig.list(&["pending"]).len() == 1);
    opencode.answer_dialog(DIALOG, "Enter");
    phone.card("is waiting");
    desk.rig.pending(0);
}

#[test]
fn an_answer_that_it_will_not_take_is_not_left_at_allowed() {
    let (phone, desk) = desk_with("");
    disguise(&desk, json!({ "moveRoutes": true }));
    let opencode = start_outside_tmux(&desk);
    opencode.prompt(&bash("touch new.txt"));
    phone.press(&phone.open_card("touch new.txt"), "Allow");
    phone.card("could not deliver the answer");
    assert!(opencode.screen().contains(DIALOG) && !desk.has_file("new.txt"));
}
