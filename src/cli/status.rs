use super::output::{Format, cell};
use crate::{
    config::Paths,
    ipc::client,
    model::text::word,
    verbs::{self, Service},
};
use anyhow::Result;

pub fn run(paths: &Paths, format: Format) -> Result<()> {
    format.value(&client::call(paths, verbs::Status)?, |status| {
        let Service { version, pid, sessions, pending, .. } = status;
        let mut lines = vec![format!(
            "hailer {version} is running (pid {pid}): {sessions} sessions, {pending} waiting for an answer"
        )];
        for held in &status.held {
            lines.push(format!("{}: {}", held.session, held.why));
        }
        for channel in &status.channels {
            let state = if channel.ok { "ok" } else { "in trouble" };
            lines.push(format!("{}: {state}, {} queued", channel.name, channel.queued));
        }
        for webhook in &status.webhooks {
            lines.push(format!("webhook {}: {}, {} queued", webhook.name, word(webhook.state), webhook.queued));
        }
        for machine in status.machines.iter().skip(1) {
            let state = machine.trouble.clone().unwrap_or_else(|| "online".into());
            lines.push(format!("{} {}: {state}", word(machine.role), machine.name));
        }
        lines.extend(status.web.iter().map(|url| format!("web: {url} (`hailer web` signs in)")));
        lines.extend(status.troubles.iter().map(|(part, why)| format!("! {part}: {why}")));
        lines.iter().map(|line| cell(line)).collect::<Vec<_>>().join("\n")
    });
    Ok(())
}
