//! Sessions: which one an event belongs to, its true state, its turns, and starting, steering and ending it.

mod agent_homes;
mod callers;
mod catch_up;
mod choices;
mod edit_file;
mod file_to_send;
mod found;
mod gauges;
mod history;
mod identify;
mod kill;
mod launch;
mod life;
mod observe;
mod project_files;
mod reap;
mod run_command;
mod transcripts;
mod turns;

pub use agent_homes::{known_homes, note_home};
pub use callers::{of_caller, refuse_agents};
pub use catch_up::{News, news};
pub use choices::{arguments as chosen_arguments, check as check_choice, ensure_confirmed};
pub use edit_file::{editable, file_digest, save_file};
pub use file_to_send::file_to_send;
pub use found::{adopt_running, known_or_past, past_conversations};
pub use gauges::{AccountQuota, context_line, quota_line, quotas, take_readings};
pub use history::{RECENT_BYTES, export, history, stretch};
pub use kill::kill;
pub use launch::{Start, can_resume, fork, job, launch, plan_session, projects, resume};
pub use life::{end, rename};
pub use project_files::{Listing, changes, list_folder, project_file};
pub use reap::reap;
pub use run_command::{Finished, run_command};
pub use turns::{limit_resets, stopped, working};

// For the rest of the bridge only.
pub(super) use identify::{known, live};
pub(super) use life::bring_to_life;
pub(super) use observe::{
    Observers, Steadiness, dialog_has_closed, heard_blocked, heard_stop, observe_all, read_activity, watch_openings,
};
pub(super) use reap::keep_reaping;
pub(super) use transcripts::{Tallies, Tally};
pub(super) use turns::{confirm_late, interrupted, prompted, tally};
