//! A chat server's time. A message's age is measured by it, so that a wrong clock on this machine does not matter.

use crate::model::{Time, now};
use chrono::{DateTime, TimeDelta};
use tokio::time::Instant;

#[derive(Clone, Copy)]
pub struct Clock {
    showed: Time,
    at: Instant,
}

impl Clock {
    /// From the `Date` header of an answer that has just come. Without one, this machine's clock has to do.
    pub fn of(response: &reqwest::Response) -> Self {
        let date = response.headers().get(reqwest::header::DATE).and_then(|date| date.to_str().ok());
        let showed = date.and_then(|date| DateTime::parse_from_rfc2822(date).ok());
        Self { showed: showed.map_or_else(now, |showed| showed.to_utc()), at: Instant::now() }
    }

    pub fn now(&self) -> Time {
        self.showed + self.at.elapsed()
    }

    /// The latest that a message with this stamp can have been written, by this machine's clock.
    pub fn written(&self, stamp: Time) -> Time {
        // Stamps are rounded down to the second.
        let age = self.now() - stamp - TimeDelta::seconds(1);
        now() - age.clamp(TimeDelta::zero(), TimeDelta::days(3650))
    }
}
