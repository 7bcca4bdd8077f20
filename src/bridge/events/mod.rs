//! The event log, and how each webhook stands with it.

mod append;
mod follow;
mod webhook_state;

pub use append::complete;
pub use follow::{tail, tail_of};
pub use webhook_state::{Standing, called, message_id, retry};

// For the rest of the bridge only.
pub(super) use append::{last_words, log, log_from};
