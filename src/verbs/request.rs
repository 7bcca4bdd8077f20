use super::verb::{About, Caller, HubMay, TokenScope, Verb};
use crate::{
    bridge::{
        Bridge, Work, requests,
        views::{Part, PartKind, RequestView},
    },
    model,
    model::{Ask, Block},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// One request, open or settled.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Request {
    pub id: String,
}

impl Verb for Request {
    type Output = RequestView;
    const NAME: &'static str = "request";
    const SCOPE: TokenScope = TokenScope::Read;
    const NEEDS: HubMay = HubMay::Watch;

    fn about(&mut self) -> About<'_> {
        About::Request(&mut self.id)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        let (view, card, screen) = bridge.look(|work| {
            let request = requests::called(work, &self.id)?;
            Ok((in_full(work, &request)?, work.db.card(request.card)?, request.screen))
        })?;
        let Some(card) = card else { return Ok(view) };
        let blocks = card.blocks.into_iter().chain(screen.map(|screen| Block::Code(screen.text)));
        let parts = tokio::task::spawn_blocking(move || blocks.map(uncut).collect()).await?;
        Ok(RequestView { parts: Some(parts), ..view })
    }
}

fn uncut(block: Block) -> Part {
    let kind = match block.with_text(String::new()) {
        Block::Code(_) => PartKind::Code,
        Block::Diff(_) => PartKind::Diff,
        _ => PartKind::Text,
    };
    match block.whole().and_then(|whole| std::fs::read_to_string(&whole.file).ok()) {
        Some(text) => Part { kind, text, missing: 0 },
        None => Part { kind, text: block.text().into(), missing: block.whole().map_or(0, |whole| whole.missing) },
    }
}

/// Someone is about to approve it, so none of it may be missing.
pub(super) fn in_full(work: &Work, request: &model::Request) -> Result<RequestView> {
    let mut view = RequestView::new(request, requests::session_of(work, request)?.as_ref());
    match &request.ask {
        Ask::Permission { .. } => view.summary = request.call.subject(),
        Ask::Plan(text) | Ask::Confirm(text) => view.summary.clone_from(text),
        Ask::Questions(questions) => view.questions = Some(questions.clone()),
        Ask::Dialog => {}
    }
    if view.summary.ends_with('…') {
        let blocks = work.db.card(request.card)?.map(|card| card.blocks).unwrap_or_default();
        let file = blocks.iter().find_map(Block::whole).map(|whole| &whole.file);
        if let Some(whole) = file.and_then(|file| std::fs::read_to_string(file).ok()) {
            view.summary = whole;
        }
    }
    Ok(view)
}
