//! The state, and how news changes it.

use super::{
    Exit, Message,
    detail::{self, Loaded},
    feed::Service,
    form::Form,
    guard::Guard,
    pager::Pager,
    rows::{Row, RowId},
};
use std::collections::{HashMap, HashSet};

/// So that running down a long list does not start a call for every row.
const LOADS_AT_ONCE: usize = 4;

pub enum Mode {
    Browse,
    Deny(String),
    Reply(String),
    Answer(Form),
}

pub enum Link {
    Connecting,
    Live,
    Down(String),
}

pub struct Notice {
    pub text: String,
    pub is_bad: bool,
}

pub struct App {
    pub service: Service,
    pub link: Link,
    pub rows: Vec<Row>,
    /// What the keys act on. While something is being written for it, it stays, even if it has left the list.
    pub selected: Option<Row>,
    pub loaded: Option<Loaded>,
    should_load: bool,
    loading: HashSet<RowId>,
    pub mode: Mode,
    /// How many actions have been started. Each is known by its number.
    pub actions: u64,
    /// The action that took what is being written. The text stays until that has worked.
    pub sending: Option<u64>,
    /// The last request that an answer was sent for.
    pub answered: Option<RowId>,
    /// The replies still on their way, each with its session's name.
    pub queued: HashMap<String, String>,
    pub notice: Option<Notice>,
    pub pager: Pager,
    pub guard: Guard,
    pub exit: Option<Exit>,
}

impl App {
    pub fn new(service: Service) -> Self {
        Self {
            service,
            link: Link::Connecting,
            rows: Vec::new(),
            selected: None,
            loaded: None,
            should_load: false,
            loading: HashSet::new(),
            mode: Mode::Browse,
            actions: 0,
            sending: None,
            answered: None,
            queued: HashMap::new(),
            notice: None,
            pager: Pager::default(),
            guard: Guard::new(),
            exit: None,
        }
    }

    pub fn take(&mut self, message: Message) {
        match message {
            Message::Input(inputs) => inputs.into_iter().for_each(|input| self.input(input)),
            Message::Listed(rows) => self.listed(rows),
            Message::Down(why) => self.link = Link::Down(why),
            Message::Loaded(id, loaded) => {
                self.loading.remove(&id);
                if self.selected.as_ref().is_some_and(|row| row.id == id) {
                    if let (Some(Loaded::LastMessage(old)), Loaded::LastMessage(new)) = (&self.loaded, &loaded)
                        && old != new
                    {
                        self.pager.scroll(isize::MIN);
                    }
                    self.loaded = Some(loaded);
                }
            }
            Message::Done(done) => self.done(done),
            Message::ReplyEnded(reply) => self.reply_ended(&reply),
            Message::Jumped(jump) => self.jumped(jump),
            Message::Exit(exit) => self.exit = Some(exit),
        }
        self.load();
        let pieces = match (&self.mode, &self.selected) {
            (Mode::Answer(form), _) => form.pieces(),
            (_, Some(row)) => detail::pieces(row, self.loaded.as_ref()),
            (_, None) => Vec::new(),
        };
        if self.pager.set(pieces) {
            self.guard.disturb();
        }
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_bad: false });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_bad: true });
    }

    /// Where the selected row is in the list.
    pub fn place(&self) -> Option<usize> {
        self.rows.iter().position(|row| self.selected.as_ref().is_some_and(|selected| selected.id == row.id))
    }

    pub fn select(&mut self, place: usize) {
        if self.place() != Some(place) {
            (self.selected, self.loaded, self.should_load) = (self.rows.get(place).cloned(), None, true);
            self.pager = Pager::default();
            self.guard.disturb();
        }
    }

    /// Leaves whatever was being written.
    pub fn browse(&mut self) {
        (self.mode, self.sending) = (Mode::Browse, None);
        self.guard.disturb();
        self.keep_selection();
    }

    fn listed(&mut self, rows: Vec<Row>) {
        let order = |app: &Self| {
            let requests = app.rows.iter().filter(|row| row.request.is_some()).map(|row| row.id.clone());
            (matches!(app.link, Link::Live), app.place(), requests.collect::<Vec<_>>())
        };
        let before = order(self);
        (self.rows, self.link, self.should_load) = (rows, Link::Live, true);
        if order(self) != before {
            self.guard.disturb();
        }
        let (_, was_listed, _) = before;
        if let Some(Row { id: id @ RowId::Request(_), .. }) = &self.selected
            && (was_listed.is_some() && self.place().is_none())
            && self.answered.as_ref() != Some(id)
        {
            self.say("The request that you had selected has left the list.");
        }
        self.keep_selection();
        self.ask_after_replies();
    }

    /// By id. When that has gone, the selection stays with its session, unless the person is working down the requests.
    fn keep_selection(&mut self) {
        if let Some(place) = self.place() {
            self.selected = Some(self.rows[place].clone());
        } else if matches!(self.mode, Mode::Browse) {
            let left = self.selected.as_ref().filter(|row| self.answered.as_ref() != Some(&row.id));
            let session = left.and_then(Row::session_id);
            let place = self.rows.iter().position(|row| session.is_some() && row.session_id() == session);
            // The first list displaces nothing that a key could have been meant for.
            if self.selected.is_some() {
                self.guard.displace();
            }
            self.select(place.unwrap_or(0));
        }
    }

    fn load(&mut self) {
        let Some(id) = self.selected.as_ref().map(|row| row.id.clone()) else { return };
        let is_wanted = self.should_load && !self.loaded.as_ref().is_some_and(Loaded::is_final);
        if is_wanted && self.loading.len() < LOADS_AT_ONCE && self.loading.insert(id.clone()) {
            self.should_load = false;
            self.service.in_background(|paths| Some(Message::Loaded(id.clone(), Loaded::fetch(paths, id))));
        }
    }
}
