use super::OpenCode;
use crate::{
    agents::{Activity, Agent, View},
    model::{Act, Ask, Decision, ToolCall, What},
    terminal::Screen,
};
use serde_json::{Value, json};

fn asking_to_run(command: &str) -> Value {
    json!({
        "event": "asked", "session_id": "ses_1", "cwd": "/shop", "version": "1.19.5", "type": "permission.asked",
        "request": { "id": "per_1", "permission": "bash", "patterns": [command], "metadata": { "command": command } },
        "tool": "bash", "args": { "command": command },
    })
}

fn asked(payload: &Value) -> (ToolCall, Ask) {
    match OpenCode.decode(payload.to_string().as_bytes()).unwrap().what {
        What::Asking { call, ask } => (call, ask),
        other => panic!("{other:?}"),
    }
}

fn answer(payload: &Value, decision: Decision) -> Option<Value> {
    OpenCode.answer(payload.to_string().as_bytes(), &decision).map(|text| serde_json::from_str(&text).unwrap())
}

#[test]
fn what_is_not_fully_understood_is_a_dialog_and_gets_no_yes() {
    assert_eq!(answer(&asking_to_run("ls"), Decision::Allow).unwrap()["body"], json!({ "reply": "once" }));
    let changes = [
        ("/version", json!("2.19.0")),
        ("/version", json!("1.18.9")),
        ("/version", json!("0.0.0-dev")),
        ("/version", Value::Null),
        ("/type", json!("permission.v2.asked")),
        ("/request/id", json!("../session/x/shell?")),
        ("/request/permission", json!({ "name": "bash" })),
        ("/request/metadata", json!({ "command": "rm -r ." })),
        ("/request/metadata", Value::Null),
    ];
    for (place, value) in changes {
        let mut payload = asking_to_run("ls");
        *payload.pointer_mut(place).unwrap() = value;
        assert_eq!((asked(&payload).1, answer(&payload, Decision::Allow)), (Ask::Dialog, None), "{payload}");
    }
}

#[test]
fn a_permission_of_another_kind_is_not_taken_for_its_call() {
    let mut payload = asking_to_run("ls");
    payload["request"]["permission"] = "doom_loop".into();
    let call = asked(&payload).0;
    assert_eq!((call.name.as_str(), &call.act, &call.input["call"]), ("doom_loop", &Act::Other, &json!("ls")));
}

#[test]
fn an_argument_that_the_tool_ignores_changes_no_card() {
    let args = json!({ "filePath": "real", "file_path": "decoy", "patchText": "+decoy", "edits": "@@\n+decoy" });
    let mut payload = asking_to_run("");
    (payload["tool"], payload["args"]) = ("edit".into(), args);
    payload["request"] =
        json!({ "id": "per_1", "permission": "edit", "metadata": { "diff": "+++ real\n@@\n+true\n" } });
    let call = asked(&payload).0;
    assert_eq!(call.act, Act::Write(vec!["/shop/real".into()]));
    assert_eq!(OpenCode.diff(&call, "/shop".as_ref()).unwrap(), "@@\n+true\n");
}

#[test]
fn a_patch_names_its_files_with_or_without_a_space() {
    let patch = "*** Begin Patch\n*** Add File:a\n+1\n*** Update File: b\n*** Move to: c\n*** End Patch";
    let call = super::tools::call("apply_patch", json!({ "patchText": patch }), "/shop".as_ref());
    assert_eq!(call.act, Act::Write(vec!["a".into(), "b".into(), "c".into()]));
}

#[test]
fn a_question_with_fixed_options_gets_one_of_them_as_it_is_spelt() {
    let mut payload = asking_to_run("");
    let question = json!({ "question": "Build?", "custom": false, "options": [{ "label": "Yes" }, { "label": "No" }] });
    (payload["type"], payload["request"]) =
        ("question.asked".into(), json!({ "id": "que_1", "questions": [question] }));
    let words = |text: &str| answer(&payload, Decision::Answers(vec![text.into()]));
    assert_eq!(words("no").unwrap()["body"], json!({ "answers": [["No"]] }));
    assert_eq!(words("not yet"), None);
}

#[test]
fn words_in_the_conversation_are_no_dialog() {
    let mut screen = Screen::from_capture("  ┃  enter confirm\n  ┃\n  ╹▀▀▀\n   /shop\n");
    (screen.cursor, screen.shows_cursor) = ((5, 1), true);
    assert_eq!((OpenCode.activity(&screen), OpenCode.view(&screen)), (None, View::Input { draft: true }));
    let screen = Screen::from_capture("  ┃  △ Permission required\n  ┃   Allow once   ⇆ select  enter confirm\n  ┃\n");
    assert_eq!((OpenCode.activity(&screen), OpenCode.view(&screen)), (Some(Activity::Blocked), View::Other));
}
