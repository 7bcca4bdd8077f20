//! A chat message for a member's session. The hub picks the session, and the member does the rest as for its own.

use super::{
    Enclosed, card_of_request,
    kept::{self, Aim, Keeping},
    letters::{self, Letter, Step},
    offline_line, owner_of, unpack,
};
use crate::{
    bridge::{Bridge, Work, alerts, is_storage_fault, replies, sessions},
    config::{Config, HUB_CHANNEL, HubMay, say},
    model::*,
};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// The most that one message's files may hold together, in megabytes.
const FILES_LIMIT: u64 = 64;

#[derive(Serialize, Deserialize)]
pub struct Forward {
    pub(super) message: Message,
    /// The member's key for the card that it quotes.
    card: Option<String>,
    /// How often its channel's progress message may change.
    progress: Option<Duration>,
    at: Time,
    /// They were pruned while it waited.
    #[serde(default)]
    pub(super) lacks_files: bool,
    /// The hub's card for the request that it may answer.
    #[serde(default)]
    pub(super) about: Option<CardId>,
    #[serde(default)]
    pub(super) keeping: Keeping,
}

/// On a member, refuses what it does not let its hub do.
pub fn permit(config: &Config, needed: HubMay) -> Result<()> {
    let barred = config.member().filter(|section| section.hub_may < needed);
    barred.map_or(Ok(()), |section| {
        Err(anyhow::anyhow!(say!(config, "hub_may_not", name = section.name, needed = needed)))
    })
}

/// A command is held to `hub_may` by its sender's channel, so the hub may not name one that is this machine's own.
pub(super) fn from_hub(config: &Config, sender: &Actor) -> Actor {
    match config.channel_to(&sender.channel) {
        Some(_) => sender.clone(),
        None => Actor::new(HUB_CHANNEL, &sender.name),
    }
}

/// Sends a message to a member's session. Without `manner`, it may answer that session's request.
pub fn forward(work: &Work, session: &Session, message: Message, manner: Option<Manner>) -> Result<()> {
    let seen = work.db.remote_requests_shown(&session.id, message.written.unwrap_or_else(now))?;
    let about = match (&seen[..], manner) {
        ([only], None) => card_of_request(work, only)?,
        _ => None,
    };
    let seen = seen.iter().filter_map(|id| Some(split_machine(id)?.0.into())).collect();
    let (machine, session) = owner_of(work, &session.id)?;
    let machine = machine.with_context(|| say!(work.config, "no_such_session", name = session))?;
    send(work, &machine, Message { bound_for: Some(Destination { session, manner, seen }), ..message }, None, about)
}

/// Sends on a message that quotes a member's card, or edits what went to a member. False if it does neither.
pub fn forward_if_theirs(work: &Work, message: &Message) -> Result<bool> {
    if !work.config.is_hub() {
        return Ok(false);
    }
    let channel = &message.from.channel;
    if message.is_edit {
        let went_to = work.db.forwarded_to(channel, message.id.as_deref().unwrap_or_default())?;
        let Some((machine, session)) = went_to else { return Ok(false) };
        let bound_for = session.map(|session| Destination { session, manner: None, seen: Vec::new() });
        return send(work, &machine, Message { bound_for, ..message.clone() }, None, None).map(|()| true);
    }
    let quoted = message.quotes.as_ref().map_or(Ok(None), |quoted| work.db.card_of_message(channel, quoted))?;
    let Some(quoted) = quoted else { return Ok(false) };
    let Some(remote) = work.db.remote_card(quoted)? else {
        // An answer to a request of a machine that was removed must not find its way to another.
        let request = work.db.card(quoted)?.and_then(|card| card.request).unwrap_or_default();
        let Some((_, name)) = split_machine(&request) else { return Ok(false) };
        bail!(say!(work.config, "card_of_removed", name = name));
    };
    // A notice about nothing in particular says nothing of where a reply should go.
    let is_about_one = work.db.card(remote.id)?.is_some_and(|card| card.session.is_some() || card.request.is_some());
    let Some(machine) = work.db.machine(&remote.machine)?.filter(|_| is_about_one) else { return Ok(false) };
    send(work, &machine, message.clone(), Some(remote.key), Some(remote.id)).map(|()| true)
}

fn send(work: &Work, machine: &Machine, message: Message, card: Option<String>, about: Option<CardId>) -> Result<()> {
    let sizes = message.images.iter().chain(&message.files).filter_map(|file| file.metadata().ok());
    let size: u64 = sizes.map(|found| found.len()).sum();
    ensure!(size <= FILES_LIMIT << 20, say!(work.config, "file_too_big", limit = FILES_LIMIT));
    note_forward(work, machine, &message)?;
    let aim = about.map_or(Ok(None), |card| Aim::of_message(work, card, &message))?;
    let earlier = kept::make_way(work, &machine.id, aim.as_ref(), i64::MAX)?;
    let keeping = Keeping { is_kept: work.links.is_offline(&machine.id), aim };
    if keeping.is_kept {
        let kept = say!(work.config, "message_kept", offline = offline_line(work, machine), earlier = earlier);
        alerts::post(work, Card { silent: false, ..message.answer(Card::notice(kept)) })?;
    }
    let progress = work.config.progress_on(&message.from.channel);
    let forward = Forward { message, card, progress, at: now(), lacks_files: false, about, keeping };
    letters::post(work, &machine.id, &Letter::Message(Box::new(forward)))
}

/// From here on, that member's cards may quote the message.
pub fn note_forward(work: &Work, machine: &Machine, message: &Message) -> Result<()> {
    let mut ids = message.parts.iter().map(|part| &part.id).chain(&message.id);
    let session = message.bound_for.as_ref().map(|own| own.session.as_str());
    ids.try_for_each(|id| work.db.note_forward(&message.from.channel, id, &machine.id, session))
}

/// On a member. `once` runs a step in the transaction that takes the letter.
pub(super) fn take(
    bridge: &Bridge,
    hub: &Machine,
    mut forward: Forward,
    files: Vec<Enclosed>,
    once: impl Fn(Step) -> Result<()>,
) -> Result<()> {
    let config = bridge.config();
    let message = &mut forward.message;
    message.from = from_hub(&config, &message.from);
    let sent = hub.our_time(forward.at);
    // A press on Send vouches for an old message, but only until that press is old too.
    let written = message.written.map_or(sent, |written| hub.our_time(written));
    message.held |= since(if message.released { sent } else { written }) > STALE;
    message.written = Some(written);
    let done = permit(&config, HubMay::Answer).and_then(|()| {
        ensure!(!forward.lacks_files, say!(config, "files_gone"));
        unpack(bridge, &mut forward.message, files)?;
        sessions::reap(bridge)?;
        once(&|work| deliver(work, &forward))
    });
    match done {
        Err(refusal) if !is_storage_fault(&refusal) => once(&|work| {
            let notice = forward.message.answer(Card::notice(format!("{refusal:#}")));
            alerts::post(work, Card { silent: false, ..notice }).map(drop)
        }),
        done => done,
    }
}

fn deliver(work: &Work, Forward { message, card, progress, .. }: &Forward) -> Result<()> {
    let channel = &message.from.channel;
    work.db.set_setting(&progress_key(channel), progress)?;
    let card = card.as_ref().map_or(Ok(None), |key| work.db.card_with_key(key))?;
    if let Some((quoted, card)) = message.quotes.as_ref().zip(card) {
        work.db.link_message(channel, quoted, card)?;
    }
    replies::take_message(work, message.clone())
}

fn progress_key(channel: &str) -> String {
    format!("progress.{channel}")
}

/// How often that channel's progress message may change. A member goes by what its hub last said.
pub fn progress_on(work: &Work, channel: &str) -> Option<Duration> {
    match work.config.member() {
        Some(_) => work.db.setting(&progress_key(channel)).ok().flatten().flatten(),
        None => work.config.progress_on(channel),
    }
}

/// Has a member's card come again from that member, which keeps every copy true. False for the hub's own card.
pub fn show_again(work: &Work, card: CardId, message: &Message) -> Result<bool> {
    let Some(remote) = work.db.remote_card(card)? else { return Ok(false) };
    let Some(machine) = work.db.machine(&remote.machine)? else { return Ok(false) };
    ensure!(!work.links.is_offline(&machine.id), offline_line(work, &machine));
    letters::post(work, &machine.id, &Letter::ShowAgain { card: remote.key, to: message.sender() }).map(|()| true)
}

pub(super) fn take_show_again(work: &Work, key: &str, to: &Recipient) -> Result<()> {
    let Some(card) = work.db.card_with_key(key)?.map_or(Ok(None), |id| work.db.card(id))? else { return Ok(()) };
    alerts::post(work, Card { to: Some(to.clone()), silent: true, obsolete: false, ..card }).map(drop)
}
