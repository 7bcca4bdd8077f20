//! Settings files with comments, which Gemini CLI allows and its users expect to keep.

use jsonc_parser::{
    ParseOptions,
    cst::{CstInputValue, CstRootNode},
};
use serde_json::Value;

fn tree(source: &str) -> Option<CstRootNode> {
    CstRootNode::parse(source, &ParseOptions::default()).ok()
}

pub fn parse(source: &str) -> Option<Value> {
    tree(source)?.to_serde_value()
}

fn input(value: &Value) -> CstInputValue {
    match value {
        Value::Null => CstInputValue::Null,
        Value::Bool(flag) => CstInputValue::Bool(*flag),
        Value::Number(number) => CstInputValue::Number(number.to_string()),
        Value::String(text) => CstInputValue::String(text.clone()),
        Value::Array(items) => CstInputValue::Array(items.iter().map(input).collect()),
        Value::Object(fields) => {
            CstInputValue::Object(fields.iter().map(|(key, item)| (key.clone(), input(item))).collect())
        }
    }
}

/// The source with its `hooks` replaced, or removed if there are none. All else stays as it was written.
pub fn with_hooks(source: &str, hooks: Option<&Value>) -> Option<String> {
    let tree = tree(source)?;
    let root = tree.object_value()?;
    match (root.get("hooks"), hooks) {
        (Some(old), Some(hooks)) => old.set_value(input(hooks)),
        (Some(old), None) => old.remove(),
        (None, Some(hooks)) => _ = root.append("hooks", input(hooks)),
        (None, None) => {}
    }
    Some(tree.to_string())
}

/// The source with the entry `name` of the object at `keys` set, or removed. All else stays as it was written.
pub fn with_entry(source: &str, keys: &[String], name: &str, entry: Option<&Value>) -> Option<String> {
    let tree = tree(source)?;
    let (last, outer) = keys.split_last()?;
    let outer =
        outer.iter().try_fold(tree.object_value_or_create()?, |object, key| object.object_value_or_create(key))?;
    let list = outer.object_value_or_create(last)?;
    match (list.get(name), entry) {
        (Some(old), Some(entry)) => old.set_value(input(entry)),
        (Some(_), None) if list.properties().len() == 1 => outer.get(last)?.remove(),
        (Some(old), None) => old.remove(),
        (None, Some(entry)) => _ = list.append(name, input(entry)),
        (None, None) => {}
    }
    Some(tree.to_string())
}
