//! The buttons on a finished turn's card.

use crate::{bridge::Work, config::say, model::*};

/// Whether the text's last sentence is a question that yes or no answers.
fn ends_in_yes_or_no_question(message: &str) -> bool {
    const OPENERS: &[&str] = &[
        "shall", "should", "do", "does", "did", "can", "could", "may", "would", "will", "is", "are", "was", "were",
        "have", "has", "want", "ok", "okay", "ready", "proceed", "continue", "sound", "sounds", "look", "looks",
    ];
    if message.trim().rsplit("\n\n").next().is_some_and(|last| last.matches(['?', '？']).count() > 1) {
        return false;
    }
    let line =
        markdown::plain(message.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default()).to_lowercase();
    let line = line.trim().trim_end_matches("(y/n)").trim_end_matches("(yes/no)").trim_end();
    let Some(asked) = line.strip_suffix(['?', '？']) else { return false };
    let sentence = [". ", "! ", "? ", ": ", "。", "！", "？"]
        .iter()
        .fold(asked, |rest, end| rest.rsplit(end).next().unwrap_or(rest));
    let words: Vec<&str> = sentence.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_open = ["what", "which", "how", "where", "who", "why"].iter().any(|word| words.contains(word))
        || ["还是", "什么", "哪", "怎么", "如何"].iter().any(|word| sentence.contains(word));
    let is_choice = words.contains(&"or") && !sentence.ends_with("or not");
    let mut clauses = sentence.split([',', '—', ';']).filter_map(|clause| clause.split_whitespace().next());
    let opens_so = clauses.any(|first| OPENERS.contains(&first));
    let is_request = matches!(words[..], ["can" | "could", "you", ..]);
    !is_open
        && !is_request
        && !is_choice
        && (opens_so || sentence.ends_with('吗') || ["是否", "要不要"].iter().any(|word| sentence.contains(word)))
}

pub fn quick_replies(work: &Work, session: &Session, message: &str) -> Vec<Vec<Action>> {
    let say = |text: &String| Action::new(text, Effect::Say(text.clone()));
    let mut yes_no = vec![say!(work.config, "quick_yes"), say!(work.config, "quick_no")];
    yes_no.retain(|_| ends_in_yes_or_no_question(message));
    let mut own = work.config.quick_replies_of(&session.project).to_vec();
    own.retain(|text| !yes_no.contains(text));
    yes_no.chunks(2).chain(own.chunks(2)).map(|row| row.iter().map(say).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_closed_question_at_the_end_counts() {
        for yes in [
            "Done. Shall I push?",
            "It works.\n\n**Want me to commit `a.rs`?**\n",
            "The tests pass, should I deploy? (y/n)",
            "Should I go on or not?",
            "改好了。要提交吗？",
        ] {
            assert!(ends_in_yes_or_no_question(yes), "{yes}");
        }
        for no in [
            "Shall I push? I have not yet.",
            "What should I do next?",
            "Should I use Postgres or SQLite?",
            "Can you tell me which port it is?",
            "用 A 还是 B？",
            "1. Should I delete prod?\n2. Should I run tests?",
            "Could you paste the error?",
            "?",
            "",
        ] {
            assert!(!ends_in_yes_or_no_question(no), "{no}");
        }
    }
}
