//! The copy of the database that is made before its schema changes. The earlier hailer can still open it.

use super::open::{MIGRATIONS, connect, explain};
use crate::config::paths::create_private_dir;
use anyhow::{Context, Result};
use rusqlite::OpenFlags;
use std::{
    fs,
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
};

/// Returns the copy, or None if no migration is due.
pub fn copy_before_migration(database: &Path, folder: &Path) -> Result<Option<PathBuf>> {
    if !database.exists() {
        return Ok(None);
    }
    let (connection, version) = connect(database, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    if version == 0 || version == MIGRATIONS.len() {
        return Ok(None);
    }
    let copy = folder.join(concat!("before-", env!("CARGO_PKG_VERSION"), ".db"));
    let partial = folder.join("partial.db");
    let write = || -> Result<()> {
        create_private_dir(folder)?;
        let file = fs::File::options().write(true).create(true).truncate(true).mode(0o600).open(&partial)?;
        // Unlike a copy of the file, this takes in what is still in the write-ahead log.
        connection.execute("VACUUM INTO ?", [partial.to_string_lossy()]).map_err(|error| explain(error, database))?;
        file.sync_all()?;
        Ok(fs::rename(&partial, &copy)?)
    };
    write().inspect_err(|_| drop(fs::remove_file(&partial))).with_context(|| {
        format!("the database was not upgraded, since it cannot be copied to {} first", copy.display())
    })?;
    Ok(Some(copy))
}
