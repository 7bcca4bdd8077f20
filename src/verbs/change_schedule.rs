use super::verb::{About, Caller, HubMay, Note, Verb};
use crate::{
    bridge::Bridge,
    config::say,
    model::{Schedule, cron, now, text},
    schedule,
};
use anyhow::{Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Pause a schedule, let it go on, run it now, or remove it.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ChangeSchedule {
    pub id: String,
    pub change: Change,
}

impl Verb for ChangeSchedule {
    type Output = Note;
    const NAME: &'static str = "change_schedule";

    /// Whoever may send a prompt later may also take it back.
    fn needs(&self, bridge: &Bridge) -> HubMay {
        let found = bridge.store.read(|db| db.schedule(&self.id));
        if found.is_ok_and(|found| found.is_none_or(|one| one.cron.is_none())) { HubMay::Answer } else { Self::NEEDS }
    }

    fn about(&mut self) -> About<'_> {
        About::Named(&mut self.id)
    }

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        if self.change == Change::Run {
            return schedule::run_now(bridge, bridge.look(|work| schedule::find(work, &self.id))?)
                .await
                .map(Note::from);
        }
        bridge.work(|work| {
            let own = schedule::find(work, &self.id)?;
            match self.change {
                Change::Remove => {
                    ensure!(!own.is_from_config, say!(work.config, "schedule_in_config", id = own.id));
                    work.db.remove_schedule(&own.id)?;
                }
                Change::Resume if own.is_paused => {
                    // What it missed while paused is not made up for.
                    let next =
                        own.cron.as_ref().map_or(own.next.max(Some(now())), |line| cron::next_after(line, now()));
                    work.db.save_schedule(&Schedule { is_paused: false, next, ..own })?;
                }
                change => work.db.save_schedule(&Schedule { is_paused: change == Change::Pause, ..own })?,
            }
            Ok(say!(work.config, &format!("schedule_{}d", text::word(self.change)), id = self.id).into())
        })
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Pause,
    Resume,
    Run,
    Remove,
}
