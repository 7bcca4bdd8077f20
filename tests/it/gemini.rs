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
    phone.updated(&second, "Allowed by Owner");
    phone.card("is waiting");
    assert!(!desk.has_file("first") && desk.has_file("first.not"));
}

#[test]
fn a_denial_refuses_one_of_several_calls_and_the_last_ends_the_turn() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.send(&format!("TOOL {}", json!([shell("touch first"), shell("touch second")])));
    let [first, second] = ["touch first\n", "touch second\n"].map(|text| phone.open_card(text));
    phone.reply(&first, "not that one");
    phone.updated(&first, "Denied by Owner");
    assert_eq!(desk.rig.pending(1)[0]["summary"], "touch second");
    phone.press(&second, "Deny");
    phone.updated(&second, "Denied by Owner");
    phone.card("heard: not that one");

    gemini.send(&format!("TOOL {}", shell("touch third")));
    phone.press(&phone.open_card("touch third"), "Deny");
    desk.rig.pending(0);
    gemini.becomes("waiting");
    assert!(["first", "second", "third"].iter().all(|file| !desk.has_file(file)));
}

#[test]
fn a_command_that_the_desk_refused_is_not_allowed_because_its_twin_ran() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    let call = |folder| {
        desk.rig.write(&format!("project/{folder}/keep"), "");
        json!({ "name": "run_shell_command", "input": { "command": "touch ran", "dir_path": folder } })
    };
    gemini.send(&format!("TOOL {}", json!(["a", "b"].map(call))));
    desk.rig.run(&["allow", desk.rig.pending(2)[0]["id"].as_str().unwrap()]).ok();
    gemini.answer_dialog("2 of 2", "Escape");
    phone.card("is waiting");
    assert!(desk.has_file("a/ran") != desk.has_file("b/ran"));
    phone.card("Answered at the desk");
    assert_eq!(phone.count("Allowed at the desk"), 0);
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

#[test]
fn two_stops_at_once_refuse_all_the_waiting_calls_and_leave_it_running() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    let files: Vec<String> = (0..7).map(|number| format!("file{number}")).collect();
    gemini.send(&format!("TOOL {}", Value::from_iter(files.iter().map(|file| shell(&format!("touch {file}"))))));
    desk.rig.pending(7);
    let first = phone.open_card("touch file0\n");
    phone.press(&first, "Allow");
    phone.updated(&first, "Allowed by Owner");
    let stops = [(); 2].map(|()| desk.rig.spawn(&["stop", "project"], b"")).map(Run::end);
    assert!(stops.iter().any(|stop| stop.out.contains("Interrupted")), "{stops:?}");
    desk.rig.pending(0);
    gemini.send("still there?");
    phone.card("heard: still there?");
    assert!(files[1..].iter().all(|file| !desk.has_file(file)));
    wait_until("the other cards to say so", || phone.count("Denied and stopped") == 6);
}

#[test]
fn a_stop_at_a_dialog_keeps_the_draft() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.send(&format!("HOLD {}", json!([shell("touch no")])));
    desk.model.prompt("HOLD");
    gemini.paste("my long draft");
    gemini.shows("my long draft");
    desk.model.release();
    phone.open_card("touch no");
    gemini.shows("1. Allow once");
    assert_has(&desk.rig.run(&["stop", "project"]).ok(), &["Interrupted"]);
    gemini.shows("my long draft");
    assert!(!desk.has_file("no"));
}
