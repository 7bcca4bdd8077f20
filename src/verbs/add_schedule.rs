use super::verb::{About, Caller, Verb};
use crate::{
    bridge::{Bridge, sessions::Start},
    config::say,
    model::{Choices, Schedule, cron, now},
    schedule,
    schedule::ScheduleView,
    tasks,
};
use anyhow::{Context, Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Prompt a session, or run a task, on a cron line.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct AddSchedule {
    /// Minute, hour, day, month and weekday, by the clock of the machine that runs it: `0 9 * * 1-5`.
    pub cron: String,
    pub prompt: String,
    /// The session to prompt.
    pub session: Option<String>,
    /// Or else the project to run a task in.
    pub project: Option<String>,
    #[serde(flatten)]
    pub choices: Choices,
    /// Needed for a mode that stops the agent from asking.
    #[serde(default)]
    pub confirmed: bool,
}

impl Verb for AddSchedule {
    type Output = ScheduleView;
    const NAME: &'static str = "add_schedule";

    fn about(&mut self) -> About<'_> {
        match (&mut self.session, &mut self.project) {
            (Some(session), _) => About::Session(session),
            (None, Some(project)) => About::Named(project),
            (None, None) => About::ThisMachine,
        }
    }

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        let Self { cron: line, prompt, session, project, choices, confirmed } = self;
        let (config, message) = (bridge.config(), caller.says(prompt));
        let next = Some(cron::next_after(&line, now()).with_context(|| say!(config, "bad_cron", line = line))?);
        let is_clear = session.is_some() != project.is_some() && (project.is_some() || choices == Choices::default());
        ensure!(is_clear && !message.text.trim().is_empty(), say!(config, "usage_schedule"));
        // By its name, so that it also reaches the session that is started in that one's place.
        let session = session.map(|name| bridge.session(&name)).transpose()?;
        let (session, session_folder) = session.map(|session| (session.name, session.project)).unzip();
        let project = match project {
            Some(project) => {
                let start = Start { project, choices: choices.clone(), confirmed, ..Start::default() };
                Some(tasks::plan(bridge, start).await?.project.to_string_lossy().into())
            }
            None => None,
        };
        let new = Schedule {
            cron: Some(line),
            session,
            session_folder,
            project,
            choices,
            message,
            next,
            ..Schedule::default()
        };
        bridge.work(|work| schedule::add(work, new))
    }
}
