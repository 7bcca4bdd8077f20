//! What the inputs of Claude Code's own tools say.

use crate::{
    agents::{
        diff::{self, Replacement},
        lenient::{Item, each, lenient, read},
        payload::call_key,
    },
    model::{Act, Choice, Question, ToolCall},
};
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;

pub const QUESTIONS: &str = "AskUserQuestion";
pub const PLAN: &str = "ExitPlanMode";

/// Borrowed, since an input can be many megabytes.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Input<'a> {
    #[serde(deserialize_with = "lenient")]
    command: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    file_path: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    notebook_path: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    path: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    url: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    plan: &'a str,
    #[serde(deserialize_with = "lenient")]
    content: Option<&'a str>,
    #[serde(borrow, deserialize_with = "lenient")]
    edits: Option<Vec<Item<Edit<'a>>>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Questions {
    #[serde(deserialize_with = "each")]
    questions: Vec<Asked>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Asked {
    #[serde(deserialize_with = "lenient")]
    question: String,
    #[serde(deserialize_with = "lenient")]
    header: String,
    #[serde(deserialize_with = "each")]
    options: Vec<Offered>,
    #[serde(deserialize_with = "lenient")]
    multi_select: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Offered {
    #[serde(deserialize_with = "lenient")]
    label: String,
    #[serde(deserialize_with = "lenient")]
    description: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Edit<'a> {
    #[serde(deserialize_with = "lenient")]
    old_string: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    new_string: Option<&'a str>,
    #[serde(deserialize_with = "lenient")]
    replace_all: bool,
}

pub fn call(name: String, input: Value, cwd: &str) -> ToolCall {
    let act = act(&name, read(&input), cwd).unwrap_or_default();
    let identity = match name.as_str() {
        // These two report another input when they finish.
        QUESTIONS | PLAN => &Value::Null,
        "Bash" => &input["command"],
        _ => &input,
    };
    let key = call_key(&name, identity);
    ToolCall { name, input, act, key }
}

fn act(name: &str, input: Input, cwd: &str) -> Option<Act> {
    Some(match name {
        "Bash" | "Monitor" => Act::Shell(input.command?.into()),
        "Write" | "Edit" | "MultiEdit" => Act::Write(vec![input.file_path?.into()]),
        "NotebookEdit" => Act::Write(vec![input.notebook_path?.into()]),
        "Read" => Act::Read(input.file_path?.into()),
        "Glob" | "Grep" => Act::Read(input.path.unwrap_or(cwd).into()),
        "WebFetch" => Act::Fetch(input.url?.into()),
        _ => return None,
    })
}

pub fn diff(call: &ToolCall, cwd: &Path) -> Option<String> {
    let path = cwd.join(call.paths().first()?);
    let input: Input = read(&call.input);
    if let Some(content) = input.content {
        return Some(diff::of_write(&path, content));
    }
    let edits = match input.edits {
        Some(edits) => edits.into_iter().map(|Item(edit)| edit).collect(),
        None => vec![read(&call.input)],
    };
    let replacements: Option<Vec<_>> = edits.into_iter().map(replacement).collect();
    Some(diff::of_replacements(&path, &replacements?))
}

fn replacement(edit: Edit<'_>) -> Option<Replacement<'_>> {
    Some(Replacement { old: edit.old_string?, new: edit.new_string?, everywhere: edit.replace_all })
}

pub fn plan(input: &Value) -> String {
    read::<Input>(input).plan.into()
}

pub fn questions(input: &Value) -> Vec<Question> {
    read::<Questions>(input).questions.into_iter().map(question).collect()
}

fn question(asked: Asked) -> Question {
    let choice = |option: Offered| Choice { label: option.label, description: option.description };
    Question {
        text: asked.question,
        header: asked.header,
        options: asked.options.into_iter().map(choice).collect(),
        multiple: asked.multi_select,
        field: None,
    }
}
