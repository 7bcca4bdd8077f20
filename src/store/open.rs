//! Opening the database, and bringing its schema up to date.

use super::Store;
use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OpenFlags};
use rusqlite_migration::{M, Migrations};
use std::{os::unix::fs::OpenOptionsExt, path::Path, sync::Mutex, time::Duration};
use tokio::sync::watch;

/// Append only: a released step never changes.
const MIGRATIONS: &[M] = &[
    M::up(include_str!("migrations/001_core.sql")),
    M::up(include_str!("migrations/002_grants.sql")),
    M::up(include_str!("migrations/003_outside.sql")),
    M::up(include_str!("migrations/004_threads.sql")),
    M::up(include_str!("migrations/005_extras.sql")),
];

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let create = std::fs::OpenOptions::new().append(true).create(true).mode(0o600).open(path);
        drop(create.with_context(|| format!("cannot open {}", path.display()))?);
        // Read-only first, so that a newer or damaged file stays exactly as it is.
        drop(connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?);
        let (mut connection, _) = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        // NORMAL outlives any crash of the process. A power cut can undo the last commits, but it ends the agents too.
        let pragmas = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;
                       PRAGMA cache_size = -512; PRAGMA journal_size_limit = 8388608;";
        connection.execute_batch(pragmas).map_err(|error| explain(error, path))?;
        Migrations::from_slice(MIGRATIONS)
            .to_latest(&mut connection)
            .with_context(|| format!("cannot upgrade {}; it is unchanged", path.display()))?;
        Ok(Self::around(connection))
    }

    /// For commands that read history, whether or not the service runs. None before its first run.
    pub fn open_to_read(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let (connection, version) = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        ensure!(
            version == MIGRATIONS.len(),
            "{} is from an older hailer: restart the service to upgrade it",
            path.display()
        );
        Ok(Some(Self::around(connection)))
    }

    fn around(connection: Connection) -> Self {
        connection.set_prepared_statement_cache_capacity(64);
        Self { connection: Mutex::new(connection), topics: std::array::from_fn(|_| watch::Sender::new(())) }
    }
}

fn connect(path: &Path, flags: OpenFlags) -> Result<(Connection, usize)> {
    let open = || -> rusqlite::Result<_> {
        let connection = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(Duration::from_millis(500))?;
        // Reading the schema is what finds a damaged file.
        connection.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(()))?;
        let version: u32 = connection.query_row("PRAGMA user_version", [], |row| row.get(0))?;
        Ok((connection, version as usize))
    };
    let (connection, version) = open().map_err(|error| explain(error, path))?;
    ensure!(
        version <= MIGRATIONS.len(),
        "{} was written by a newer hailer (schema {version}; this one knows {}). It is untouched: upgrade hailer",
        path.display(),
        MIGRATIONS.len()
    );
    Ok((connection, version))
}

fn explain(error: rusqlite::Error, path: &Path) -> anyhow::Error {
    use rusqlite::ErrorCode::*;
    let mend = match error.sqlite_error_code() {
        Some(NotADatabase | DatabaseCorrupt) => "is corrupt. It is kept as it is: move it aside to start afresh",
        Some(DatabaseBusy | DatabaseLocked) => "is locked by another program: close that program",
        Some(DiskFull) => "cannot grow: free some disk space",
        _ => "cannot be opened",
    };
    anyhow::Error::new(error).context(format!("the database {} {mend}", path.display()))
}
