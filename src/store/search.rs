use super::{Db, events::read_event};
use crate::model::Event;
use anyhow::Result;
use rusqlite::params;

/// Scripts that are written without spaces. Each character is indexed as a word, and searched for as a phrase.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

fn spaced(text: &str) -> String {
    text.chars()
        .flat_map(|c| if is_unspaced(c) { [Some(' '), Some(c), Some(' ')] } else { [Some(c), None, None] })
        .flatten()
        .collect()
}

/// Quoted, so that no text is ever taken as the query language.
fn phrase(word: &str) -> String {
    format!("\"{}\"", spaced(word).replace(['"', '\0'], " "))
}

impl Db<'_> {
    pub fn index_event(&self, event: i64, text: &str) -> Result<()> {
        self.run("INSERT OR REPLACE INTO search (rowid, words) VALUES (?, ?)", params![event, spaced(text)]).map(drop)
    }

    /// The words of a deleted event stay in the index until their part of it is merged with the others. This does
    /// one step of merging them all, and is true while there may be more.
    pub fn merge_search_index(&self, is_first_step: bool) -> Result<bool> {
        // A negative count of pages starts the merge, and a positive one carries it on.
        let before = self.connection.total_changes();
        self.run("INSERT INTO search (search, rank) VALUES ('merge', ?)", [if is_first_step { -100 } else { 100 }])?;
        Ok(self.connection.total_changes() - before >= 2)
    }

    /// The events that hold every word, or the start of it, newest first.
    pub fn search(&self, words: &[&str], limit: u32) -> Result<Vec<Event>> {
        let query: Vec<String> = words.iter().map(|word| format!("{}*", phrase(word))).collect();
        let sql = "SELECT id, at, type, data FROM search JOIN events ON id = search.rowid WHERE search MATCH ?
                   ORDER BY search.rowid DESC LIMIT ?";
        self.rows(sql, params![query.join(" "), limit], read_event)
    }

    /// Splits a text into what [`Self::sessions_mentioning`] can look for: words, and pairs of Chinese characters.
    pub fn terms(text: &str) -> Vec<String> {
        let characters: Vec<char> = text.chars().collect();
        let pairs = characters.windows(2).filter(|pair| pair.iter().all(|c| is_unspaced(*c))).map(String::from_iter);
        let words =
            text.split(|c: char| !c.is_alphanumeric() || is_unspaced(c)).filter(|word| word.chars().count() > 2);
        words.map(str::to_lowercase).chain(pairs).collect()
    }

    /// The sessions among the newest events that hold the word.
    pub fn sessions_mentioning(&self, word: &str) -> Result<Vec<String>> {
        let sql = "SELECT DISTINCT session_id FROM events WHERE session_id IS NOT NULL
                   AND id IN (SELECT rowid FROM search WHERE search MATCH ? ORDER BY rowid DESC LIMIT 500)";
        self.rows(sql, [phrase(word)], |row| Ok(row.get(0)?))
    }
}
