//! Requests: opened, judged by the rules, shown, answered, and settled once.

mod answer_by_key;
mod buttons;
mod card;
mod direct;
mod judge;
mod questions;
mod settle;
mod watch_desk;

pub use answer_by_key::key_outcome;
pub use direct::{DirectQuestion, open_confirmation, open_question};
pub use judge::{OWN_COMMAND, OWN_EDIT, denied_by_rule, judge_own};
pub use settle::{called, decide, outcome, session_of, settle};
pub use watch_desk::{waiter_gave_up, waiter_left};

// For the rest of the bridge only.
pub(super) use answer_by_key::{can_press, dialogs_are_gone, is_pressable, start_pressing, uncover_dialog};
pub(super) use buttons::redraw;
pub(super) use card::call_blocks;
pub(super) use judge::{denial_of, record_denial, rule_or_ask};
pub(super) use questions::{Step, step, submit};
pub(super) use settle::{closed, ensure_open, if_open, let_go, open, tool_ran, tool_starts, turn_is_over};
pub(super) use watch_desk::{CLEARLY_LATER, hides_dialog, look_at_desk, screen_of, watch_requests};
