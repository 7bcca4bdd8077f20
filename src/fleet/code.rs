//! The line that is pasted on a machine to have it join.

use super::{broker, connect::OwnBroker};
use crate::{
    config::{BrokerUrl, Fleet},
    verbs::Invited,
};
use anyhow::{Context, Result, ensure};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::net::SocketAddr;

const START: &str = "hailer1";
const CHECKSUM: usize = 4;

#[derive(Serialize, Deserialize)]
pub struct Code {
    pub urls: Vec<String>,
    pub id: String,
    pub name: String,
    pub secret: String,
    /// For the hub's own broker: the guests' password, and its certificate's SHA-256.
    pub broker: Option<(String, String)>,
}

impl Code {
    /// Without `urls`, it holds every address at which the broker may be reached.
    pub fn new(invited: Invited, section: &Fleet, urls: &[BrokerUrl]) -> Self {
        let whole = |urls: &[BrokerUrl]| urls.iter().map(|url| url.whole.expose().into()).collect();
        let urls = match section.listen {
            _ if !urls.is_empty() => whole(urls),
            Some(listen) => addresses(listen),
            None => whole(&section.urls),
        };
        let broker = section.listen.map(|_| (invited.guest_password, invited.certificate));
        Self { urls, id: invited.id, name: invited.name, secret: invited.secret, broker }
    }

    pub(super) fn own_broker(&self) -> Option<OwnBroker> {
        self.broker.clone().map(|(password, certificate)| OwnBroker { password, certificate })
    }

    pub fn write(&self) -> Result<String> {
        let json = serde_json::to_vec(self)?;
        Ok(format!("{START}{}", BASE64_URL_SAFE_NO_PAD.encode([&json, &Sha256::digest(&json)[..CHECKSUM]].concat())))
    }

    /// It may come with the rest of its line, in quotes, or broken over several lines.
    pub fn read(pasted: &str) -> Result<Self> {
        let pasted: String = pasted.chars().filter(|c| !c.is_whitespace() && !"'\"`".contains(*c)).collect();
        let (_, text) = pasted.split_once(START).context(
            "that is not a code of this hailer's. Run `hailer fleet invite NAME` on the hub, and paste the line that it prints",
        )?;
        const DAMAGED: &str = "the code is cut short or changed: copy the whole line from `hailer fleet invite` again";
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(text).ok().context(DAMAGED)?;
        let (json, checksum) = bytes.split_last_chunk::<CHECKSUM>().context(DAMAGED)?;
        ensure!(Sha256::digest(json)[..CHECKSUM] == *checksum, DAMAGED);
        serde_json::from_slice(json).ok().context(DAMAGED)
    }
}

/// The first is for a tunnel, or for a container that shares the hub's network.
fn addresses(listen: SocketAddr) -> Vec<String> {
    let mut all = vec![broker::on_this_machine(listen).to_string()];
    if listen.ip().is_unspecified() {
        let own = if_addrs::get_if_addrs().unwrap_or_default().into_iter().map(|interface| interface.ip());
        let own = own.filter(|ip| ip.is_ipv4() && !ip.is_loopback()).take(6);
        all.extend(own.map(|ip| SocketAddr::new(ip, listen.port()).to_string()));
        all.push(format!("{}:{}", crate::terminal::host_name(), listen.port()));
    }
    all
}
