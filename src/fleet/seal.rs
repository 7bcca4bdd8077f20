//! Sealing, so that the broker can neither read nor forge a message, nor move it to another subject.

use anyhow::{Context, Result};
use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305, XNonce,
    aead::{Aead, Payload},
};
use hmac::{Hmac, Mac};
use serde::{Serialize, de::DeserializeOwned};
use sha2::Sha256;

const NONCE: usize = 24;

/// What two machines share.
#[derive(Clone)]
pub struct Key([u8; 32]);

impl Key {
    pub fn from_hex(text: &str) -> Result<Self> {
        hex::decode(text).ok().and_then(|bytes| bytes.try_into().ok()).map(Self).context("the key is damaged")
    }

    pub fn to_hex(&self) -> String {
        hex::encode(self.0)
    }

    /// Another key, from which this one cannot be found.
    pub fn derive(&self, purpose: &[&[u8]]) -> Self {
        let mut mac = <Hmac<Sha256> as Mac>::new_from_slice(&self.0).expect("HMAC takes any key");
        purpose.iter().for_each(|part| mac.update(part));
        Self(mac.finalize().into_bytes().into())
    }

    /// The machine's password at the hub's own broker.
    pub fn password(&self) -> String {
        format!("p{}", self.derive(&[b"login"]).to_hex())
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new(&self.derive(&[b"seal"]).0.into())
    }

    /// A random nonce, and then the ciphertext.
    pub fn seal_bytes(&self, subject: &str, plain: &[u8]) -> Result<Vec<u8>> {
        let nonce = XNonce::try_from(&crate::model::random_key()[..NONCE])?;
        let sealed = self.cipher().encrypt(&nonce, Payload { msg: plain, aad: subject.as_bytes() });
        Ok([&nonce[..], &sealed.ok().context("the message cannot be sealed")?].concat())
    }

    /// None unless it was sealed with this key, for this subject.
    pub fn open_bytes(&self, subject: &str, sealed: &[u8]) -> Option<Vec<u8>> {
        let (nonce, msg) = sealed.split_at_checked(NONCE)?;
        self.cipher().decrypt(&XNonce::try_from(nonce).ok()?, Payload { msg, aad: subject.as_bytes() }).ok()
    }

    pub fn seal(&self, subject: &str, message: &impl Serialize) -> Result<Vec<u8>> {
        self.seal_bytes(subject, &serde_json::to_vec(message)?)
    }

    pub fn open<T: DeserializeOwned>(&self, subject: &str, sealed: &[u8]) -> Option<T> {
        serde_json::from_slice(&self.open_bytes(subject, sealed)?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_key_and_subject_open_an_unchanged_message() {
        let (key, other) = (Key([1; 32]), Key([2; 32]));
        let sealed = key.seal("a.up", &"yes").unwrap();
        assert_eq!(key.open("a.up", &sealed), Some("yes".to_owned()));
        assert_ne!(sealed, key.seal("a.up", &"yes").unwrap());
        assert_eq!((key.open_bytes("a.down", &sealed), other.open_bytes("a.up", &sealed)), (None, None));
        for at in 0..sealed.len() {
            let mut bent = sealed.clone();
            bent[at] ^= 1;
            assert_eq!((key.open_bytes("a.up", &bent), key.open_bytes("a.up", &sealed[..at])), (None, None));
        }
    }
}
