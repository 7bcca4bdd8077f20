use crate::bridge::{Bridge, endpoints};
use anyhow::Result;
use serde_json::{Value, json};

pub fn status(bridge: &Bridge) -> Result<Value> {
    let config = bridge.config();
    let troubles = bridge.health.all();
    bridge.store.read(|db| {
        let channel = |name: &str| {
            let own = troubles.iter().find(|(part, _)| part.starts_with(name)).map(|(_, why)| why);
            Ok(json!({ "name": name, "ok": own.is_none(), "trouble": own, "queued": db.backlog(name)? }))
        };
        Ok(json!({
            "version": env!("CARGO_PKG_VERSION"),
            "pid": std::process::id(),
            "sessions": db.live_sessions()?.len(),
            "pending": db.open_request_ids()?.len(),
            "channels": config.channel_names().map(channel).collect::<Result<Vec<_>>>()?,
            "webhooks": endpoints::list(&config, Some(db))?,
            "web": bridge.health.web_url(),
            "troubles": troubles,
        }))
    })
}
