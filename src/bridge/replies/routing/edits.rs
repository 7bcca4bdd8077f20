//! An edit changes a message that still waits. Of one that has gone, it is only offered as a new message.

use super::held;
use crate::{
    bridge::{Work, alerts, machines::KeptMessage, replies::queue},
    config::say,
    model::*,
};
use anyhow::Result;

/// The message that a card's buttons would send on.
fn waiting_on(card: &Card) -> Option<&Message> {
    card.actions.iter().flatten().find_map(|action| match &action.verb {
        Effect::Take(message) | Effect::Route { message, .. } => Some(&**message),
        _ => None,
    })
}

/// Telegram also reports changes that nobody made, such as a link's preview arriving.
fn changes_nothing(edit: &Message, old: &Message) -> bool {
    old.part_edited_by(edit) == edit.parts.first()
}

pub(super) fn take_edit(work: &Work, edit: Message) -> Result<()> {
    for (id, card) in work.db.open_answers(&edit.from.channel)? {
        if let Some(old) = waiting_on(&card).filter(|old| old.part_edited_by(&edit).is_some()) {
            return edit_on_card(work, id, old, edit);
        }
        let is_about_it = card.to.as_ref().is_some_and(|to| to.message.is_some() && to.message == edit.id);
        // "Is this what you said yes to?"
        if is_about_it && card.actions.iter().flatten().any(|action| action.verb.allows()) {
            alerts::amend(work, id, |card| card.close(say!(work.config, "edit_outdated")))?;
            return offer(work, edit, "edit_replaces");
        }
    }
    for schedule in work.db.schedules()? {
        match schedule.source.filter(|old| old.part_edited_by(&edit).is_some()) {
            Some(old) if changes_nothing(&edit, &old) => return Ok(()),
            Some(_) => return work.db.remove_schedule(&schedule.id).and_then(|()| offer(work, edit, "edit_replaces")),
            None => {}
        }
    }
    let reply = work.db.reply_made_of(&edit.from.channel, edit.id.as_deref().unwrap_or_default())?;
    match reply.as_ref().and_then(|reply| Some((reply, reply.source.as_deref()?))) {
        Some((_, old)) if changes_nothing(&edit, old) => Ok(()),
        Some((reply, old)) if reply.state == ReplyState::Queued => edit_in_queue(work, reply, old, edit),
        Some((reply, _)) if reply.state == ReplyState::Failed => offer(work, edit, "edit_replaces"),
        _ => offer(work, edit, "edit_too_late"),
    }
}

fn offer(work: &Work, edit: Message, question: &str) -> Result<()> {
    // It may name any session of the fleet, and only the hub knows those.
    if work.config.member().is_some() && edit.text.starts_with('/') {
        let key = if question == "edit_replaces" { "edited_command_replaces" } else { "edited_command" };
        let notice = Card::notice(say!(work.config, key));
        return alerts::post(work, Card { silent: false, ..edit.answer(notice) }).map(drop);
    }
    held::hold_and_ask(work, edit, say!(work.config, question))
}

/// The old card is closed, since its buttons stand for the old text.
fn edit_on_card(work: &Work, card: CardId, old: &Message, edit: Message) -> Result<()> {
    if changes_nothing(&edit, old) {
        return Ok(());
    }
    alerts::amend(work, card, |card| card.close(say!(work.config, "edit_outdated")))?;
    offer(work, old.revised(&edit).unwrap_or(edit), "edit_replaces")
}

/// Words that have become a command are no longer for the agent.
fn revised(old: &Message, edit: &Message) -> Option<Message> {
    old.revised(edit).filter(|new| old.text.starts_with('/') || !new.text.starts_with('/'))
}

/// On a hub, of a message that waits for its member to be back.
pub(super) fn edit_kept(work: &Work, kept: KeptMessage, edit: Message) -> Result<()> {
    if changes_nothing(&edit, kept.message()) {
        return Ok(());
    }
    let Some(new) = revised(kept.message(), &edit) else {
        return kept.withdraw(work).and_then(|()| offer(work, edit, "edit_replaces"));
    };
    let name = kept.machine.name.clone();
    let earlier = kept.rewrite(work, new)?;
    let notice = Card::notice(say!(work.config, "kept_edited", name = name, earlier = earlier));
    alerts::post(work, edit.answer(notice)).map(drop)
}

fn edit_in_queue(work: &Work, reply: &Reply, old: &Message, edit: Message) -> Result<()> {
    if !revised(old, &edit).map_or(Ok(false), |new| queue::rewrite(work, reply, new))? {
        queue::withdraw(work, &reply.id)?;
        return offer(work, edit, "edit_replaces");
    }
    let session = work.session_called(&reply.session)?;
    let notice = Card::notice(say!(work.config, "edit_taken", name = session.name));
    alerts::post(work, edit.answer(Card { session: Some(session.id), ..notice })).map(drop)
}
