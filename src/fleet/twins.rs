//! Noticing that two running hailers are one member, as when a VM or a container image was copied after joining.
//!
//! Each connection has a name of its own. A later one ends the one before it, so only twins can be heard in turns.

use serde::{Deserialize, Serialize};
use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

/// Longer than the pause between two greetings of one machine.
const LASTS: Duration = Duration::from_secs(15);
/// The last words of a connection that has died can arrive late, which makes two turns.
const TURNS: u32 = 4;
const REMEMBERED: usize = 64;

/// In each greeting. The count grows, so that an old greeting that is played again proves nothing.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Voice {
    pub connection: String,
    pub count: u64,
}

/// The one heard last is at the back.
#[derive(Default)]
pub struct Voices {
    heard: VecDeque<Voice>,
    /// When one last spoke again after another, and how often that has happened without a pause.
    turns: Option<(Instant, u32)>,
}

#[derive(Debug, PartialEq)]
pub enum Heard {
    NothingNew,
    /// A restart, or else a twin.
    Doubt,
    /// Given once, for as long as they last.
    Twins,
}

impl Voices {
    fn turns(&self) -> u32 {
        self.turns.filter(|(at, _)| at.elapsed() < LASTS).map_or(0, |(_, turns)| turns)
    }

    pub fn are_twins(&self) -> bool {
        self.turns() >= TURNS
    }

    pub fn hear(&mut self, voice: Voice) -> Heard {
        let place = self.heard.iter().position(|known| known.connection == voice.connection);
        let heard = match place {
            Some(place) if self.heard[place].count >= voice.count => return Heard::NothingNew,
            Some(place) if place + 1 < self.heard.len() => {
                self.turns = Some((Instant::now(), self.turns().saturating_add(1)));
                match self.turns() {
                    ..TURNS => Heard::Doubt,
                    TURNS => Heard::Twins,
                    _ => Heard::NothingNew,
                }
            }
            None if !self.heard.is_empty() => Heard::Doubt,
            _ => Heard::NothingNew,
        };
        if let Some(place) = place.or((self.heard.len() >= REMEMBERED).then_some(0)) {
            self.heard.remove(place);
        }
        self.heard.push_back(voice);
        heard
    }
}

#[cfg(test)]
mod tests {
    use super::{Heard::*, *};

    #[test]
    fn restarts_and_replays_are_no_twins() {
        let mut voices = Voices::default();
        let mut hear = |name: &str, count| voices.hear(Voice { connection: name.into(), count });
        assert_eq!([hear("a", 1), hear("a", 2), hear("b", 1)], [NothingNew, NothingNew, Doubt]);
        assert_eq!([hear("a", 1), hear("a", 2), hear("b", 2)], [NothingNew, NothingNew, NothingNew]);
        assert_eq!([hear("a", 3), hear("a", 4), hear("b", 3)], [Doubt, NothingNew, Doubt]);
        assert_eq!([hear("a", 5), hear("b", 4), hear("a", 6)], [Doubt, Twins, NothingNew]);
    }
}
