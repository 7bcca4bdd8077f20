use super::verb::{Access, Caller, Verb};
use crate::{
    bridge::{Bridge, machines},
    model::{Time, now, random_id, random_key},
    store::Invitation,
};
use anyhow::{Result, bail, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{sync::Arc, time::Duration};

/// Let one more machine join the fleet, once.
#[derive(Serialize, Deserialize)]
pub struct Invite {
    pub name: String,
    pub lasts: Duration,
}

impl Invite {
    pub const LONGEST: Duration = Duration::from_secs(30 * 86400);
}

/// What goes into the code.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Invited {
    pub id: String,
    pub name: String,
    pub secret: String,
    pub expires_at: Time,
    /// The password with which the hub's own broker lets a machine ask to join, and the broker's certificate.
    pub guest_password: String,
    pub certificate: String,
}

impl Verb for Invite {
    type Output = Invited;
    const NAME: &'static str = "invite";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        ensure!(
            bridge.config().is_hub(),
            "this machine is not a fleet's hub: run `hailer fleet init` on the one with the bot"
        );
        if let Some(why) = bridge.health.all().get("fleet broker") {
            bail!("no machine can join while the broker is down: {why}");
        }
        let name = self.name.trim().to_lowercase();
        let is_plain = name.starts_with(char::is_alphanumeric)
            && name.chars().count() <= 24
            && name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c));
        ensure!(is_plain, "a machine's name is up to 24 letters, digits, dots and dashes, such as gpubox");
        bridge.work(|work| {
            ensure!(name != work.host().to_lowercase(), "{name} is the hub's own name: choose another");
            let is_taken = work.db.machine_called(&name)?.is_some_and(|machine| machine.heard_at.is_some());
            ensure!(
                !is_taken,
                "{name} is in the fleet already: choose another name, or run `hailer fleet remove {name}`"
            );
            let identity = machines::identity(work)?;
            let (id, secret) = (format!("{}-{}", identity.fleet, random_id(10)), hex::encode(random_key()));
            let expires_at = now() + self.lasts.min(Self::LONGEST);
            work.db.withdraw_invitations(&name)?;
            let invitation = Invitation { id, name, secret, expires_at, is_used: false };
            work.db.save_invitation(&invitation)?;
            let Invitation { id, name, secret, .. } = invitation;
            let (guest_password, certificate) = (identity.guest_password, identity.fingerprint);
            Ok(Invited { id, name, secret, expires_at, guest_password, certificate })
        })
    }
}
