//! What the plugin sends. A request that is not fully understood becomes a dialog, which hailer cannot say yes to.

use super::tools;
use crate::{
    agents::{
        lenient::{each, lenient},
        payload,
    },
    model::{Ask, Choice, Closed, Field, Question, Signal, Takes, ToolCall, What},
};
use anyhow::Result;
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::Path;

/// The releases whose requests and answers are known: this major version, from this minor one on.
const KNOWN: (u32, u32) = (1, 19);

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Payload {
    #[serde(deserialize_with = "lenient")]
    event: Event,
    #[serde(deserialize_with = "lenient")]
    version: String,
    #[serde(deserialize_with = "lenient")]
    text: String,
    #[serde(deserialize_with = "lenient")]
    tool: String,
    args: Value,
    /// Another call has this one's id, so a request may be about that one.
    #[serde(deserialize_with = "lenient")]
    id_is_shared: bool,
    /// The name of the event with which OpenCode asked.
    #[serde(rename = "type", deserialize_with = "lenient")]
    kind: String,
    #[serde(deserialize_with = "lenient")]
    pub request: Request,
    #[serde(deserialize_with = "lenient")]
    how: How,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Event {
    Started,
    Ended,
    Prompted,
    ToolStarting,
    ToolFinished,
    Asked,
    Answered,
    Stopped,
    Failed,
    Interrupted,
    SubagentStarted,
    SubagentStopped,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum How {
    Allowed,
    Dropped,
    Gone,
    #[default]
    #[serde(other)]
    Desk,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Request {
    #[serde(deserialize_with = "lenient")]
    pub id: String,
    #[serde(deserialize_with = "lenient")]
    pub permission: String,
    pub patterns: Value,
    pub metadata: Value,
    #[serde(deserialize_with = "each")]
    questions: Vec<Asked>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Asked {
    #[serde(deserialize_with = "lenient")]
    question: String,
    #[serde(deserialize_with = "lenient")]
    header: String,
    #[serde(deserialize_with = "each")]
    options: Vec<Offered>,
    #[serde(deserialize_with = "lenient")]
    multiple: bool,
    #[serde(deserialize_with = "lenient")]
    custom: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Offered {
    #[serde(deserialize_with = "lenient")]
    label: String,
    #[serde(deserialize_with = "lenient")]
    description: String,
}

pub fn decode(bytes: &[u8]) -> Result<Signal> {
    let (header, payload) = payload::parse::<Payload>(bytes)?;
    let cwd = Path::new(&header.cwd);
    let what = match payload.event {
        Event::Started => What::Started,
        Event::Ended => What::Ended,
        Event::Prompted => What::Prompted { human: !payload.text.is_empty(), text: payload.text },
        Event::ToolStarting => What::ToolStarting(tools::call(&payload.tool, payload.args, cwd)),
        Event::ToolFinished => What::ToolFinished(tools::call(&payload.tool, payload.args, cwd)),
        Event::Asked => payload.asking(cwd),
        Event::Answered => {
            let how = match payload.how {
                How::Allowed => Closed::AtDesk { allowed: true },
                How::Desk => Closed::AtDesk { allowed: false },
                How::Dropped => Closed::Dropped,
                How::Gone => Closed::Gone,
            };
            What::Closed { key: payload.request.id, how }
        }
        Event::Stopped => What::Stopped { message: payload.text, more_coming: false, is_repeat: false },
        Event::Failed => What::Failed { error: payload.text },
        Event::Interrupted => What::Interrupted,
        Event::SubagentStarted => What::SubagentStarted,
        Event::SubagentStopped => What::SubagentStopped,
        Event::Other => What::Other,
    };
    // A terminal has no conversation until its first prompt, and another version may not name the one that asks.
    Ok(header.signal_of_process(what))
}

impl Payload {
    fn is_of_known_version(&self) -> bool {
        let mut numbers = self.version.split('.').map(|number| number.parse::<u32>().ok());
        numbers.next() == Some(Some(KNOWN.0)) && numbers.next().flatten().is_some_and(|minor| minor >= KNOWN.1)
    }

    /// None unless all of the request is understood.
    pub fn understood(&self, cwd: &Path) -> Option<(ToolCall, Ask)> {
        // The id becomes a part of a URL.
        let is_plain = self.request.id.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match self.kind.as_str() {
            _ if !self.is_of_known_version() || self.request.id.is_empty() || !is_plain => None,
            "permission.asked" if !self.id_is_shared => {
                let call = tools::asked_about(&self.request, &self.tool, &self.args, cwd)?;
                Some((call, Ask::Permission { suggested: Vec::new() }))
            }
            "question.asked" => {
                let questions: Vec<Question> = self.request.questions.iter().map(question).collect::<Option<_>>()?;
                let call = ToolCall { name: "question".into(), input: self.args.clone(), ..ToolCall::default() };
                (!questions.is_empty()).then_some((call, Ask::Questions(questions)))
            }
            _ => None,
        }
    }

    fn asking(&self, cwd: &Path) -> What {
        // A version that is known tells of every wait, so its silence is work.
        if self.kind == "silence" && self.is_of_known_version() {
            return What::Other;
        }
        let (call, ask) = self.understood(cwd).unwrap_or_else(|| {
            let input = json!({ "event": self.kind, "version": self.version, "tool": self.tool });
            (ToolCall { name: "dialog".into(), input, ..ToolCall::default() }, Ask::Dialog)
        });
        What::Asking { call: ToolCall { key: self.request.id.clone(), ..call }, ask }
    }
}

fn question(asked: &Asked) -> Option<Question> {
    let choice = |one: &Offered| Choice { label: one.label.clone(), description: one.description.clone() };
    let labels = asked.options.iter().map(|one| (one.label.clone(), one.label.clone().into()));
    // OpenCode takes any answer but "No" as a yes to its plan, so such a question takes only its options.
    let is_closed = asked.custom == Some(false) && !asked.multiple;
    let field =
        is_closed.then(|| Field { name: String::new(), takes: Takes::OneOf(labels.collect()), optional: false });
    (!asked.question.is_empty()).then(|| Question {
        text: asked.question.clone(),
        header: asked.header.clone(),
        options: asked.options.iter().map(choice).collect(),
        multiple: asked.multiple,
        field,
    })
}
