//! The part of a request's card that says what is asked. It is built once.

use super::Work;
use crate::{config::say, model::*};
use serde_json::Value;

/// Input fields that the card already shows in another form.
const IN_DIFF: &[&str] = &["content", "old_string", "new_string", "replace_all", "edits"];

impl Work<'_> {
    pub(super) fn request_card(
        &self,
        session: Option<&Session>,
        request: &Request,
        diff: Option<String>,
        risks: &[&str],
    ) -> Card {
        let (kind, title, body) = match &request.ask {
            Ask::Permission { .. } => {
                (CardKind::Permission, "permission_title", self.call_blocks(session, request, diff))
            }
            Ask::Questions(_) => (CardKind::Question, "question_title", Vec::new()),
            Ask::Plan(plan) => (CardKind::Plan, "plan_title", vec![Block::Markdown(plan.clone())]),
            Ask::Confirm(text) => (CardKind::Permission, "confirm_title", vec![Block::Text(text.clone())]),
        };
        let subagent = request.subagent.iter().map(|subagent| say!(self.config, "by_subagent", kind = subagent.kind));
        let notes: Vec<String> = subagent.chain(risks.iter().map(|risk| say!(self.config, risk))).collect();
        let name = session.map_or_else(|| self.host(), |session| session.name.clone());
        let mut card = Card {
            kind,
            title: say!(self.config, title, name = name, tool = request.call.name),
            subtitle: session.map(|session| self.place(session, None)).unwrap_or_default(),
            blocks: [Block::Text(notes.join("\n"))]
                .into_iter()
                .chain(body)
                .filter(|block| !block.text().is_empty())
                .collect(),
            session: request.session.clone(),
            request: Some(request.id.clone()),
            ..Card::default()
        };
        self.set_controls(&mut card, request, session);
        card
    }

    fn call_blocks(&self, session: Option<&Session>, request: &Request, diff: Option<String>) -> Vec<Block> {
        let call = &request.call;
        let mut blocks = Vec::new();
        let subject = if call.act == Act::Other { String::new() } else { call.subject() };
        let mut rest = call.input.as_object().cloned().unwrap_or_default();
        rest.retain(|key, value| {
            let is_in_diff = diff.is_some() && (IN_DIFF.contains(&key.as_str()) || key == "command");
            !is_in_diff && (subject.is_empty() || *value != *subject)
        });
        let claim = rest
            .get("description")
            .and_then(Value::as_str)
            .filter(|_| !subject.is_empty())
            .map(|text| text::one_line(text, 200));
        blocks.push(Block::Code(subject));
        for path in call.paths().iter().map(|path| request.cwd.join(path)) {
            if let Some(real) = crate::policy::paths::resolve(&path).filter(|real| *real != path) {
                blocks.push(Block::Text(say!(self.config, "leads_to", path = real.to_string_lossy())));
            }
        }
        if matches!(call.act, Act::Shell(_)) && session.is_some_and(|session| session.project != request.cwd) {
            blocks.push(Block::Text(say!(self.config, "runs_in", path = request.cwd.to_string_lossy())));
        }
        if let Some(claim) = claim {
            rest.shift_remove("description");
            blocks.push(Block::Text(say!(self.config, "agent_says", text = claim)));
        }
        if let Some(diff) = diff {
            let count = |sign: char| diff.lines().filter(|line| line.starts_with(sign)).count();
            blocks.push(Block::Text(say!(self.config, "line_counts", added = count('+'), removed = count('-'))));
            blocks.push(Block::Diff(diff));
        }
        blocks.push(Block::Code(match &call.input {
            Value::Object(_) | Value::Null => {
                rest.iter().map(|(key, value)| argument(key, value)).collect::<Vec<_>>().join("\n")
            }
            other => format!("{other:#}"),
        }));
        blocks
    }
}

/// Further lines are indented, so that a value cannot pass for another argument.
fn argument(key: &str, value: &Value) -> String {
    let text = match value {
        Value::String(text) => text.clone(),
        short if short.to_string().len() <= 60 => short.to_string(),
        long => format!("{long:#}"),
    };
    format!("{key}: {text}").replace('\n', "\n  ")
}
