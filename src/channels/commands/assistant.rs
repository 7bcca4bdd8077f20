//! `/summary`, `/related` and `/route`.

use super::{Command, choice, launch, listing};
use crate::{
    assistant::routing::Fit,
    bridge::Bridge,
    config::say,
    model::{Card, Session},
    verbs,
};
use anyhow::{Result, ensure};
use std::sync::Arc;

pub async fn summary(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let summary = command.run(bridge, verbs::Summary { session: session.id.clone() }).await?;
    let (title, footer) = (format!("📝 {}", session.name), say!(bridge.config(), "by_assistant"));
    Ok(Card {
        title,
        subtitle: summary.topics.join(", "),
        footer,
        session: Some(session.id.clone()),
        ..Card::notice(summary.summary)
    })
}

fn reasons(fits: &[Fit]) -> Vec<String> {
    fits.iter().map(|fit| format!("{}: {}", fit.session, fit.reason)).collect()
}

pub async fn related(bridge: &Arc<Bridge>, command: &Command, session: &Session) -> Result<Card> {
    let fits = command.run(bridge, verbs::Related { session: session.id.clone() }).await?;
    let none = say!(bridge.config(), "none_related", name = session.name);
    Ok(listing(reasons(&fits), fits.into_iter().map(|fit| (fit.session, fit.session_id)).collect(), none))
}

pub async fn route(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, task) = (bridge.config(), &command.rest);
    ensure!(!task.is_empty(), command.usage(&config));
    let mut fits = command.run(bridge, verbs::Route { task: task.clone() }).await?;
    fits.truncate(2);
    let existing = fits
        .iter()
        .map(|fit| (say!(config, "button_send_to", name = fit.session), format!("/tell {} {task}", fit.session_id)));
    let mut projects =
        launch::projects(bridge, command, |path| format!("/new {path} {task}")).await.unwrap_or_default();
    projects.sort_by_key(|(name, _)| !task.to_lowercase().contains(&name.to_lowercase()));
    let new = projects.into_iter().take(if fits.is_empty() { 5 } else { 1 });
    let new = new.map(|(name, command)| (say!(config, "button_new_in", name = name), command));
    let text = if fits.is_empty() { say!(config, "none_fits") } else { reasons(&fits).join("\n") };
    Ok(choice(&config, text, existing.chain(new)))
}
