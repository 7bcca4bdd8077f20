//! What must hold of every agent's wire types.

use super::{lenient, of};
use crate::model::{
    AgentKind::{self, Claude, Codex, Gemini},
    AgentRule, Ask, Decision, Offer, ToolCall, What,
};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

fn decode(kind: AgentKind, mut payload: Value) -> What {
    payload["session_id"] = "s".into();
    of(kind).decode(payload.to_string().as_bytes()).unwrap().what
}

fn starting(kind: AgentKind, name: &str, input: Value) -> ToolCall {
    let event = if kind == Gemini { "BeforeTool" } else { "PreToolUse" };
    let what = decode(kind, json!({ "hook_event_name": event, "tool_name": name, "tool_input": input }));
    let What::ToolStarting(call) = what else { panic!("not a call") };
    call
}

fn odd_values() -> [Value; 7] {
    [Value::Null, json!(-1.5), json!("new"), json!([]), json!([7, [1], null]), json!({}), json!({ "Stop": null })]
}

#[test]
fn an_odd_field_spoils_no_event() {
    let fields = "cwd transcript_path agent_id agent_type prompt tool_name tool_input permission_suggestions error \
        stop_hook_active background_tasks notification_type message mcp_server_name mode requested_schema details";
    for (kind, event) in [(Claude, "Stop"), (Codex, "Stop"), (Gemini, "AfterAgent")] {
        for field in fields.split(' ') {
            for odd in odd_values() {
                let payload = json!({ field: odd, "hook_event_name": event, "last_assistant_message": "hi", "prompt_response": "hi" });
                assert!(matches!(decode(kind, payload), What::Stopped { message, .. } if message == "hi"), "{field}");
            }
        }
    }
}

#[test]
fn an_odd_field_or_item_spoils_no_record() {
    for odd in odd_values() {
        let parts = json!([odd, { "type": "text", "text": "hi", "name": odd }]);
        let item = json!({ "type": "UserMessage", "content": parts });
        let lines = [
            (
                Claude,
                json!({ "type": "user", "isMeta": odd, "timestamp": odd, "message": { "usage": odd, "content": parts } }),
            ),
            (
                Codex,
                json!({ "type": "event_msg", "payload": { "type": "item_completed", "error": odd, "item": item } }),
            ),
            (Gemini, json!({ "type": "user", "id": odd, "tokens": odd, "content": parts })),
        ];
        for (kind, line) in lines {
            let texts: Vec<_> = of(kind).record(&line).entries.into_iter().map(|entry| entry.text).collect();
            assert_eq!(texts, ["hi"], "{line}");
        }
    }
}

#[test]
fn what_is_unknown_decodes_to_the_catch_all() {
    for kind in [Claude, Codex, Gemini] {
        for odd in odd_values() {
            assert!(matches!(decode(kind, json!({ "hook_event_name": odd })), What::Other));
            let form = json!({ "hook_event_name": "Elicitation", "requested_schema": { "properties": { "a": odd } } });
            assert!(matches!(decode(kind, form), What::Other));
            assert!(!of(kind).record(&json!({ "type": odd })).is_message);
        }
        let form = json!({ "hook_event_name": "Elicitation", "requested_schema": { "properties": null } });
        assert!(matches!(decode(kind, form), What::Other));
        assert!(!of(kind).record(&json!(["user"])).is_message);
    }
}

#[test]
fn an_odd_suggestion_spoils_no_other() {
    let add = json!({ "type": "addRules", "behavior": "allow", "rules": [{ "toolName": "Bash", "ruleContent": 1 }] });
    let what = decode(Claude, json!({ "hook_event_name": "PermissionRequest", "permission_suggestions": [1, add] }));
    let What::Asking { ask: Ask::Permission { suggested }, .. } = what else { panic!("not a request") };
    assert_eq!(suggested, [AgentRule { tool: "Bash".into(), content: None }]);
}

#[test]
fn lone_surrogates_are_mended() {
    let payload = br#"{"session_id":"s","hook_event_name":"UserPromptSubmit","prompt":"\ud83d\ude00 \ud83d"}"#;
    let what = of(Claude).decode(payload).unwrap().what;
    assert!(matches!(what, What::Prompted { text, .. } if text == "\u{1f600} \u{fffd}"));
}

#[test]
fn a_tool_input_is_moved() {
    let payload = json!({ "tool_input": { "content": "large" } });
    let place = |input: &Value| input["content"].as_str().unwrap().as_ptr();
    let before = place(&payload["tool_input"]);
    #[derive(Default, serde::Deserialize)]
    struct Payload {
        tool_input: Value,
    }
    assert_eq!(place(&lenient::read::<Payload>(payload).tool_input), before);
}

/// Keys are stored, so a request that outlives an upgrade must still match its call.
#[test]
fn keys_hash_these_bytes() {
    let input = json!({ "z": [{ "b": 1.5, "a": null }], "command": "ls" });
    for (kind, name, hashed) in [
        (Claude, "Bash", r#"Bash "ls""#),
        (Claude, "ExitPlanMode", "ExitPlanMode null"),
        (Claude, "New", r#"New {"command":"ls","z":[{"a":null,"b":1.5}]}"#),
        (Codex, "Bash", r#"Bash "ls""#),
        (Codex, "apply_patch", r#"Edit "ls""#),
        (Gemini, "run_shell_command", r#"Bash {"shell":"ls"}"#),
        (Gemini, "new", r#"new "other""#),
    ] {
        let call = starting(kind, name, input.clone());
        assert_eq!(call.key, hex::encode(&Sha256::digest(hashed)[..12]), "{hashed}");
        assert_eq!(call.input.to_string(), input.to_string());
    }
}

#[test]
fn answers_have_exactly_these_fields() {
    let stop = || Decision::Deny { reason: Some("no".into()), stop: true };
    let rules =
        vec![AgentRule { tool: "A".into(), content: None }, AgentRule { tool: "B".into(), content: Some("c".into()) }];
    let cases = [
        (Codex, "Bash", Decision::AcceptEdits, r#"{"behavior":"allow"}"#),
        (Codex, "Bash", stop(), r#"{"behavior":"deny","message":"no"}"#),
        (Claude, "Bash", Decision::Allow, r#"{"behavior":"allow"}"#),
        (Claude, "Bash", Decision::deny(None), r#"{"behavior":"deny","message":"The user denied this."}"#),
        (Claude, "Bash", stop(), r#"{"behavior":"deny","message":"no","interrupt":true}"#),
        (
            Claude,
            "Bash",
            Decision::Remember { offer: Offer::Agent(rules), always: true },
            concat!(
                r#"{"behavior":"allow","updatedPermissions":[{"type":"addRules","rules":[{"toolName":"A"},"#,
                r#"{"toolName":"B","ruleContent":"c"}],"behavior":"allow","destination":"localSettings"}]}"#
            ),
        ),
        (
            Claude,
            "ExitPlanMode",
            Decision::AcceptEdits,
            concat!(
                r#"{"behavior":"allow","updatedPermissions":[{"type":"setMode","mode":"acceptEdits","#,
                r#""destination":"session"}],"updatedInput":{"questions":[{"question":"q"}]}}"#
            ),
        ),
        (
            Claude,
            "AskUserQuestion",
            Decision::Answers(vec!["a".into()]),
            r#"{"behavior":"allow","updatedInput":{"questions":[{"question":"q"}],"answers":{"q":"a"}}}"#,
        ),
    ];
    for (kind, tool, decision, expected) in cases {
        let payload = json!({ "tool_name": tool, "tool_input": { "questions": [{ "question": "q" }] } }).to_string();
        let expected =
            format!(r#"{{"hookSpecificOutput":{{"hookEventName":"PermissionRequest","decision":{expected}}}}}"#);
        assert_eq!(of(kind).answer(payload.as_bytes(), &decision), Some(expected));
    }
    assert_eq!(
        of(Claude).answer(br#"{"hook_event_name":"Elicitation"}"#, &stop()).unwrap(),
        r#"{"hookSpecificOutput":{"hookEventName":"Elicitation","action":"cancel","content":{}}}"#
    );
    let refusal = r#"{"hookEventName":"PreToolUse","permissionDecision":"deny","permissionDecisionReason":"no"}"#;
    assert_eq!(of(Codex).refusal("no"), format!(r#"{{"hookSpecificOutput":{refusal}}}"#));
    assert_eq!(of(Gemini).refusal("no"), r#"{"decision":"deny","reason":"no"}"#);
}

#[test]
fn no_invisible_character_hides_the_start_of_a_command() {
    assert_eq!(super::as_words(&super::typeable("\u{200d} \u{180e}/config")), "\\/config ");
}
