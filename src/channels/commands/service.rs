//! `/status`, `/machines`, `/mute` and `/unmute`.

use super::{Command, button};
use crate::{
    bridge::Bridge,
    config::{Config, Span, say},
    model::{Card, text},
    verbs,
    verbs::{MachineView, Role},
};
use anyhow::{Context, Result};
use std::sync::Arc;

pub async fn status(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, status) = (bridge.config(), command.run(bridge, verbs::Status).await?);
    let part = |name: &str, state: String, queued| {
        say!(config, "status_part", name = name, state = say!(config, &format!("state_{state}")), queued = queued)
    };
    let mut lines =
        vec![say!(config, "status", version = status.version, sessions = status.sessions, pending = status.pending)];
    for channel in &status.channels {
        lines.push(part(&channel.name, if channel.ok { "ok" } else { "failing" }.into(), channel.queued));
    }
    lines.extend(status.webhooks.iter().map(|webhook| part(&webhook.name, text::word(webhook.state), webhook.queued)));
    lines.extend(status.machines.iter().skip(1).map(|machine| machine_line(&config, machine)));
    lines.extend(status.troubles.iter().map(|(part, why)| format!("⚠️ {part}: {why}")));
    Ok(Card::notice(lines.join("\n")))
}

fn machine_line(config: &Config, machine: &MachineView) -> String {
    let MachineView { name, online, version, sessions, trouble, .. } = machine;
    let is_hub = machine.role == Role::Hub;
    say!(
        config,
        "machine_line",
        name = name,
        online = online,
        is_hub = is_hub,
        version = version,
        sessions = sessions,
        offline = trouble
    )
}

pub async fn machines(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, all) = (bridge.config(), command.run(bridge, verbs::Machines).await?);
    let lines: Vec<String> = all.iter().map(|machine| machine_line(&config, machine)).collect();
    Ok(Card::notice(if lines.is_empty() { say!(config, "no_fleet") } else { lines.join("\n") }))
}

pub async fn mute(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    if command.name == "unmute" || command.rest == "off" {
        return Ok(Card::notice(command.run(bridge, verbs::Mute { span: None }).await?.note));
    }
    let (config, span) = (bridge.config(), if command.rest.is_empty() { "1h" } else { &command.rest });
    let span = Span::parse(span).with_context(|| say!(config, "usage_mute"))?;
    let note = command.run(bridge, verbs::Mute { span: Some(span.0) }).await?.note;
    let actions = vec![vec![button("8h", "/mute 8h".into()), button(say!(config, "button_unmute"), "/unmute".into())]];
    Ok(Card { actions, ..Card::notice(note) })
}
