use super::verb::{Access, Caller, Note, Verb};
use crate::{
    bridge::{Bridge, machines},
    config::say,
    model::Refusal,
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Put a member out of the fleet, or take its invitation back.
#[derive(Serialize, Deserialize)]
pub struct RemoveMachine {
    pub name: String,
}

impl Verb for RemoveMachine {
    type Output = Note;
    const NAME: &'static str = "remove_machine";
    const ACCESS: Access = Access::Terminal;

    async fn here(self, bridge: &Arc<Bridge>, _: &Caller) -> Result<Self::Output> {
        ensure!(
            bridge.config().is_hub(),
            "only a fleet's hub can remove a machine. A member can run `hailer fleet leave`"
        );
        bridge.work(|work| {
            let name = self.name.trim().to_lowercase();
            let (was_invited, machine) = (work.db.withdraw_invitations(&name)? > 0, work.db.machine_called(&name)?);
            ensure!(
                was_invited || machine.is_some(),
                Refusal::Unknown(say!(work.config, "no_such_machine", name = name))
            );
            let dropped = machine.as_ref().map_or(Ok(0), |machine| work.db.letters_to(&machine.id))?;
            machine.map_or(Ok(()), |machine| machines::remove(work, &machine))?;
            Ok(say!(work.config, "machine_removed", name = name, dropped = dropped).into())
        })
    }
}
