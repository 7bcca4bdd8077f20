//! What an agent's hook event causes. It is studied off the service's thread, and then applied in one transaction.

mod catch_up;
mod hear;
mod still_asked;
mod study;

pub use catch_up::catch_up;
pub use hear::{Heard, hear, hear_denied, look_into};
pub use study::SMALL_EVENT;

// For the rest of the bridge only.
pub(super) use hear::CheckedPanes;
pub(super) use study::{Study, shorten};
