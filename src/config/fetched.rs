//! Secrets that are fetched before the config is read: any `KEY_command`, and a profile's `NAME_file` and `NAME_env`.

use super::{Secret, problem::Problem};
use crate::model::text;
use std::{
    ops::Range,
    path::Path,
    process::{Command, Stdio},
    time::Duration,
};
use toml_edit::{Document, Item, TableLike, Value};

const SECRETS: &[&str] = &[
    "token",
    "app_secret",
    "secret",
    "password",
    "api_key",
    "key",
    "proxy",
    "url",
    "topic",
    "reply_topic",
    "text_topic",
];
/// Time enough to unlock a key.
const FINISH_WITHIN: Duration = Duration::from_secs(30);

type Edit = (Range<usize>, String);

/// The source with each such line turned into a plain `KEY = "value"`, so that every section has this for nothing.
pub(super) fn fill_in(source: &str, base: &Path) -> Result<String, Problem> {
    let (mut filled, mut edits) = (source.to_owned(), Vec::new());
    // Whatever is wrong with the syntax is explained by the next step.
    if let Ok(document) = Document::parse(source) {
        collect(document.as_table(), &[], base, &mut edits)?;
    }
    edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    edits.into_iter().for_each(|(span, text)| filled.replace_range(span, &text));
    Ok(filled)
}

fn collect(table: &dyn TableLike, path: &[&str], base: &Path, edits: &mut Vec<Edit>) -> Result<(), Problem> {
    for (name, item) in table.iter() {
        let inner = [path, &[name]].concat();
        let tables = item.as_array_of_tables().into_iter().flatten().map(|one| one as &dyn TableLike);
        let inline =
            item.as_array().into_iter().flatten().filter_map(|one| Some(one.as_inline_table()? as &dyn TableLike));
        for (index, one) in tables.chain(inline).enumerate() {
            collect(one, &inner, base, edits).map_err(|problem| problem.within(index).within(name))?;
        }
        if let Some(one) = item.as_table_like() {
            collect(one, &inner, base, edits).map_err(|problem| problem.within(name))?;
            continue;
        }
        let is_variable = matches!(path, ["launch", "env", _]);
        let Some((key, way)) = name.rsplit_once('_') else { continue };
        let secret = match way {
            "command" if is_variable || SECRETS.contains(&key) => {
                run(item, base).map_err(|why| Problem::new(name, why))?
            }
            "file" | "env" if is_variable => {
                let (mut secret, place) = (Secret::default(), item.as_str().map(str::to_owned));
                let (file, env) = if way == "file" { (place.map(Into::into), None) } else { (None, place) };
                secret.resolve(key, &file, &env, base).and_then(|()| secret.require(key))?;
                secret
            }
            _ => continue,
        };
        let others =
            ["", "_file", "_env", "_command"].iter().filter(|ending| table.contains_key(&format!("{key}{ending}")));
        Problem::unless(others.count() == 1, name, format!("give {key} in one way only"))?;
        let spans = table.key(name).and_then(|own| own.span()).zip(item.span());
        let Some((key_span, value_span)) = spans else { continue };
        edits.extend([(key_span, quoted(key)), (value_span, written(key, way, secret.expose()))]);
    }
    Ok(())
}

/// On one line, so that the lines below keep their numbers.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// `pass` prints notes after the first line. Only a webhook has several secrets.
fn written(key: &str, way: &str, output: &str) -> String {
    match (key, way) {
        ("secret", _) => format!("[{}]", output.lines().map(quoted).collect::<Vec<_>>().join(", ")),
        (_, "command") => quoted(output.lines().next().unwrap_or_default()),
        _ => quoted(output),
    }
}

fn run(item: &Item, base: &Path) -> Result<Secret, String> {
    let words: Option<Vec<&str>> = match item.as_array() {
        Some(words) => words.iter().map(Value::as_str).collect(),
        None => item.as_str().map(|line| vec!["/bin/sh", "-c", line]),
    };
    let Some([program, arguments @ ..]) = words.as_deref() else {
        return Err(r#"expected a command such as "pass show hailer/token""#.into());
    };
    let mut command = Command::new(program);
    command.args(arguments).current_dir(base).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = command.spawn().map_err(|error| format!("cannot run {program}: {error}"))?;
    let (pid, (done, finished)) = (child.id(), std::sync::mpsc::channel());
    std::thread::spawn(move || done.send(child.wait_with_output()));
    let Ok(Ok(output)) = finished.recv_timeout(FINISH_WITHIN) else {
        let _ = Command::new("/bin/sh").args(["-c", &format!("kill -9 {pid}")]).stderr(Stdio::null()).status();
        return Err(
            "the command did not finish in 30 seconds; the service has no terminal to ask for a passphrase".into()
        );
    };
    let secret = Secret::new(&String::from_utf8_lossy(&output.stdout));
    if !output.status.success() {
        let said = crate::redact::masked(&String::from_utf8_lossy(&output.stderr), &[secret.expose()]).into_owned();
        return Err(format!("the command failed ({}): {}", output.status, text::one_line(&said, 300)));
    }
    if secret.is_empty() { Err("the command printed nothing".into()) } else { Ok(secret) }
}
