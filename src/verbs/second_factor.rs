use super::verb::{Access, Caller, Verb};
use crate::{bridge::Bridge, second_factor, second_factor::Enrolment};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Turn one-time codes on, or off.
#[derive(Serialize, Deserialize)]
pub struct SecondFactor {
    pub on: bool,
    /// Start afresh if they are on already.
    pub reset: bool,
}

impl Verb for SecondFactor {
    type Output = Option<Enrolment>;
    const NAME: &'static str = "second_factor";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.work(|work| {
            if !self.on {
                return second_factor::turn_off(work).map(|()| None);
            }
            ensure!(
                self.reset || !second_factor::is_on(work)?,
                "codes are on already: --reset enrols another app in place of this one, and --off turns them off"
            );
            second_factor::enrol(work).map(Some)
        })
    }
}
