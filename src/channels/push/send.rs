//! One call to a browser's push service: encrypted for that browser (RFC 8291), and signed as ours (VAPID, RFC 8292).

use super::render::Notification;
use crate::{
    bridge::Bridge,
    channels::SendError,
    config::HttpUrl,
    model::{now, random_key},
    net,
    store::Subscription,
};
use anyhow::{Context, Result, anyhow, ensure};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD as BASE64};
use p256::{
    PublicKey,
    ecdsa::{Signature, SigningKey, signature::Signer},
};
use serde_json::json;
use sha2::{Digest, Sha256};
use std::time::Duration;
use web_push_native::Auth;

const KEY_SETTING: &str = "vapid_key";
const PATIENCE: Duration = Duration::from_secs(10);
/// How long a push service keeps a push for a phone that is off.
const KEPT_SECONDS: u32 = 86400;
/// Apple refuses a push that names no contact, or one on localhost.
const NO_CONTACT: &str = "mailto:hailer@example.com";

pub enum Sent {
    Taken,
    /// The browser has ended its subscription.
    Gone,
}

/// Made when it is first needed.
fn signing_key(bridge: &Bridge) -> Result<SigningKey> {
    let stored = match bridge.store.read(|db| db.setting::<String>(KEY_SETTING))? {
        Some(stored) => stored,
        None => {
            let new = hex::encode(SigningKey::from_slice(&random_key())?.to_bytes());
            bridge.store.write(|db| db.set_setting(KEY_SETTING, &new)).map(|()| new)?
        }
    };
    Ok(SigningKey::from_slice(&hex::decode(stored)?)?)
}

/// What a browser subscribes with.
pub fn public_key(bridge: &Bridge) -> Result<String> {
    Ok(BASE64.encode(signing_key(bridge)?.verifying_key().to_encoded_point(false)))
}

fn read(subscription: &Subscription) -> Option<(HttpUrl, PublicKey, Auth)> {
    let bytes = |text: &str| BASE64.decode(text.trim_end_matches('=')).ok();
    let url = HttpUrl::parse(&subscription.endpoint).filter(|url| url.0.scheme() == "https" || url.is_loopback())?;
    let auth: [u8; 16] = bytes(&subscription.auth)?.try_into().ok()?;
    Some((url, PublicKey::from_sec1_bytes(&bytes(&subscription.p256dh)?).ok()?, auth.into()))
}

pub fn check_subscription(subscription: &Subscription) -> Result<()> {
    let is_sound = subscription.endpoint.len() <= 4096 && read(subscription).is_some();
    ensure!(is_sound, "a push subscription needs an https endpoint, and its keys p256dh and auth in base64url");
    Ok(())
}

fn authorization(bridge: &Bridge, endpoint: &HttpUrl) -> Result<String> {
    let claims = json!({ "aud": endpoint.0.origin().ascii_serialization(), "exp": now().timestamp() + 43200, "sub": NO_CONTACT });
    let token = [json!({ "typ": "JWT", "alg": "ES256" }), claims].map(|part| BASE64.encode(part.to_string())).join(".");
    let signature: Signature = signing_key(bridge)?.sign(token.as_bytes());
    Ok(format!("vapid t={token}.{}, k={}", BASE64.encode(signature.to_bytes()), public_key(bridge)?))
}

pub async fn post(
    bridge: &Bridge,
    subscription: &Subscription,
    notification: &Notification,
) -> Result<Sent, SendError> {
    let Some((endpoint, key, auth)) = read(subscription) else { return Ok(Sent::Gone) };
    let plain = serde_json::to_vec(notification).context("cannot write a notification")?;
    let sealed = web_push_native::encrypt(plain, &key, &auth).map_err(|error| anyhow!("{error}"))?;
    let client = net::direct_if_local(&endpoint, None)?.build().context("cannot make an HTTP client")?;
    let request = (client.post(endpoint.0.clone()).timeout(PATIENCE).body(sealed))
        .header("authorization", authorization(bridge, &endpoint)?)
        .header("content-encoding", "aes128gcm")
        .header("content-type", "application/octet-stream")
        .header("ttl", KEPT_SECONDS)
        .header("urgency", if notification.silent { "normal" } else { "high" })
        // A phone that was off then gets only the newest push for each card.
        .header("topic", BASE64.encode(&Sha256::digest(&notification.tag)[..24]));
    // The endpoint's path is a secret, so only its host is named.
    let host = endpoint.0.host_str().unwrap_or_default();
    let response = request.send().await.map_err(|error| anyhow!("{host}: {}", net::cause(&error)))?;
    let why = format!("{host} answered {}", response.status());
    match response.status().as_u16() {
        200..=299 => Ok(Sent::Taken),
        404 | 410 => Ok(Sent::Gone),
        // Not for as long as it asks, which would hold up the other browsers too.
        408 | 429 | 500.. => Err(SendError::later(why)),
        _ => Err(SendError::Rejected(format!("{why}: turn notifications off and on again on the page"))),
    }
}
