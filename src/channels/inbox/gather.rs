//! Making one message of several stored rows: an album, a paste that the chat cut up, and their edits.

use super::markdown::joined;
use crate::{
    channels::commands,
    model::{Message, yes_or_no},
};
use chrono::TimeDelta;

/// The parts of a paste leave the phone together.
const PASTE_WITHIN: TimeDelta = TimeDelta::seconds(5);

/// The oldest message with its rows. None while there is none, or more of it may come.
pub fn oldest(waiting: Vec<(i64, Message)>) -> Option<(Vec<i64>, Message)> {
    let mut waiting = waiting.into_iter();
    let (row, mut message) = waiting.next()?;
    let (mut rows, mut last) = (vec![row], message.clone());
    for (row, next) in waiting.filter(|(_, next)| !next.is_edit) {
        let seam = match &last.seam {
            _ if last.album.is_some() && next.album == last.album => "\n",
            _ if last.album.is_some() => continue,
            // A fence or a quotation needs a line of its own.
            Some(_) if continues(&last, &next) && next.text.starts_with(['`', '>']) => "\n",
            Some(seam) if continues(&last, &next) => seam,
            _ => return Some((rows, message)),
        };
        rows.push(row);
        append(&mut message, seam, &next);
        last = next;
    }
    (!last.awaits_more).then_some((rows, message))
}

fn continues(last: &Message, next: &Message) -> bool {
    let is_soon = last.written.zip(next.written).is_some_and(|(last, next)| next - last <= PASTE_WITHIN);
    let is_alike = (&last.from, &last.thread, &last.forwarded) == (&next.from, &next.thread, &next.forwarded);
    let is_text = next.media.is_empty() && !next.is_described && !next.is_empty();
    let is_command = commands::parse(next).is_some_and(|command| command.is_bare());
    let is_answer = yes_or_no::read(next.unformatted()).is_some();
    is_soon && is_alike && is_text && !is_command && !is_answer && (next.quotes.is_none() || next.quotes == last.quotes)
}

fn append(message: &mut Message, seam: &str, next: &Message) {
    message.text = joined([std::mem::take(&mut message.text), next.text.clone()], seam);
    message.plain = None;
    message.held |= next.held;
    message.media.extend_from_slice(&next.media);
    message.parts.extend_from_slice(&next.parts);
    message.left_out.extend_from_slice(&next.left_out);
}

/// Takes in the edits that have come before the message has acted.
pub fn apply_edits(rows: &mut Vec<i64>, message: &mut Message, waiting: &[(i64, Message)]) {
    for (row, edit) in waiting.iter().filter(|(_, edit)| edit.is_edit) {
        if rows.contains(row) || message.part_edited_by(edit).is_none() {
            continue;
        }
        match message.revised(edit) {
            Some(revised) => {
                *message = revised;
                rows.push(*row);
            }
            // Its file was replaced. It is held, so that the edit can take its place when its own turn comes.
            None => return message.held = true,
        }
    }
}
