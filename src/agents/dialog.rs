//! Telling which tool call a dialog on the screen asks about.

use crate::model::{Act, ToolCall, text::squeeze};
use percent_encoding::percent_decode_str;
use std::path::{Component, Path, PathBuf};
use url::Url;

/// A shortened path names a file only if this many bytes of its end are left.
const TELLING_END: usize = 10;

#[derive(Clone, Debug, PartialEq)]
pub struct Dialog {
    pub(super) subject: Subject,
    /// The key that allows once. Esc refuses in every agent.
    pub allow_key: &'static str,
    /// Its heading, which tells two equal calls apart where the agent counts them.
    pub(super) heading: String,
    /// The files that it is about, where the agent shows the folders too. One may be relative, or have `...` for its middle.
    pub(super) paths: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Subject {
    /// `is_cut`: the screen has room for only a part of it.
    Command { text: String, is_cut: bool },
    /// The heading names the files.
    Edit,
    /// Text that names the file.
    Read(String),
    /// The URLs, whole and in order.
    Fetch(Vec<String>),
    /// Such as an MCP tool's, whose arguments can name any file or URL.
    Unknown,
}

/// The lines as one text, without the frame around them.
pub(super) fn unframed(lines: &[String]) -> String {
    lines.iter().map(|line| line.trim_matches(['│', ' '])).collect::<Vec<_>>().join("\n")
}

impl Dialog {
    pub fn asks_about(&self, call: &ToolCall) -> bool {
        self.fits(call, |command, shown| command == shown)
    }

    /// Looser, for ruling other calls out: a command can end in lines that pass for a whole dialog.
    pub fn might_ask_about(&self, call: &ToolCall) -> bool {
        self.fits(call, |command, shown| command.ends_with(shown))
            || (self.subject == Subject::Unknown && call.act == Act::Other)
    }

    fn fits(&self, call: &ToolCall, is_same: fn(&str, &str) -> bool) -> bool {
        let has = |text: &str, part: &str| !squeeze(part).is_empty() && squeeze(text).contains(&squeeze(part));
        let names_files = |text| {
            let is_named = |path: &PathBuf| {
                has_name(text, &path.file_name().unwrap_or_default().to_string_lossy()) || self.shows_shortened(path)
            };
            call.paths().len() >= self.paths.len().max(1)
                && call.paths().iter().all(|path| is_named(path) && !self.is_of_a_namesake(path))
        };
        match (&self.subject, &call.act) {
            (Subject::Command { text, is_cut: true }, Act::Shell(command)) => has(command, text),
            (Subject::Command { text, .. }, Act::Shell(command)) => is_same(&squeeze(command), &squeeze(text)),
            (Subject::Edit, Act::Write(_)) => names_files(&self.heading),
            (Subject::Read(text), Act::Read(_)) => names_files(text),
            (Subject::Fetch(shown), Act::Fetch(urls)) => {
                let shown: Option<Vec<_>> = shown.iter().map(|url| plain_url(&squeeze(url))).collect();
                shown.is_some() && shown == urls.lines().map(plain_url).collect()
            }
            _ => false,
        }
    }

    fn shows_shortened(&self, path: &Path) -> bool {
        self.paths.iter().filter_map(|shown| shown.split_once("...")).any(|(start, end)| {
            let before_end = path.to_str().and_then(|path| path.strip_suffix(end));
            end.len() >= TELLING_END && before_end.is_some_and(|before| before.contains(start))
        })
    }

    /// Whether it shows a file of that name, but only in another folder.
    fn is_of_a_namesake(&self, path: &Path) -> bool {
        let own = known_end(&path.to_string_lossy());
        let mut namesakes: Vec<PathBuf> = self.paths.iter().map(|shown| known_end(shown)).collect();
        namesakes.retain(|shown| shown.file_name() == own.file_name());
        let is_own = |shown: &PathBuf| own.ends_with(shown) || shown.ends_with(&own);
        !self.shows_shortened(path) && !namesakes.is_empty() && !namesakes.iter().any(is_own)
    }
}

/// What follows the last `..` of a path, without the spaces that wrapping may have cost it.
fn known_end(path: &str) -> PathBuf {
    let mut end = PathBuf::new();
    for part in Path::new(&squeeze(path)).components() {
        match part {
            Component::ParentDir => end.clear(),
            Component::CurDir => {}
            _ => end.push(part),
        }
    }
    end
}

/// One spelling of a URL, since agents show it normalised and percent-encoded.
fn plain_url(text: &str) -> Option<Vec<u8>> {
    let url = Url::parse(text).ok()?;
    // Gemini CLI shows a file on GitHub by its raw address.
    let url = match url.as_str().split_once("://github.com/").filter(|_| url.path().contains("/blob/")) {
        Some((scheme, rest)) => format!("{scheme}://raw.githubusercontent.com/{}", rest.replacen("/blob/", "/", 1)),
        None => url.into(),
    };
    Some(percent_decode_str(&url).collect())
}

/// Whether the text has that name whole, so not `a.txt` in `data.txt`. A line may break anywhere in it.
fn has_name(text: &str, name: &str) -> bool {
    let (name, is_part) = (squeeze(name), |c: char| c.is_alphanumeric() || "._-".contains(c));
    let starts = text.char_indices().map(|(at, _)| at).filter(|at| !text[..*at].ends_with(is_part));
    let mut rests =
        starts.filter_map(|at| name.chars().try_fold(&text[at..], |rest, c| rest.trim_start().strip_prefix(c)));
    !name.is_empty() && rests.any(|rest| !rest.trim_start_matches('.').starts_with(is_part))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dialog(subject: Subject, heading: &str, paths: &[&str]) -> Dialog {
        Dialog {
            subject,
            allow_key: "1",
            heading: heading.into(),
            paths: paths.iter().map(|&path| path.into()).collect(),
        }
    }

    #[test]
    fn a_file_is_known_by_its_whole_name_and_the_folders_that_are_shown() {
        for (heading, shown, path, fits) in [
            ("create a.txt?", None, "/shop/a.txt", true),
            ("create\nmy fi\nle.txt?", None, "/shop/my file.txt", true),
            ("Writing to src/a.txt.", None, "/shop/src/a.txt", true),
            ("create data.txt?", None, "/shop/a.txt", false),
            ("create a.txt.bak?", None, "/shop/a.txt", false),
            ("create prod.env?", None, "/shop/.env", false),
            ("create a.txt?", Some("do\ncs/a.txt"), "/shop/docs/a.txt", true),
            ("create a.txt?", Some("../../out/a.txt"), "/out/a.txt", true),
            ("create a.txt?", Some("prod/a.txt"), "/shop/docs/a.txt", false),
            ("create a.txt?", Some("/out/a.txt"), "/shop/out/a.txt", false),
            ("/shop/u/a.txt", Some("/shop/u/a.txt"), "./u/a.txt", true),
            ("/shop/u/a.txt", Some("/shop/u/a.txt"), "v/../u/a.txt", true),
            ("/shop/u/a.txt", Some("/shop/u/a.txt"), "v/a.txt", false),
            ("", Some("src/deep/f...Panel.test.tsx"), "/shop/src/deep/folder/UserPanel.test.tsx", true),
            ("", Some("src/deep/f...Panel.test.tsx"), "/shop/lib/deep/folder/UserPanel.test.tsx", false),
            ("", Some("src/deep/f...Panel.test.tsx"), "/shop/src/deep/folder/UserList.test.tsx", false),
            ("", Some("src/...x"), "/shop/src/a.tsx", false),
        ] {
            let dialog = dialog(Subject::Edit, heading, shown.as_slice());
            let call = ToolCall { act: Act::Write(vec![path.into()]), ..ToolCall::default() };
            assert_eq!(dialog.asks_about(&call), fits, "{heading} {shown:?} {path}");
        }
    }

    #[test]
    fn a_dialog_about_more_files_is_another_calls() {
        let both = dialog(Subject::Edit, "/shop/a /shop/b", &["/shop/a", "/shop/b"]);
        let call = |paths: &[&str]| ToolCall {
            act: Act::Write(paths.iter().map(Into::into).collect()),
            ..ToolCall::default()
        };
        assert!(both.asks_about(&call(&["b", "a"])) && !both.asks_about(&call(&["a"])));
    }

    #[test]
    fn a_fetch_is_known_by_all_of_its_urls_whole() {
        for (shown, urls, fits) in [
            (&["http://a.test/wiki/Z%C3%BC\nrich%20%5E"][..], "http://a.test/wiki/Zürich ^", true),
            (&["https://xn--bcher-kva.test/"], "HTTPS://Bücher.test:443", true),
            (&["https://bücher.test/b"], "https://xn--bcher-kva.test/a/../b", true),
            (&["https://raw.githubusercontent.com/o/r/main/a"], "https://github.com/o/r/blob/main/a", true),
            (&["http://a.test/", "http://b.test/"], "http://a.test\nhttp://b.test", true),
            (&["http://a.test/", "http://b.test/"], "http://a.test/", false),
            (&["http://a.test/wiki/Z%C3%BCrich"], "http://a.test/wiki", false),
            (&["http://b.test/?from=http://a.test/"], "http://a.test/", false),
            (&["cut off"], "no URL", false),
        ] {
            let dialog = dialog(Subject::Fetch(shown.iter().map(|&url| url.into()).collect()), "", &[]);
            let call = ToolCall { act: Act::Fetch(urls.into()), ..ToolCall::default() };
            assert_eq!(dialog.asks_about(&call), fits, "{shown:?} {urls}");
        }
    }
}
