//! The size of the push that carries a notification to a phone.
//!
//! The server packs one Firebase message for Android and iOS together, so nearly every field is in it twice. What is
//! over the limit comes off Android's text, unmarked.

use serde_json::Value;

pub const LIMIT: usize = 4000;
/// Field names, ids and times, with some to spare.
const FRAME: usize = 700;
/// A button's field names, and the id that the server gives it.
const BUTTON_FRAME: usize = 110;
/// The start of the text is in it a third time, for iOS's banner.
const BANNER: usize = 100;

/// A character's bytes in the server's JSON.
pub fn cost(c: char) -> usize {
    match c {
        '"' | '\\' | '\n' | '\r' | '\t' => 2,
        '<' | '>' | '&' | '\u{2028}' | '\u{2029}' | ..' ' => 6,
        _ => c.len_utf8(),
    }
}

pub fn measure(text: &str) -> usize {
    text.chars().map(cost).sum()
}

/// Buttons are JSON inside a JSON string, so an escape is escaped again.
pub fn button_cost(c: char) -> usize {
    if cost(c) == c.len_utf8() { cost(c) } else { cost(c) + 2 }
}

/// Never less than the real size of the push for `message`, with `text` as its text.
pub fn size(message: &Value, text: &str) -> usize {
    let field = |key: &str| measure(message[key].as_str().unwrap_or_default());
    let button = |button: &Value| {
        let fields = ["label", "url", "body"].map(|key| button[key].as_str().unwrap_or_default()).concat();
        BUTTON_FRAME + fields.chars().map(button_cost).sum::<usize>()
    };
    let buttons: usize = message["actions"].as_array().into_iter().flatten().map(button).sum();
    let banner = measure(crate::channels::fit::head(text, BANNER, char::len_utf8));
    let twice = measure(text) + buttons + field("click") + field("sequence_id");
    FRAME + banner + 2 * twice + 3 * (field("title") + field("topic"))
}
