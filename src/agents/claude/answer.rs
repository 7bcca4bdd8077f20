//! What Claude Code's waiting hook prints.

use super::{
    form, tools,
    wire::{Event, Payload, Rule},
};
use crate::{
    agents::{DENIED, output::permission_answer, payload},
    model::{AgentRule, Decision, Offer},
};
use serde::Serialize;
use serde_json::{Map, Value};

#[derive(Serialize)]
#[serde(tag = "behavior", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Verdict<'a> {
    Allow {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        updated_permissions: Vec<Update>,
        #[serde(skip_serializing_if = "Option::is_none")]
        updated_input: Option<Value>,
    },
    Deny {
        message: &'a str,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        interrupt: bool,
    },
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase")]
enum Update {
    AddRules { rules: Vec<Rule>, behavior: &'static str, destination: Destination },
    SetMode { mode: &'static str, destination: Destination },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum Destination {
    LocalSettings,
    Session,
}

pub fn write(bytes: &[u8], decision: &Decision) -> Option<String> {
    let (_, payload) = payload::parse::<Payload>(bytes).ok()?;
    if payload.hook_event_name == Event::Elicitation {
        return form::answer(&payload, decision);
    }
    let updated_permissions = match decision {
        Decision::Allow | Decision::Answers(_) | Decision::Remember { offer: Offer::Held(_), .. } => Vec::new(),
        Decision::Remember { offer: Offer::Agent(rules), always } => {
            let destination = if *always { Destination::LocalSettings } else { Destination::Session };
            vec![Update::AddRules { rules: rules.iter().map(rule).collect(), behavior: "allow", destination }]
        }
        Decision::AcceptEdits => vec![Update::SetMode { mode: "acceptEdits", destination: Destination::Session }],
        Decision::Deny { reason, stop } => {
            let message = reason.as_deref().unwrap_or(DENIED);
            return Some(permission_answer(Verdict::Deny { message, interrupt: *stop }));
        }
        Decision::Desk { .. } | Decision::Gone | Decision::Expired => return None,
    };
    Some(permission_answer(Verdict::Allow { updated_permissions, updated_input: updated_input(payload, decision) }))
}

fn rule(rule: &AgentRule) -> Rule {
    Rule { tool_name: rule.tool.clone(), rule_content: rule.content.clone() }
}

fn updated_input(payload: Payload, decision: &Decision) -> Option<Value> {
    // Without the input, an approval of a plan is silently ignored.
    if decision.allows() && payload.tool_name == tools::PLAN {
        return Some(payload.tool_input);
    }
    let Decision::Answers(answers) = decision else { return None };
    let asked = tools::questions(&payload.tool_input).into_iter().map(|question| question.text);
    let mut input = match payload.tool_input {
        Value::Object(fields) => fields,
        _ => Map::new(),
    };
    input.insert("answers".into(), asked.zip(answers.iter().cloned()).collect());
    Some(input.into())
}
