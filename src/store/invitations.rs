use super::{Db, to_json};
use crate::model::Time;
use anyhow::Result;
use rusqlite::params;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Invitation {
    /// It becomes the machine's.
    pub id: String,
    pub name: String,
    /// In hex.
    pub secret: String,
    pub expires_at: Time,
    pub is_used: bool,
}

impl Db<'_> {
    pub fn save_invitation(&self, invitation: &Invitation) -> Result<()> {
        let values = params![invitation.id, invitation.expires_at.timestamp_millis(), to_json(invitation)?];
        self.run("INSERT OR REPLACE INTO invitations VALUES (?, ?, ?)", values).map(drop)
    }

    pub fn invitation(&self, id: &str) -> Result<Option<Invitation>> {
        self.body("SELECT body FROM invitations WHERE id = ?", [id])
    }

    /// Takes back the unused ones for that name, and gives how many there were.
    pub fn withdraw_invitations(&self, name: &str) -> Result<usize> {
        self.run("DELETE FROM invitations WHERE body ->> 'name' = lower(?) AND NOT body ->> 'is_used'", [name])
    }
}
