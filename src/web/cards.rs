//! A card as the pages' templates take it.

use crate::{
    bridge::Work,
    model::{Action, CardId, Verb},
};
use anyhow::Result;
use serde_json::{Value, json};

pub const CHANNEL: &str = "web";

pub fn view(work: &Work, id: CardId) -> Result<Value> {
    let Some(mut card) = work.db.card(id)? else { return Ok(Value::Null) };
    let button = |Action { label, verb }: &Action| {
        let look = match verb {
            Verb::Submit { .. } => "yes",
            verb if verb.allows() => "yes",
            verb if verb.denies() => "no",
            _ => "",
        };
        let token = work.db.button_token(id, CHANNEL, verb)?;
        Ok(json!({ "label": label, "token": token, "look": look }))
    };
    let submit = card.form.as_ref().map(|form| button(&form.submit)).transpose()?;
    let rows =
        card.actions.iter().filter(|_| submit.is_none()).map(|row| row.iter().map(button).collect::<Result<Value>>());
    let rows: Value = rows.collect::<Result<_>>()?;
    let takes_reason = card.actions.iter().flatten().any(|action| action.verb.takes_reason());
    card.actions.clear();
    let mut view = json!(card);
    (view["id"], view["rows"], view["submit"], view["takes_reason"]) =
        (id.into(), rows, submit.into(), takes_reason.into());
    Ok(view)
}
