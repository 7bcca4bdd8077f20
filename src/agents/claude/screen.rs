//! Reading Claude Code's screen, and typing so that it takes text as text.

use crate::{
    agents::{
        self, View,
        dialog::{Dialog, Subject, unframed},
    },
    terminal::Screen,
};

/// A paste of about 800 characters, or of 4 line breaks, reaches the model as material instead of as the user's words.
const PASTE_UNITS: usize = 600;
const PASTE_BREAKS: usize = 2;

fn is_rule(line: &str) -> bool {
    line.starts_with("──") && line.ends_with('─')
}

/// The rows of the input box: between two rules, starting with `❯`, and holding the cursor.
/// Dialogs and pickers indent their `❯`, shell mode shows `!`, and agent output is always indented.
fn input_box(screen: &Screen) -> Option<std::ops::Range<usize>> {
    let (above, below) = screen.lines.split_at_checked(screen.cursor.1)?;
    let top = above.iter().rposition(|line| is_rule(line))? + 1;
    let bottom = screen.cursor.1 + below.iter().position(|line| is_rule(line))?;
    // A long text scrolls its `❯` away, and the rule above says "↑ 2 more".
    let is_scrolled = screen.lines[top - 1].contains('↑') && !screen.bottom(3).any(|line| line.contains("shell mode"));
    (bottom > screen.cursor.1 && (screen.lines[top].starts_with('❯') || is_scrolled)).then_some(top..bottom)
}

pub fn view(screen: &Screen) -> View {
    // In vim's normal mode a paste is not text, and the footer is the only sign of it.
    let in_vim_normal = screen.bottom(3).any(|line| line.starts_with("-- NORMAL --"));
    match input_box(screen).filter(|_| !in_vim_normal) {
        Some(rows) => {
            let written = screen.solid[rows.clone()].iter().any(|line| !line.trim_start_matches('❯').trim().is_empty());
            View::Input { draft: written || screen.cursor != (2, rows.start) }
        }
        None => View::Other,
    }
}

pub fn has_stash(screen: &Screen) -> bool {
    let hint = input_box(screen).and_then(|rows| screen.lines.get(rows.start.checked_sub(2)?));
    hint.is_some_and(|line| line.contains("draft stashed"))
}

/// What is asked about stands between two dashed lines, under a heading.
pub fn dialog(screen: &Screen) -> Option<Dialog> {
    let (above, [choice, ..]) = screen.lines.split_at_checked(screen.cursor.1)? else { return None };
    let question = above.last().filter(|line| line.starts_with(" Do you want to ") && choice == " ❯ 1. Yes")?;
    let top = above.iter().rposition(|line| is_rule(line)).map_or(0, |rule| rule + 1);
    let mut parts = above[top..].rsplit(|line| line.starts_with("╌╌")).skip(1);
    let (body, heading) = (parts.next().map(unframed).unwrap_or_default(), parts.next().map(unframed));
    let is_edit = ["create", "overwrite", "edit to"].iter().any(|verb| question.contains(verb));
    let subject = match &heading {
        _ if is_edit => Subject::Edit,
        Some(heading) if heading.starts_with("Bash command") => Subject::Command { text: body, is_cut: false },
        None if top == 0 => Subject::Command { text: body, is_cut: true },
        _ => Subject::Other(unframed(&above[top..])),
    };
    Some(Dialog { subject, allow_key: "1", heading: heading.unwrap_or_default() + question })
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
