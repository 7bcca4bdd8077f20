use super::verb::{Caller, Note, Verb};
use crate::bridge::{Bridge, alerts};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::{sync::Arc, time::Duration};

/// Have cards arrive without a sound for a while.
#[derive(Serialize, Deserialize)]
pub struct Mute {
    /// None ends the mute.
    pub span: Option<Duration>,
}

impl Verb for Mute {
    type Output = Note;
    const NAME: &'static str = "mute";

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.work(|work| alerts::mute(work, self.span)).map(Note::from)
    }
}
