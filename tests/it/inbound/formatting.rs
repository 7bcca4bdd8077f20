//! Every kind of Telegram's entities, rich blocks and rich text, as the Markdown that the agent gets.

use super::*;

const WHEN: &str = "b (2027-01-15 08:00:00 UTC)";

/// Sends each sample, and returns what was typed for each.
fn typed_for_each(phone: &Telegram, rig: &Rig, samples: &[Value]) -> Vec<String> {
    samples.iter().for_each(|sample| send(phone, sample.clone()));
    catch_up(phone, rig);
    let mut all = typed(rig);
    all.pop();
    assert_eq!(all.len(), samples.len(), "{all:?}");
    all
}

/// Each name in a row's first part gets the row's second.
fn rows<T: Clone>(table: &[(&'static str, T)]) -> Vec<(&'static str, T)> {
    table.iter().flat_map(|(names, row)| names.split_whitespace().map(|name| (name, row.clone()))).collect()
}

fn rich(block: Value) -> Value {
    json!({ "rich_message": { "blocks": [block] } })
}

#[test]
fn entities_and_rich_text() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let shared = [
        ("bold", "**b**"),
        ("italic", "*b*"),
        ("underline", "<u>b</u>"),
        ("strikethrough", "~~b~~"),
        ("spoiler", "||b||"),
        ("code", "`b`"),
        ("date_time", WHEN),
        ("mention hashtag cashtag bot_command text_mention custom_emoji", "b"),
    ];
    let entities = [
        ("url email phone_number", "b"),
        ("text_link", "[b](https://x.example)"),
        ("pre", "\n```sh\nb\n```\n"),
        ("blockquote expandable_blockquote", "\n> b\n\n"),
    ];
    let spans = [
        ("url button", "[b](https://x.example)"),
        ("email_address phone_number", "[b](123)"),
        ("marked", "==b=="),
        ("subscript", "<sub>b</sub>"),
        ("superscript", "<sup>b</sup>"),
        ("mathematical_expression", "$b$"),
        ("bank_card_number anchor_link reference reference_link", "b"),
        ("anchor", ""),
    ];
    let (entities, spans) = (rows(&[&shared[..], &entities].concat()), rows(&[&shared[..], &spans].concat()));
    let own_fields = |kind: &str| match kind {
        "text_link" | "url" => json!({ "url": "https://x.example" }),
        "date_time" => json!({ "unix_time": 1_800_000_000, "date_time_format": "r" }),
        "pre" => json!({ "language": "sh" }),
        "text_mention" => json!({ "user": person(7, "Sam") }),
        _ => json!({ kind: "123", "username": "u", "name": "n", "anchor_name": "n", "reference_name": "n" }),
    };
    let entity = |kind: &str| marked("😀abc", "b", laid_over(own_fields(kind), &json!({ "type": kind })));
    let span = |kind: &str| {
        let fields = match kind {
            "custom_emoji" => json!({ "custom_emoji_id": "1", "alternative_text": "b" }),
            "mathematical_expression" => json!({ "expression": "b" }),
            "button" => json!({ "button": { "text": "b", "url": "https://x.example" } }),
            "anchor" => json!({ "name": "n" }),
            _ => laid_over(own_fields(kind), &json!({ "text": "b" })),
        };
        rich(json!({ "type": "paragraph", "text": ["😀a", laid_over(fields, &json!({ "type": kind })), "c"] }))
    };
    let samples: Vec<Value> =
        entities.iter().map(|row| entity(row.0)).chain(spans.iter().map(|row| span(row.0))).collect();
    let known = aiogram(&rig, &samples);
    assert_same_names(entities.iter().map(|row| row.0), &known["entities"]);
    assert_same_names(spans.iter().map(|row| row.0), &known["spans"]);
    for ((kind, expected), text) in entities.iter().chain(&spans).zip(typed_for_each(&phone, &rig, &samples)) {
        assert_eq!(text, format!("😀a{expected}c"), "{kind}");
    }
}

#[test]
fn rich_blocks() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let (file, words) = (phone.upload(b"x"), json!([{ "type": "paragraph", "text": "a" }]));
    let caption = json!({ "text": "a", "credit": "Sam" });
    let cell = |text, rowspan| json!({ "text": text, "align": "left", "valign": "top", "rowspan": rowspan });
    let inner =
        json!([words[0], { "type": "list", "items": [{ "label": "•", "blocks": words, "has_checkbox": true }] }]);
    let place = json!({ "latitude": 1.5, "longitude": 2.5 });
    let mut table = rows(&[
        ("paragraph footer thinking", (json!({ "text": "a" }), "a")),
        ("heading", (json!({ "text": "a", "size": 2 }), "## a")),
        ("pre", (json!({ "text": "a ``` b", "language": "md" }), "````md\na ``` b\n````")),
        ("divider", (json!({}), "---")),
        ("mathematical_expression", (json!({ "expression": "x^2" }), "$$\nx^2\n$$")),
        ("blockquote", (json!({ "blocks": words, "credit": "Sam" }), "> a\n> — Sam")),
        ("pullquote expandable_blockquote", (json!({ "text": "a" }), "> a")),
        ("list", (json!({ "items": [{ "label": "3.", "value": 3, "blocks": inner }] }), "3. a\n   - [ ] a")),
        ("details", (json!({ "summary": "more", "blocks": words }), "more\n\na")),
        ("buttons", (json!({ "buttons": [{ "text": "a", "url": "https://x.example" }] }), "[a](https://x.example)")),
        (
            "map",
            (
                json!({ "location": place, "zoom": 1, "width": 1, "height": 1 }),
                "[Location: latitude 1.5, longitude 2.5]",
            ),
        ),
        (
            "table",
            (
                json!({ "cells": [[cell("a", 2), cell("b|c", 1)], [cell("d", 1)]] }),
                "| a | b\\|c |\n| --- | --- |\n|  | d |",
            ),
        ),
        ("photo", (json!({ "photo": [file], "caption": caption }), "a\n— Sam\nAttached file: ")),
        ("collage slideshow", (json!({ "blocks": [{ "type": "photo", "photo": [file] }] }), "Attached file: ")),
    ]);
    for kind in ["animation", "audio", "document", "video", "voice_note"] {
        table.push((kind, (json!({ kind: file, "caption": caption }), "a\n— Sam\nAttached file: ")));
    }
    let samples: Vec<Value> =
        table.iter().map(|(kind, row)| rich(laid_over(json!({ "type": kind }), &row.0))).collect();
    // An anchor is only a place for links to point at.
    assert_same_names(table.iter().map(|row| row.0).chain(["anchor"]), &aiogram(&rig, &samples)["blocks"]);
    for ((kind, (_, expected)), text) in table.iter().zip(typed_for_each(&phone, &rig, &samples)) {
        assert_eq!(text.split(rig.path("").to_str().unwrap()).next(), Some(*expected), "{kind}");
    }
}

#[test]
fn nested_marks_and_what_telegram_has_yet_to_invent() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let entity = |kind, offset, length| json!({ "type": kind, "offset": offset, "length": length });
    let nested = [entity("code", 7, 4), entity("strikethrough", 7, 5), entity("bold", 0, 19)];
    let samples = [
        json!({ "text": "delete prod staging", "entities": nested }),
        json!({ "text": "new kind", "entities": [entity("hologram", 0, 3), entity("bold", 4, 999)] }),
        json!({ "text": "new field", "hologram": { "id": 1 }, "is_shiny": true, "message_id": 901 }),
        laid_over(rich(json!({ "type": "hologram", "text": "new block" })), &json!({ "message_id": 902 })),
    ];
    send(&phone, json!({ "text": "new shape", "entities": "none", "message_id": 903 }));
    let expected = ["**delete ~~`prod`~~ staging**", "new **kind**", "new field", "new block"];
    assert_eq!(typed_for_each(&phone, &rig, &samples), expected);
    assert_has(&told(&rig, "42:901"), &["cannot pass this on: hologram."]);
    assert_has(&told(&rig, "42:902"), &["cannot pass this on: hologram."]);
    assert_has(&told(&rig, "42:903"), &["Nothing was sent", "unknown format"]);
}
