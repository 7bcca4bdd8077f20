//! Several machines and one bot, on the real `nats-server`.

mod agent;
mod cards;
mod down;
mod joining;
mod kept;
mod slow;
mod soak;
mod steering;
mod trust;
mod verbs;

use crate::support::{fleet::Nats, *};

/// Runs each function once with Debian's broker, and once with the current one.
macro_rules! with_each_broker {
    ($($name:ident),* $(,)?) => {
        mod debian {
            $(#[test] fn $name() { super::$name(super::Nats::Debian) })*
        }
        mod current {
            $(#[test] fn $name() { super::$name(super::Nats::Current) })*
        }
    };
}
use with_each_broker;

/// A hub called `laptop`, with that phone, and its member `gpubox`.
fn pair(phone: &dyn Phone, nats: Nats) -> (Rig, Rig) {
    let hub = hub(&phone.config(), nats);
    let member = hub.member("gpubox", "");
    (hub, member)
}

fn hub(config: &str, nats: Nats) -> Rig {
    let hub = Rig::new(&format!("host = 'laptop'\n{config}"));
    hub.become_hub(nats);
    hub
}

/// Starts a session on a member, and waits until the hub has heard of it.
fn start_session(hub: &Rig, member: &Rig, name: &str) {
    let heard = || hub.run(&["events", "--json", "--type", "session.started"]).ok().lines().count();
    let before = heard();
    member.event(name, "SessionStart", json!({}));
    wait_until("the hub to hear of the session", || heard() > before);
}

/// No person can reply to a card before hailer has heard which message it became. A test can, so it waits.
fn reply(hub: &Rig, phone: &dyn Phone, card: &phone::Shown, text: &str) {
    wait_until("the card to be recorded", || hub.json(&["status"])["channels"][0]["queued"] == 0);
    phone.reply(card, text);
}
