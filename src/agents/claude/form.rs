//! An MCP server's form, as questions and back.

use super::wire::Payload;
use crate::{
    agents::{
        lenient::{each, lenient, read},
        output::hook_specific,
        payload::call_key,
    },
    model::{Act, Ask, Bounds, Choice, Decision, Field, Question, Takes, ToolCall, What},
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Schema {
    /// Each is a [`Property`]. This map keeps the form's order.
    #[serde(deserialize_with = "lenient")]
    properties: Option<Map<String, Value>>,
    #[serde(deserialize_with = "each")]
    required: Vec<Option<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Property {
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: Kind,
    #[serde(deserialize_with = "lenient")]
    title: Option<String>,
    #[serde(deserialize_with = "lenient")]
    description: Option<String>,
    #[serde(rename = "enum", deserialize_with = "lenient")]
    values: Vec<Value>,
    #[serde(deserialize_with = "each")]
    enum_names: Vec<Option<String>>,
    #[serde(deserialize_with = "each")]
    one_of: Vec<Titled>,
    #[serde(deserialize_with = "lenient")]
    min_length: Option<f64>,
    #[serde(deserialize_with = "lenient")]
    max_length: Option<f64>,
    #[serde(deserialize_with = "lenient")]
    minimum: Option<f64>,
    #[serde(deserialize_with = "lenient")]
    maximum: Option<f64>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Kind {
    String,
    Integer,
    Number,
    Boolean,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Titled {
    #[serde(deserialize_with = "lenient")]
    title: Option<String>,
    #[serde(rename = "const")]
    value: Value,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Answer {
    hook_event_name: &'static str,
    action: Action,
    content: Map<String, Value>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Action {
    Accept,
    Decline,
    Cancel,
}

/// A form that is not made of simple fields is left to the terminal, where it counts as any other dialog.
pub fn decode(payload: Payload) -> What {
    let Some(questions) = questions(&payload) else { return What::Other };
    let ask = if questions.is_empty() { Ask::Confirm(payload.message.clone()) } else { Ask::Questions(questions) };
    let input = Value::from_iter([("server", payload.mcp_server_name), ("message", payload.message)]);
    let key = call_key(ToolCall::FORM, &input);
    What::Asking { call: ToolCall { name: ToolCall::FORM.into(), input, act: Act::Other, key }, ask }
}

fn questions(payload: &Payload) -> Option<Vec<Question>> {
    if payload.mode == "url" {
        return None;
    }
    let schema = &payload.requested_schema;
    schema.properties.as_ref()?.iter().map(|(name, property)| question(schema, name, &read(property))).collect()
}

fn question(schema: &Schema, name: &str, property: &Property) -> Option<Question> {
    let optional = !schema.required.iter().flatten().any(|required| required == name);
    let field = Field { name: name.into(), takes: takes(property)?, optional };
    let mut labels = match &field.takes {
        Takes::OneOf(options) => options.iter().map(|(label, _)| label.clone()).collect(),
        _ => Vec::new(),
    };
    if optional {
        labels.push(Field::SKIP.into());
    }
    let title = property.title.as_deref().unwrap_or(name);
    let (header, text) = match &property.description {
        Some(description) => (title, description.as_str()),
        None => ("", title),
    };
    let options = labels.into_iter().map(|label| Choice { label, description: String::new() }).collect();
    Some(Question { text: text.into(), header: header.into(), options, multiple: false, field: Some(field) })
}

fn takes(property: &Property) -> Option<Takes> {
    let name_at = |at: usize| property.enum_names.get(at)?.as_deref();
    let plain = property.values.iter().enumerate().map(|(at, value)| labelled(name_at(at), value));
    let titled = property.one_of.iter().map(|one| labelled(one.title.as_deref(), &one.value));
    let options: Vec<_> = plain.chain(titled).collect();
    // An answer names its option by label.
    if options.iter().enumerate().any(|(at, option)| options[..at].iter().any(|earlier| earlier.0 == option.0)) {
        return None;
    }
    if !options.is_empty() {
        return Some(Takes::OneOf(options));
    }
    let range = Bounds { least: property.minimum, most: property.maximum };
    Some(match property.kind {
        Kind::String => Takes::Text(Bounds { least: property.min_length, most: property.max_length }),
        Kind::Integer => Takes::Integer(range),
        Kind::Number => Takes::Number(range),
        Kind::Boolean => Takes::OneOf(vec![("Yes".into(), true.into()), ("No".into(), false.into())]),
        Kind::Other => return None,
    })
}

fn labelled(label: Option<&str>, value: &Value) -> (String, Value) {
    let label = match label.or(value.as_str()) {
        Some(label) => label.trim().to_owned(),
        None => value.to_string(),
    };
    (label, value.clone())
}

pub fn answer(payload: &Payload, decision: &Decision) -> Option<String> {
    let mut content = Map::new();
    let action = match decision {
        Decision::Allow => Action::Accept,
        Decision::Answers(answers) => {
            for (question, answer) in questions(payload)?.into_iter().zip(answers) {
                let field = question.field?;
                content.extend(field.value(answer).ok()?.map(|value| (field.name.clone(), value)));
            }
            Action::Accept
        }
        Decision::Deny { stop: false, .. } => Action::Decline,
        Decision::Deny { stop: true, .. } => Action::Cancel,
        _ => return None,
    };
    Some(hook_specific(Answer { hook_event_name: "Elicitation", action, content }))
}
