//! The files in which Claude Code says what each of its processes is doing. They are not documented, so nothing
//! depends on their being there.

use super::Claude;
use crate::{
    agents::{
        Activity, Agent, Running, Status,
        lenient::{self, lenient},
        read_json,
    },
    model::{Origin, Time},
    terminal::{process, tmux},
};
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Account {
    #[serde(deserialize_with = "lenient")]
    proc_start: String,
    #[serde(deserialize_with = "lenient")]
    status: State,
    #[serde(deserialize_with = "lenient")]
    waiting_for: String,
    #[serde(deserialize_with = "lenient")]
    status_updated_at: Option<i64>,
    #[serde(deserialize_with = "lenient")]
    unwatched: bool,
    #[serde(deserialize_with = "lenient")]
    name: Option<String>,
    #[serde(deserialize_with = "lenient")]
    session_id: String,
    #[serde(deserialize_with = "lenient")]
    cwd: PathBuf,
    #[serde(deserialize_with = "lenient")]
    kind: String,
    #[serde(deserialize_with = "lenient")]
    entrypoint: String,
    /// Its conversation has moved to the background, and it only shows the list of sessions.
    #[serde(deserialize_with = "lenient")]
    parked_job_id: Option<String>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum State {
    Idle,
    /// The turn is over, and a background command still runs.
    Shell,
    Busy,
    Waiting,
    #[default]
    #[serde(other)]
    Other,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Job {
    #[serde(deserialize_with = "lenient")]
    session_id: String,
    #[serde(deserialize_with = "lenient")]
    moved_from_session_id: Option<String>,
}

pub fn file(origin: &Origin) -> Option<PathBuf> {
    let dir = Claude.settings_dir(origin.home.as_deref()).ok()?;
    Some(dir.join(format!("sessions/{}.json", origin.process?.pid)))
}

/// A process that was killed leaves its file behind, for the next one with that pid.
fn own_account(origin: &Origin) -> Option<Account> {
    let account: Account = lenient::read(read_json(&file(origin)?));
    match account.proc_start.parse::<u64>() {
        Ok(started) if started != origin.process?.started => None,
        _ => Some(account),
    }
}

pub fn read(origin: &Origin) -> Option<Status> {
    let account = own_account(origin)?;
    let activity = match account.status {
        State::Idle | State::Shell => Activity::Idle,
        State::Busy => Activity::Busy,
        State::Waiting if account.waiting_for == "dialog open" => Activity::InMenu,
        State::Waiting => Activity::Blocked,
        State::Other => return None,
    };
    Some(Status { activity, since: Time::from_timestamp_millis(account.status_updated_at?)? })
}

/// The name of a background session, while a terminal is attached to it.
pub fn name_if_watched(origin: &Origin) -> Option<String> {
    let account = own_account(origin)?;
    if account.unwatched { None } else { account.name }
}

pub fn moved_from(origin: &Origin, conversation: &str) -> Option<String> {
    let jobs = Claude.settings_dir(origin.home.as_deref()).ok()?.join("jobs");
    let job: Job = lenient::read(read_json(&jobs.join(conversation.get(..8)?).join("state.json")));
    if job.session_id == conversation { job.moved_from_session_id } else { None }
}

/// Those in a terminal.
pub fn running(home: Option<&Path>) -> Vec<Running> {
    let Ok(settings) = Claude.settings_dir(home) else { return Vec::new() };
    let found = |file: PathBuf| {
        let process = process::identify(file.file_stem()?.to_str()?.parse().ok()?)?;
        let account: Account = lenient::read(read_json(&file));
        let is_own = account.proc_start.parse() == Ok(process.started);
        let is_session =
            account.kind == "interactive" && account.entrypoint == "cli" && account.parked_job_id.is_none();
        if !is_own || !is_session || !account.cwd.is_absolute() {
            return None;
        }
        let name = format!("{}.jsonl", account.session_id);
        let mut projects = settings.join("projects").read_dir().into_iter().flatten().flatten();
        let transcript = projects.find_map(|project| Some(project.path().join(&name)).filter(|file| file.is_file()));
        let origin = Origin {
            process: Some(process),
            pane: tmux::pane_of(process),
            home: home.map(Into::into),
            ..Origin::default()
        };
        Some(Running { origin, conversation: account.session_id, folder: account.cwd, transcript })
    };
    settings.join("sessions").read_dir().into_iter().flatten().flatten().filter_map(|file| found(file.path())).collect()
}
