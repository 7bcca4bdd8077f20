//! A session's project: its uncommitted changes, its folders and its files.

use super::visit::{Page, Visit};
use crate::{bridge::sessions, redact, verbs, web::error::Result};
use axum::{
    Form,
    extract::{Path, Query},
    response::{IntoResponse, Response},
};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// A longer file is only offered for download.
const SHOWN_BYTES: usize = 512 << 10;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Place {
    path: String,
    edit: bool,
}

#[derive(Debug, Default, PartialEq, Serialize)]
struct FileDiff {
    path: String,
    diff: String,
    added: usize,
    removed: usize,
}

/// `b/path` from a heading. git puts it in quotes, with escapes, if it has a tab, a quote or a backslash.
fn name(text: &str) -> String {
    let text = text.trim_end_matches('\t');
    let unquoted = serde_json::from_str::<String>(text).unwrap_or_else(|_| text.trim_start_matches('"').into());
    unquoted.get(2..).unwrap_or_default().into()
}

/// A removed line can look like a file's heading, so each hunk is read for as many lines as it says it has.
fn by_file(diff: &str) -> Vec<FileDiff> {
    let (mut files, mut old_lines_left) = (Vec::<FileDiff>::new(), 0usize);
    let mut lines = diff.lines().peekable();
    let mut is_heading = false;
    while let Some(line) = lines.next() {
        let next_path = lines.peek().and_then(|next| next.strip_prefix("+++ ")).map(name);
        // A binary file or a change of mode has no hunk to end its heading.
        let is_own_heading = is_heading && files.last().map(|file| &file.path) == next_path.as_ref();
        if let Some(both) = line.strip_prefix("diff --git ") {
            files.push(FileDiff { path: name(both.get(both.len() / 2 + 1..).unwrap_or(both)), ..FileDiff::default() });
            (is_heading, old_lines_left) = (true, 0);
        } else if line == "--- /dev/null" && !is_own_heading && old_lines_left == 0 {
            // A file that git does not track yet.
            lines.next();
            files.push(FileDiff { path: next_path.unwrap_or_default(), ..FileDiff::default() });
            is_heading = false;
        } else if let Some(file) = files.last_mut() {
            if let Some(range) = line.strip_prefix("@@ -").and_then(|rest| rest.split(' ').next()) {
                (is_heading, old_lines_left) =
                    (false, range.split_once(',').map_or(1, |(_, n)| n.parse().unwrap_or(0)));
            } else if is_heading && ["index ", "--- ", "+++ "].iter().any(|start| line.starts_with(start)) {
                continue;
            }
            old_lines_left = old_lines_left.saturating_sub(usize::from(line.starts_with([' ', '-'])));
            file.added += usize::from(line.starts_with('+'));
            file.removed += usize::from(line.starts_with('-'));
            file.diff.extend([line, "\n"]);
        }
    }
    files
}

pub async fn changes(visit: Visit, Path(name): Path<String>) -> Page {
    let details = visit.run(verbs::Session { session: name }).await?;
    let values = match visit.run(verbs::Diff { session: details.session.id.clone() }).await {
        Ok(changes) => json!({
            "session": details,
            "files": by_file(&changes.diff),
            "hidden": changes.hidden,
            "untracked": changes.untracked,
            "cut": changes.cut,
        }),
        Err(refusal) => json!({ "session": details, "trouble": refusal.1 }),
    };
    visit.page("changes", values).await
}

pub async fn folder(visit: Visit, Path(name): Path<String>, Query(place): Query<Place>) -> Page {
    let details = visit.run(verbs::Session { session: name }).await?;
    let listing = visit.run(verbs::List { session: details.session.id.clone(), path: place.path }).await?;
    visit.page("files", json!({ "session": details, "path": listing.path, "listing": listing })).await
}

pub async fn file(visit: Visit, Path(name): Path<String>, Query(place): Query<Place>) -> Page {
    let details = visit.run(verbs::Session { session: name }).await?;
    let file = visit.run(verbs::Get { session: details.session.id.clone(), path: place.path }).await?;
    let can_edit = details.powers.can_run && sessions::editable(&file.bytes).is_some();
    let values = json!({
        "session": details,
        "path": file.path,
        "size": file.size,
        "digest": file.digest,
        "text": Some(&file.bytes[..]).filter(|bytes| bytes.len() <= SHOWN_BYTES).and_then(redact::as_text),
        "can_edit": can_edit,
        "source": sessions::editable(&file.bytes).filter(|_| can_edit && place.edit).map(|(text, _)| text),
    });
    visit.page("file", values).await
}

#[derive(Deserialize)]
pub struct Edited {
    path: String,
    text: String,
    digest: String,
}

pub async fn save(visit: Visit, Path(session): Path<String>, Form(edited): Form<Edited>) -> Result<Response> {
    let Edited { path, text, digest } = edited;
    let next = format!("/sessions/{session}/file?path={}", utf8_percent_encode(&path, NON_ALPHANUMERIC));
    visit.done(&visit.run(verbs::Save { session, path, text, digest }).await?.note, Some(next))
}

pub async fn download(visit: Visit, Path(session): Path<String>, Query(place): Query<Place>) -> Result<Response> {
    let file = visit.run(verbs::Get { session, path: place.path }).await?;
    Ok(attachment(file.path.rsplit('/').next().unwrap_or_default(), file.bytes))
}

/// Never as a page, which would run an agent's script at this address. A picture may be shown in an `<img>`.
pub fn attachment(name: &str, bytes: Vec<u8>) -> Response {
    let kind = picture_type(name).unwrap_or("application/octet-stream").to_owned();
    let name = format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(name, NON_ALPHANUMERIC));
    ([("content-type", kind), ("content-disposition", name)], bytes).into_response()
}

pub fn picture_type(name: &str) -> Option<&'static str> {
    Some(match name.rsplit_once('.')?.1.to_lowercase().as_str() {
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quoted_name_is_the_files_own() {
        let files = by_file(r#"diff --git "a/quo\"te\\\t.txt" "b/quo\"te\\\t.txt""#);
        assert_eq!(files[0].path, "quo\"te\\\t.txt");
    }

    #[test]
    fn a_new_file_is_not_taken_for_the_one_before_that_has_no_hunk() {
        let diff = "diff --git a/added b/added\nnew file mode 100644\n--- /dev/null\n+++ b/added\n@@ -0,0 +1 @@\n+x\n\
                    diff --git a/run b/run\nold mode 100644\nnew mode 100755\n--- /dev/null\n+++ b/new.txt\n+one\n";
        let files: Vec<_> = by_file(diff).into_iter().map(|file| (file.path, file.added)).collect();
        assert_eq!(files, [("added".into(), 1), ("run".into(), 0), ("new.txt".into(), 1)]);
    }

    #[test]
    fn a_line_that_looks_like_a_heading_stays_in_its_file() {
        let diff = "diff --git a/a b.sql b/a b.sql\nindex 1..2\n--- a/a b.sql\t\n+++ b/a b.sql\t\n@@ -1,2 +1,2 @@\n x\n\
                    --- /dev/null\n+++ b/fake\n--- /dev/null\n+++ b/new.txt\n+one\n";
        let files: Vec<_> = by_file(diff).into_iter().map(|file| (file.path, file.added, file.removed)).collect();
        assert_eq!(files, [("a b.sql".into(), 1, 1), ("new.txt".into(), 1, 0)]);
    }
}
