//! Keywords may be written in any case, and with `_` for `-`: `"Deny"`, `"EN"`, `"read_only"`.

use serde::de::DeserializeOwned;

/// Like `toml::from_str`. serde's error names the keywords that it knows, so this holds for all of them with no list.
pub fn parse<T: DeserializeOwned>(source: &str) -> Result<T, toml::de::Error> {
    let mut source = source.to_owned();
    loop {
        match toml::from_str(&source) {
            Ok(value) => return Ok(value),
            Err(error) => source = respelt(&source, &error).ok_or(error)?,
        }
    }
}

/// From "unknown variant `Deny`, expected one of `allow`, `ask`, `deny`".
fn respelt(source: &str, error: &toml::de::Error) -> Option<String> {
    let plain = |word: &str| word.trim().to_lowercase().replace('_', "-");
    let mut words = error.message().strip_prefix("unknown variant")?.split('`').skip(1).step_by(2);
    let given = words.next()?;
    let known = words.find(|known| plain(known) == plain(given) && *known != given)?;
    let span = error.span()?;
    let start = span.start + source.get(span)?.find(given)?;
    Some([&source[..start], known, &source[start + given.len()..]].concat())
}
