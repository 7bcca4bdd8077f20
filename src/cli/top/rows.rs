//! The list: a row for each open request, and one for each session that has none.

use crate::{
    bridge::views::{RequestView, SessionState},
    model::{AskKind, Time, split_machine},
    verbs::{SessionDetails, Wait},
};
use ratatui::style::Color;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum RowId {
    Request(String),
    Session(String),
}

#[derive(Clone)]
pub struct Row {
    pub id: RowId,
    /// None for `hailer ask`.
    pub session: Option<SessionDetails>,
    /// Cut short, so only for the list.
    pub request: Option<RequestView>,
    pub since: Time,
}

/// What waits, in the service's order, and then the other sessions.
pub fn merge(waiting: Vec<Wait>, mut sessions: Vec<SessionDetails>) -> Vec<Row> {
    let mut rows = Vec::new();
    for Wait { session, request, since, .. } in waiting {
        let session = session.map(|brief| match sessions.iter().find(|one| one.session.id == brief.id) {
            Some(details) => details.clone(),
            None => SessionDetails { session: brief, ..SessionDetails::default() },
        });
        let id = match (&request, &session) {
            (Some(request), _) => RowId::Request(request.id.clone()),
            (None, Some(details)) => RowId::Session(details.session.id.clone()),
            (None, None) => continue,
        };
        rows.push(Row { id, session, request, since });
    }
    sessions.retain(|one| !rows.iter().any(|row| row.session_id() == Some(&one.session.id)));
    sessions.sort_by_cached_key(|one| (one.session.state == SessionState::Offline, one.session.name.clone()));
    rows.extend(sessions.into_iter().map(|one| Row {
        id: RowId::Session(one.session.id.clone()),
        since: one.session.since,
        session: Some(one),
        request: None,
    }));
    rows
}

impl Row {
    pub fn session_id(&self) -> Option<&str> {
        self.session.as_ref().map(|details| details.session.id.as_str())
    }

    pub fn kind(&self) -> Option<AskKind> {
        self.request.as_ref().map(|request| request.kind)
    }

    /// The member of the fleet that it is on.
    pub fn machine(&self) -> Option<&str> {
        let (RowId::Request(id) | RowId::Session(id)) = &self.id;
        split_machine(id).map(|(_, machine)| machine)
    }

    pub fn name(&self) -> String {
        let name = self.session.as_ref().map_or("hailer ask", |details| &details.session.name);
        match self.machine() {
            Some(machine) if split_machine(name).is_none() => format!("{name}@{machine}"),
            _ => name.into(),
        }
    }

    pub fn state(&self) -> (&'static str, Color) {
        match (self.kind(), self.session.as_ref().map(|details| details.session.state)) {
            (Some(AskKind::Permission | AskKind::Confirm), _) | (None, Some(SessionState::NeedsApproval)) => {
                ("approval", Color::Yellow)
            }
            (Some(AskKind::Question), _) | (None, Some(SessionState::Question)) => ("question", Color::Yellow),
            (Some(AskKind::Plan), _) | (None, Some(SessionState::Plan)) => ("plan", Color::Yellow),
            (Some(AskKind::Dialog), _) => ("dialog", Color::Yellow),
            (None, Some(SessionState::Failed)) => ("failed", Color::Red),
            (None, Some(SessionState::Waiting)) => ("waiting", Color::Cyan),
            (None, Some(SessionState::Working)) => ("working", Color::Green),
            (None, Some(SessionState::Offline)) => ("offline", Color::Reset),
            (None, Some(SessionState::Ended) | None) => ("ended", Color::Reset),
        }
    }

    pub fn about(&self) -> String {
        match (&self.request, &self.session) {
            (Some(request), _) if request.kind == AskKind::Permission => {
                format!("{}: {}", request.tool, request.summary)
            }
            (Some(request), _) => request.summary.clone(),
            (None, Some(details)) if details.session.state == SessionState::Working => details.session.headline.clone(),
            (None, Some(details)) => details.summary.clone().unwrap_or_else(|| details.session.last_line.clone()),
            (None, None) => String::new(),
        }
    }
}
