//! Reading Gemini CLI's screen.

use crate::{
    agents::{
        Activity, View,
        activity::asks_something,
        dialog::{Dialog, Subject, unframed},
    },
    terminal::Screen,
};

/// The input box starts with `>` (or `*`, when all is approved), indents its further lines, and holds the cursor.
/// Dialogs and pickers are framed, and shell mode starts with `!`.
pub fn input_box(screen: &Screen) -> Option<std::ops::Range<usize>> {
    let (above, below) = screen.lines.split_at_checked(screen.cursor.1 + 1)?;
    let top = above.iter().rposition(|line| !line.is_empty() && !line.starts_with("   "))?;
    let is_box = above[top].starts_with(" >") || above[top].starts_with(" *");
    let is_covered = below.iter().any(|line| line.starts_with(['│', '╭']));
    (is_box && screen.cursor.0 >= 3 && !is_covered).then_some(top..above.len())
}

pub fn view(screen: &Screen) -> View {
    const PLACEHOLDERS: [&str; 3] = ["  Type your message", "  Press 'Esc' for NORMAL", "  Press 'i' for INSERT"];
    let Some(rows) = input_box(screen) else { return View::Other };
    let is_placeholder = PLACEHOLDERS.iter().any(|hint| screen.lines[rows.start].contains(hint));
    View::Input { draft: screen.cursor != (3, rows.start) || !is_placeholder }
}

/// Its title says most, where the user has left that on.
pub fn activity(screen: &Screen) -> Option<Activity> {
    let shows = |sign: &str| screen.bottom(9).any(|line| line.contains(sign));
    let (is_ready, has_box) = (screen.title.starts_with('◇'), input_box(screen).is_some());
    // The hand is also raised for a command that has been quiet for 30 seconds, and then the box is still there.
    let has_hand_up = screen.title.starts_with('✋');
    if !has_box && (has_hand_up || (!shows("(esc to cancel") && asks_something(screen))) {
        return Some(if is_ready { Activity::InMenu } else { Activity::Blocked });
    }
    if has_hand_up && output_ends_in_prompt(screen) {
        return Some(Activity::Blocked);
    }
    // The line about a hook can stay on the screen long after that hook has left.
    let is_busy = screen.title.starts_with(['✦', '⏲', '✋'])
        || shows("(esc to cancel")
        || shows("Resuming session")
        || (shows("Executing Hook") && !is_ready);
    if is_busy { Some(Activity::Busy) } else { (is_ready || has_box).then_some(Activity::Idle) }
}

/// A running command's output is in the last frame.
fn output_ends_in_prompt(screen: &Screen) -> bool {
    let framed = screen.lines.iter().filter(|line| line.starts_with('│'));
    let last = framed.map(|line| line.trim_matches(['│', ' ']).to_lowercase()).rfind(|line| !line.is_empty());
    last.is_some_and(|line| line.ends_with(['?', ':', '>']) || line.contains("y/n") || line.contains("yes/no"))
}

/// A frame, with the command or the diff in a second one inside it.
pub fn dialog(screen: &Screen) -> Option<Dialog> {
    screen.bottom(1).find(|line| line.starts_with('╰'))?;
    let frame = screen.lines.rsplit(|line| line.starts_with('╭')).next()?;
    let frame = &frame[..frame.iter().position(|line| line.starts_with("│ ● 1. Allow once"))?];
    let asks = |start: &str| frame.iter().any(|line| line.starts_with(start));
    let mut parts = frame.split(|line| line.starts_with("│ ╭") || line.starts_with("│ ╰"));
    let (heading, inner) = (unframed(parts.next()?), parts.next().unwrap_or_default());
    let title = heading.lines().find_map(|line| line.strip_prefix('?')).unwrap_or_default().trim_start();
    let (tool, about) = title.split_once(' ').unwrap_or((title, ""));
    let subject = match tool {
        _ if asks("│ Allow execution of") => {
            let hidden = usize::from(inner.first()?.contains(" hidden (Ctrl+O"));
            Subject::Command { text: unframed(&inner[hidden..]), is_cut: hidden > 0 }
        }
        _ if asks("│ Apply this change?") => Subject::Edit,
        "ReadFile" => Subject::Read(heading.clone()),
        "WebFetch" => Subject::Fetch(fetched_urls(&heading).unwrap_or_default()),
        _ => Subject::Unknown,
    };
    let paths = Vec::from_iter(shortened_path(about));
    Some(Dialog { subject, allow_key: "1", heading, paths })
}

/// As in `Writing to src/deep/f...Panel.tsx`, or `a.txt: old => new`. A count such as `1 of 2` stands far to the right.
fn shortened_path(about: &str) -> Option<String> {
    let about = about.trim_start();
    let rest = ["Writing to ", "Create "].iter().find_map(|verb| about.strip_prefix(verb)).unwrap_or(about);
    let end = [": ", "   "].iter().filter_map(|mark| rest.find(mark)).min();
    let path = &rest[..end.unwrap_or(rest.len())];
    path.contains("...").then(|| path.into())
}

/// They are listed under the prompt, unless that is one URL and nothing else.
fn fetched_urls(heading: &str) -> Option<Vec<String>> {
    let (above, _) = heading.rsplit_once("\nDo you want to proceed?")?;
    let Some((_, list)) = above.rsplit_once("\nURLs to fetch:") else {
        let under_title = above.lines().skip_while(|line| !line.starts_with('?')).skip(1);
        return Some(vec![under_title.collect()]);
    };
    // A long one starts on the line after its dash.
    Some(list.replace("\n-\n", "\n- ").split("\n- ").skip(1).map(Into::into).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_raised_hand_is_a_dialog_only_without_the_input_box() {
        let showing = |capture: &str| {
            let mut screen = Screen::from_capture(capture);
            (screen.title, screen.cursor) = ("✋  Action Required (shop)".into(), (3, 1));
            activity(&screen)
        };
        assert_eq!(showing("building\n >   Type your message\n"), Some(Activity::Busy));
        assert_eq!(showing("╭──\n│ Allow execution of 'make'?\n╰──\n"), Some(Activity::Blocked));
    }
}
