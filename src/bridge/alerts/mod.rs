//! Cards on their way out: made safe, given their context, and held, muted or repeated.

mod context;
mod flood;
mod long_text;
mod post;
mod presence;
mod ranking;

pub use context::place;
pub use flood::allow_notices;
pub use long_text::answer_of;
pub use post::{amend, channels_for, post, push_channel};
pub use presence::{Held, alert, held, mute, muted_until};
pub use ranking::{Waiting, asks, count_waiting, waiting};

// For the rest of the bridge only.
pub(super) use context::{add_context, answer_context, note_task, request_context};
pub(super) use flood::{Floods, allow_question};
pub(super) use long_text::{KEPT, answer, put_aside};
pub(super) use post::{safe_block, store_card};
pub(super) use presence::{is_desk_typing, is_still_typing, last_key, release_held, run_timers};
