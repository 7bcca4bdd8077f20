//! Joining. The invitation's secret proves each end to the other, and they agree on a new key with X25519. So a code
//! that is found later, in a shell's history, opens nothing.

use super::{
    code::Code,
    connect::{Refused, Target},
    names,
    pace::Pace,
    seal::Key,
    version::Version,
};
use crate::{
    bridge::{Bridge, Work, machines, survive},
    config::BrokerUrl,
    model::{Machine, base64_bytes, now, random_id, random_key},
    store::Invitation,
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use async_nats::{Client, Request};
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use std::time::Duration;
use x25519_dalek::{PublicKey, StaticSecret};

const NEW_CODE: &str = "get a new one with `hailer fleet invite` on the hub";

#[derive(Serialize, Deserialize)]
struct Knock {
    invitation: String,
    /// Names the subject of the answer.
    id: String,
    /// A [`Hello`].
    #[serde(with = "base64_bytes")]
    sealed: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Hello {
    version: Version,
    public: [u8; 32],
}

#[derive(Serialize, Deserialize)]
struct Answer {
    version: Version,
    verdict: Verdict,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Verdict {
    Welcome { public: [u8; 32], hub: String },
    Used,
    Expired,
    OtherVersion,
}

pub struct Joined {
    pub key: String,
    pub hub: String,
    /// The one that worked comes first.
    pub urls: Vec<BrokerUrl>,
}

fn agree(secret: &Key, own: &StaticSecret, theirs: [u8; 32]) -> Result<Key> {
    let shared = own.diffie_hellman(&theirs.into());
    ensure!(shared.was_contributory(), "the other machine's key is not valid");
    Ok(secret.derive(&[b"machine", shared.as_bytes()]))
}

/// On the machine that joins.
pub async fn join(code: &Code, mut urls: Vec<BrokerUrl>) -> Result<Joined> {
    let (fleet, secret, own) =
        (names::fleet_of(&code.id), Key::from_hex(&code.secret)?, StaticSecret::from(random_key()));
    let mut target = Target { urls: urls.clone(), owner: names::guest(fleet), own_broker: code.own_broker() };
    let connection = target.connect().await.map_err(|error| match error.is::<Refused>() {
        true if code.broker.is_some() => anyhow!("{error}: {NEW_CODE}"),
        true => anyhow!("{error}: give one that it knows, with `--url nats://USER:PASSWORD@HOST:PORT`"),
        false => anyhow!(
            "{error:#}. See that the hub's service runs, and that its port is open to this machine. \
             If it has another address from here, add `--url HOST:PORT`. The code is not used up"
        ),
    })?;
    let id = random_id(24);
    let inbox = names::answer(&target.owner, &id).context("a plain id")?;
    let sealed = secret.seal(&id, &Hello { version: Version::own(), public: PublicKey::from(&own).to_bytes() })?;
    let knock = serde_json::to_vec(&Knock { invitation: code.id.clone(), id, sealed })?;
    let request = Request::new().payload(knock.into()).inbox(inbox.clone()).timeout(Some(Duration::from_secs(10)));
    let answer = connection.client.send_request(names::join(fleet), request).await.ok();
    let answer =
        answer.context("the broker is there, but the hub does not answer: start the hub's service, and try again")?;
    let answer: Answer = secret
        .open(&inbox, &answer.payload)
        .with_context(|| format!("the hub does not know this code; a newer one may have replaced it: {NEW_CODE}"))?;
    answer.version.check("the hub").context("the hub cannot work with this machine")?;
    match answer.verdict {
        Verdict::Welcome { public, hub } => {
            urls.sort_by_key(|url| *url != connection.url);
            Ok(Joined { key: agree(&secret, &own, public)?.to_hex(), hub, urls })
        }
        Verdict::Used => bail!("this code has been used, and works only once: {NEW_CODE}"),
        Verdict::Expired => bail!("this code has expired: {NEW_CODE}"),
        Verdict::OtherVersion => bail!("the hub cannot work with this hailer: upgrade both"),
    }
}

/// On the hub. It ends only with the connection.
pub(super) async fn keep_door(bridge: &Bridge, client: &Client, fleet: &str) -> anyhow::Error {
    let mut knocks = match client.subscribe(names::join(fleet)).await {
        Ok(knocks) => knocks,
        Err(error) => return error.into(),
    };
    let mut pace = Pace::default();
    while let Some(message) = knocks.next().await {
        if let Ok(knock) = serde_json::from_slice::<Knock>(&message.payload)
            && let Some(inbox) = names::answer(&names::guest(fleet), &knock.id)
        {
            let answered = async {
                Ok(client.publish(inbox.clone(), bridge.work(|work| answer(work, &knock, &inbox))?.into()).await?)
            };
            survive(answered.await).await;
        }
        pace.after(message.payload.len()).await;
    }
    anyhow!("the broker closed a subscription")
}

/// Empty for whoever does not hold an invitation.
fn answer(work: &Work, knock: &Knock, inbox: &str) -> Result<Vec<u8>> {
    let Some(invitation) = work.db.invitation(&knock.invitation)? else { return Ok(Vec::new()) };
    let secret = Key::from_hex(&invitation.secret)?;
    let Some(hello) = secret.open::<Hello>(&knock.id, &knock.sealed) else { return Ok(Vec::new()) };
    let verdict = match hello.version.check(&invitation.name) {
        _ if invitation.is_used => Verdict::Used,
        _ if invitation.expires_at < now() => Verdict::Expired,
        Err(_) => Verdict::OtherVersion,
        Ok(()) => admit(work, invitation, &secret, hello.public)?,
    };
    secret.seal(inbox, &Answer { version: Version::own(), verdict })
}

fn admit(work: &Work, invitation: Invitation, secret: &Key, public: [u8; 32]) -> Result<Verdict> {
    match work.db.machine_called(&invitation.name)? {
        Some(earlier) if earlier.heard_at.is_some() => return Ok(Verdict::Used),
        // It never heard that it had joined.
        Some(earlier) => machines::remove(work, &earlier)?,
        None => {}
    }
    let own = StaticSecret::from(random_key());
    let (id, name, key) = (invitation.id.clone(), invitation.name.clone(), agree(secret, &own, public)?.to_hex());
    work.db.add_machine(&Machine { id, name, key, ..Machine::default() })?;
    work.db.save_invitation(&Invitation { is_used: true, ..invitation })?;
    Ok(Verdict::Welcome { public: PublicKey::from(&own).to_bytes(), hub: work.host() })
}
