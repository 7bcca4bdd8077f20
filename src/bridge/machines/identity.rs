//! What makes a hub this hub. It is made on first use, and kept in the database.

use crate::{bridge::Work, model::random_id};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const SETTING: &str = "fleet.identity";

#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    /// It starts every machine's id, so that several fleets can share a broker.
    pub fleet: String,
    // The rest is for the hub's own broker.
    pub hub_password: String,
    pub guest_password: String,
    pub certificate_pem: String,
    pub key_pem: String,
    /// The certificate's SHA-256, in hex.
    pub fingerprint: String,
}

pub fn identity(work: &Work) -> Result<Identity> {
    if let Some(known) = work.db.setting(SETTING)? {
        return Ok(known);
    }
    let made = rcgen::generate_simple_self_signed(["hailer".into()])?;
    let identity = Identity {
        fleet: random_id(8),
        hub_password: format!("p{}", random_id(32)),
        guest_password: format!("p{}", random_id(20)),
        certificate_pem: made.cert.pem(),
        key_pem: made.signing_key.serialize_pem(),
        fingerprint: hex::encode(Sha256::digest(made.cert.der())),
    };
    work.db.set_setting(SETTING, &identity).map(|()| identity)
}
