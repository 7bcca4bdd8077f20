//! Reading Codex's screen.

use crate::{
    agents::{
        Activity, View,
        activity::asks_something,
        dialog::{Dialog, Subject, unframed},
    },
    terminal::Screen,
};

/// The input box starts with `›`, indents its further lines, and shows the cursor. Dialogs and pickers hide the
/// cursor or name their keys under it, and shell mode starts with `!`.
pub fn input_box(screen: &Screen) -> Option<std::ops::Range<usize>> {
    let (above, below) = screen.lines.split_at_checked(screen.cursor.1 + 1)?;
    let top = above.iter().rposition(|line| !line.is_empty() && !line.starts_with("  "))?;
    let names_keys = |line: &String| {
        ["enter to ", "esc to cancel", "esc back"].iter().any(|hint| line.to_lowercase().contains(hint))
    };
    (above[top].starts_with('›') && screen.shows_cursor && !below.iter().any(names_keys)).then_some(top..above.len())
}

pub fn view(screen: &Screen) -> View {
    match input_box(screen) {
        Some(rows) => View::Input { draft: screen.cursor != (2, rows.start) || screen.solid[rows.start] != "›" },
        None => View::Other,
    }
}

pub fn activity(screen: &Screen) -> Option<Activity> {
    let Some(rows) = input_box(screen) else {
        return (screen.title.contains("Action Required") || asks_something(screen)).then_some(Activity::Blocked);
    };
    let spins = screen.title.starts_with(|c| ('\u{2801}'..='\u{28ff}').contains(&c));
    let mut above = screen.lines[..rows.start].iter().rev().filter(|line| !line.is_empty()).take(6);
    let is_busy = spins || above.any(|line| line.contains(" to interrupt)"));
    Some(if is_busy { Activity::Busy } else { Activity::Idle })
}

pub fn dialog(screen: &Screen) -> Option<Dialog> {
    screen.bottom(1).find(|line| line.starts_with("Press enter to confirm"))?;
    let choice = screen.lines.iter().rposition(|line| line.starts_with('›'))?;
    let above = Some(&screen.lines[..choice]).filter(|_| screen.lines[choice].starts_with("› 1. Yes, proceed (y)"))?;
    let body = &above[above.iter().rposition(|line| line.starts_with("  Would you like to "))?..];
    let heading = unframed(body);
    let cut_at = |lines: &[String]| lines.iter().position(|line| line.starts_with("  [… "));
    let (subject, paths) = if !body[0].ends_with("make the following edits?") {
        let command = &body[body.iter().position(|line| line.starts_with("  $ "))?..];
        let text = unframed(&command[..cut_at(command).unwrap_or(command.len())]).replacen('$', "", 1);
        (Subject::Command { text, is_cut: cut_at(command).is_some() }, Vec::new())
    } else if cut_at(body).is_some() {
        // The files that there is room for could be all of another patch's.
        (Subject::Unknown, Vec::new())
    } else {
        (Subject::Edit, heading.split("\nDestination:").skip(1).map(Into::into).collect())
    };
    Some(Dialog { subject, allow_key: "y", heading, paths })
}
