//! Claude Code's flags, its pickers, and the panel of `/btw`.

use super::{Claude, screen::input_box, status};
use crate::{
    agents::{Controls, Picker, Running, SideAnswer, controls::flag},
    model::{Mode, Setting, text::squeeze},
    terminal::Screen,
};
use std::path::Path;

const MODELS: &[&str] = &["sonnet", "opus", "haiku", "fable", "opusplan", "default", "best"];
const EFFORTS: &[&str] = &["low", "medium", "high", "xhigh", "max"];
/// Each with its flag's word, and the footer's.
const MODES: [(Mode, &str, &str); 6] = [
    (Mode::Default, "default", "manual mode on"),
    (Mode::Plan, "plan", "plan mode on"),
    (Mode::AcceptEdits, "acceptEdits", "accept edits on"),
    (Mode::Auto, "auto", "auto mode on"),
    (Mode::DontAsk, "dontAsk", "don't ask on"),
    (Mode::Bypass, "bypassPermissions", "bypass permissions on"),
];

impl Controls for Claude {
    fn arguments(&self, setting: Setting, value: &str) -> Option<Vec<String>> {
        let word = value.to_lowercase();
        match setting {
            Setting::Model if MODELS.contains(&word.as_str()) => flag("--model", &word),
            // A full name, which only its provider can check. A plain word is more likely a slip.
            Setting::Model => flag("--model", value).filter(|_| !value.chars().all(char::is_alphabetic)),
            Setting::Effort => flag("--effort", &word).filter(|_| EFFORTS.contains(&word.as_str())),
            Setting::Mode => flag("--permission-mode", MODES.iter().find(|own| Some(own.0) == Mode::parse(value))?.1),
        }
    }

    fn rivals(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &["--model="],
            Setting::Effort => &["--effort="],
            Setting::Mode => &["--permission-mode=", "--dangerously-skip-permissions"],
        }
    }

    fn usual(&self, setting: Setting) -> &'static [&'static str] {
        match setting {
            Setting::Model => &MODELS[..4],
            Setting::Effort => EFFORTS,
            Setting::Mode => &["plan", "default", "accept-edits", "auto", "bypass"],
        }
    }

    fn modes(&self) -> &'static [Mode] {
        &[Mode::Default, Mode::Plan, Mode::AcceptEdits, Mode::Auto]
    }

    /// The footer's line comes after the user's own status line.
    fn mode(&self, screen: &Screen) -> Option<Mode> {
        let mut footer = screen.lines[input_box(screen)?.end..].iter().rev();
        footer.find_map(|line| {
            let (_, words) = line.split_once("⏸ ").or_else(|| line.split_once("⏵ "))?;
            MODES.iter().find(|own| words.starts_with(own.2)).map(|own| own.0)
        })
    }

    /// Given its value as a word, either command would save that as the user's default.
    fn picker_command(&self, setting: Setting) -> Option<&'static str> {
        match setting {
            Setting::Model => Some("/model"),
            Setting::Effort => Some("/effort"),
            Setting::Mode => None,
        }
    }

    fn picker(&self, screen: &Screen) -> Option<Picker> {
        let panel = panel(screen)?;
        // At the effort max, which is never saved, it names Enter. `s` works there too.
        let take = has(panel, "· s to use this session only")
            || has(panel, "· enter to use this session only")
            || panel.iter().any(|line| line.starts_with("  s to use this"));
        let ((options, highlighted), moves) = match panel.first()?.trim() {
            "Select model" => (numbered(panel)?, ["Up", "Down"]),
            "Effort" => (slider(panel).or_else(|| spinner(panel))?, ["Left", "Right"]),
            _ => return None,
        };
        Some(Picker { options, highlighted, moves, take: take.then_some("s") })
    }

    fn asks_to_confirm(&self, screen: &Screen) -> bool {
        panel(screen).is_some_and(|panel| {
            let is_switch =
                panel.first().is_some_and(|title| ["Switch model?", "Change effort level?"].contains(&title.trim()));
            is_switch && panel.iter().any(|line| line.trim_start().starts_with("❯ 1. Yes"))
        })
    }

    fn outcome(&self, screen: &Screen, command: &str) -> Option<(String, bool)> {
        let above = &screen.lines[..input_box(screen)?.start - 1];
        let start = above.iter().rposition(|line| line.starts_with('❯'))?;
        let [asked, first, rest @ ..] = &above[start..] else { return None };
        let first = first.trim_start().strip_prefix('⎿').filter(|_| asked.trim_start_matches('❯').trim() == command)?;
        let more = rest.iter().take_while(|line| line.starts_with("     ") && !line.starts_with("      "));
        let said = more.fold(first.trim().to_owned(), |all, line| format!("{all} {}", line.trim()));
        let holds = said.starts_with("Set ") || said.starts_with("Kept ");
        Some((said, holds))
    }

    fn side_question_command(&self) -> Option<&'static str> {
        Some("/btw")
    }

    fn side_answer(&self, screen: &Screen) -> Option<SideAnswer> {
        let panel = panel(screen).filter(|panel| panel.first().is_some_and(|line| line.starts_with("  /btw ")))?;
        let start = panel.iter().rposition(|line| line.starts_with("  /btw "))? + 1;
        // The answer is indented further than the line of keys under it.
        let end = start + panel[start..].iter().position(|line| !line.is_empty() && !line.starts_with("   "))?;
        has(&panel[end..], "c to copy").then(|| {
            let rows = &panel[start..end];
            let rows = rows.get(1..rows.len().saturating_sub(1)).unwrap_or_default();
            let plain = |line: &String| {
                let line = line.strip_suffix(" ↑").or_else(|| line.strip_suffix(" ↓")).unwrap_or(line).trim_end();
                line.strip_prefix("    ").unwrap_or(line).to_owned()
            };
            let has_more = panel[start..end].iter().any(|line| line.ends_with(" ↓"));
            SideAnswer { lines: rows.iter().map(plain).collect(), has_more }
        })
    }

    fn resumes_itself(&self, screen: &Screen) -> bool {
        input_box(screen).is_some_and(|rows| has(&screen.lines[rows.end..], "Continuing automatically"))
    }

    fn fork_arguments(&self, conversation: &str) -> Option<Vec<String>> {
        Some(["--resume", conversation, "--fork-session"].map(Into::into).into())
    }

    fn transcripts(&self) -> Option<&'static str> {
        Some("projects/*/*")
    }

    fn running(&self, home: Option<&Path>) -> Vec<Running> {
        status::running(home)
    }
}

/// However the lines are wrapped.
fn has(lines: &[String], words: &str) -> bool {
    squeeze(&lines.concat()).contains(&squeeze(words))
}

/// What stands in the input box's place, from its title on. All of it is indented, under a rule that is not.
fn panel(screen: &Screen) -> Option<&[String]> {
    let rule = screen.lines.iter().rposition(|line| !line.is_empty() && !line.starts_with(' '))?;
    let is_panel = screen.lines[rule].starts_with(['▔', '─']) && input_box(screen).is_none();
    let title = rule + 1 + screen.lines[rule + 1..].iter().position(|line| !line.is_empty())?;
    is_panel.then(|| &screen.lines[title..])
}

/// From lines such as `❯ 4. Sonnet ✔    Sonnet 5.5 · …`.
fn numbered(panel: &[String]) -> Option<(Vec<String>, usize)> {
    let (mut options, mut highlighted) = (Vec::new(), None);
    for line in panel {
        let Some((number, rest)) = line.trim_start_matches([' ', '❯', '↑', '↓']).split_once(". ") else {
            continue;
        };
        if number.parse::<u8>().is_ok() {
            highlighted = highlighted.or(line.trim_start().starts_with('❯').then_some(options.len()));
            let label = rest.trim_start().split("  ").next()?.replace('✔', "").replace("(recommended)", "");
            options.push(label.trim().to_owned());
        }
    }
    Some((options, highlighted?))
}

/// A mark on a line, over the nearest of the words under it.
fn slider(panel: &[String]) -> Option<(Vec<String>, usize)> {
    let row = panel.iter().position(|line| line.contains('▲'))?;
    let (mark, line) = (panel[row].chars().position(|c| c == '▲')?, panel.get(row + 1)?);
    let mut levels = Vec::new();
    for word in line.split_whitespace().take_while(|word| EFFORTS.contains(word)) {
        let after = levels.last().map_or(0, |(_, middle)| *middle);
        levels.push((word.to_owned(), after + line[after..].find(word)? + word.len() / 2));
    }
    let nearest = (0..levels.len()).min_by_key(|at| levels[*at].1.abs_diff(mark))?;
    Some((levels.into_iter().map(|(word, _)| word).collect(), nearest))
}

/// A narrow pane shows only the present level, as `‹ medium ›`.
fn spinner(panel: &[String]) -> Option<(Vec<String>, usize)> {
    let word = panel.iter().find(|line| line.contains(['‹', '›']))?.trim_matches([' ', '‹', '›']);
    Some((EFFORTS.iter().map(|level| (*level).into()).collect(), EFFORTS.iter().position(|level| *level == word)?))
}
