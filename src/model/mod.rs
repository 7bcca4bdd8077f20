//! Plain types shared by every layer. No I/O happens here.

mod card;
mod event;
mod grant;
mod message;
mod refusal;
mod request;
mod session;
mod signal;
pub mod text;
mod transcript;

pub use card::*;
pub use event::*;
pub use grant::*;
pub use message::*;
pub use refusal::*;
pub use request::*;
pub use session::*;
pub use signal::*;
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
