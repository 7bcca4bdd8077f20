//! Claude Code's hook payloads and answers.

use crate::{
    agents::{
        diff::{self, Replacement},
        payload::{Payload, items, text_of},
    },
    model::{Act, AgentRule, Ask, Choice, Decision, Offer, Question, Signal, ToolCall, What},
};
use anyhow::Result;
use serde_json::{Value, json};

const QUESTIONS: &str = "AskUserQuestion";
const PLAN: &str = "ExitPlanMode";

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let payload = Payload::parse(bytes)?;
    let what = match payload.event() {
        "SessionStart" => What::Started,
        "SessionEnd" => What::Ended,
        "UserPromptSubmit" => {
            let text = payload.text("prompt");
            What::Prompted { human: !text.starts_with("<task-notification>"), text }
        }
        "PreToolUse" => What::ToolStarting(call(&payload)),
        "PermissionRequest" => What::Asking { call: call(&payload), ask: ask(&payload), diff: None },
        "PostToolUse" | "PostToolUseFailure" => What::ToolFinished(call(&payload)),
        "Stop" => What::Stopped {
            message: payload.text("last_assistant_message"),
            more_coming: items(&payload.0["background_tasks"])
                .any(|task| task["type"] == "subagent" && task["status"] == "running"),
        },
        "SubagentStop" => What::SubagentStopped,
        "StopFailure" => {
            let parts = [payload.text("last_assistant_message"), payload.text("error")];
            What::Failed { error: parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n") }
        }
        // Notification only repeats what these have said.
        _ => What::Other,
    };
    payload.signal(what)
}

fn call(payload: &Payload) -> ToolCall {
    let input = &payload.0["tool_input"];
    let field = |key: &str| input[key].as_str().map(str::to_owned);
    let name = payload.text("tool_name");
    let act = match name.as_str() {
        "Bash" => field("command").map(Act::Shell),
        "Write" | "Edit" | "MultiEdit" => field("file_path").map(|path| Act::Write(vec![path.into()])),
        "NotebookEdit" => field("notebook_path").map(|path| Act::Write(vec![path.into()])),
        "Read" => field("file_path").map(|path| Act::Read(path.into())),
        "Glob" | "Grep" => Some(Act::Read(field("path").unwrap_or_else(|| payload.text("cwd")).into())),
        "WebFetch" => field("url").map(Act::Fetch),
        _ => None,
    };
    let identity = match name.as_str() {
        // These two report another input when they finish.
        QUESTIONS | PLAN => &Value::Null,
        "Bash" => &input["command"],
        _ => input,
    };
    payload.call(act.unwrap_or_default(), identity)
}

pub fn diff(call: &ToolCall, cwd: &std::path::Path) -> Option<String> {
    let path = cwd.join(call.paths().first()?);
    if let Some(content) = call.input["content"].as_str() {
        return Some(diff::of_write(&path, content));
    }
    let edits = call.input["edits"].as_array().map_or(std::slice::from_ref(&call.input), Vec::as_slice).iter();
    let replacements = edits.map(|edit| {
        Some(Replacement {
            old: edit["old_string"].as_str()?,
            new: edit["new_string"].as_str()?,
            everywhere: edit["replace_all"] == true,
        })
    });
    Some(diff::of_replacements(&path, &replacements.collect::<Option<Vec<_>>>()?))
}

fn ask(payload: &Payload) -> Ask {
    let input = &payload.0["tool_input"];
    let questions: Vec<Question> = items(&input["questions"]).map(question).collect();
    match payload.text("tool_name").as_str() {
        QUESTIONS if !questions.is_empty() => Ask::Questions(questions),
        PLAN => Ask::Plan(text_of(&input["plan"])),
        _ => {
            // Other suggestions set a mode or add a folder, which grants far more than was asked.
            let adds = items(&payload.0["permission_suggestions"])
                .filter(|one| one["type"] == "addRules" && one["behavior"] == "allow");
            let rule = |rule: &Value| AgentRule {
                tool: text_of(&rule["toolName"]),
                content: rule["ruleContent"].as_str().map(Into::into),
            };
            Ask::Permission { suggested: adds.flat_map(|add| items(&add["rules"])).map(rule).collect() }
        }
    }
}

fn question(value: &Value) -> Question {
    let choice =
        |option: &Value| Choice { label: text_of(&option["label"]), description: text_of(&option["description"]) };
    Question {
        text: text_of(&value["question"]),
        header: text_of(&value["header"]),
        options: items(&value["options"]).map(choice).collect(),
        multiple: value["multiSelect"] == true,
    }
}

pub fn answer(bytes: &[u8], decision: &Decision) -> Option<String> {
    let payload = Payload::parse(bytes).ok()?;
    let input = &payload.0["tool_input"];
    let mut answer = json!({ "behavior": "allow" });
    match decision {
        Decision::Allow | Decision::Remember { offer: Offer::Held(_), .. } => {}
        Decision::Remember { offer: Offer::Agent(rules), always } => {
            let rule = |rule: &AgentRule| match &rule.content {
                Some(content) => json!({ "toolName": rule.tool, "ruleContent": content }),
                None => json!({ "toolName": rule.tool }),
            };
            let rules: Vec<Value> = rules.iter().map(rule).collect();
            let destination = if *always { "localSettings" } else { "session" };
            answer["updatedPermissions"] =
                json!([{ "type": "addRules", "rules": rules, "behavior": "allow", "destination": destination }]);
        }
        Decision::AcceptEdits => {
            answer["updatedPermissions"] =
                json!([{ "type": "setMode", "mode": "acceptEdits", "destination": "session" }]);
        }
        Decision::Answers(answers) => {
            let asked = items(&input["questions"]).map(|question| text_of(&question["question"]));
            answer["updatedInput"] = input.clone();
            answer["updatedInput"]["answers"] = asked.zip(answers.iter().cloned()).collect();
        }
        Decision::Deny { reason, stop } => {
            answer = json!({ "behavior": "deny", "message": reason.as_deref().unwrap_or(crate::agents::DENIED) });
            if *stop {
                answer["interrupt"] = true.into();
            }
        }
        Decision::Desk { .. } | Decision::Gone | Decision::Expired => return None,
    }
    // Without the input, an approval of a plan is silently ignored.
    if decision.allows() && payload.text("tool_name") == PLAN {
        answer["updatedInput"] = input.clone();
    }
    Some(crate::agents::payload::permission_answer(&answer))
}
