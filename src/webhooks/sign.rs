//! Both sets of signature headers: Standard Webhooks, and `X-Webhook-*`.

use crate::config::{Secret, webhook_key};
use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, Mac};
use sha2::Sha256;

fn mac(key: &[u8], text: &str) -> Vec<u8> {
    let mac = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    mac.chain_update(text).finalize().into_bytes().to_vec()
}

/// The `X-Webhook-*` headers have room for one signature, which is the first secret's.
pub fn headers(secrets: &[Secret], id: &str, kind: &str, timestamp: i64, body: &str) -> [(&'static str, String); 8] {
    let signed = format!("{id}.{timestamp}.{body}");
    let standard =
        secrets.iter().filter_map(webhook_key).map(|key| format!("v1,{}", BASE64_STANDARD.encode(mac(&key, &signed))));
    let first = secrets.first().map_or("", Secret::expose);
    let in_hex = |text: &str| format!("sha256={}", hex::encode(mac(first.as_bytes(), text)));
    [
        ("webhook-id", id.into()),
        ("webhook-timestamp", timestamp.to_string()),
        ("webhook-signature", standard.collect::<Vec<_>>().join(" ")),
        ("x-webhook-signature", in_hex(body)),
        ("x-webhook-signature-256", in_hex(&format!("{timestamp}.{body}"))),
        ("x-webhook-timestamp", timestamp.to_string()),
        ("x-webhook-event", kind.into()),
        ("x-webhook-delivery-id", id.into()),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_message_has_the_known_signatures() {
        let secrets = [
            "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=",
            "whsec_ICEiIyQlJicoKSorLC0uLzAxMjM0NTY3ODk6Ozw9Pj8=",
        ];
        let body = r#"{"type":"approval.decided","timestamp":"2026-01-01T00:00:00Z","data":{"decision":"allow"}}"#;
        assert_eq!(
            headers(&secrets.map(Secret::new), "msg_0001", "", 1_767_225_600, body)[2].1,
            "v1,n97Sd0sF+IRU+q8rXn+zGDYtKTy6p3CzLNBijMZeJ/E= v1,XVVYD2dhjlnLyFfsf7VgP5t7eD58Bun8hGOjIPaMFwg="
        );
    }
}
