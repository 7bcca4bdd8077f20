//! `/sessions` and `/pending`.

use super::{BUTTONS, Command, button, in_pairs};
use crate::{
    agents,
    bridge::{Bridge, Waiting, Work, views},
    config::{Config, say},
    model::{Block, Card, Session, State, Time, since, text},
};
use anyhow::{Context, Result};
use serde_json::Value;

/// A session's state and last line, from its view.
fn lines(config: &Config, view: &Value, is_default: bool) -> String {
    let state = say!(config, &format!("state_{}", view["state"].as_str().unwrap_or("ended")));
    let start: Time = serde_json::from_value(view["since"].clone()).unwrap_or_default();
    let line = text::one_line(view["summary"].as_str().or(view["last_line"].as_str()).unwrap_or_default(), 120);
    say!(
        config,
        "session_line",
        name = view["name"],
        state = state,
        span = text::duration(since(start)),
        line = line,
        topics = view["topics"],
        is_default = is_default
    )
}

pub fn list(bridge: &Bridge) -> Result<Card> {
    let (config, views) = (bridge.config(), crate::ipc::calls::list_sessions(bridge, false)?);
    let default = bridge.look(|work| work.default_session())?.map(|session| session.id);
    let views = views.as_array().filter(|views| !views.is_empty()).with_context(|| say!(config, "none_running"))?;
    let text: Vec<String> =
        views.iter().map(|view| lines(&config, view, view["id"].as_str() == default.as_deref())).collect();
    let word = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let open =
        views.iter().take(BUTTONS).map(|view| button(word(&view["name"]), format!("/session {}", word(&view["id"]))));
    Ok(Card { actions: in_pairs(open), ..Card::notice(text.join("\n\n")) })
}

pub fn one(work: &Work, session: &Session) -> Result<Card> {
    let is_default = work.default_session()?.is_some_and(|default| default.id == session.id);
    let view = views::session(session, &work.db.open_requests_of(&session.id)?);
    let offers = [
        (session.is_live(), if is_default { "button_unuse" } else { "button_use" }, "use"),
        (session.is_live() && session.terminal().is_some(), "button_screen", "screen"),
        (true, "button_last", "last"),
        (true, "button_diff", "diff"),
        (
            session.state == State::Working && (session.terminal().is_some() || session.origin.headless),
            "button_stop",
            "stop",
        ),
        (session.is_live() && !session.origin.shared, "button_kill", "kill"),
    ];
    let offered = offers.into_iter().filter(|offer| offer.0);
    let buttons = offered.map(|(_, label, name)| button(say!(work.config, label), format!("/{name} {}", session.id)));
    Ok(Card {
        subtitle: format!("{} · {}", session.project.display(), agents::of(session.agent).title()),
        actions: in_pairs(buttons.chain([button(say!(work.config, "button_back"), "/sessions".into())])),
        footer: say!(work.config, "session_hint", name = session.name),
        session: Some(session.id.clone()),
        ..Card::notice(lines(work.config, &view, is_default))
    })
}

pub fn toggle_default(work: &Work, session: &Session) -> Result<Card> {
    let was_default = work.default_session()?.is_some_and(|default| default.id == session.id);
    work.set_default_session(Some(session).filter(|_| !was_default))?;
    one(work, session)
}

pub fn pending(work: &Work) -> Result<Card> {
    let (mut lines, mut buttons) = (Vec::new(), Vec::new());
    for (index, Waiting { session, request, reason, .. }) in work.waiting()?.into_iter().enumerate() {
        let label = format!("{}. {}", index + 1, session.as_ref().map_or("hailer ask", |session| &session.name));
        let (card, about) = match (&request, &session) {
            (Some(request), _) => (Some(request.card), views::request(request, None)["summary"].take()),
            (None, Some(session)) => (session.wait_card, views::session(session, &[])["last_line"].take()),
            (None, None) => continue,
        };
        lines.push(format!(
            "{label}: {reason}\n{}",
            text::one_line(&work.config.mask(about.as_str().unwrap_or_default()), 100)
        ));
        buttons.extend(card.filter(|_| index < BUTTONS).map(|card| button(label, format!("/again {card}"))));
    }
    let text = if lines.is_empty() { say!(work.config, "web_nothing_waits") } else { lines.join("\n\n") };
    Ok(Card { blocks: vec![Block::Text(text)], actions: in_pairs(buttons), ..Card::default() })
}

/// Brings a card to the bottom of the chat.
pub fn show_again(work: &Work, command: &Command) -> Result<()> {
    let card = work.db.card(command.rest.parse().unwrap_or(0))?.with_context(|| say!(work.config, "unknown_button"))?;
    work.post(command.message.answer(Card { obsolete: false, ..card })).map(drop)
}
