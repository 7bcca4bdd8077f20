//! Many sessions from one phone.

use crate::{claude::desk, support::*};

#[test]
fn three_sessions_two_in_one_folder_each_get_only_their_own_replies() {
    let (phone, desk) = desk();
    let panes = [desk.claude(), desk.claude(), desk.claude_with("mkdir sub; cd sub; claude --permission-mode default")];
    for (number, pane) in panes.iter().enumerate() {
        pane.prompt(&format!("I am {number}"));
    }
    for number in [2, 0, 1] {
        phone.reply(&phone.card(&format!("heard: I am {number}")), &format!("only for {number}"));
    }
    for number in 0..3 {
        let context = desk.model.prompt(&format!("only for {number}")).context;
        assert!(context.contains(&format!("I am {number}")) && context.matches("only for").count() == 1);
    }

    phone.say("/sessions");
    let list = phone.open_card("project-2 ·");
    assert_eq!(list.labels(), ["project", "project-2", "sub"]);
    phone.press(&list, "project-2");
    phone.press(&phone.updated(&list, "Reply to this card"), "Make default");
    phone.reply(&phone.updated(&list, "⭐ project-2"), "/rename the twin");
    phone.card("⭐ the-twin");
    phone.say("to the default");
    assert_has(&desk.model.prompt("to the default").context, &["I am 1"]);
    phone.say("/kill projct");
    phone.card("no session called projct");
    phone.say("/last sub");
    assert_has(&phone.card("💬 sub\n\n").text, &["heard: only for 2"]);
}

#[test]
fn claude_code_outside_tmux_takes_replies_also_after_a_restart() {
    let (phone, desk) = desk();
    let terminal = desk.shell();
    terminal.run("env -u TMUX -u TMUX_PANE claude --permission-mode default");
    terminal.shows("for agents");
    terminal.prompt("one");
    phone.card("heard: one");
    terminal.prompt("two");
    let card = phone.card("heard: two");
    assert_has(&card.text, &["Reply to this card"]);
    wait_until("it to be recorded", || desk.rig.run(&["status"]).ok().contains("0 queued"));
    desk.rig.crash_and_restart();
    for (turns, text) in [(3, "from the train"), (4, "and again")] {
        phone.reply(&phone.card("is waiting"), text);
        wait_until("the turn", || phone.count("is waiting") == turns && phone.count("Delivered") == turns - 2);
        assert_has(&desk.model.heard()[turns - 1].context, &[text]);
    }
    assert_eq!(desk.rig.list(&["sessions"])[0]["pane"], Value::Null);
}

#[test]
fn a_request_whose_hook_let_go_is_answered_by_a_key() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}[presence]\ntimeout = '1s'", phone.config()));
    let claude = desk.claude();
    let let_go = |text: &str| {
        phone.card_where(text, &|card| card.text.contains(text) && card.text.contains("Deny ends the turn"))
    };
    claude.bash("touch pressed.txt\necho second line");
    phone.press(&let_go("touch pressed.txt"), "Allow");
    desk.await_file("pressed.txt");
    phone.card("is waiting");
    claude.tool("Write", json!({ "file_path": "denied.txt", "content": "hello" }));
    phone.reply(&let_go("denied.txt"), "not that file");
    desk.model.prompt("not that file");
    assert!(!desk.has_file("denied.txt"));
}

#[test]
fn the_keypad_sends_a_key_only_to_the_screen_that_was_shown() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    phone.say("/cmd model");
    claude.shows("Select model");
    phone.press(&phone.open_card("Typed into project"), "Screen");
    let shown = phone.open_card("Select model");
    // The screen also changes by itself, and then a person presses again on the new one.
    let keys = || Api::of(&desk.rig).get("/events?type=session.key_pressed").as_array().unwrap().clone();
    let press = |label: &str, count: usize| {
        wait_until("the key", || {
            let before = phone.updated(&shown, "");
            phone.press(&before, label);
            phone.card_where("the next screen", &|card| card.id == shown.id && card.buttons != before.buttons);
            keys().len() == count
        });
    };
    press("↓", 1);
    phone.press(&shown, "Enter");
    phone.updated(&shown, "no key was sent");
    assert!(claude.screen().contains("Select model"));
    press("Esc", 2);
    wait_until("the picker to close", || !claude.screen().contains("Select model"));
    assert_eq!(keys().iter().map(|event| &event["data"]["key"]).collect::<Vec<_>>(), ["down", "esc"]);
    assert_eq!(desk.model.heard().len(), 0);
}

#[test]
fn queued_prompts_go_one_for_each_finished_turn_and_stop_interrupts() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    for prompt in ["/queue alpha", "/queue project beta", "/queue"] {
        phone.say(prompt);
    }
    phone.open_card("1. alpha\n2. beta");
    desk.model.release();
    phone.card("heard: beta");
    assert_eq!(
        desk.model.heard().iter().map(|heard| heard.prompt.as_str()).collect::<Vec<_>>(),
        ["HOLD 1", "alpha", "beta"]
    );
    assert_eq!([phone.count("released"), phone.count("heard: alpha")], [1, 1]);

    phone.say("/stop");
    phone.card("nothing to stop");
    claude.bash("touch never.txt");
    let card = phone.open_card("touch never.txt");
    claude.shows("Do you want to proceed?");
    phone.say("/queue gamma");
    phone.say("/stop");
    phone.updated(&card, "stopped by Owner");
    claude.shows("Interrupted");
    phone.say("/queue");
    phone.press(&phone.open_card("1. gamma"), "Clear");
    phone.card("Taken out of the queue");
    assert_eq!(desk.model.count("gamma"), 0);
}

#[test]
fn pending_ranks_with_reasons_and_brings_a_card_back() {
    let phone = Telegram::start();
    let rig = Rig::serving(&format!("{}[priority]\nvip = 100", phone.config()));
    rig.stop_event("idle", "Done.");
    rig.stop_event("curious", "Shall I?");
    rig.event("broken", "StopFailure", json!({ "error": "overloaded" }));
    rig.stop_event("vip", "Done.");
    let hook = rig.ask_bash("shop", "make deploy");
    let original = phone.open_card("make deploy");
    phone.say("/pending");
    let list = phone.open_card("project priority 100");
    assert_eq!(list.labels(), ["1. vip", "2. shop", "3. broken", "4. curious", "5. idle"]);
    assert_has(&list.text, &["needs approval, waiting", "the turn failed", "asks something"]);
    phone.press(&list, "2. shop");
    let again = phone.card_where("the card again", &|card| card.text == original.text && card.id != original.id);
    phone.press(&again, "This session");
    phone.press(&phone.updated(&again, "rest of this session"), "Allow for this session");
    assert_eq!(hook.decision()["behavior"], "allow");
    phone.updated(&original, "Allowed");

    phone.say("/last");
    phone.press(&phone.open_card("Which session"), "curious");
    phone.card("💬 curious\n\nShall I?");
}

#[test]
fn progress_is_one_quiet_message() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}progress = '1s'", phone.config()));
    let _claude = desk.claude();
    phone.say(&model::calling("Bash", json!({ "command": "touch step.txt" })));
    let receipt = phone.card("Step 1 · Bash: touch step.txt");
    assert!(receipt.silent && receipt.text.contains("Delivered"));
    phone.press(&phone.open_card("wants to use"), "Allow");
    phone.updated(&receipt, "Over, after 1 step");
}
