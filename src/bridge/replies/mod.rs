//! The owner's messages: where each one goes, its queue, and typing it.

mod attachments;
mod progress;
mod queue;
mod quick_replies;
mod routing;
mod typing;

pub use attachments::save_file;
pub use queue::{REPLY_LIMIT, can_reply, clear_queue, next_reply, report, send, send_as, send_now, withdraw};
pub use routing::{default_session, obvious_session, pass, session_meant, set_default_session, take_message, targets};
pub use typing::{listen, reply_when};

// For the rest of the bridge only.
pub(super) use attachments::prune_files;
pub(super) use progress::{count_step, follow_progress, show_progress};
pub(super) use queue::{
    confirm_reply, fail_queued_replies, mention_paused_queue, remind_later, remind_of_reply, screen_in_the_way,
};
pub(super) use quick_replies::quick_replies;
pub(super) use routing::message_for;
pub(super) use typing::{Hands, Keyboards, Listeners, deliver, give_order, type_command};
