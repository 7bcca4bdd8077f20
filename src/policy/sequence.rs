//! A deny or an ask for several commands, such as `curl * | sh`, followed through the parts of a call.

use super::{command_pattern::CommandPattern, shell::Part};

pub struct Sequence(Vec<Step>);

struct Step {
    pattern: CommandPattern,
    /// It must read what the step before wrote, and not only come after it.
    is_piped: bool,
    /// The number of the latest part with which the sequence got this far.
    reached: Option<usize>,
}

/// The commands between unquoted `|` and `&&`, each with whether a pipe leads to it.
fn split(pattern: &str) -> Vec<(&str, bool)> {
    let (mut commands, mut start, mut is_piped, mut quote) = (Vec::new(), 0, false, None);
    let mut chars = pattern.char_indices().peekable();
    while let Some((at, c)) = chars.next() {
        match (quote, c) {
            (None | Some('"'), '\\') => drop(chars.next()),
            (None, '\'' | '"') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            (None, '|' | '&') => {
                let is_double = chars.next_if(|next| next.1 == c).is_some();
                if is_double || c == '|' {
                    commands.push((pattern[start..at].trim(), is_piped));
                    (start, is_piped) = (at + 1 + usize::from(is_double), !is_double);
                }
            }
            _ => {}
        }
    }
    commands.push((pattern[start..].trim(), is_piped));
    commands
}

impl Sequence {
    /// None for a pattern of one command.
    pub fn new(pattern: &str) -> Option<Self> {
        let commands = split(pattern);
        let step = |&(command, is_piped): &(&str, bool)| {
            // `sh -s -- -y` runs what it is fed, as `sh` does.
            let more = if is_piped && !command.ends_with('*') { " *" } else { "" };
            Step { pattern: CommandPattern::new(&format!("{command}{more}")), is_piped, reached: None }
        };
        (commands.len() > 1).then(|| Self(commands.iter().map(step).collect()))
    }

    /// Takes the call's next part. True once all the steps have been seen.
    pub fn is_completed_by(&mut self, part: &Part) -> bool {
        // From the last, so that one part is never two steps.
        for at in (0..self.0.len()).rev() {
            let step = &self.0[at];
            let after = if step.is_piped { part.fed_after } else { Some(0) };
            let follows = |before: usize| before < part.number && after.is_some_and(|after| before > after);
            let is_due = at == 0 || self.0[at - 1].reached.is_some_and(follows);
            if is_due && step.pattern.concerns(part) && step.pattern.catches(part) {
                self.0[at].reached = Some(part.number);
            }
        }
        self.0.last().is_some_and(|step| step.reached.is_some())
    }
}
