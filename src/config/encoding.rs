//! The one place where bytes that people or other programs saved become text.

use anyhow::{Context, Result, anyhow};
use std::{borrow::Cow, io::ErrorKind, path::Path};

/// UTF-8, or whatever a byte-order mark declares.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
        String::from_utf16(&units).map(Cow::Owned).context("it is marked as UTF-16 but is not: save it as UTF-8")
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, ..] | [_, 0, ..] => {
            Err(anyhow!("it is not UTF-8 text (UTF-16 with no byte-order mark?): save it as UTF-8"))
        }
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Ok(text.trim_start_matches('\u{feff}').into()),
            Err(error) => {
                let line = 1 + bytes[..error.valid_up_to()].iter().filter(|byte| **byte == b'\n').count();
                Err(anyhow!("line {line} is not UTF-8: save it as UTF-8"))
            }
        },
    }
}

/// None when there is no such file.
pub fn read_text(path: &Path) -> Result<Option<String>> {
    match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read
            .map_err(anyhow::Error::new)
            .and_then(|bytes| Ok(Some(decode(&bytes)?.into_owned())))
            .with_context(|| format!("cannot read {}", path.display())),
    }
}
