//! A member's card on the hub. It is outside input: nothing in it can act here, name a file here, or pass for
//! another machine's.

use super::{Afar, Drawn, Enclosed, cards_out::buttons, directory};
use crate::{
    bridge::{Bridge, Work, alerts, replies},
    model::*,
    store::RemoteCard,
};
use anyhow::{Context, Result, ensure};
use std::{mem::take, path::PathBuf};

const CARD_BYTES: usize = 512 << 10;
const CARD_PARTS: usize = 200;
/// A member with this many cards queued for every chat waits, so that it cannot bury the others'.
const BACKLOG: u32 = 50;
const USUAL_EDITS: i64 = 8;

pub async fn take_card(bridge: &Bridge, machine: &Machine, mut drawn: Drawn) -> Result<()> {
    let mut card = take(&mut drawn.card);
    let parts = card.blocks.len() + card.context.len() + card.prompt.len() + buttons(&mut card).count();
    let is_small = parts <= CARD_PARTS && drawn.key.len() <= 64 && serde_json::to_vec(&card)?.len() <= CARD_BYTES;
    ensure!(is_small, "the card is too large for the hub");
    ensure!(buttons(&mut card).all(|action| matches!(action.verb, Effect::Remote(_))), "a button holds no token");
    let old = bridge.look(|work| {
        let known = work.db.remote_card_called(&machine.id, &drawn.key)?;
        if !card.held && (known.is_some() || !card.obsolete) {
            ensure_room(work, machine, &card)?;
        }
        // Each edit of an early card goes ahead of every later card.
        let is_restless = known.as_ref().map_or(Ok(0), |known| work.db.count_edits(known.id))? > USUAL_EDITS;
        ensure!(
            !is_restless || work.links.may_edit(&machine.id),
            Refusal::Unavailable("the card changes too often".into())
        );
        known.map_or(Ok(None), |known| work.db.card(known.id))
    })?;
    let brought = bring_files(bridge, &mut card, &mut drawn, &old.unwrap_or_default()).await;
    brought.map_err(|error| Refusal::Unavailable(format!("{error:#}")))?;
    bridge.work(|work| {
        // It may have been removed meanwhile.
        let machine = work.db.machine(&machine.id)?.context("this machine is no longer in the fleet")?;
        store(&Afar { work, machine: &machine }, card, &drawn)
    })
}

fn ensure_room(work: &Work, machine: &Machine, card: &Card) -> Result<()> {
    let backlog = |channel| work.db.remote_backlog(&machine.id, channel, card.priority());
    let backlogs: Vec<u32> = work.config.channels_for(card.kind).into_iter().map(backlog).collect::<Result<_>>()?;
    let has_room = backlogs.iter().min().is_none_or(|least| *least < BACKLOG);
    ensure!(has_room, Refusal::Unavailable("the hub's chats are behind with this machine's cards".into()));
    Ok(())
}

/// Every path in the card becomes that of what was enclosed, now or with `old`, or else is empty.
async fn bring_files(bridge: &Bridge, card: &mut Card, drawn: &mut Drawn, old: &Card) -> Result<()> {
    for block in card.context.iter_mut().chain(&mut card.prompt) {
        *block = block.with_text(block.text().into());
    }
    for (place, block) in card.blocks.iter_mut().enumerate() {
        let Some(missing) = block.whole().map(|whole| whole.missing.min(1 << 30)) else { continue };
        let (config, paths) = (bridge.config(), bridge.paths.clone());
        *block = match drawn.whole_texts.remove(&place).map(|text| block.with_text(text)) {
            Some(whole) => tokio::task::spawn_blocking(move || alerts::put_aside(&config, &paths, whole)).await?,
            None => {
                let kept = old.blocks.get(place).and_then(Block::whole).map(|whole| whole.file.clone());
                let start = alerts::safe_block(&config, &block.with_text(block.text().into()));
                start.starting(Some(WholeText { file: kept.unwrap_or_default(), missing }))
            }
        };
    }
    let save = |new: Option<Enclosed>, old: Option<&PathBuf>| match new {
        Some(file) => replies::save_file(bridge, &file.name, &file.bytes).map(|(path, _)| path),
        None => Ok(old.cloned().unwrap_or_default()),
    };
    if let Some((path, name)) = &mut card.file {
        *path = save(drawn.file.take(), old.file.as_ref().map(|(path, _)| path))?;
        *name = text::one_line(&text::reveal(name), 100);
    }
    if let Some(path) = &mut card.voice {
        *path = save(drawn.voice.take(), old.voice.as_ref())?;
    }
    Ok(())
}

fn store(from: &Afar, mut card: Card, drawn: &Drawn) -> Result<()> {
    let Afar { work, machine } = *from;
    let is_held = take(&mut card.held);
    card.session.iter_mut().chain(&mut card.request).for_each(|id| from.id(id));
    card.title =
        if card.title.is_empty() { machine.name.clone() } else { format!("{} · {}", machine.name, card.title) };
    card.to = card.to.take().map_or(Ok(None), |to| recipient(from, to))?;
    card.follows = None;
    // A card can overtake its session's first event. After that, events say how the session stands.
    if let Some((listed, id)) = drawn.session.as_ref().zip(card.session.as_ref())
        && work.db.remote_session(id)?.is_none()
    {
        directory::note(from, listed)?;
    }
    let mut remote = match work.db.remote_card_called(&machine.id, &drawn.key)? {
        // The broker has held it back behind a newer one.
        Some(known) if drawn.revision < known.revision && !card.obsolete => return Ok(()),
        Some(known) => {
            alerts::amend(work, known.id, |old| *old = Card { silent: old.silent || card.silent, ..card })?;
            RemoteCard { revision: drawn.revision, ..known }
        }
        None => {
            let id = alerts::store_card(work, card)?;
            RemoteCard {
                id,
                machine: machine.id.clone(),
                key: drawn.key.clone(),
                revision: drawn.revision,
                released_at: None,
            }
        }
    };
    if remote.released_at.is_none() && !is_held {
        alerts::release_held(work, remote.id)?;
        remote.released_at = Some(now());
    }
    work.db.save_remote_card(&remote)
}

/// A member may quote only a message that went to it, and write in no thread of another machine's session.
fn recipient(from: &Afar, mut to: Recipient) -> Result<Option<Recipient>> {
    let Afar { work, machine } = *from;
    if work.config.channel_to(&to.channel).is_none() {
        return Ok(None);
    }
    let went_to = to.message.as_ref().map_or(Ok(None), |message| work.db.forwarded_to(&to.channel, message))?;
    if went_to.is_none_or(|(other, _)| other.id != machine.id) {
        to.message = None;
    }
    let owner = to.thread.as_ref().map_or(Ok(None), |thread| work.db.session_of_thread(&to.channel, thread))?;
    if to.message.is_none() && owner.is_some_and(|id| split_machine(&id).is_none_or(|(_, name)| name != machine.name)) {
        to.thread = None;
    }
    Ok(Some(to))
}

/// The hub's card for a member's request.
pub fn card_of_request(work: &Work, request: &str) -> Result<Option<CardId>> {
    let mut cards = work.db.cards_of_request(request)?;
    cards.sort_unstable();
    // Those from before its machine was removed and joined again stand for nothing.
    let found = cards.into_iter().find_map(|id| work.db.remote_card(id).transpose()).transpose()?;
    Ok(found.map(|remote| remote.id))
}

/// The open cards of a member's session: one for each request, and that of its finished turn.
pub fn alerts_of(work: &Work, session: &str) -> Result<Vec<(CardId, Card)>> {
    let mut cards = work.db.alerts_of_remote_session(session)?;
    // A reminder, or a voice note, comes after the card that it is about.
    let mut seen = std::collections::HashSet::new();
    cards.retain(|(_, card)| card.voice.is_none() && seen.insert(card.request.clone()));
    Ok(cards)
}

/// The open requests here and on all members.
pub fn count_requests(work: &Work) -> Result<usize> {
    Ok(work.db.open_request_ids()?.len() + work.db.count_remote_requests(None)?)
}
