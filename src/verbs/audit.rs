use super::verb::{Caller, TokenScope, Verb};
use crate::{
    bridge::{
        Bridge,
        views::{AuditLine, Happening},
    },
    model::{Event, Time, is_remote},
    store::{Db, EventFilter},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The audit trail's newest lines.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct Audit {
    /// A session's id or name.
    pub session: Option<String>,
    /// 100 unless given, and at most 1000.
    #[serde(default = "super::events::usual_limit")]
    pub limit: u32,
    #[serde(skip)]
    pub only: Only,
}

impl Verb for Audit {
    type Output = Vec<AuditLine>;
    const NAME: &'static str = "decisions";
    const SCOPE: TokenScope = TokenScope::Read;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.store.read(|db| self.read(db))
    }
}

/// Further filters, which the command line has.
#[derive(Default)]
pub struct Only {
    /// The name that the session had then. It may be gone by now.
    pub session_name: Option<String>,
    pub tool: Option<String>,
    pub decision: Option<String>,
    pub channel: Option<String>,
    pub since: Option<Time>,
}

impl Audit {
    /// This needs no service.
    pub fn read(self, db: &Db) -> Result<Vec<AuditLine>> {
        // An event has `shop@gpubox` only if another machine had a `shop` then, so that name is looked for afterwards.
        let (remote, local) = match self.only.session_name {
            Some(name) if is_remote(&name) => (Some(name), None),
            name => (None, name),
        };
        let fields = [
            ("$.request.session_name", local),
            ("$.request.tool", self.only.tool),
            ("$.request.settlement.decision", self.only.decision),
            ("$.request.settlement.channel", self.only.channel),
        ];
        let filter = EventFilter {
            types: vec!["request.settled".into()],
            fields: fields.into_iter().filter_map(|(path, wanted)| Some((path, wanted?))).collect(),
            session: self.session,
            since: self.only.since,
            limit: if remote.is_some() { u32::MAX } else { self.limit },
            after: None,
        };
        let line = |event: &Event| match Happening::of(event)? {
            Happening::Settled { request, .. } => AuditLine::new(event.timestamp, request),
            _ => None,
        };
        let is_wanted = |line: &AuditLine| remote.is_none() || line.session == remote;
        let mut lines: Vec<_> = db.events(&filter)?.iter().filter_map(line).filter(is_wanted).collect();
        Ok(lines.split_off(lines.len().saturating_sub(self.limit as usize)))
    }
}
