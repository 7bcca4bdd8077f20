use super::verb::{Access, Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, Work, machines},
    config::{Config, HUB_CHANNEL, say},
    model::{Machine, Time, now},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The machines of the fleet, this one first. A member knows only of its hub. Outside a fleet there are none.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Machines;

impl Verb for Machines {
    type Output = Vec<MachineView>;
    const NAME: &'static str = "machines";
    const SCOPE: TokenScope = TokenScope::Read;
    const ACCESS: Access = Access::Anyone;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        bridge.look(Self::read)
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Machine")]
pub struct MachineView {
    pub name: String,
    pub role: Role,
    pub online: bool,
    pub version: Option<String>,
    pub last_heard: Option<Time>,
    /// Live ones. A member does not know its hub's.
    pub sessions: Option<u32>,
    /// Cards, events, presses and messages that it is not known to have yet.
    pub queued: u32,
    /// A sentence on why it is not online, or why a list has just gone without it.
    pub trouble: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Hub,
    Member,
}

impl Machines {
    pub fn read(work: &Work) -> Result<Vec<MachineView>> {
        if work.config.fleet.is_none() {
            return Ok(Vec::new());
        }
        let own = MachineView {
            name: work.host(),
            role: if work.config.is_hub() { Role::Hub } else { Role::Member },
            online: true,
            version: Some(env!("CARGO_PKG_VERSION").into()),
            last_heard: Some(now()),
            sessions: Some(u32::try_from(work.db.live_session_ids()?.len())?),
            queued: 0,
            trouble: None,
        };
        [Ok(own)].into_iter().chain(work.db.machines()?.into_iter().map(|machine| view(work, machine))).collect()
    }

    /// For a list that should cover the fleet: the sentence on which members it lacks, if any.
    pub fn gap(config: &Config, all: &[MachineView]) -> Option<String> {
        let lacking = all.iter().filter(|one| one.role == Role::Member && one.trouble.is_some());
        let (online, offline): (Vec<_>, Vec<_>) = lacking.partition(|one| one.online);
        let names: Vec<_> = offline.iter().map(|one| &one.name).collect();
        let silence = (!names.is_empty()).then(|| say!(config, "machines_silent", names = names));
        let refusal = |one: &&MachineView| say!(config, "machine_left_out", name = one.name, why = one.trouble);
        let lines: Vec<_> = silence.into_iter().chain(online.iter().take(5).map(refusal)).collect();
        (!lines.is_empty()).then(|| lines.join(" "))
    }

    pub fn silent(all: &[MachineView]) -> Vec<&str> {
        all.iter()
            .filter(|one| one.role == Role::Member && one.trouble.is_some())
            .map(|one| one.name.as_str())
            .collect()
    }
}

fn view(work: &Work, machine: Machine) -> Result<MachineView> {
    let (is_member, online) = (work.config.is_hub(), work.links.of(&machine.id).is_online == Some(true));
    let missed =
        work.links.of(&machine.id).missed_list.filter(|(at, _)| at.elapsed().as_secs() < 10).map(|(_, why)| why);
    Ok(MachineView {
        role: if is_member { Role::Member } else { Role::Hub },
        online,
        last_heard: machines::last_heard(work, &machine),
        sessions: is_member.then_some(work.db.count_remote_sessions(&machine.id)?),
        queued: work.db.letters_to(&machine.id)? + work.db.backlog(HUB_CHANNEL)?,
        trouble: if online { missed } else { Some(machines::offline_line(work, &machine)) },
        name: machine.name,
        version: machine.version,
    })
}
