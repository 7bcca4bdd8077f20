//! A member that has its own key, and does not keep to the rules.

use super::{RUNTIME, Rig, Value, json};
use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305, XNonce,
    aead::{Aead, Payload},
};
use futures_util::StreamExt;
use hmac::{Hmac, Mac};

pub fn derive(member: &Rig, purpose: &str) -> [u8; 32] {
    let key = hex::decode(member.fleet_setting("key")).unwrap();
    <Hmac<sha2::Sha256> as Mac>::new_from_slice(&key).unwrap().chain_update(purpose).finalize().into_bytes().into()
}

#[derive(Clone)]
pub struct Rogue {
    pub id: String,
    client: async_nats::Client,
    cipher: XChaCha20Poly1305,
}

fn version() -> Value {
    json!({ "hailer": "0.1.0", "speaks": 1, "needs": 1 })
}

impl Rogue {
    /// It joins as any machine does, and then runs no hailer.
    pub fn join(hub: &Rig, name: &str, url: &str) -> Self {
        let home = Rig::new("");
        home.run(&["fleet", "join", &hub.invite(name)]).ok();
        let client = RUNTIME.block_on(async_nats::connect(url)).unwrap();
        Self { id: home.fleet_setting("id"), client, cipher: XChaCha20Poly1305::new(&derive(&home, "seal").into()) }
    }

    fn seal(&self, subject: &str, message: &Value) -> Vec<u8> {
        let nonce = XNonce::from(std::array::from_fn::<u8, 24, _>(|_| fastrand::u8(..)));
        let sealed =
            self.cipher.encrypt(&nonce, Payload { msg: message.to_string().as_bytes(), aad: subject.as_bytes() });
        [&nonce[..], &sealed.unwrap()].concat()
    }

    fn open(&self, message: &async_nats::Message) -> Value {
        let (nonce, msg) = message.payload.split_at(24);
        let plain = self.cipher.decrypt(&nonce.try_into().unwrap(), Payload { msg, aad: message.subject.as_bytes() });
        serde_json::from_slice(&plain.unwrap()).unwrap()
    }

    fn request(&self, kind: &str, what: Value) -> Option<Value> {
        let (subject, id) = (format!("hailer.{}.{kind}.up", self.id), fastrand::u64(..).to_string());
        let sealed = self.seal(&subject, &json!({ "id": id, "what": what }));
        let request = async_nats::Request::new().payload(sealed.into()).inbox(format!("hailer.{}.inbox.{id}", self.id));
        Some(self.open(&RUNTIME.block_on(self.client.send_request(subject, request)).ok()?))
    }

    pub fn greet(&self) -> Value {
        super::wait_for("the hub's greeting", || self.request("greet", version()))
    }

    pub fn call(&self, errand: Value) -> Value {
        let what = json!({ "version": version(), "ticket": self.greet()["ticket"], "load": { "here": errand } });
        self.request("call", what).unwrap()["here"].clone()
    }

    /// `subject` may be any machine's.
    pub fn write(&self, subject: &str, number: i64, letter: Value) {
        let letter =
            json!({ "version": version(), "number": number, "after": 0, "load": { "here": { "letter": letter } } });
        let (jetstream, sealed) =
            (RUNTIME.block_on(async { async_nats::jetstream::new(self.client.clone()) }), self.seal(subject, &letter));
        super::wait_until("the mailbox", || {
            RUNTIME
                .block_on(async { jetstream.publish(subject.to_owned(), sealed.clone().into()).await?.await })
                .is_ok()
        });
    }

    /// From now on, it answers the hub's greetings as a hailer of that version.
    pub fn claim(&self, version: Value) {
        let own = self.clone();
        let mut greetings = RUNTIME.block_on(own.client.subscribe(format!("hailer.{}.greet.down", own.id))).unwrap();
        RUNTIME.spawn(async move {
            while let Some(message) = greetings.next().await {
                let inbox = format!("hailer.{}.inbox.{}", own.id, own.open(&message)["id"].as_str().unwrap());
                let answer = json!({
                    "version": version, "name": "laptop", "now": chrono::Utc::now(), "ticket": "", "taken": 0,
                    "is_taking": false, "is_stuck": false, "from_the_future": true,
                });
                let _ = own.client.publish(inbox.clone(), own.seal(&inbox, &answer).into()).await;
            }
        });
        self.greet();
    }
}
