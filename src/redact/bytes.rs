//! Masking files, which need not be UTF-8.

use super::{masked, secrets};
use std::borrow::Cow;

/// UTF-8 or UTF-16. In another code page, only the ASCII is kept. None for a file that is not text.
pub fn as_text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    if let Some(text) = from_utf16(bytes) {
        return Some(text.into());
    }
    (!bytes.contains(&0)).then(|| String::from_utf8_lossy(bytes))
}

fn from_utf16(bytes: &[u8]) -> Option<String> {
    let (rest, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => (bytes, u16::from_be_bytes),
        _ => return None,
    };
    let (units, []) = rest.as_chunks() else { return None };
    let is_text = |c: &char| !c.is_control() || c.is_whitespace() || *c == '\u{1b}';
    char::decode_utf16(units.iter().map(|pair| unit(*pair))).map(|c| c.ok().filter(is_text)).collect()
}

/// A file with no secret stays byte for byte. None for a binary file that holds one, since a mask would break it.
pub fn masked_file(mut bytes: Vec<u8>, own: &[&str]) -> Option<Vec<u8>> {
    let utf16 = from_utf16(&bytes);
    let utf8 = str::from_utf8(&bytes).ok().filter(|text| !text.contains('\0'));
    if let Some(Cow::Owned(shown)) = utf16.as_deref().or(utf8).map(|text| masked(text, own)) {
        return Some(shown.into());
    }
    if utf8.is_some() {
        return Some(bytes);
    }
    // Secrets are ASCII, and every code page agrees on that.
    let ascii = |byte: &u8| if byte.is_ascii() { char::from(*byte) } else { '?' };
    let spans = secrets(&bytes.iter().map(ascii).collect::<String>(), own);
    if bytes.contains(&0) {
        // Without its zeros, any UTF-16 or UTF-32 in it reads as ASCII.
        let narrow = || bytes.iter().filter(|byte| **byte != 0).map(ascii).collect::<String>();
        return (spans.is_empty() && secrets(&narrow(), own).is_empty()).then_some(bytes);
    }
    spans.into_iter().for_each(|span| bytes[span].fill(b'*'));
    Some(bytes)
}
