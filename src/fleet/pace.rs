//! How fast a machine takes in what the other end sends.

use std::time::Duration;
use tokio::time::{Instant, sleep_until};

/// What one of them costs, and how much of an unused allowance is saved up.
type Rate = (Duration, Duration);

/// 200 a second.
const MESSAGES: Rate = (Duration::from_millis(5), Duration::from_secs(2));
/// 200 MB at once, and then 100 KB a second.
const BYTES: Rate = (Duration::from_micros(10), Duration::from_secs(2000));

/// Until when each allowance is spent.
#[derive(Default)]
pub struct Pace([Option<Instant>; 2]);

impl Pace {
    /// Counts a message, and waits for as long as its sender is ahead of an allowance.
    pub async fn after(&mut self, bytes: usize) {
        let counts = [(MESSAGES, 1), (BYTES, u32::try_from(bytes).unwrap_or(u32::MAX))];
        for (spent, ((each, burst), count)) in self.0.iter_mut().zip(counts) {
            let now = Instant::now();
            let until = *spent.insert(spent.map_or(now, |until| until.max(now)) + each * count);
            if until > now + burst {
                sleep_until(until - burst).await;
            }
        }
    }
}
