//! Opening the database, and bringing its schema up to date.

use super::Store;
use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OpenFlags};
use rusqlite_migration::{M, Migrations};
use std::{os::unix::fs::OpenOptionsExt, path::Path, sync::Mutex, time::Duration};
use tokio::sync::watch;

/// Append only: a released step never changes.
pub(super) const MIGRATIONS: &[M] = &[
    M::up(include_str!("migrations/001_core.sql")),
    M::up(include_str!("migrations/002_grants.sql")),
    M::up(include_str!("migrations/003_outside.sql")),
    M::up(include_str!("migrations/004_threads.sql")),
    M::up(include_str!("migrations/005_extras.sql")),
    M::up(include_str!("migrations/006_fleet.sql")),
    M::up(include_str!("migrations/007_schedules.sql")),
    M::up(include_str!("migrations/008_page.sql")),
];
/// The commands that read history need nothing from a later step.
const OLDEST_READABLE: usize = 5;

pub const CORRUPT: &str =
    "is corrupt. With the service stopped, run `hailer recover`: it keeps this file and saves what can be read";
pub(super) const BUSY_WAIT: Duration = Duration::from_millis(500);

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let create = std::fs::OpenOptions::new().append(true).create(true).mode(0o600).open(path);
        drop(create.with_context(|| format!("cannot open {}", path.display()))?);
        // Read-only first, so that a newer or damaged file stays exactly as it is.
        drop(connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?);
        let (mut connection, _) = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        // NORMAL outlives any crash of the process. A power cut can undo the last commits, but it ends the agents too.
        let pragmas = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;
                       PRAGMA cache_size = -512; PRAGMA journal_size_limit = 8388608; PRAGMA secure_delete = ON;";
        connection.execute_batch(pragmas).map_err(|error| explain(error, path))?;
        Migrations::from_slice(MIGRATIONS)
            .to_latest(&mut connection)
            .with_context(|| format!("cannot upgrade {}; it is unchanged", path.display()))?;
        // The service can run without this, and the next start tries again.
        if let Err(error) = make_shrinkable(&connection) {
            tracing::warn!("pruning cannot shrink the file yet: {:#}", explain(error, path));
        }
        Ok(Self::around(connection))
    }

    /// For commands that read history, whether or not the service runs. None before its first run.
    pub fn open_to_read(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        let (connection, version) = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        ensure!(
            version >= OLDEST_READABLE,
            "{} is from an older hailer: restart the service to upgrade it",
            path.display()
        );
        Ok(Some(Self::around(connection)))
    }

    fn around(connection: Connection) -> Self {
        connection.set_prepared_statement_cache_capacity(64);
        Self { connection: Mutex::new(connection), topics: std::array::from_fn(|_| watch::Sender::new(0)) }
    }
}

/// Rewrites the file, once. That also clears out the text that 0.1.0 pruned, but left in free pages and in the index.
fn make_shrinkable(connection: &Connection) -> rusqlite::Result<()> {
    const INCREMENTAL: i64 = 2;
    if connection.query_row("PRAGMA auto_vacuum", [], |row| row.get::<_, i64>(0))? == INCREMENTAL {
        return Ok(());
    }
    connection.execute_batch(
        "INSERT INTO search (search) VALUES ('optimize'); PRAGMA auto_vacuum = INCREMENTAL; VACUUM;
         PRAGMA wal_checkpoint(TRUNCATE);",
    )
}

pub(super) fn connect(path: &Path, flags: OpenFlags) -> Result<(Connection, usize)> {
    let open = || -> rusqlite::Result<_> {
        let connection = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(BUSY_WAIT)?;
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

pub(super) fn explain(error: rusqlite::Error, path: &Path) -> anyhow::Error {
    use rusqlite::ErrorCode::*;
    let mend = match error.sqlite_error_code() {
        Some(NotADatabase | DatabaseCorrupt) => CORRUPT,
        Some(DatabaseBusy | DatabaseLocked) => "is locked by another program: close that program",
        Some(DiskFull) => "cannot grow: free some disk space",
        Some(SystemIoFailure) => "cannot be read or written: check its disk, and free some space there",
        _ => "cannot be opened",
    };
    anyhow::Error::new(error).context(format!("the database {} {mend}", path.display()))
}
