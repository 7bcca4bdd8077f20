use super::{Db, to_json};
use crate::model::Grant;
use anyhow::Result;
use rusqlite::params;
use std::path::Path;

impl Db<'_> {
    pub fn add_grant(&self, grant: &Grant) -> Result<()> {
        self.run("INSERT INTO grants VALUES (?, ?, ?)", params![grant.id, grant.session, to_json(grant)?]).map(drop)
    }

    pub fn grants(&self) -> Result<Vec<Grant>> {
        self.bodies("SELECT body FROM grants ORDER BY rowid", [])
    }

    /// The project's lasting grants, and the session's own.
    pub fn grants_for(&self, project: &Path, session: Option<&str>) -> Result<Vec<Grant>> {
        let all: Vec<Grant> =
            self.bodies("SELECT body FROM grants WHERE session_id IS NULL OR session_id = ?", [session])?;
        Ok(all.into_iter().filter(|grant| grant.project == project).collect())
    }

    pub fn revoke_grant(&self, id: &str) -> Result<bool> {
        Ok(self.run("DELETE FROM grants WHERE id = ?", [id])? > 0)
    }

    pub fn revoke_grants_of(&self, session: &str) -> Result<()> {
        self.run("DELETE FROM grants WHERE session_id = ?", [session]).map(drop)
    }
}
