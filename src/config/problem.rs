//! Turns what is wrong with a config into a line that names the file, the line and the key.

use anyhow::anyhow;
use std::path::Path;

/// A value that parses but cannot work.
#[derive(Debug)]
pub struct Problem {
    /// From the outermost table in; a number indexes an array of tables.
    path: Vec<String>,
    message: String,
}

impl Problem {
    pub fn new(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { path: vec![key.into()], message: message.into() }
    }

    pub fn unless(fine: bool, key: &str, message: impl Into<String>) -> Result<(), Self> {
        if fine { Ok(()) } else { Err(Self::new(key, message)) }
    }

    pub fn within(mut self, table: impl ToString) -> Self {
        self.path.insert(0, table.to_string());
        self
    }

    pub fn explain(&self, file: &Path, source: &str) -> anyhow::Error {
        let mut offset = 0;
        if let Ok(document) = toml_edit::Document::parse(source) {
            let mut item = document.as_item();
            for key in &self.path {
                let Some(inner) = key.parse::<usize>().map_or_else(|_| item.get(key), |index| item.get(index)) else {
                    break;
                };
                offset = inner.span().map_or(offset, |span| span.start);
                item = inner;
            }
        }
        let keys: Vec<&str> =
            self.path.iter().map(String::as_str).filter(|key| key.parse::<usize>().is_err()).collect();
        anyhow!("{}, line {}: `{}`: {}", file.display(), line_at(source, offset).0, keys.join("."), self.message)
    }
}

fn line_at(source: &str, offset: usize) -> (usize, &str) {
    let index = source.bytes().take(offset).filter(|byte| *byte == b'\n').count();
    (index + 1, source.lines().nth(index).unwrap_or_default())
}

pub fn explain_syntax(error: &toml::de::Error, file: &Path, source: &str) -> anyhow::Error {
    let (number, line) = line_at(source, error.span().map_or(0, |span| span.start));
    // Only the key is repeated: the value may be a secret.
    let key = match line.trim().split_once(['=', ':']) {
        Some((key, _)) => format!("`{}`: ", key.trim()),
        None if line.trim().starts_with('[') => format!("`{}`: ", line.trim()),
        None => String::new(),
    };
    let message = suggestion(error.message()).unwrap_or_else(|| error.message().to_owned());
    let hint = if line.contains(['“', '”', '‘', '’']) { "; use straight quotes (\")" } else { "" };
    anyhow!("{}", crate::redact::mask(&format!("{}, line {number}: {key}{message}{hint}", file.display())))
}

/// Rewrites serde's "unknown field `x`, expected one of `a`, `b`" around the nearest name.
fn suggestion(message: &str) -> Option<String> {
    let what = [("unknown field", "key"), ("unknown variant", "value")]
        .into_iter()
        .find(|kind| message.starts_with(kind.0))?
        .1;
    let mut names = message.split('`').skip(1).step_by(2);
    let given = names.next()?;
    let known: Vec<&str> = names.collect();
    Some(match nearest(given, known.iter().copied()) {
        Some(name) => format!("unknown {what} `{given}`; did you mean `{name}`?"),
        None => format!("unknown {what} `{given}`; the known ones here are {}", known.join(", ")),
    })
}

pub fn nearest<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.trim().to_lowercase();
    let scored = known.map(|name| (strsim::jaro_winkler(&given, name), name));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}
