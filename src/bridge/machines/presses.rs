//! A press on a member's card. The member decides what it does, and the hub only says what the member reported.

use super::{
    kept::{self, Aim, Keeping},
    letters::{self, Letter},
    links::Outcome,
    messages::from_hub,
    offline_line, permit,
};
use crate::{
    bridge::{Bridge, Work, alerts, presses},
    config::{HUB_CHANNEL, HubMay, say},
    model::*,
};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Feishu wants a press answered within three seconds.
const REPORTED_WITHIN: Duration = Duration::from_secs(2);
/// After this, a key or a command may no longer be what its sender wants.
const FRESH_FOR: Duration = Duration::from_secs(60);

#[derive(Serialize, Deserialize)]
pub struct Press {
    id: String,
    token: String,
    by: Actor,
    filled: Filled,
    at: Time,
    #[serde(default)]
    pub(super) keeping: Keeping,
}

/// On the hub. `key` names this delivery of the press.
pub async fn press(
    bridge: &Bridge,
    card: CardId,
    button: &RemoteButton,
    by: &Actor,
    key: &str,
    filled: &Filled,
) -> Result<String> {
    let (config, id) = (bridge.config(), random_id(16));
    let (machine, offline, earlier) = bridge.work(|work| {
        let machine = work.db.remote_card(card)?.map_or(Ok(None), |remote| work.db.machine(&remote.machine))?;
        let machine = machine.filter(|_| config.is_hub()).with_context(|| say!(config, "unknown_button"))?;
        let offline = work.links.is_offline(&machine.id).then(|| offline_line(work, &machine));
        let open = work.db.card(card)?.filter(|card| !card.closed);
        if let Some(offline) = &offline {
            ensure!(open.is_some(), say!(config, "already_done"));
            // Only the member can draw the buttons that Show leads to.
            let is_answer = !matches!(button.role, ButtonRole::Show | ButtonRole::Other);
            ensure!(is_answer, say!(config, "press_not_kept", offline = offline));
        }
        ensure!(work.db.first_sight(&presses::sighting(by, key))?, say!(config, "already_done"));
        let aim = open.and_then(|open| Aim::of_press(card, &open, button.role));
        let earlier = kept::make_way(work, &machine.id, aim.as_ref(), i64::MAX)?;
        let (token, keeping) = (button.token.clone(), Keeping { is_kept: offline.is_some(), aim });
        let press = Press { id: id.clone(), token, by: by.clone(), filled: filled.clone(), at: now(), keeping };
        letters::post(work, &machine.id, &Letter::Press(press)).map(|()| (machine, offline, earlier))
    })?;
    if let Some(offline) = offline {
        bail!(say!(config, "press_kept", offline = offline, earlier = earlier));
    }
    let Ok(Ok((worked, toast))) =
        tokio::time::timeout(REPORTED_WITHIN, bridge.links.await_press(&machine.id, &id)).await
    else {
        bridge.links.of(&machine.id).line.inspect(|line| line.doubt());
        bail!(say!(config, "press_unreported", name = machine.name, earlier = earlier));
    };
    let toast = text::one_line(&text::reveal_prose(&config.mask(&text::clip(&toast, 1000))), 300);
    if worked { Ok(toast) } else { bail!(toast) }
}

/// On a member. It fails only if the press could not be stored.
pub(super) async fn take(bridge: &Bridge, hub: &Machine, press: &Press) -> Result<Outcome> {
    let config = bridge.config();
    if let Err(refusal) = permit(&config, HubMay::Answer) {
        return Ok((false, refusal.to_string()));
    }
    let effect = bridge.store.read(|db| db.button(HUB_CHANNEL, &press.token))?.map(|(_, effect)| effect);
    let is_command = matches!(effect, Some(Effect::Command(_) | Effect::Once(_)));
    let by = if is_command { from_hub(&config, &press.by) } else { press.by.clone() };
    // It has acted, and the service was cut off before it could say so.
    if bridge.store.read(|db| db.was_seen(&presses::sighting(&by, &press.id)))? {
        return Ok((true, String::new()));
    }
    if effect.is_some_and(|effect| !effect.can_wait()) && since(hub.our_time(press.at)) > FRESH_FOR {
        return Ok((false, say!(config, "press_too_old")));
    }
    let pressed = presses::press_via(bridge, HUB_CHANNEL, &by, &press.token, &press.id, &press.filled).await;
    ensure!(!pressed.is_lost, pressed.toast);
    Ok((pressed.worked, pressed.toast))
}

pub(super) fn report(work: &Work, hub: &Machine, press: &Press, (worked, toast): &Outcome) -> Result<()> {
    // The hub has stopped waiting by now, and a refusal changes no card.
    if !worked && since(hub.our_time(press.at)) > REPORTED_WITHIN / 2 {
        let button = work.db.button(HUB_CHANNEL, &press.token)?;
        let title = button.map_or(Ok(None), |(card, _)| work.db.card(card))?.unwrap_or_default().title;
        // The page shows no notices, so then every chat gets it.
        let to = Some(Recipient { channel: from_hub(work.config, &press.by).channel, ..Recipient::default() });
        let notice = Card::notice(say!(work.config, "press_refused", title = title, why = toast));
        alerts::post(work, Card { to, ..notice })?;
    }
    letters::post(work, &hub.id, &Letter::Pressed { press: press.id.clone(), worked: *worked, toast: toast.clone() })
}
