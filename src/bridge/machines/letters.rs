//! Letters: what must reach another machine once, however long that takes. Each is stored in the transaction that
//! causes it, and taken in the one that acts on it.

use super::{
    Afar, Enclosed, directory, directory::Listed, enclose, messages, messages::Forward, presses, presses::Press, roll,
};
use crate::{
    bridge::{Bridge, Work, events, views::Happening},
    model::{Event, Machine, Recipient, text},
};
use anyhow::Result;
use serde::{Deserialize, Serialize};

/// More characters than any text in an honest event has.
const LONGEST_TEXT: usize = 16_000;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Letter {
    // From a member.
    Event { event: Event, nested: bool },
    Roster(Vec<Listed>),
    Pressed { press: String, worked: bool, toast: String },
    // From the hub.
    Press(Press),
    Message(Box<Forward>),
    ShowAgain { card: String, to: Recipient },
}

/// A letter as it travels.
#[derive(Serialize, Deserialize)]
pub struct Mail {
    letter: Letter,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    files: Vec<Enclosed>,
}

pub(super) fn post(work: &Work, machine: &str, letter: &Letter) -> Result<()> {
    // Its reader shares this thread, so it runs only after the commit.
    work.links.of(machine).posted.notify_one();
    work.db.post_letter(machine, letter)
}

/// On a member, passes an event on to the hub.
pub fn forward_event(work: &Work, event: Event) -> Result<()> {
    let Some(hub) = roll::hub(work)? else { return Ok(()) };
    post(work, &hub.id, &Letter::Event { event, nested: false })
}

/// Adds what a stored letter leaves out.
pub async fn pack(bridge: &Bridge, mut letter: Letter) -> Mail {
    let mut files = Vec::new();
    match &mut letter {
        Letter::Event { event, nested } => {
            events::complete(bridge, event).await;
            let session = Happening::of(event).and_then(|happening| bridge.session(&happening.session()?.id).ok());
            *nested = session.is_some_and(|session| session.nested);
        }
        Letter::Message(forward) => match enclose(&mut forward.message).await {
            Ok(enclosed) => files = enclosed,
            Err(_) => forward.lacks_files = true,
        },
        _ => {}
    }
    Mail { letter, files }
}

pub(super) type Step<'a> = &'a dyn Fn(&Work) -> Result<()>;

/// Acts on a letter unless that has been done. One that cannot be read (None) is passed over.
pub async fn take_letter(bridge: &Bridge, machine: &Machine, number: i64, mail: Option<Mail>) -> Result<()> {
    let once =
        |act: Step| bridge.work(|work| if work.db.take_letter(&machine.id, number)? { act(work) } else { Ok(()) });
    let Some(Mail { letter, files }) = mail else { return once(&|_| Ok(())) };
    match (letter, bridge.config().is_hub()) {
        (Letter::Event { event, nested }, true) => once(&|work| take_event(&Afar { work, machine }, &event, nested)),
        (Letter::Roster(roster), true) => once(&|work| directory::take_roster(&Afar { work, machine }, &roster)),
        (Letter::Pressed { press, worked, toast }, true) => {
            bridge.links.end_press(&machine.id, &press, (worked, toast));
            once(&|_| Ok(()))
        }
        (Letter::Press(press), false) => {
            let outcome = presses::take(bridge, machine, &press).await?;
            once(&|work| presses::report(work, machine, &press, &outcome))
        }
        (Letter::Message(forward), false) => messages::take(bridge, machine, *forward, files, once),
        (Letter::ShowAgain { card, to }, false) => once(&|work| messages::take_show_again(work, &card, &to)),
        _ => {
            tracing::warn!("fleet: ignored a letter from {} that only the other end may write", machine.name);
            once(&|_| Ok(()))
        }
    }
}

fn take_event(from: &Afar, event: &Event, nested: bool) -> Result<()> {
    let event =
        &Event { data: text::map_strings(&event.data, &|words| text::clip(words, LONGEST_TEXT)), ..event.clone() };
    let Some(mut happening) = Happening::of(event) else { return Ok(()) };
    if let Some(view) = happening.session() {
        directory::note(from, &Listed { view: view.clone(), nested })?;
    }
    from.happening(&mut happening);
    events::log_from(from.work, &happening, &from.machine.name, from.machine.our_time(event.timestamp))
}
