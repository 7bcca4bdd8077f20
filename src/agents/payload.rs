//! The parts of a hook payload that all agents write alike.

use super::lenient::{lenient, read};
use crate::model::{Signal, Subagent, What};
use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize, Serializer, de::DeserializeOwned};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::{collections::BTreeMap, path::PathBuf};

/// Whose event it is.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Header {
    #[serde(deserialize_with = "lenient")]
    pub session_id: String,
    #[serde(deserialize_with = "lenient")]
    pub cwd: String,
    #[serde(deserialize_with = "lenient")]
    transcript_path: String,
    #[serde(deserialize_with = "lenient")]
    agent_id: String,
    #[serde(deserialize_with = "lenient")]
    agent_type: String,
}

impl Header {
    pub fn signal(self, what: What) -> Result<Signal> {
        if self.session_id.is_empty() && !matches!(what, What::Other) {
            bail!("the payload has no session_id");
        }
        Ok(self.signal_of_process(what))
    }

    /// For an event that may name no conversation.
    pub fn signal_of_process(self, what: What) -> Signal {
        Signal {
            conversation: self.session_id,
            cwd: self.cwd.into(),
            transcript_path: given(self.transcript_path).map(PathBuf::from),
            subagent: given(self.agent_id).map(|id| Subagent { id, kind: self.agent_type }),
            what,
        }
    }
}

fn given(text: String) -> Option<String> {
    if text.is_empty() { None } else { Some(text) }
}

/// The header and the agent's own fields. They are read in turn, since `#[serde(flatten)]` would buffer the input.
pub fn parse<T: DeserializeOwned + Default>(bytes: &[u8]) -> Result<(Header, T)> {
    let payload = parse_json(bytes)?;
    let header = read(&payload);
    Ok((header, read(payload)))
}

pub fn parse_json(bytes: &[u8]) -> Result<Value> {
    let parsed = serde_json::from_slice(bytes).or_else(|_| serde_json::from_str(&without_lone_surrogates(bytes)));
    parsed.context("the payload is not JSON")
}

pub fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The key of a call to that tool. Its calls are told apart by `identity`.
pub fn call_key(name: &str, identity: &Value) -> String {
    let mut hash = Sha256::new_with_prefix(format!("{name} "));
    // Writing to a hash cannot fail.
    let _ = serde_json::to_writer(&mut hash, &Sorted(identity));
    hex::encode(&hash.finalize()[..12])
}

/// Writes a value with its keys in order, without making a copy of it.
struct Sorted<'a>(&'a Value);

impl Serialize for Sorted<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Array(items) => output.collect_seq(items.iter().map(Sorted)),
            Value::Object(fields) => {
                fields.iter().map(|(key, value)| (key, Sorted(value))).collect::<BTreeMap<_, _>>().serialize(output)
            }
            other => other.serialize(output),
        }
    }
}

/// JavaScript writes half an emoji as `\ud83d` when it cuts a string, and no Rust string can hold that.
fn without_lone_surrogates(bytes: &[u8]) -> String {
    let escapes = r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|(\\u[dD][89a-fA-F]..)";
    let mend = |found: &regex::Captures| if found.get(1).is_some() { "\u{fffd}".into() } else { found[0].to_owned() };
    let text = String::from_utf8_lossy(bytes);
    if !text.contains("\\ud") && !text.contains("\\uD") {
        return text.into_owned();
    }
    regex::Regex::new(escapes).expect("a valid pattern").replace_all(&text, mend).into_owned()
}
