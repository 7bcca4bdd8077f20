//! Plain types shared by every layer. No I/O happens here.

pub mod base64_bytes;
mod card;
mod choices;
pub mod cron;
mod event;
mod field;
mod gauges;
mod grant;
mod machine;
pub mod markdown;
mod message;
mod refusal;
mod request;
mod schedule;
mod session;
mod signal;
pub mod text;
mod token_scope;
mod transcript;
pub mod yes_or_no;

pub use card::*;
pub use choices::*;
pub use event::*;
pub use field::*;
pub use gauges::*;
pub use grant::*;
pub use machine::*;
pub use message::*;
pub use refusal::*;
pub use request::*;
pub use schedule::*;
pub use session::*;
pub use signal::*;
pub use token_scope::{OutOfScope, TokenScope};
pub use transcript::*;

pub type Time = chrono::DateTime<chrono::Utc>;

pub fn now() -> Time {
    chrono::Utc::now()
}

/// Zero when the clock has been set back past `time`.
pub fn since(time: Time) -> std::time::Duration {
    (now() - time).to_std().unwrap_or_default()
}

/// Five bits of the system's randomness per character, from an alphabet with no look-alikes.
pub fn random_id(length: usize) -> String {
    const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
    let mut bytes = vec![0; length];
    getrandom::fill(&mut bytes).expect("the system has a random source");
    bytes.iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])).collect()
}

pub fn random_key() -> [u8; 32] {
    let mut key = [0; 32];
    getrandom::fill(&mut key).expect("the system has a random source");
    key
}
