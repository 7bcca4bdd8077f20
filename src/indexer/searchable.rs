//! The text in an event that a search can find.

use crate::bridge::views::Happening;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum TextKind {
    Prompt,
    Answer,
    Request,
    Decision,
}

pub fn searchable(happening: &Happening) -> Option<(TextKind, String)> {
    let (kind, text) = match happening {
        Happening::Working { prompt, .. } => (TextKind::Prompt, prompt.clone()?),
        Happening::Waiting(wait) | Happening::Failed(wait) => (TextKind::Answer, wait.context.preceding_text.clone()),
        Happening::Opened { request, .. } => (TextKind::Request, request.summary.clone()),
        Happening::Settled { request, .. } => match request.settlement.clone()? {
            // A request that a rule decided may never have been open.
            settled if settled.channel == "rule" => (TextKind::Request, request.summary.clone()),
            settled => {
                let words: Vec<String> = settled.answers.into_iter().flatten().chain(settled.reason).collect();
                (TextKind::Decision, words.join("\n"))
            }
        },
        _ => return None,
    };
    (!text.is_empty()).then_some((kind, text))
}
