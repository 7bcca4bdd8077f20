//! Reading Gemini CLI's screen.

use crate::{
    agents::{
        View,
        dialog::{Dialog, Subject, unframed},
    },
    terminal::Screen,
};

/// The input box starts with `>` (or `*`, when all is approved), indents its further lines, and holds the cursor.
/// Dialogs and pickers are framed, and shell mode starts with `!`.
pub fn view(screen: &Screen) -> View {
    let Some((above, below)) = screen.lines.split_at_checked(screen.cursor.1 + 1) else { return View::Other };
    let top = above.iter().rposition(|line| !line.is_empty() && !line.starts_with("   "));
    let is_box = |top: &usize| above[*top].starts_with(" >") || above[*top].starts_with(" *");
    match top.filter(is_box).filter(|_| screen.cursor.0 >= 3 && !below.iter().any(|line| line.starts_with(['│', '╭'])))
    {
        Some(top) => {
            let is_placeholder =
                ["  Type your message", "  Press 'Esc' for NORMAL"].iter().any(|hint| above[top].contains(hint));
            View::Input { draft: screen.cursor != (3, top) || !is_placeholder }
        }
        None => View::Other,
    }
}

/// A frame, with the command or the diff in a second one inside it.
pub fn dialog(screen: &Screen) -> Option<Dialog> {
    screen.bottom(1).find(|line| line.starts_with('╰'))?;
    let frame = screen.lines.rsplit(|line| line.starts_with('╭')).next()?;
    let frame = &frame[..frame.iter().position(|line| line.starts_with("│ ● 1. Allow once"))?];
    let asks = |start: &str| frame.iter().any(|line| line.starts_with(start));
    let mut parts = frame.split(|line| line.starts_with("│ ╭") || line.starts_with("│ ╰"));
    let (heading, inner) = (unframed(parts.next()?), parts.next().unwrap_or_default());
    let subject = if asks("│ Allow execution of") {
        let hidden = usize::from(inner.first()?.contains(" hidden (Ctrl+O"));
        Subject::Command { text: unframed(&inner[hidden..]), is_cut: hidden > 0 }
    } else if asks("│ Apply this change?") {
        Subject::Edit
    } else {
        Subject::Other(heading.clone())
    };
    Some(Dialog { subject, allow_key: "1", heading })
}
