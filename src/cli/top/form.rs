//! Answering a request's questions, one after another. Nothing is sent before the last.

use super::{
    detail::heading,
    input::Press,
    pager::{Look, Piece},
};
use crate::model::{Field, Question};
use ratatui::{crossterm::event::KeyCode, style::Style};
use std::collections::BTreeSet;

pub struct Form {
    pages: Vec<Page>,
    at: usize,
}

struct Page {
    question: Question,
    /// On an option, or one past the last: on the person's own words.
    cursor: usize,
    ticked: BTreeSet<usize>,
    words: String,
    /// The digits and spaces that have just chosen an option. If words follow, these were their start.
    lead: String,
}

pub enum Step {
    Stay,
    Unanswered,
    Finished(Vec<String>),
}

impl Form {
    /// There must be at least one question.
    pub fn new(questions: &[Question]) -> Self {
        let page = |question: &Question| Page {
            cursor: if question.is_numbered() { 0 } else { question.options.len() },
            question: question.clone(),
            ticked: BTreeSet::new(),
            words: String::new(),
            lead: String::new(),
        };
        Self { pages: questions.iter().map(page).collect(), at: 0 }
    }

    pub fn paste(&mut self, text: &str) {
        self.pages[self.at].write().push_str(text);
    }

    pub fn press(&mut self, press: Press) -> Step {
        let page = &mut self.pages[self.at];
        let count = page.question.options.len();
        let digit = press.character().and_then(|c| c.to_digit(10)).filter(|_| !page.is_writing());
        let numbered = digit.and_then(|digit| (digit as usize).checked_sub(1)).filter(|option| *option < count);
        let is_choosing = numbered.is_some() || (press.key.code == KeyCode::Char(' ') && !page.is_writing());
        match press.character() {
            Some(c) if is_choosing && !page.question.multiple => page.lead.push(c),
            Some(_) => {}
            None => page.lead.clear(),
        }
        match (press.key.code, numbered) {
            (KeyCode::Up, _) => page.cursor = page.cursor.saturating_sub(1),
            (KeyCode::Down | KeyCode::Tab, _) => page.cursor = (page.cursor + 1).min(count),
            (KeyCode::Left | KeyCode::BackTab, _) => self.at = self.at.saturating_sub(1),
            (KeyCode::Enter, _) => return self.next(),
            (_, Some(option)) => page.choose(option),
            (KeyCode::Char(' '), _) if !page.is_writing() => page.choose(page.cursor),
            _ if page.is_writing() || press.character().is_some() => press.edit(page.write()),
            _ => {}
        }
        Step::Stay
    }

    fn next(&mut self) -> Step {
        if self.pages[self.at].answer().is_none() {
            return Step::Unanswered;
        }
        if self.at + 1 == self.pages.len() {
            return self.pages.iter().map(Page::answer).collect::<Option<_>>().map_or(Step::Unanswered, Step::Finished);
        }
        self.at += 1;
        Step::Stay
    }

    pub fn hints(&self) -> Vec<&'static str> {
        let page = &self.pages[self.at];
        let choose = if page.question.multiple { "1-9/Space tick" } else { "1-9 choose" };
        let next = if self.at + 1 == self.pages.len() { "Enter send" } else { "Enter next" };
        let hints =
            [Some(next), (!page.is_writing()).then_some(choose), Some("↑↓ move"), (self.at > 0).then_some("← back")];
        hints.into_iter().flatten().chain(["Esc cancel"]).collect()
    }

    pub fn pieces(&self) -> Vec<Piece> {
        let Page { question, cursor, ticked, words, .. } = &self.pages[self.at];
        let title = format!("Question {} of {}  {}", self.at + 1, self.pages.len(), question.header.replace('\n', " "));
        let mut pieces = vec![heading(title), Piece(Look::Prose, question.text.clone())];
        let look = |at: usize| if at == *cursor { Look::Chosen } else { Look::Own(Style::new()) };
        for (at, option) in question.options.iter().enumerate() {
            let mark = match question.multiple {
                true if ticked.contains(&at) => "[x]",
                true => "[ ]",
                false if at == *cursor => "(•)",
                false => "( )",
            };
            let gap = if option.description.is_empty() { "" } else { ": " };
            let text = format!("{mark} {}. {}{gap}{}", at + 1, option.label, option.description);
            pieces.push(Piece(look(at), text.replace('\n', " ⏎ ")));
        }
        pieces.push(Piece(look(question.options.len()), format!("Or type your own: {words}")));
        pieces
    }
}

impl Page {
    fn is_writing(&self) -> bool {
        self.cursor == self.question.options.len()
    }

    fn write(&mut self) -> &mut String {
        self.cursor = self.question.options.len();
        self.words.push_str(std::mem::take(&mut self.lead).trim_start());
        &mut self.words
    }

    fn choose(&mut self, option: usize) {
        self.cursor = option;
        if self.question.multiple && !self.ticked.remove(&option) {
            self.ticked.insert(option);
        }
    }

    fn answer(&self) -> Option<String> {
        let label = |option: &usize| self.question.options.get(*option).map(|choice| choice.label.as_str());
        let words = Some(self.words.trim()).filter(|words| !words.is_empty());
        let given: Vec<&str> = match self.question.multiple {
            true => self.ticked.iter().filter_map(label).chain(words).collect(),
            false => label(&self.cursor).or(words).into_iter().collect(),
        };
        if given.is_empty() {
            return self.question.field.as_ref().filter(|field| field.optional).map(|_| Field::SKIP.into());
        }
        Some(given.join(", "))
    }
}
