//! Telling a bare yes or no from any other words.

const YES: &[&str] = &[
    "yes", "y", "yeah", "yep", "sure", "允許", "ok", "okay", "allow", "approve", "是", "是的", "好", "好的", "可以",
    "同意", "允许", "批准",
];
const NO: &[&str] = &["no", "n", "deny", "reject", "否", "不", "不要", "不行", "不可以", "不同意", "不允许", "拒绝"];
const YES_SIGNS: &[char] = &['👍', '👌', '✅', '✔', '☑', '🆗'];
const NO_SIGNS: &[char] = &['👎', '❌', '✖', '🚫', '⛔'];

/// A skin tone, or the choice between an emoji's two styles.
fn only_changes_looks(c: char) -> bool {
    matches!(c, '\u{1f3fb}'..='\u{1f3ff}' | '\u{fe0e}' | '\u{fe0f}')
}

/// Some(true) for a bare yes, Some(false) for a bare no: one word, signs, or both if they agree.
pub fn read(text: &str) -> Option<bool> {
    [(YES, YES_SIGNS, true), (NO, NO_SIGNS, false)].into_iter().find_map(|(words, signs, answer)| {
        let rest = text.replace(only_changes_looks, "").replace(signs, " ");
        // "ok?" and "ok..." are no yes.
        if rest.contains("..") || rest.contains("。。") {
            return None;
        }
        let word = rest.trim().trim_end_matches(['.', '!', '。', '！']).trim_end().to_lowercase();
        (words.contains(&word.as_str()) || (word.is_empty() && text.contains(signs))).then_some(answer)
    })
}

#[cfg(test)]
mod tests {
    use super::read;

    #[test]
    fn signs_count_only_when_nothing_contradicts_them() {
        for yes in ["👍", "👍🏿", "👍🏻👍🏻!", "✔️", "OK 👌", "好的。"] {
            assert_eq!(read(yes), Some(true), "{yes}");
        }
        for no in ["👎", "👎🏽", "no ❌"] {
            assert_eq!(read(no), Some(false), "{no}");
        }
        for neither in ["", "!", "🏿", "👍👎", "no 👍", "👍?", "ok...", "👍 but not on main", "o👍k", "~~yes~~"]
        {
            assert_eq!(read(neither), None, "{neither}");
        }
    }
}
