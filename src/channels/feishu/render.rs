//! A card in Feishu's Card JSON 2.0. Agent text only ever goes in `plain_text`, where it cannot mention anyone or
//! break the card.

use crate::{
    channels::{
        Parcel, UNATTACHED,
        fit::{Room, Whole},
        rich::Rich,
    },
    config::say,
    model::{Action, Block, Card, CardKind, Form, text},
};
use anyhow::Result;
use serde_json::{Value, json};
use std::sync::LazyLock;

/// Starts the name of a form's button; its token follows.
pub const SUBMIT: &str = "submit_";
pub const FORM_QUESTIONS: usize = 8;
/// Requests may have 30 KB; this leaves room for the buttons.
const TEXT_BYTES: usize = 17_000;
const FORM_BYTES: usize = 8_000;

/// How much of a card Feishu would take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Full,
    Small,
    /// Without what content screening objects to.
    Screened,
    /// Without any of the agent's text.
    Bare,
}

pub struct Drawing {
    pub card: Value,
    pub attachments: Vec<Whole>,
}

/// The card is JSON inside a JSON string, so an escape is escaped again.
fn cost(c: char) -> usize {
    match c {
        '"' | '\\' => 4,
        '\n' | '\t' => 3,
        _ => c.len_utf8(),
    }
}

fn plain(text: &str) -> Value {
    json!({ "tag": "plain_text", "content": text })
}

fn div(text: &str) -> Value {
    json!({ "tag": "div", "text": plain(text) })
}

fn input(name: &str, hint: &str) -> Value {
    json!({ "tag": "input", "name": name, "max_length": 1000, "placeholder": plain(hint) })
}

fn screen(text: &str) -> String {
    static CONTACT: LazyLock<regex::Regex> = LazyLock::new(|| {
        regex::Regex::new(r"(?-u)[\w.+-]+@[\w-]+(\.[\w-]+)+|\+?\d[\d -]{6,}\d").expect("a valid pattern")
    });
    CONTACT.replace_all(text, "▒▒▒").into_owned()
}

fn fitted(
    card: &Card,
    level: Level,
    with_prompt: bool,
    mark: &(dyn Fn(usize) -> String + Sync),
) -> (Vec<String>, Vec<Whole>) {
    let context = card.context.iter().filter(|_| level == Level::Full);
    let prompt = card.prompt.iter().filter(|_| with_prompt);
    let blocks: Vec<Block> = card.blocks.iter().chain(context).chain(prompt).map(Rich::flatten).collect();
    let size = if level == Level::Small { TEXT_BYTES / 8 } else { TEXT_BYTES };
    let (shown, mut cut) = Room { size, cost, mark }.fit(&blocks);
    if matches!(level, Level::Screened | Level::Bare) {
        let all: Vec<&str> = card.blocks.iter().filter(|block| block.whole().is_none()).map(Block::text).collect();
        cut.retain(|whole| whole.file.is_some());
        cut.extend(all.first().map(|_| Whole::of(&Block::Text(all.join("\n\n")))));
    }
    let texts = shown.iter().filter(|_| level != Level::Bare).map(Block::text);
    (texts.map(|text| if level == Level::Screened { screen(text) } else { text.into() }).collect(), cut)
}

pub fn draw(parcel: &Parcel, level: Level) -> Result<Drawing> {
    let (card, config) = (&parcel.card, &parcel.config);
    let is_attached = !parcel.has_sent(UNATTACHED);
    let fits =
        |form: &&Form| form.questions.len() <= FORM_QUESTIONS && json!(form.questions).to_string().len() <= FORM_BYTES;
    let form = card.form.as_ref().filter(fits).filter(|_| level == Level::Full);
    let (texts, attachments) = fitted(card, level, form.is_none(), &parcel.cut_mark(is_attached));
    let shown = |text: &str| if matches!(level, Level::Screened | Level::Bare) { screen(text) } else { text.into() };
    let mut elements: Vec<Value> = texts.iter().map(|text| div(text)).collect();
    if matches!(level, Level::Screened | Level::Bare) {
        let key = if level == Level::Screened { "screened" } else { "withheld" };
        elements.push(div(&say!(config, key, attached = is_attached && !attachments.is_empty())));
    }
    match form {
        Some(form) => {
            elements.push(questions(parcel, form)?);
            for action in &form.others {
                elements.push(button(parcel, action, false)?);
            }
        }
        None => {
            // Nobody can approve what they have no way to read.
            let is_blind = level == Level::Bare && (!is_attached || !card.prompt.is_empty());
            let is_offered = |action: &&Action| {
                !is_blind
                    || action.verb.denies()
                    || matches!(action.verb.role(), crate::model::ButtonRole::Show | crate::model::ButtonRole::Dismiss)
            };
            for row in &card.actions {
                let row =
                    row.iter().filter(is_offered).map(|action| Action::new(shown(&action.label), action.verb.clone()));
                elements.extend(buttons(parcel, row.collect())?);
            }
        }
    }
    if let Some((label, link)) = parcel.link() {
        let opens = json!([{ "type": "open_url", "default_url": link }]);
        elements.push(json!({ "tag": "button", "type": "text", "text": plain(&label), "behaviors": opens }));
    }
    // An outcome's detail may be the very text that was refused.
    let footer =
        if level == Level::Bare { card.footer.split([':', '：']).next().unwrap_or_default() } else { &card.footer };
    if !footer.is_empty() || elements.is_empty() {
        elements.push(div(&shown(if footer.is_empty() { "…" } else { footer })));
    }

    let title = shown(&card.title);
    let preview =
        text::one_line(if title.is_empty() { texts.first().map_or("hailer", String::as_str) } else { &title }, 60)
            .replace(['<', '>'], " ");
    let mut drawn = json!({
        "schema": "2.0",
        "config": { "update_multi": true, "enable_forward": false, "summary": { "content": preview } },
        "body": { "elements": elements },
    });
    if !title.is_empty() {
        let colour = match card.kind {
            _ if card.closed && card.request.is_some() => "grey",
            CardKind::Failure => "red",
            kind if kind.is_request() => "orange",
            _ => "blue",
        };
        drawn["header"] = json!({ "template": colour, "title": plain(&title) });
        if !card.subtitle.is_empty() {
            drawn["header"]["subtitle"] = plain(&shown(&card.subtitle));
        }
    }
    Ok(Drawing { card: drawn, attachments })
}

fn button(parcel: &Parcel, action: &Action, in_form: bool) -> Result<Value> {
    let kind = match &action.verb {
        verb if verb.denies() => "danger",
        verb if verb.allows() || in_form => "primary_filled",
        _ => "default",
    };
    let (token, mut button) =
        (parcel.token(&action.verb)?, json!({ "tag": "button", "type": kind, "text": plain(&action.label) }));
    if in_form {
        (button["name"], button["form_action_type"]) = (format!("{SUBMIT}{token}").into(), "submit".into());
    } else {
        button["behaviors"] = json!([{ "type": "callback", "value": { "token": token } }]);
    }
    Ok(button)
}

/// A row. Deny goes below it, in a form with a field for the reason.
fn buttons(parcel: &Parcel, row: Vec<Action>) -> Result<Vec<Value>> {
    let (denials, others): (Vec<_>, Vec<_>) = row.into_iter().partition(|action| action.verb.takes_reason());
    let mut elements: Vec<Value> = others.iter().map(|action| button(parcel, action, false)).collect::<Result<_>>()?;
    if elements.len() > 1 {
        let columns: Vec<Value> =
            elements.drain(..).map(|button| json!({ "tag": "column", "elements": [button] })).collect();
        elements.push(json!({ "tag": "column_set", "columns": columns }));
    }
    if let Some(deny) = denials.first() {
        let fields = [input("reason", &say!(parcel.config, "field_reason")), button(parcel, deny, true)?];
        elements.push(json!({ "tag": "form", "name": "deny", "elements": fields }));
    }
    Ok(elements)
}

fn questions(parcel: &Parcel, form: &Form) -> Result<Value> {
    let mut elements = Vec::new();
    for (at, question) in form.questions.iter().enumerate() {
        let options = question.options.iter().enumerate();
        let options: Vec<Value> = options
            .map(|(at, choice)| json!({ "text": plain(&text::one_line(&choice.label, 100)), "value": at.to_string() }))
            .collect();
        elements.push(div(&format!("{}\n{}", question.text, question.numbered_options())));
        if !options.is_empty() {
            let tag = if question.multiple { "multi_select_static" } else { "select_static" };
            let hint = plain(&say!(parcel.config, "field_choose"));
            elements
                .push(json!({ "tag": tag, "name": format!("choice_{at}"), "placeholder": hint, "options": options }));
        }
        elements.push(input(&format!("words_{at}"), &say!(parcel.config, "field_words")));
    }
    elements.push(button(parcel, &form.submit, true)?);
    Ok(json!({ "tag": "form", "name": "questions", "elements": elements }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channels::samples::any_card;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn every_card_fits_and_what_is_cut_is_attached(card in any_card()) {
            let (texts, cut) = fitted(&card, Level::Full, true, &|missing| format!("cut {missing}"));
            let body: Value = texts.iter().map(|text| div(text)).collect();
            prop_assert!(json!({ "content": body.to_string() }).to_string().len() < 19_000, "too large");
            for block in card.blocks.iter().chain(&card.prompt).map(Rich::flatten).filter(|block| !block.text().trim().is_empty()) {
                prop_assert!(texts.iter().chain(cut.iter().map(|whole| &whole.text)).any(|text| text == block.text()));
            }
        }
    }
}
