//! An agent reads a file that a prompt names as `@path`, and asks nobody first.

use crate::redact::is_secret;
use regex::{Captures, Regex};
use std::path::Path;

/// The prompt with a plain path in place of each mention of a secret file, or of one outside the project. To read
/// that, the agent has to use a tool, for which it asks.
pub fn without_far_mentions(prompt: &str) -> anyhow::Result<String> {
    let prompt = super::typeable(prompt);
    let plain = |found: &Captures| {
        let path: String =
            found[1].chars().filter(|c| !"\"\\".contains(*c) && !crate::model::text::is_invisible(*c)).collect();
        let file = path.split('#').next().unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_punctuation());
        // `lodash@~4.17`, `app@$VERSION` and `main@{1}..HEAD` name no file.
        let is_in_home = path.starts_with(['~', '$']) && (path.contains('/') || file.is_empty());
        let goes_up = path.split(['/', '@']).any(|part| part.starts_with(".."));
        let is_far = path.starts_with('/') || is_in_home || goes_up || is_secret(Path::new(file));
        if is_far { found[1].replace('@', "") } else { found[0].into() }
    };
    Ok(Regex::new(r#"@+("[^"]*"|(?:\\ |\S)+)"#)?.replace_all(&prompt, plain).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_mentions_within_the_project_stay() {
        let kept = "see @src/main.rs, @types/node, lodash@~4.17 app@$VERSION main@{1}..HEAD and dev@example.com...";
        assert_eq!(without_far_mentions(kept).unwrap(), kept);
        let far = "@~/notes @~ @.. @$HOME/x @@/etc/passwd (@a/../../b) @.env. @\"/my files/x\" @\u{200b}/x @\u{200d}/x @.env#L1";
        assert!(!without_far_mentions(far).unwrap().contains('@'));
    }
}
