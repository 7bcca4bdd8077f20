//! Which versions can work together.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

/// Raised for a change that an older hailer must not misread. New fields and new kinds of message need no raise.
const SPEAKS: u32 = 1;
/// The oldest that this hailer can still talk to.
const NEEDS: u32 = 1;

/// Every message has one. Its form, and that of a greeting, never changes.
#[derive(Clone, Serialize, Deserialize)]
pub struct Version {
    pub hailer: String,
    speaks: u32,
    needs: u32,
}

impl Version {
    pub fn own() -> Self {
        Self { hailer: env!("CARGO_PKG_VERSION").into(), speaks: SPEAKS, needs: NEEDS }
    }

    /// This being the version of the machine `name`.
    pub fn check(&self, name: &str) -> Result<()> {
        let (theirs, ours) = (crate::model::text::one_line(&self.hailer, 30), env!("CARGO_PKG_VERSION"));
        ensure!(self.speaks >= NEEDS, "Its hailer {theirs} is too old for this one, {ours}: upgrade hailer on {name}.");
        ensure!(self.needs <= SPEAKS, "Its hailer {theirs} is too new for this one, {ours}: upgrade hailer here.");
        Ok(())
    }
}
