//! Verbs that the service does only once the owner has confirmed them.

use super::{output::sentence, setup::prompt};
use crate::{config::Paths, ipc::client, model::Refusal, verbs::Verb};
use anyhow::{Result, ensure};
use std::io::IsTerminal;

/// `verb` is told whether it has been confirmed.
pub fn call<V: Verb>(paths: &Paths, verb: impl Fn(bool) -> V) -> Result<V::Output> {
    let result = client::call(paths, verb(false));
    let Some(Refusal::Unconfirmed(question)) = result.as_ref().err().and_then(|error| error.downcast_ref()) else {
        return result;
    };
    let question = sentence(question);
    ensure!(std::io::stdin().is_terminal(), "{question} Add --yes to confirm.");
    ensure!(prompt::confirm_risk(&question)?, "nothing was done");
    client::call(paths, verb(true))
}
