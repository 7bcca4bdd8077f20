//! Telling what a person named from what a machine drew at random.

/// Such as `learn-experiments-2024` or `build/ModelCheckpoints`.
pub fn is_name(text: &str) -> bool {
    let pieces = || text.split(['-', '_', '/', '.']);
    // Hex digits can spell a word by chance.
    pieces().any(|piece| is_words(piece) && !piece.bytes().all(|byte| byte.is_ascii_hexdigit()))
        && pieces().all(|piece| is_words(piece) || (piece.len() < 16 && !is_mixed_case(piece)))
}

pub fn is_mixed_case(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_lowercase()) && text.bytes().any(|byte| byte.is_ascii_uppercase())
}

/// `backup`, `BACKUP` or `NightlyBackup`, and perhaps a number or a date after it.
fn is_words(piece: &str) -> bool {
    let letters = piece.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_vowel = |byte: &u8| b"aeiouyAEIOUY".contains(byte);
    let can_be_said = |word: &[u8]| {
        word.len() >= 3
            && word.iter().all(u8::is_ascii_alphabetic)
            && word.iter().any(is_vowel)
            && word.split(is_vowel).all(|consonants| consonants.len() <= 4)
            && !word.windows(3).any(|three| three[0] == three[1] && three[1] == three[2])
    };
    let is_mixed = is_mixed_case(letters);
    (3..40).contains(&letters.len())
        && piece.len() - letters.len() <= 8
        && letters.as_bytes().chunk_by(|_, next| !(is_mixed && next.is_ascii_uppercase())).all(can_be_said)
}
