//! Examining the database's file. Each check has a connection of its own, so it trusts no cached page and can run
//! on another thread.

use super::open::explain;
use anyhow::{Result, ensure};
use rusqlite::{Connection, ErrorCode, OpenFlags};
use std::{ffi::CString, os::unix::ffi::OsStrExt, path::Path, time::Duration};

/// With less room than this, a small write may still fit where a request would not.
const LEAST_ROOM: u128 = 1 << 20;

fn connect(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.busy_timeout(Duration::from_secs(2))?;
    Ok(connection)
}

pub(super) fn is_corruption(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt))
}

/// The first damage that SQLite finds. It reads the whole file.
pub fn damage(path: &Path) -> Result<Option<String>> {
    let found = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY).and_then(|connection| {
        connection.execute_batch("PRAGMA cache_size = -512")?;
        connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0))
    });
    match found {
        Ok(word) => Ok((word != "ok").then(|| word.replace('\n', " "))),
        // A header with impossible values is a plain error: "unsupported file format".
        Err(error) if is_corruption(&error) || error.sqlite_error_code() == Some(ErrorCode::Unknown) => {
            Ok(Some(error.to_string()))
        }
        Err(error) => Err(explain(error, path)),
    }
}

/// Really writes: a transaction that changes nothing succeeds on a full disk.
pub fn try_writing(path: &Path) -> Result<()> {
    let is_full = room_beside(path).is_some_and(|bytes| bytes < LEAST_ROOM);
    ensure!(!is_full, "the disk of {} is full: free some disk space", path.display());
    let write = || {
        let connection = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON")?;
        let now = crate::model::now().timestamp_micros().to_string();
        connection.execute("INSERT OR REPLACE INTO settings VALUES ('checked', ?)", [now])
    };
    write().map(drop).map_err(|error| explain(error, path))
}

fn room_beside(path: &Path) -> Option<u128> {
    let path = CString::new(path.as_os_str().as_bytes()).ok()?;
    // SAFETY: the struct is plain numbers, and both pointers outlive the call.
    let disk = unsafe {
        let mut disk: libc::statvfs = std::mem::zeroed();
        (libc::statvfs(path.as_ptr(), &mut disk) == 0).then_some(disk)?
    };
    // Some file systems give no numbers at all.
    (disk.f_blocks > 0).then(|| u128::from(disk.f_bavail) * u128::from(disk.f_frsize))
}
