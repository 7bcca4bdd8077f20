//! The JSON that the outside sees: `--json`, events, webhooks and the API. Fields may be added, never changed. Each has a
//! default, since events that an earlier release stored are read into these too.

mod happening;
mod reply;
mod request;
mod session;

pub use happening::{Happening, LastWords, Wait};
pub use reply::ReplyView;
pub use request::{AuditLine, Part, PartKind, RequestView};
pub use session::{SessionState, SessionView};

/// Characters kept of each text in a tool's input.
pub const INPUT_LIMIT: usize = 4000;
