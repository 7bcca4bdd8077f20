//! `/sessions` and `/pending`.

use super::{BUTTONS, Command, button, in_pairs};
use crate::{
    agents,
    bridge::{Bridge, Work, alerts, machines, sessions, views::SessionState},
    config::{Config, say},
    model::{Card, Session, is_remote, since, text},
    verbs,
    verbs::SessionDetails,
};
use anyhow::{Context, Result};
use std::sync::Arc;

/// A session's state, and a line on what it is at.
fn lines(config: &Config, details: &SessionDetails) -> String {
    let session = &details.session;
    let is_at_rest = matches!(session.state, SessionState::Waiting | SessionState::Failed | SessionState::Ended);
    let line = match &details.summary {
        Some(summary) => summary,
        None if is_at_rest || session.headline.is_empty() => &session.last_line,
        None => &session.headline,
    };
    let notes = [
        sessions::context_line(config, session.context_tokens, session.context_percent),
        (!session.subagents.is_empty()).then(|| say!(config, "subagents_line", kinds = session.subagents)),
        session.lacks_hooks.then(|| say!(config, "lacks_hooks")),
        details.held.clone(),
    ];
    let notes: String = notes.into_iter().flatten().map(|note| format!("\n{note}")).collect();
    say!(
        config,
        "session_line",
        name = if is_remote(&session.id) && !is_remote(&session.name) {
            format!("{} ({})", session.name, session.host)
        } else {
            session.name.clone()
        },
        state = say!(config, &format!("state_{}", text::word(session.state))),
        span = text::duration(since(session.since)),
        line = text::one_line(line, 120),
        topics = details.topics,
        is_default = details.powers.is_default
    ) + &notes
}

pub async fn list(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, all) = (bridge.config(), command.run(bridge, verbs::Sessions { all: false }).await?);
    if all.is_empty() {
        return Ok(Card::notice(say!(config, "none_running")));
    }
    let text: Vec<String> = all.iter().map(|one| lines(&config, one)).collect();
    let open = all.iter().take(BUTTONS).map(|one| button(&one.session.name, format!("/session {}", one.session.id)));
    Ok(Card { actions: in_pairs(open), ..Card::notice(text.join("\n\n")) })
}

fn card(config: &Config, details: &SessionDetails) -> Card {
    let SessionDetails { session, powers, .. } = details;
    let offers = [
        (session.state != SessionState::Ended, if powers.is_default { "button_unuse" } else { "button_use" }, "use"),
        (powers.has_screen, "button_screen", "screen"),
        (true, "button_last", "last"),
        (true, "button_diff", "diff"),
        (true, "button_files", "ls"),
        (powers.has_screen, "button_model", "model"),
        (powers.has_screen, "button_mode", "mode"),
        (powers.can_be_stopped, "button_stop", "stop"),
        (powers.can_be_killed, "button_kill", "kill"),
    ];
    let offered = offers.into_iter().filter(|offer| offer.0);
    let buttons = offered.map(|(_, label, name)| button(say!(config, label), format!("/{name} {}", session.id)));
    Card {
        subtitle: format!("{} · {}", session.project, agents::of(session.agent).title()),
        actions: in_pairs(buttons.chain([button(say!(config, "button_back"), "/sessions".into())])),
        footer: say!(config, "session_hint", name = session.name),
        session: Some(session.id.clone()),
        ..Card::notice(lines(config, details))
    }
}

pub async fn one(bridge: &Arc<Bridge>, command: &Command, session: Session) -> Result<Card> {
    Ok(card(&bridge.config(), &command.run(bridge, verbs::Session { session: session.id }).await?))
}

pub async fn rename(bridge: &Arc<Bridge>, command: &Command, session: Session) -> Result<Card> {
    let rename = verbs::Rename { session: session.id, name: command.rest.clone() };
    Ok(card(&bridge.config(), &command.run(bridge, rename).await?))
}

pub async fn toggle_default(bridge: &Arc<Bridge>, command: &Command, session: Session) -> Result<Card> {
    let was_default = command.run(bridge, verbs::Session { session: session.id.clone() }).await?.powers.is_default;
    let toggle = verbs::SetDefault { session: session.id, on: !was_default };
    Ok(card(&bridge.config(), &command.run(bridge, toggle).await?))
}

pub async fn pending(bridge: &Arc<Bridge>, command: &Command) -> Result<Card> {
    let (config, mut lines, mut buttons) = (bridge.config(), Vec::new(), Vec::new());
    for (index, one) in command.run(bridge, verbs::Waiting).await?.iter().enumerate() {
        let label = format!("{}. {}", index + 1, one.session.as_ref().map_or("hailer ask", |session| &session.name));
        lines.push(format!("{label}: {}\n{}", one.reason, text::one_line(&config.mask(one.about()), 100)));
        buttons.extend(one.card.filter(|_| index < BUTTONS).map(|card| button(label, format!("/again {card}"))));
    }
    let text = if lines.is_empty() { say!(config, "web_nothing_waits") } else { lines.join("\n\n") };
    Ok(Card { actions: in_pairs(buttons), ..Card::notice(text) })
}

/// Brings a card to the bottom of the chat.
pub fn show_again(work: &Work, command: &Command) -> Result<()> {
    let id = command.rest.parse().unwrap_or(0);
    if machines::show_again(work, id, &command.message)? {
        return Ok(());
    }
    let card = work.db.card(id)?.with_context(|| say!(work.config, "unknown_button"))?;
    alerts::post(work, command.message.answer(Card { obsolete: false, ..card })).map(drop)
}
