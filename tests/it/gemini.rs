//! The real Gemini CLI, where every answer is a key.

use crate::{
    claude::desk,
    support::{model::calling, *},
};

const DIALOG: &str = "Allow execution of";

fn shell(command: &str) -> Value {
    json!({ "name": "run_shell_command", "input": { "command": command } })
}

#[test]
fn it_is_allowed_denied_and_replied_to_and_a_reply_never_approves() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.send(&format!("TOOL {}", shell("touch allowed.txt")));
    let card = phone.open_card("touch allowed.txt");
    gemini.shows(DIALOG);
    phone.say("1");
    phone.card("Queued");
    assert!(gemini.screen().contains(DIALOG) && !desk.has_file("allowed.txt"));
    phone.press(&card, "Allow");
    desk.await_file("allowed.txt");
    phone.updated(&card, "Allowed by Owner");

    phone.reply(
        &phone.card("heard: 1"),
        &calling("write_file", json!({ "file_path": "denied.txt", "content": "hello\n" })),
    );
    let card = phone.open_card("wants to use Write");
    assert_has(&card.text, &["Gemini CLI", "+hello"]);
    phone.reply(&card, "use staging instead");
    phone.updated(&card, "Denied by Owner");
    desk.model.prompt("use staging instead");
    for text in ["!touch denied.txt", "/about this", "two\nlines for @denied"] {
        phone.say(text);
        desk.model.prompt(text);
    }
    assert!(!desk.has_file("denied.txt"));
    let history = Api::of(&desk.rig).get("/sessions/project/history");
    assert_eq!(
        [&history[0]["role"], &history[1]["text"], &history[2]["role"]],
        ["user", "touch allowed.txt", "assistant"]
    );
}

#[test]
fn a_press_waits_for_the_dialog_of_its_own_request() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.send(&format!("TOOL {}", json!([shell("touch first"), shell("touch first.not")])));
    gemini.shows("1 of 2");
    let second = phone.open_card("touch first.not");
    phone.press(&second, "Allow");
    phone.updated(&second, "Pressing");
    desk.rig.crash_and_restart();
    let first = phone.card_where("the first", &|card| card.text.contains("touch first\n") && !card.buttons.is_empty());
    phone.press(&first, "Deny");
    phone.updated(&first, "Denied by Owner");
    phone.updated(&second, "Denied and stopped");
    assert!(!desk.has_file("first") && !desk.has_file("first.not"));
    assert_eq!(gemini.session()["state"], "waiting");
}

#[test]
fn a_card_for_another_dialog_presses_nothing() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.send(&format!("TOOL {}", shell("touch real.txt")));
    gemini.shows(DIALOG);
    phone.open_card("touch real.txt");
    // As if the desk had answered that one unseen, and the next had not been announced.
    let swap = "UPDATE requests SET body = json_set(body, '$.call.act.shell', 'touch real')";
    desk.rig.database().execute(swap, []).unwrap();
    assert_has(&desk.rig.run(&["allow", &desk.rig.pending_id()]).failed(), &["Nothing was pressed"]);
    assert!(gemini.screen().contains(DIALOG) && !desk.has_file("real.txt"));
    gemini.answer_dialog(DIALOG, "Escape");
    phone.card("Answered at the desk");
}

#[test]
fn rules_hold_there_too() {
    let rules = "[[rule]]\naction = 'allow'\ntool = 'Bash'\ncommand = 'touch *'\n[[rule]]\naction = 'deny'\ncommand = 'mkdir *'\nreason = 'no folders'";
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}{rules}", phone.config()));
    let gemini = desk.gemini();
    gemini.send(&format!("TOOL {}", json!([shell("touch ruled.txt"), shell("mkdir denied")])));
    desk.await_file("ruled.txt");
    desk.model.result("no folders");
    phone.card("is waiting");
    assert_eq!((phone.count("wants to use"), desk.has_file("denied")), (0, false));
}
