//! A session's terminal from afar: its screen, the keypad, its own menus, and interrupting.

mod driver;
mod interrupt;
mod keypad;
mod painted;
mod screen;
mod settings;
mod side_question;

pub use interrupt::interrupt;
pub use keypad::{KEYS, press_key, screen_card, show_on_requests};
pub use painted::{Painted, painted};
pub use screen::{resumes_itself, screen};
pub use settings::{Choice, change_setting, read_setting};
pub use side_question::ask_aside;

// For the rest of the bridge only.
pub(super) use keypad::{keypad, screen_block};
pub(super) use screen::{is_in_front, own_screen, screen_at_rest, snapshot};
