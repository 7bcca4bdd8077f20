//! What the owner sends to a member that is offline. It stays on the hub until that member is back, so that the owner
//! can still change their mind. What has been handed to the broker cannot be taken back.

use super::{letters::Letter, owner_of};
use crate::{
    bridge::{Bridge, Work},
    model::*,
};
use anyhow::Result;
use serde::{Deserialize, Serialize};

/// The hub's note on a press or a message.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Keeping {
    /// It has never left the hub.
    pub is_kept: bool,
    pub aim: Option<Aim>,
}

/// The request that it is about, by the hub's id for it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Aim {
    request: String,
    card: CardId,
    weight: Weight,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Weight {
    /// One of several options.
    Tick,
    /// Words that answer the request if it is still open, and are otherwise for the session.
    Remark,
    Answer,
    /// It closes a card that asks whether a yes is meant.
    Cancel,
}

/// What has become of an earlier answer to the same request.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Earlier {
    Replaced,
    /// It is kept too, and comes first.
    Kept,
    /// It has left the hub, and comes first.
    Sent,
}

fn takes_several(card: &Card) -> bool {
    card.form.as_ref().and_then(|form| form.questions.first()).is_some_and(|question| question.multiple)
}

impl Aim {
    pub(super) fn of_press(id: CardId, card: &Card, role: ButtonRole) -> Option<Self> {
        let weight = match role {
            ButtonRole::Show | ButtonRole::Other => return None,
            ButtonRole::Dismiss => Weight::Cancel,
            ButtonRole::Pick if takes_several(card) => Weight::Tick,
            _ => Weight::Answer,
        };
        Some(Self { request: card.request.clone()?, card: id, weight })
    }

    /// The card is the one that the message quotes, or else that of its session's only open request.
    pub(super) fn of_message(work: &Work, id: CardId, message: &Message) -> Result<Option<Self>> {
        let card = work.db.card(id)?.filter(|_| message.forwarded.is_none() && !message.has_files());
        let Some(card) = card else { return Ok(None) };
        let weight = match card.kind {
            CardKind::Question if takes_several(&card) => Weight::Remark,
            CardKind::Question => Weight::Answer,
            _ if yes_or_no::read(message.unformatted()).is_some() => Weight::Answer,
            CardKind::Plan => Weight::Remark,
            _ if message.bound_for.is_none() => Weight::Remark,
            _ => return Ok(None),
        };
        Ok(card.request.map(|request| Self { request, card: id, weight }))
    }
}

impl Letter {
    fn keeping(&mut self) -> Option<&mut Keeping> {
        match self {
            Self::Press(press) => Some(&mut press.keeping),
            Self::Message(forward) => Some(&mut forward.keeping),
            _ => None,
        }
    }
}

/// Takes back the kept letters that `aim` replaces, among those with a number below `before`.
pub(super) fn make_way(work: &Work, machine: &str, aim: Option<&Aim>, before: i64) -> Result<Option<Earlier>> {
    let (Some(aim), mut earlier) = (aim, Vec::new()) else { return Ok(None) };
    for (number, mut letter) in work.db.all_letters_to::<Letter>(machine)? {
        let Some(Keeping { is_kept, aim: Some(old) }) = letter.keeping().filter(|_| number < before) else { continue };
        let is_cancel = aim.weight == Weight::Cancel;
        if old.request != aim.request || old.weight == Weight::Cancel || (is_cancel && old.card != aim.card) {
            continue;
        }
        if *is_kept && (is_cancel || aim.weight == Weight::Answer) {
            work.db.remove_letter(machine, number)?;
            earlier.push(Earlier::Replaced);
        } else if old.weight != Weight::Tick {
            earlier.push(if *is_kept { Earlier::Kept } else { Earlier::Sent });
        }
    }
    // The oldest is the one that counts.
    Ok(earlier.into_iter().next())
}

/// For an answer that does not travel as a letter. True if one that was kept for that request is now gone.
pub fn take_back(work: &Work, request: &str) -> Result<bool> {
    let (Some(machine), own) = owner_of(work, request)? else { return Ok(false) };
    let aim = Aim { request: format!("{own}@{}", machine.name), card: 0, weight: Weight::Answer };
    Ok(make_way(work, &machine.id, Some(&aim), i64::MAX)? == Some(Earlier::Replaced))
}

/// A message that has not left the hub.
pub struct KeptMessage {
    pub machine: Machine,
    number: i64,
    forward: Box<super::messages::Forward>,
}

impl KeptMessage {
    pub fn edited_by(work: &Work, edit: &Message) -> Result<Option<Self>> {
        let went_to = work.db.forwarded_to(&edit.from.channel, edit.id.as_deref().unwrap_or_default())?;
        let Some((machine, _)) = went_to.filter(|_| work.config.is_hub()) else { return Ok(None) };
        for (number, letter) in work.db.all_letters_to(&machine.id)? {
            let Letter::Message(forward) = letter else { continue };
            if forward.keeping.is_kept && !forward.message.is_edit && forward.message.part_edited_by(edit).is_some() {
                return Ok(Some(Self { machine, number, forward }));
            }
        }
        Ok(None)
    }

    pub fn message(&self) -> &Message {
        &self.forward.message
    }

    pub fn rewrite(mut self, work: &Work, message: Message) -> Result<Option<Earlier>> {
        let aim = self.forward.about.map_or(Ok(None), |card| Aim::of_message(work, card, &message))?;
        let earlier = make_way(work, &self.machine.id, aim.as_ref(), self.number)?;
        (self.forward.message, self.forward.keeping.aim) = (message, aim);
        work.db.rewrite_letter(&self.machine.id, self.number, &Letter::Message(self.forward)).map(|()| earlier)
    }

    pub fn withdraw(self, work: &Work) -> Result<()> {
        let Message { from, parts, .. } = self.message();
        parts.iter().try_for_each(|part| work.db.forget_forward(&from.channel, &part.id))?;
        work.db.remove_letter(&self.machine.id, self.number)
    }
}

/// The next letter that may go to the broker: its number, that of the one before it, and itself.
pub fn next_to_send(bridge: &Bridge, machine: &str, after: i64) -> Result<Option<(i64, i64, Letter)>> {
    let next = bridge.store.read(|db| db.next_letter::<Letter>(machine, after))?;
    let Some((number, before, mut letter)) = next else { return Ok(None) };
    if let Some(keeping) = letter.keeping().filter(|keeping| keeping.is_kept) {
        if bridge.links.of(machine).is_online != Some(true) {
            return Ok(None);
        }
        keeping.is_kept = false;
        bridge.store.write(|db| db.rewrite_letter(machine, number, &letter))?;
    }
    Ok(Some((number, before, letter)))
}
