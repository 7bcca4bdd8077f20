//! Answering a request's questions, one after another.

use super::{buttons, settle};
use crate::{bridge::Work, config::say, model::*};
use anyhow::{Result, bail, ensure};

pub enum Step {
    Pick(usize),
    /// Take the ticked options.
    Next,
    Back,
    Words(String),
}

/// Takes a whole form, which starts at the question `at`.
pub fn submit(work: &Work, request: Request, at: usize, filled: &Filled, by: &Actor) -> Result<String> {
    settle::ensure_open(work, &request)?;
    let Ask::Questions(questions) = &request.ask else { bail!(say!(work.config, "unknown_button")) };
    let mut answers = request.draft.answers.clone();
    ensure!(at <= answers.len(), say!(work.config, "question_moved_on"));
    answers.truncate(at);
    for (question, (options, words)) in questions.iter().skip(at).zip(&filled.answers) {
        let labels = options.iter().filter_map(|option| Some(question.options.get(*option)?.label.as_str()));
        let mut given: Vec<&str> = labels.chain([words.trim()]).filter(|one| !one.is_empty()).collect();
        if !question.multiple {
            // Words overrule a choice that the form would not let go of.
            given = given.pop().into_iter().collect();
        }
        if given.is_empty() && question.field.as_ref().is_some_and(|field| field.optional) {
            given.push(Field::SKIP);
        }
        ensure!(!given.is_empty(), say!(work.config, "answer_all"));
        answers.push(given.join(", "));
    }
    settle::decide(work, request, Decision::Answers(answers), by)
}

/// A form's field takes only some answers.
pub(super) fn ensure_fits(work: &Work, question: &Question, answer: &str) -> Result<()> {
    let Some(field) = question.field.as_ref().filter(|field| field.value(answer).is_err()) else { return Ok(()) };
    let (key, bounds) = match &field.takes {
        Takes::Text(bounds) => ("field_needs_text", bounds),
        Takes::Integer(bounds) => ("field_needs_integer", bounds),
        Takes::Number(bounds) => ("field_needs_number", bounds),
        Takes::OneOf(_) => bail!(say!(work.config, "field_needs_option", field = question.text)),
    };
    let [least, most] = [bounds.least, bounds.most].map(|bound| bound.map(|number| number.to_string()));
    bail!(say!(work.config, key, field = question.text, least = least, most = most))
}

/// `at` is the question that the button was made for.
pub fn step(work: &Work, mut request: Request, at: Option<usize>, step: Step, by: &Actor) -> Result<String> {
    settle::ensure_open(work, &request)?;
    let Ask::Questions(questions) = &request.ask else { bail!(say!(work.config, "unknown_button")) };
    let draft = &mut request.draft;
    let current = questions.get(draft.answers.len()).filter(|_| at.is_none_or(|at| at == draft.answers.len()));
    let Some(question) = current else { bail!(say!(work.config, "question_moved_on")) };
    let mut chosen: Vec<&str> =
        draft.ticked.iter().filter_map(|index| Some(question.options.get(*index)?.label.as_str())).collect();
    let answer = match &step {
        Step::Pick(option) if question.multiple => {
            match draft.ticked.binary_search(option) {
                Ok(place) => drop(draft.ticked.remove(place)),
                Err(place) => draft.ticked.insert(place, *option),
            }
            None
        }
        Step::Pick(option) => question.options.get(*option).map(|choice| choice.label.clone()),
        Step::Next => {
            ensure!(!chosen.is_empty(), say!(work.config, "tick_one"));
            Some(chosen.join(", "))
        }
        Step::Words(words) => {
            let named = options_by_number(question, words);
            chosen.extend(
                named
                    .unwrap_or_else(|| vec![words.trim()])
                    .into_iter()
                    .filter(|one| !chosen.contains(one))
                    .collect::<Vec<_>>(),
            );
            Some(chosen.join(", "))
        }
        Step::Back => {
            draft.answers.pop();
            draft.turned_at = Some(now());
            draft.ticked.clear();
            None
        }
    };
    if let Some(answer) = answer {
        ensure_fits(work, question, &answer)?;
        draft.answers.push(answer);
        draft.turned_at = Some(now());
        draft.ticked.clear();
    }
    if draft.answers.len() == questions.len() {
        let answers = Decision::Answers(draft.answers.clone());
        return settle::decide(work, request, answers, by);
    }
    buttons::redraw(work, &request).map(|()| String::new())
}

/// The options are numbered on the card, so "2" means the second, unless labels are themselves numbers.
fn options_by_number<'a>(question: &'a Question, words: &str) -> Option<Vec<&'a str>> {
    let option = |word: &str| Some(question.options.get(word.parse::<usize>().ok()?.checked_sub(1)?)?.label.as_str());
    let named: Vec<&str> =
        words.split([',', '，', ' ']).filter(|word| !word.is_empty()).map(option).collect::<Option<_>>()?;
    let is_ambiguous = question.options.iter().any(|choice| choice.label.starts_with(|c: char| c.is_ascii_digit()));
    (!is_ambiguous && question.is_numbered() && (named.len() == 1 || (question.multiple && !named.is_empty())))
        .then_some(named)
}
