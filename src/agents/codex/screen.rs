//! Reading Codex's screen.

use crate::{
    agents::{
        View,
        dialog::{Dialog, Subject, unframed},
    },
    terminal::Screen,
};

/// The input box starts with `›`, indents its further lines, and shows the cursor. Dialogs and pickers hide the
/// cursor or name their keys under it, and shell mode starts with `!`.
pub fn view(screen: &Screen) -> View {
    let Some((above, below)) = screen.lines.split_at_checked(screen.cursor.1 + 1) else { return View::Other };
    let top = above.iter().rposition(|line| !line.is_empty() && !line.starts_with("  "));
    let names_keys = |line: &String| {
        ["enter to ", "esc to cancel", "esc back", "vim: normal"].iter().any(|hint| line.to_lowercase().contains(hint))
    };
    match top.filter(|top| above[*top].starts_with('›') && screen.shows_cursor && !below.iter().any(names_keys)) {
        Some(top) => View::Input { draft: screen.cursor != (2, top) || screen.solid[top] != "›" },
        None => View::Other,
    }
}

pub fn dialog(screen: &Screen) -> Option<Dialog> {
    screen.bottom(1).find(|line| line.starts_with("Press enter to confirm"))?;
    let choice = screen.lines.iter().rposition(|line| line.starts_with('›'))?;
    let above = Some(&screen.lines[..choice]).filter(|_| screen.lines[choice].starts_with("› 1. Yes, proceed (y)"))?;
    let body = &above[above.iter().rposition(|line| line.starts_with("  Would you like to "))?..];
    let subject = if body[0].ends_with("make the following edits?") {
        Subject::Edit
    } else {
        let command = &body[body.iter().position(|line| line.starts_with("  $ "))?..];
        let shown = command.iter().position(|line| line.starts_with("  [… "));
        let text = unframed(&command[..shown.unwrap_or(command.len())]).replacen('$', "", 1);
        Subject::Command { text, is_cut: shown.is_some() }
    };
    Some(Dialog { subject, allow_key: "y", heading: unframed(body) })
}
