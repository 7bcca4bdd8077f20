//! What is shown of the selected row.

use super::{
    pager::{Look, Piece},
    rows::{Row, RowId},
};
use crate::{
    bridge::views::{PartKind, RequestView},
    config::Paths,
    ipc::client,
    model::{AskKind, Question, text},
    verbs,
};
use ratatui::style::{Color, Style};

/// What the list holds too little of.
pub enum Loaded {
    Request(Box<RequestView>),
    LastMessage(String),
    Failed(String),
}

impl Loaded {
    pub fn fetch(paths: &Paths, id: RowId) -> Self {
        let loaded = match id {
            RowId::Request(id) => client::call(paths, verbs::Request { id }).map(|view| Self::Request(view.into())),
            RowId::Session(session) => {
                client::call(paths, verbs::Last { session }).map(|entry| Self::LastMessage(entry.text))
            }
        };
        loaded.unwrap_or_else(|error| Self::Failed(format!("{error:#}")))
    }

    /// What a request asks never changes, but a dialog's screen does.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::Request(request) if request.kind != AskKind::Dialog)
    }

    pub fn questions(&self) -> Option<&[Question]> {
        let Self::Request(request) = self else { return None };
        request.questions.as_deref().filter(|questions| !questions.is_empty())
    }

    /// Whether this is a request with nothing missing.
    pub fn is_whole(&self) -> bool {
        let Self::Request(request) = self else { return false };
        request.parts.as_ref().is_some_and(|parts| parts.iter().all(|part| part.missing == 0))
    }
}

pub fn heading(text: impl Into<String>) -> Piece {
    Piece(Look::Own(Style::new().dim()), text.into())
}

fn warning(text: impl Into<String>) -> Piece {
    Piece(Look::Own(Color::Red.into()), text.into())
}

pub fn pieces(row: &Row, loaded: Option<&Loaded>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut section = |title: &str, text: &str| {
        if !text.is_empty() {
            pieces.extend([heading(title), Piece(Look::Prose, text.into())]);
        }
    };
    if let Some(details) = &row.session {
        section("Summary", details.summary.as_deref().unwrap_or_default());
        if row.request.is_none() {
            section("Prompt", &details.session.headline);
            let numbered = details.suggestions.iter().zip(1..=9).map(|(reply, number)| format!("{number}. {reply}"));
            section("Suggested replies", &numbered.collect::<Vec<_>>().join("\n"));
            match loaded {
                Some(Loaded::LastMessage(message)) => section("Last message", message),
                _ => section("Last line", &details.session.last_line),
            }
        }
    }
    match loaded {
        Some(Loaded::Request(request)) => pieces.extend(request_pieces(request)),
        Some(Loaded::Failed(why)) if row.request.is_some() => pieces.push(warning(format!("Cannot show it: {why}"))),
        Some(Loaded::Failed(why)) => pieces.push(heading(why)),
        None if row.request.is_some() => pieces.push(heading("Loading…")),
        _ => {}
    }
    pieces
}

fn request_pieces(request: &RequestView) -> Vec<Piece> {
    let mut pieces = vec![heading(match request.kind {
        AskKind::Permission => format!("Asks to use {}", request.tool.replace('\n', " ⏎ ")),
        AskKind::Plan => "Asks you to approve this plan".into(),
        AskKind::Question | AskKind::Confirm => "Asks".into(),
        AskKind::Dialog => "Waits at a dialog, which only its terminal can answer".into(),
    })];
    let Some(parts) = &request.parts else {
        pieces.push(warning("This may not be all of it: upgrade and restart hailer on its machine."));
        pieces.push(Piece(Look::Code, request.summary.clone()));
        return pieces;
    };
    for part in parts {
        let look = match part.kind {
            PartKind::Text => Look::Prose,
            PartKind::Code => Look::Code,
            PartKind::Diff => Look::Diff,
        };
        pieces.push(Piece(look, part.text.clone()));
        if part.missing > 0 {
            pieces.push(warning(format!("{} more characters cannot be shown.", text::count(part.missing as u64))));
        }
    }
    for question in request.questions.iter().flatten() {
        let text = format!("{}\n{}", question.text, question.numbered_options());
        pieces.extend([heading(""), Piece(Look::Prose, text)]);
    }
    pieces
}
