//! Reading Claude Code's screen, and typing so that it takes text as text.

use crate::{
    agents::{
        self, Activity, View,
        activity::asks_something,
        dialog::{Dialog, Subject, unframed},
    },
    model::text::squeeze,
    terminal::Screen,
};

/// A paste of about 800 characters, or of 4 line breaks, reaches the model as material instead of as the user's words.
const PASTE_UNITS: usize = 600;
const PASTE_BREAKS: usize = 2;

/// How the question about a change to a file goes on, after "Do you want to".
const EDITS: &[&str] = &["create", "overwrite", "make this edit to", "insert this cell into", "delete this cell from"];

fn is_rule(line: &str) -> bool {
    line.starts_with("──") && line.ends_with('─')
}

/// The rule above the input box holds the session's name, which can leave no room for the rest of it.
fn is_top_rule(line: &str) -> bool {
    let is_filled = line.ends_with(" ─") && !line.starts_with("  ") && !line.starts_with(['❯', '!']);
    is_rule(line) || is_filled
}

/// The list of sessions has a box too, and that one starts a new session.
pub fn is_session_list(screen: &Screen) -> bool {
    screen.title.ends_with("claude agents")
        || screen.lines.get(screen.cursor.1).is_some_and(|line| line.starts_with("❯ describe a task for"))
        || screen.bottom(2).any(|line| line.contains("space to reply") || line.contains("ctrl+x to remove"))
}

/// A session gives its name to the terminal's title, and to the rule above its input box. The title can lag.
pub fn shows_session(screen: &Screen, name: &str) -> bool {
    let after_symbol = screen.title.split_once(' ').filter(|(first, _)| !first.contains(char::is_alphanumeric));
    let in_rule = input_box(screen).map(|rows| screen.lines[rows.start - 1].trim_matches(['─', ' ']));
    let shown = in_rule.filter(|name| !name.is_empty());
    let title = after_symbol.map_or(screen.title.as_str(), |(_, title)| title);
    !is_session_list(screen) && (title == name || shown == Some(name))
}

/// With text in the input box, a dialog stands above that box and takes no key until a second after the text has gone.
pub fn is_behind_draft(screen: &Screen) -> bool {
    let Some(rows) = box_rows(screen) else { return false };
    // The agent's own output is followed by a line at the margin, and a dialog is not.
    let above = &screen.lines[..rows.start - 1];
    let Some(start) = above.iter().rposition(|line| !line.is_empty() && !line.starts_with(' ')) else { return false };
    let is_dialog = is_rule(&above[start]) || above[start].starts_with("╌╌");
    let shown = squeeze(&above[start..].concat());
    is_dialog && ["clear your message", "answer in a moment"].iter().any(|hint| shown.contains(&squeeze(hint)))
}

pub fn input_box(screen: &Screen) -> Option<std::ops::Range<usize>> {
    box_rows(screen).filter(|_| !is_behind_draft(screen))
}

fn has_draft(screen: &Screen, rows: &std::ops::Range<usize>) -> bool {
    let written = screen.solid[rows.clone()].iter().any(|line| !line.trim_start_matches('❯').trim().is_empty());
    written || screen.cursor != (2, rows.start)
}

/// The rows of the input box: between two rules, starting with `❯`, and holding the cursor.
/// Dialogs and pickers indent their `❯`, shell mode shows `!`, and agent output is always indented.
fn box_rows(screen: &Screen) -> Option<std::ops::Range<usize>> {
    if is_session_list(screen) {
        return None;
    }
    let (above, below) = screen.lines.split_at_checked(screen.cursor.1)?;
    let top = above.iter().rposition(|line| is_top_rule(line))? + 1;
    let bottom = screen.cursor.1 + below.iter().position(|line| is_rule(line))?;
    // A long text scrolls its `❯` away, and the rule above says "↑ 2 more".
    let is_scrolled = screen.lines[top - 1].contains('↑') && !screen.bottom(3).any(|line| line.contains("shell mode"));
    (bottom > screen.cursor.1 && (screen.lines[top].starts_with('❯') || is_scrolled)).then_some(top..bottom)
}

pub fn view(screen: &Screen) -> View {
    match input_box(screen) {
        Some(rows) => View::Input { draft: has_draft(screen, &rows) },
        None => View::Other,
    }
}

pub fn activity(screen: &Screen) -> Option<Activity> {
    let Some(rows) = input_box(screen) else {
        let asks = is_behind_draft(screen) || (!is_session_list(screen) && asks_something(screen));
        return asks.then_some(Activity::Blocked);
    };
    // The footer leaves its hint out in vim's insert mode and beside a draft. The spinner is the last line at the margin.
    let last = screen.lines[..rows.start - 1].iter().rfind(|line| !line.is_empty() && !line.starts_with([' ', '❯']));
    let spins = last.is_some_and(|line| line.starts_with(['·', '✢', '✳', '✶', '✻', '✽', '*']) && line.contains('…'));
    let can_interrupt = screen.lines[rows.end..].iter().any(|line| line.contains(" to interrupt"));
    Some(if spins || can_interrupt { Activity::Busy } else { Activity::Idle })
}

/// There is a draft, and no earlier one that it would replace.
pub fn can_stash(screen: &Screen) -> bool {
    let Some(rows) = box_rows(screen) else { return false };
    let hint = rows.start.checked_sub(2).and_then(|row| screen.lines.get(row));
    has_draft(screen, &rows) && !hint.is_some_and(|line| line.contains("draft stashed"))
}

/// What is asked about stands between two dashed lines, under a heading.
pub fn dialog(screen: &Screen) -> Option<Dialog> {
    let (above, [choice, ..]) = screen.lines.split_at_checked(screen.cursor.1)? else { return None };
    // A long file name wraps the question, which follows a blank or a dashed line.
    let start = above
        .iter()
        .rposition(|line| line.is_empty() || line.starts_with("╌╌") || line.starts_with(" Do you want to "))?;
    let question =
        Some(unframed(&above[start..])).filter(|text| text.starts_with("Do you want to ") && choice == " ❯ 1. Yes")?;
    let top = above.iter().rposition(|line| is_rule(line)).map_or(0, |rule| rule + 1);
    let mut parts = above[top..].rsplit(|line| line.starts_with("╌╌")).skip(1);
    let (body, heading) = (parts.next().map(unframed).unwrap_or_default(), parts.next().map(unframed));
    let is_edit = EDITS.iter().any(|verb| squeeze(&question).starts_with(&squeeze(&format!("Do you want to {verb}"))));
    let path = if is_edit { heading.as_deref().and_then(edited_path) } else { read_path(&body) };
    let subject = match heading.as_deref().and_then(|heading| heading.lines().next()) {
        _ if is_edit => Subject::Edit,
        Some(title) if title.starts_with("Bash command") || title.starts_with("Monitor") => {
            Subject::Command { text: body, is_cut: false }
        }
        Some(title) if title.starts_with("Read file") => Subject::Read(body),
        Some(title) if title.starts_with("Fetch") => Subject::Fetch(vec![fetched_url(&body)]),
        None if top == 0 => Subject::Command { text: body, is_cut: true },
        _ => Subject::Unknown,
    };
    let heading = format!("{}\n{question}", heading.unwrap_or_default());
    Some(Dialog { subject, allow_key: "1", heading, paths: Vec::from_iter(path) })
}

/// It stands under the title. A warning about a symbolic link, or the name of a notebook's cell, may follow.
fn edited_path(heading: &str) -> Option<String> {
    let (_title, rest) = heading.split_once('\n')?;
    let notes = ["This will modify", "Symlink target", "Delete cell", "Insert new cell", "Replace cell"];
    let is_note = |line: &str| notes.iter().any(|note| line.starts_with(note));
    Some(rest.lines().take_while(|line| !is_note(line)).collect())
}

/// It follows `url:`, and can wrap. The prompt under it can name any other.
fn fetched_url(body: &str) -> String {
    let field: String = body.lines().take_while(|line| line.split(' ').next() != Some("prompt:")).collect();
    field.strip_prefix("url:").unwrap_or_default().into()
}

/// As in `Read(/etc/hosts · lines 1-5)`.
fn read_path(body: &str) -> Option<String> {
    body.trim().strip_prefix("Read(")?.strip_suffix(')')?.split('·').next().map(Into::into)
}

pub fn pastes(text: &str) -> Vec<String> {
    let mut pastes = vec![String::new()];
    let (mut units, mut breaks) = (0, 0);
    for c in agents::as_words(text).chars() {
        if units >= PASTE_UNITS || (c == '\n' && breaks == PASTE_BREAKS) {
            pastes.push(String::new());
            (units, breaks) = (0, 0);
        }
        units += if c == '\t' { 4 } else { c.len_utf16() };
        breaks += usize::from(c == '\n');
        if let Some(last) = pastes.last_mut() {
            last.push(c);
        }
    }
    pastes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::agents::typeable;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn any_text_is_typed_whole_and_as_text(text in "(?s)([!/\\\\@\n\t\r\u{1b}]|\\[201~|.{1,90}){1,60}") {
            let text = typeable(&text);
            let pastes = pastes(&text);
            let typed = pastes.concat();
            prop_assert!(typed.trim() == text || typed.trim().strip_prefix('\\') == Some(&text));
            prop_assert!(!agents::looks_like_command(typed.trim()));
            prop_assert!(!typed.starts_with(['!', '/']) && typed.ends_with(' '));
            prop_assert!(!typed.contains(|c: char| c.is_control() && c != '\n' && c != '\t'));
            for paste in pastes {
                prop_assert!(paste.encode_utf16().count() < 750 && paste.matches('\n').count() < 3);
            }
        }
    }
}
