//! To a member of a fleet, its hub is a channel. Only cards use it: presses and messages come as letters.

use super::{Channel, Parcel, SendError};
use crate::{
    bridge::{Bridge, machines, machines::Errand},
    config::HUB_CHANNEL,
    model::Refusal,
};
use anyhow::{Context, Result};
use async_trait::async_trait;
use std::{sync::Arc, time::Duration};

const STORED_WITHIN: Duration = Duration::from_secs(15);
/// Marks, among a copy's parts, that it has been sent, whatever came of that.
const TRIED: &str = "tried";

pub struct Hub {
    pub bridge: Arc<Bridge>,
    pub id: String,
}

#[async_trait]
impl Channel for Hub {
    fn name(&self) -> &'static str {
        HUB_CHANNEL
    }

    async fn listen(&self, _: &Arc<Bridge>) {
        std::future::pending().await
    }

    /// Cards stay in the outbox while the hub is away, so only what is still true reaches it.
    async fn ready(&self) {
        self.bridge.links.until_online(&self.id).await;
    }

    async fn show(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        let hub = self.bridge.store.read(|db| db.machine(&self.id))?.context("the hub is not known yet")?;
        // The handle names the hub that has the card, and with it the card's files.
        let hub_has_it = parcel.copy.handle.message.as_ref() == Some(&hub.id);
        let drawn = machines::draw(&self.bridge, &parcel.copy, parcel.card.clone(), hub_has_it).await?;
        // The hub may take the card and its answer be lost. It must then still hear how the card ends.
        if !parcel.has_sent(TRIED) {
            parcel.copy.handle.parts.push(TRIED.into());
            self.bridge.store.write(|db| db.save_handle(&parcel.copy))?;
        }
        match machines::ask(&self.bridge, &hub, Errand::Show(Box::new(drawn)), STORED_WITHIN).await {
            Ok(_) => {
                parcel.copy.handle.message = Some(hub.id);
                Ok(())
            }
            // With the link up it is this card that has to wait, and others may pass it.
            Err(error) if matches!(error.downcast_ref(), Some(Refusal::Unavailable(_))) => {
                let after = self.bridge.links.is_offline(&self.id).then_some(Duration::ZERO);
                Err(SendError::Later { why: error.to_string(), after })
            }
            Err(error) => Err(SendError::Rejected(format!("{error:#}"))),
        }
    }

    async fn check(&self) -> Result<String> {
        anyhow::ensure!(!self.bridge.links.is_offline(&self.id), "the hub does not answer");
        Ok("the hub answers".into())
    }
}
