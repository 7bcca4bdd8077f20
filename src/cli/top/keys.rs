//! What each key does.

use super::{
    Exit,
    app::{App, Link, Mode},
    detail::Loaded,
    form::{Form, Step},
    input::{Input, Press},
    rows::Row,
};
use crate::model::{AskKind, Decision};
use ratatui::crossterm::event::KeyCode;

impl App {
    pub fn input(&mut self, input: Input) {
        match (input, &mut self.mode) {
            (Input::Key(press), _) => return self.press(press),
            (Input::Resize, _) => {}
            (Input::Paste(_), _) if self.sending.is_some() => {}
            (Input::Paste(pasted), Mode::Deny(text) | Mode::Reply(text)) => text.push_str(&pasted),
            (Input::Paste(pasted), Mode::Answer(form)) => form.paste(&pasted),
            (Input::Paste(_), Mode::Browse) => self.complain("The paste was ignored. To reply with it, press r first."),
        }
        self.guard.disturb();
    }

    fn press(&mut self, press: Press) {
        self.notice = None;
        let is_browsing = matches!(self.mode, Mode::Browse);
        match (press.character(), self.selected.as_ref().and_then(Row::kind)) {
            (Some('a'), kind) if is_browsing && kind != Some(AskKind::Question) => {
                return self.allow(press, Decision::Allow);
            }
            (Some('A'), Some(AskKind::Plan)) if is_browsing => return self.allow(press, Decision::AcceptEdits),
            // So the `a` in a word that was meant for a reply allows nothing.
            _ => self.guard.disturb(),
        }
        match press.key.code {
            _ if press.is_control('c') => self.exit = Some(Exit::Quit),
            KeyCode::PageDown => self.pager.scroll(self.pager.page()),
            KeyCode::PageUp => self.pager.scroll(-self.pager.page()),
            _ if is_browsing => self.press_in_list(press),
            KeyCode::Esc => self.browse(),
            _ if self.sending.is_some() => self.say("Still waiting for the service."),
            _ => self.press_in_text(press),
        }
    }

    fn press_in_list(&mut self, press: Press) {
        let place = self.place().unwrap_or(0);
        let is_question = self.selected.as_ref().and_then(Row::kind) == Some(AskKind::Question);
        match (press.key.code, press.character()) {
            (KeyCode::Up, _) | (_, Some('k')) => self.select(place.saturating_sub(1)),
            (KeyCode::Down, _) | (_, Some('j')) => self.select((place + 1).min(self.rows.len().saturating_sub(1))),
            (_, Some(' ')) => self.pager.scroll(self.pager.page()),
            (_, Some('b')) => self.pager.scroll(-self.pager.page()),
            (KeyCode::Home, _) => self.pager.scroll(isize::MIN),
            (KeyCode::End, _) => self.pager.scroll(isize::MAX),
            (KeyCode::Enter, _) | (_, Some('a' | '1'..='9')) if is_question => self.start_answering(press),
            (_, Some('d')) => self.start_denying(),
            (_, Some('r')) => self.start_replying(String::new()),
            (_, Some(digit @ '1'..='9')) => self.start_with_suggestion(digit as usize - '1' as usize),
            // After these, the rest of a word would be typed into a shell or an agent.
            (_, Some('g')) if press.is_alone => self.jump(),
            (KeyCode::Esc, _) | (_, Some('q')) if press.is_alone => self.exit = Some(Exit::Quit),
            _ => {}
        }
    }

    fn press_in_text(&mut self, press: Press) {
        let is_enter = press.key.code == KeyCode::Enter;
        if is_enter && !self.guard.lets_send(press) {
            return self.complain("Not sent: the selection has just changed. Check it, and press Enter again.");
        }
        match &mut self.mode {
            Mode::Deny(reason) if is_enter => {
                let decision = Decision::deny(Some(reason.clone()));
                self.decide(decision);
            }
            Mode::Reply(text) if is_enter && text.trim().is_empty() => self.complain("Write something first."),
            Mode::Reply(text) if is_enter => {
                let text = text.clone();
                self.reply(text);
            }
            Mode::Deny(text) | Mode::Reply(text) => press.edit(text),
            Mode::Answer(form) => match form.press(press) {
                Step::Stay => {}
                Step::Unanswered => self.complain("Choose an option, or type an answer."),
                Step::Finished(answers) => self.decide(Decision::Answers(answers)),
            },
            Mode::Browse => {}
        }
    }

    /// Why allow would be refused, however long the person waited.
    pub fn bar_to_allowing(&self) -> Option<&'static str> {
        match (self.selected.as_ref().and_then(Row::kind), &self.loaded) {
            (None, _) => Some("no request is selected"),
            (Some(AskKind::Dialog), _) => Some("only its terminal can answer this dialog"),
            _ if !matches!(self.link, Link::Live) => Some("the service does not answer"),
            (_, None) => Some("it is still loading"),
            (_, Some(loaded)) if !loaded.is_whole() => Some("not all of it can be shown here"),
            _ if !self.pager.has_shown_end => Some("there is more to read. Space shows it"),
            _ => None,
        }
    }

    fn allow(&mut self, press: Press, decision: Decision) {
        match (self.guard.lets_allow(press), self.bar_to_allowing()) {
            (_, Some(bar)) => self.complain(format!("Not allowed: {bar}.")),
            (false, None) => self.complain("Not allowed: too soon after a change or another key. Press it again."),
            (true, None) => self.decide(decision),
        }
    }

    fn start_denying(&mut self) {
        match self.selected.as_ref().and_then(Row::kind) {
            Some(_) => self.mode = Mode::Deny(String::new()),
            None => self.complain("Nothing to deny: no request is selected."),
        }
    }

    fn start_replying(&mut self, text: String) {
        match self.selected.as_ref().and_then(Row::session_id) {
            Some(_) => self.mode = Mode::Reply(text),
            None => self.complain("There is no session to reply to."),
        }
    }

    /// It goes into the reply box, so that it is read before it is sent.
    fn start_with_suggestion(&mut self, number: usize) {
        let details = self.selected.as_ref().filter(|row| row.request.is_none()).and_then(|row| row.session.as_ref());
        if let Some(text) = details.and_then(|details| details.suggestions.get(number)) {
            self.start_replying(text.clone());
        }
    }

    fn start_answering(&mut self, press: Press) {
        let Some(questions) = self.loaded.as_ref().and_then(Loaded::questions) else {
            return self.complain("Its questions have not been loaded.");
        };
        let mut form = Form::new(questions);
        if press.character().is_some_and(|c| c.is_ascii_digit()) {
            form.press(press);
        }
        self.mode = Mode::Answer(form);
    }
}
