//! What Telegram takes in a message, and how fast.

use super::{Shown, Value};
use std::time::{Duration, Instant};

/// Telegram says only that short bursts pass.
const BURST: u32 = 20;
const GROUP_MINUTE: usize = 20;

/// One message a second, and in a group 20 a minute. Edits count too.
pub struct Rate {
    /// How long Telegram's second lasts in this test.
    pub second: Duration,
    rested_at: Instant,
    sent_at: Vec<Instant>,
}

impl Default for Rate {
    fn default() -> Self {
        Self { second: Duration::from_millis(5), rested_at: Instant::now(), sent_at: Vec::new() }
    }
}

impl Rate {
    pub fn allows(&mut self, is_group: bool) -> bool {
        let now = Instant::now();
        self.sent_at.retain(|at| now - *at < self.second * 60);
        if self.rested_at > now + self.second * (BURST - 1) || is_group && self.sent_at.len() >= GROUP_MINUTE {
            return false;
        }
        self.rested_at = self.rested_at.max(now) + self.second;
        self.sent_at.push(now);
        true
    }
}

pub fn units(text: &str) -> usize {
    text.encode_utf16().count()
}

pub fn shown(body: &Value) -> Result<Shown, String> {
    let raw = body["text"].as_str().ok_or("message text is empty")?;
    let text = if body["parse_mode"] == "HTML" { parse_html(raw)? } else { raw.into() };
    if text.trim().is_empty() || units(&text) > 4096 || raw.len() > 32768 {
        return Err("message is too long, or empty".into());
    }
    let rows = body["reply_markup"]["inline_keyboard"].as_array().cloned().unwrap_or_default();
    let button = |button: &Value| {
        (button["text"].as_str().unwrap().to_owned(), button["callback_data"].as_str().unwrap().to_owned())
    };
    let buttons: Vec<_> = rows.iter().flat_map(|row| row.as_array().unwrap()).map(button).collect();
    if buttons.len() > 100 || buttons.iter().any(|(label, data)| label.is_empty() || !(1..=64).contains(&data.len())) {
        return Err("BUTTON_DATA_INVALID".into());
    }
    Ok(Shown { id: String::new(), text, buttons, silent: body["disable_notification"] == true })
}

fn parse_html(html: &str) -> Result<String, String> {
    let bad = |why: &str| format!("can't parse entities: {why} in {html}");
    let (mut text, mut open, mut rest, mut entities) = (String::new(), Vec::<&str>::new(), html, 0);
    while let Some(at) = rest.find(['<', '>', '&']) {
        text.push_str(&rest[..at]);
        let (token, after) = rest[at..]
            .split_once(if rest[at..].starts_with('&') { ';' } else { '>' })
            .ok_or_else(|| bad("unclosed"))?;
        rest = after;
        match token {
            "&lt" => text.push('<'),
            "&gt" => text.push('>'),
            "&amp" => text.push('&'),
            "&quot" => text.push('"'),
            _ if token.starts_with("</") && open.pop() == Some(&token[2..]) => {}
            _ => {
                let name = token.strip_prefix('<').and_then(|tag| tag.split(' ').next()).unwrap_or_default();
                let fits = match name {
                    "code" => open.is_empty() || open == ["pre"],
                    "pre" => open.is_empty(),
                    "b" | "i" | "u" | "s" | "a" | "blockquote" => !open.contains(&"pre") && !open.contains(&"code"),
                    _ => false,
                };
                entities += 1;
                if !fits || entities > 100 {
                    return Err(bad(token));
                }
                open.push(name);
            }
        }
    }
    if open.is_empty() { Ok(text + rest) } else { Err(bad("an unclosed tag")) }
}

/// 10 MB, sides of 10,000 pixels together, and a ratio of 20. Only a PNG's sides are read.
pub fn check_photo(bytes: &[u8]) -> Result<(), String> {
    let side = |at: usize| u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap());
    match bytes {
        _ if bytes.len() > 10 << 20 => Err("file is too big for a photo".into()),
        [0x89, b'P', b'N', b'G', ..] => {
            let (short, long) = (side(16).min(side(20)), side(16).max(side(20)));
            if short + long > 10_000 || long > short * 20 { Err("PHOTO_INVALID_DIMENSIONS".into()) } else { Ok(()) }
        }
        [0xff, 0xd8, ..] | [b'R', b'I', b'F', b'F', ..] => Ok(()),
        _ => Err("IMAGE_PROCESS_FAILED".into()),
    }
}
