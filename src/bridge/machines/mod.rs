//! What passes between the machines of a fleet, and what it causes. `fleet/` carries it.

mod cards_in;
mod cards_out;
mod directory;
mod enclosed;
mod identity;
mod kept;
mod letters;
mod links;
mod messages;
mod presses;
mod relabel;
mod roll;

pub use cards_in::{alerts_of, card_of_request, count_requests, take_card};
pub use cards_out::{Drawn, draw, offer_open_cards};
pub use directory::{find, name_in_fleet, owner_of, request_called, send_roster};
pub use enclosed::{Enclosed, enclose, unpack};
pub use identity::{Identity, identity};
pub use kept::{next_to_send, take_back};
pub use letters::{pack, take_letter};
pub use links::{Errand, Line, Links, ask};
pub use messages::{note_forward, permit, show_again};
pub use relabel::Afar;
pub use roll::{heard, hub, last_heard, offline_line, remove, tell_of_silence};

// For the rest of the bridge only.
pub(super) use directory::{remote_targets, session_with_id};
pub(super) use kept::KeptMessage;
pub(super) use letters::forward_event;
pub(super) use messages::{forward, forward_if_theirs, progress_on};
pub(super) use presses::press;
