//! A member's card, made ready for the hub.

use super::{Enclosed, directory::Listed};
use crate::{
    bridge::{Bridge, Work},
    config::HUB_CHANNEL,
    model::*,
    store::Copy,
};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, mem::take};

/// A long text beyond this many bytes stays here, and the card says that it is not attached.
const WHOLE_LIMIT: u64 = 32 << 20;

#[derive(Serialize, Deserialize)]
pub struct Drawn {
    pub key: String,
    /// It grows with each change.
    #[serde(default)]
    pub revision: i64,
    /// Its buttons hold only tokens, and its paths are empty.
    pub card: Card,
    pub session: Option<Listed>,
    /// These come only until the hub has them. The whole texts go by their block's place.
    #[serde(default)]
    pub whole_texts: BTreeMap<usize, String>,
    pub file: Option<Enclosed>,
    pub voice: Option<Enclosed>,
}

pub(super) fn buttons(card: &mut Card) -> impl Iterator<Item = &mut Action> {
    let in_form = card.form.iter_mut().flat_map(|form| form.others.iter_mut().chain([&mut form.submit]));
    card.actions.iter_mut().flatten().chain(in_form)
}

pub async fn draw(bridge: &Bridge, copy: &Copy, mut card: Card, hub_has_files: bool) -> Result<Drawn> {
    let (id, revision) = (copy.card, copy.wanted);
    let (key, session) = bridge.work(|work| {
        for action in buttons(&mut card) {
            let token = work.db.button_token(id, HUB_CHANNEL, &action.verb)?;
            action.verb = Effect::Remote(RemoteButton { token, role: action.verb.role() });
        }
        let session = card.session.as_ref().map_or(Ok(None), |id| work.db.session(id))?;
        Ok((work.db.card_key(id)?, session.as_ref().map(Listed::from)))
    })?;
    let mut whole_texts = BTreeMap::new();
    for (place, block) in card.blocks.iter_mut().enumerate() {
        let Block::Long { whole, .. } = block else { continue };
        let file = take(&mut whole.file);
        if !hub_has_files && file.metadata().is_ok_and(|found| found.len() <= WHOLE_LIMIT) {
            whole_texts.extend(tokio::fs::read_to_string(file).await.ok().map(|text| (place, text)));
        }
    }
    let (mut file, mut voice) = (None, None);
    if let Some(path) = card.file.as_mut().map(|(path, _)| take(path)).filter(|_| !hub_has_files) {
        file = Enclosed::read(&path).await.ok();
    }
    if let Some(path) = card.voice.as_mut().map(take).filter(|_| !hub_has_files) {
        voice = Enclosed::read(&path).await.ok();
    }
    Ok(Drawn { key, revision, card, session, whole_texts, file, voice })
}

/// What already waited when this machine joined goes to the hub too.
pub fn offer_open_cards(work: &Work) -> Result<()> {
    let requests = work.db.open_requests()?.into_iter().map(|request| request.card);
    for id in requests.chain(work.db.live_sessions()?.into_iter().filter_map(|session| session.wait_card)) {
        let Some(card) = work.db.card(id)? else { continue };
        work.db.enqueue(id, HUB_CHANNEL, card.priority())?;
        work.db.redraw_copy(id, HUB_CHANNEL, None)?;
    }
    Ok(())
}
