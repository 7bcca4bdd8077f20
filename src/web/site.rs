//! What every handler shares.

use crate::bridge::Bridge;
use axum::{extract::State, http::HeaderMap};
use std::{
    collections::VecDeque,
    net::IpAddr,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

const FAILURE_LIMIT: usize = 10;
pub const FAILURE_WINDOW: Duration = Duration::from_secs(60);

pub struct Site {
    pub bridge: Arc<Bridge>,
    pub failures: Failures,
}

pub type Shared = State<Arc<Site>>;

/// Recent tries with a wrong token.
#[derive(Default)]
pub struct Failures(Mutex<VecDeque<(IpAddr, Instant)>>);

impl Failures {
    /// Counts one, and says whether that address has had too many.
    pub fn is_one_too_many(&self, from: IpAddr) -> bool {
        let mut recent = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        recent.retain(|(_, at)| at.elapsed() < FAILURE_WINDOW);
        let is_over = recent.len() >= 1000 || recent.iter().filter(|(ip, _)| *ip == from).count() >= FAILURE_LIMIT;
        recent.extend((!is_over).then(|| (from, Instant::now())));
        is_over
    }
}

pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}
