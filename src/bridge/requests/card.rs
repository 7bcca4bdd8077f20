//! The part of a request's card that says what is asked. It is built once.

use super::buttons;
use crate::{
    bridge::{Work, alerts},
    config::{Config, say},
    model::*,
};
use serde_json::Value;
use std::path::Path;

/// Input fields that the card already shows in another form.
const IN_DIFF: &[&str] = &["content", "old_string", "new_string", "replace_all", "edits"];

/// `blocks` show a call or a plan.
pub(super) fn draw(
    work: &Work,
    session: Option<&Session>,
    request: &Request,
    blocks: Vec<Block>,
    risks: &[&str],
) -> Card {
    let (kind, title, body) = match &request.ask {
        Ask::Permission { .. } => (CardKind::Permission, "permission_title", blocks),
        _ if request.call.is_form() => {
            let [server, text] = ["server", "message"].map(|key| &request.call.input[key]);
            (
                CardKind::Question,
                "question_title",
                vec![Block::Text(say!(work.config, "form_from", server = server, text = text))],
            )
        }
        Ask::Dialog if request.call.input["event"].is_string() => {
            let [event, version, tool] = ["event", "version", "tool"].map(|key| &request.call.input[key]);
            let text = say!(work.config, "dialog_unread", event = event, version = version, tool = tool);
            (CardKind::Question, "dialog_title", vec![Block::Text(text)])
        }
        Ask::Dialog => {
            let said = request.call.input["text"].as_str().filter(|_| request.screen.is_none()).unwrap_or_default();
            (CardKind::Question, "dialog_title", vec![Block::Text(said.into())])
        }
        Ask::Questions(_) => (CardKind::Question, "question_title", Vec::new()),
        Ask::Plan(_) => (CardKind::Plan, "plan_title", blocks),
        Ask::Confirm(text) => (CardKind::Permission, "confirm_title", vec![Block::Text(text.clone())]),
    };
    let subagent = request.subagent.iter().map(|subagent| say!(work.config, "by_subagent", kind = subagent.kind));
    let notes: Vec<String> = subagent.chain(risks.iter().map(|risk| say!(work.config, risk))).collect();
    let name = session.map_or_else(|| work.host(), |session| session.name.clone());
    let mut card = Card {
        kind,
        title: say!(work.config, title, name = name, tool = request.call.name),
        subtitle: session.map(|session| alerts::place(work, session, None)).unwrap_or_default(),
        blocks: [Block::Text(notes.join("\n"))]
            .into_iter()
            .chain(body)
            .filter(|block| !block.text().is_empty())
            .collect(),
        context: session.map(|session| alerts::request_context(work, session, request)).unwrap_or_default(),
        session: request.session.clone(),
        request: Some(request.id.clone()),
        risky: !risks.is_empty(),
        ..Card::default()
    };
    buttons::set_controls(work, &mut card, request, session);
    card
}

pub fn call_blocks(config: &Config, call: &ToolCall, cwd: &Path, project: &Path, diff: Option<String>) -> Vec<Block> {
    let subject = if call.act == Act::Other { String::new() } else { call.subject() };
    let claim = call.input["description"].as_str().filter(|claim| !subject.is_empty() && *claim != subject);
    let is_shown = |key: &str, value: &Value| {
        (diff.is_some() && (IN_DIFF.contains(&key) || key == "command"))
            || (!subject.is_empty() && *value == *subject)
            || (key == "description" && claim.is_some())
            || (key == ToolCall::UNKNOWN_FOLDER && call.is_in_unknown_folder())
    };
    let rest = match &call.input {
        Value::Object(fields) => {
            let rest = fields.iter().filter(|(key, value)| !is_shown(key, value));
            rest.map(|(key, value)| argument(key, value)).collect::<Vec<_>>().join("\n")
        }
        Value::Null => String::new(),
        other => format!("{other:#}"),
    };
    let paths: Vec<String> = call.paths().iter().map(|path| from_project(&cwd.join(path), project)).collect();
    let mut blocks = vec![Block::Code(if paths.is_empty() { subject } else { paths.join("\n") })];
    for path in call.paths().iter().map(|path| cwd.join(path)) {
        if let Some(real) = crate::policy::paths::resolve(&path).filter(|real| *real != path) {
            blocks.push(Block::Text(say!(config, "leads_to", path = real.to_string_lossy())));
        }
    }
    if matches!(call.act, Act::Shell(_)) && project != cwd {
        blocks.push(Block::Text(say!(config, "runs_in", path = from_project(cwd, project))));
    }
    if call.is_in_unknown_folder() {
        blocks.push(Block::Text(say!(config, "unknown_folder")));
    }
    blocks.extend(claim.map(|claim| Block::Text(say!(config, "agent_says", text = text::one_line(claim, 200)))));
    if let Some(diff) = diff {
        let count = |sign: char| diff.lines().filter(|line| line.starts_with(sign)).count();
        // Such a diff shows one of the replacements, and its heading counts them.
        if !diff.lines().any(|line| line.starts_with("@@ at every occurrence")) {
            blocks.push(Block::Text(say!(config, "line_counts", added = count('+'), removed = count('-'))));
        }
        blocks.push(Block::Diff(diff));
    }
    blocks.push(Block::Code(rest));
    blocks
}

/// A path that leaves the project, or could be taken to, stays whole.
fn from_project(path: &Path, project: &Path) -> String {
    let inside =
        path.strip_prefix(project).ok().filter(|rest| !rest.starts_with("~") && !rest.iter().any(|part| part == ".."));
    match inside.map(Path::to_string_lossy) {
        Some(rest) if rest.is_empty() => ".".into(),
        Some(rest) => rest.into(),
        None => path.to_string_lossy().into(),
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
