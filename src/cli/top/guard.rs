//! Keeps a key from answering something other than what it was meant for.

use super::input::Press;
use std::time::{Duration, Instant};

/// Longer than a person takes to notice a change, and than a held key takes to start repeating.
const MOMENT: Duration = Duration::from_millis(700);
/// Longer than the gap between a held key's repeats.
const REPEAT: Duration = Duration::from_millis(200);

pub struct Guard {
    /// None until the change has been drawn, since that is when the moment starts.
    allows_from: Option<Instant>,
    /// The same, counting only the times when the selection changed by itself.
    steady_from: Option<Instant>,
    /// The last drawing showed that allow is not taken yet.
    is_drawn_closed: bool,
}

impl Guard {
    pub fn new() -> Self {
        Self { allows_from: None, steady_from: None, is_drawn_closed: false }
    }

    /// What is shown has changed, or the person is typing something else.
    pub fn disturb(&mut self) {
        self.allows_from = None;
    }

    /// Something has taken the place of what the person had selected.
    pub fn displace(&mut self) {
        (self.allows_from, self.steady_from) = (None, None);
    }

    /// Whether to draw allow as a key that works.
    pub fn looks_open(&mut self) -> bool {
        self.is_drawn_closed = self.allows_from.is_none_or(|from| Instant::now() < from);
        !self.is_drawn_closed
    }

    pub fn drawn(&mut self) {
        for from in [&mut self.allows_from, &mut self.steady_from] {
            from.get_or_insert(Instant::now() + MOMENT);
        }
    }

    /// How soon to draw again, to show that the moment is over.
    pub fn left(&self) -> Option<Duration> {
        Some(self.allows_from.filter(|_| self.is_drawn_closed)?.saturating_duration_since(Instant::now()))
    }

    /// A refusal lasts for as long as the key is held down.
    pub fn lets_allow(&mut self, press: Press) -> bool {
        let is_taken = press.is_alone && self.allows_from.is_some_and(|from| press.at >= from);
        self.allows_from = self.allows_from.filter(|_| !is_taken).map(|from| from.max(press.at + REPEAT));
        is_taken
    }

    /// For a denial, an answer or a reply, which take more than one key.
    pub fn lets_send(&self, press: Press) -> bool {
        self.steady_from.is_some_and(|from| press.at >= from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ratatui::crossterm::event::KeyCode;

    fn press(after: u64) -> Press {
        Press { key: KeyCode::Char('a').into(), at: Instant::now() + Duration::from_millis(after), is_alone: true }
    }

    fn just_drawn() -> Guard {
        let mut guard = Guard::new();
        guard.drawn();
        guard
    }

    #[test]
    fn the_moment_starts_when_a_change_is_drawn() {
        assert!(!Guard::new().lets_allow(press(5000)) && !Guard::new().lets_send(press(5000)));
        let early = press(300);
        assert!(!just_drawn().lets_allow(early) && !just_drawn().lets_send(early));
        assert!(just_drawn().lets_allow(press(800)) && just_drawn().lets_send(press(800)));
    }

    #[test]
    fn a_held_key_never_allows() {
        let presses: Vec<Press> = (660..5000).step_by(40).map(press).collect();
        let mut guard = just_drawn();
        assert!(!presses.into_iter().any(|press| guard.lets_allow(press)));
    }
}
