//! The way back from a corrupt database: a new one, filled with every row that can still be read.

use super::{Store, check};
use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, params_from_iter, types::Value};
use std::{
    fs,
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

/// What SQLite adds to a database's name for the files that belong to it.
const ENDINGS: [&str; 3] = ["-wal", "-shm", ""];
/// The columns that hold JSON. One row with broken JSON would fail every list that it is in.
const JSON_COLUMNS: [&str; 5] = ["body", "data", "verb", "handle", "payload"];

pub struct Recovered {
    /// The folder that now holds the damaged files, unchanged.
    pub kept_in: PathBuf,
    pub tables: Vec<Table>,
}

pub struct Table {
    pub name: String,
    pub saved: usize,
    pub is_whole: bool,
}

/// None if the database is sound, and so was left alone. The service must not be running.
pub fn recover(path: &Path) -> Result<Option<Recovered>> {
    ensure!(path.exists(), "there is no database at {}: the service makes one when it starts", path.display());
    let folder = path.parent().context("the database is in no folder")?;
    // Even reading can change a database's files, so all the work is done on a copy.
    let scratch = tempfile::Builder::new().prefix("recovering").tempdir_in(folder).context("cannot make a folder")?;
    let (copy, fresh) = (scratch.path().join("copy.db"), scratch.path().join("fresh.db"));
    for ending in ["", "-wal"].into_iter().filter(|ending| with_ending(path, ending).exists()) {
        fs::copy(with_ending(path, ending), with_ending(&copy, ending))
            .context("cannot copy the database: this needs free space of twice its size")?;
    }
    if check::damage(&copy)?.is_none() {
        return Ok(None);
    }
    drop(Store::open(&fresh)?);
    let tables = salvage(&open_damaged(&copy, &fresh)?, &fresh)?;

    let kept_in = folder.join(chrono::Local::now().format("damaged-%Y%m%d-%H%M%S").to_string());
    fs::create_dir(&kept_in).with_context(|| format!("cannot make {}", kept_in.display()))?;
    let kept = kept_in.join(path.file_name().unwrap_or_default());
    for ending in ENDINGS.into_iter().filter(|ending| with_ending(path, ending).exists()) {
        fs::rename(with_ending(path, ending), with_ending(&kept, ending)).context("cannot move the damaged file")?;
    }
    fs::rename(&fresh, path).context("cannot put the new database in place")?;
    Ok(Some(Recovered { kept_in, tables }))
}

fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn open_damaged(copy: &Path, fresh: &Path) -> Result<Connection> {
    let open = || {
        let connection = Connection::open(copy)?;
        // With this, SQLite puts up with a file that was cut short, and with a schema that is partly lost.
        let _ = connection.execute_batch("PRAGMA writable_schema = ON");
        anyhow::Ok(connection)
    };
    let connection = open()?;
    if connection.query_row("SELECT count(*) FROM sqlite_schema", [], |_| Ok(())).is_ok() {
        let version = |of: &Connection| of.query_row("PRAGMA user_version", [], |row| row.get::<_, i64>(0));
        let is_known = version(&connection)? <= version(&Connection::open(fresh)?)?;
        ensure!(is_known, "the database was written by a newer hailer. It is untouched: upgrade hailer");
        return Ok(connection);
    }
    drop(connection);
    // Perhaps only the header is lost. Ours are all alike, but for the counts of pages, which SQLite can do without.
    let mut header = [0; 100];
    fs::File::open(fresh)?.read_exact_at(&mut header, 0)?;
    header[28..40].fill(0);
    header[52..56].fill(0);
    header[64..68].fill(0);
    fs::File::options().write(true).open(copy)?.write_all_at(&header, 0)?;
    open()
}

fn salvage(old: &Connection, fresh: &Path) -> Result<Vec<Table>> {
    let mut new = Connection::open(fresh)?;
    let transaction = new.transaction()?;
    let own_instance: String =
        transaction.query_row("SELECT body FROM settings WHERE key = 'instance'", [], |row| row.get(0))?;
    // In the order of their making, so that a row comes after those that it refers to.
    let sql = "SELECT name, wr FROM sqlite_schema JOIN pragma_table_list AS list USING (name)
               WHERE list.type = 'table' AND name NOT IN ('sqlite_sequence', 'edits') ORDER BY sqlite_schema.rowid";
    let names: Vec<(String, bool)> =
        transaction.prepare(sql)?.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?.collect::<Result<_, _>>()?;
    let mut tables = Vec::new();
    for (name, without_rowid) in names {
        tables.push(Copier::new(old, &transaction, name)?.copy(without_rowid)?);
    }
    // Ids may now be given out again, and a new instance keeps them from being taken for the earlier ones.
    if carry_counters(old, &transaction).is_err() {
        transaction.execute("UPDATE settings SET body = ? WHERE key = 'instance'", [own_instance])?;
    }
    // The service then makes the search index and the list of edits anew, from the events.
    transaction.execute("DELETE FROM settings WHERE key = 'digested'", [])?;
    transaction.commit()?;
    new.close().map_err(|(_, error)| error)?;
    Ok(tables)
}

fn carry_counters(old: &Connection, new: &Connection) -> rusqlite::Result<()> {
    let mut counters = old.prepare("SELECT name, seq FROM sqlite_sequence")?;
    for counter in counters.query_map([], |row| Ok((row.get::<_, String>(0)?, row.get::<_, i64>(1)?)))? {
        let counter = counter?;
        if new.execute("UPDATE sqlite_sequence SET seq = max(seq, ?2) WHERE name = ?1", counter.clone())? == 0 {
            new.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", counter)?;
        }
    }
    Ok(())
}

/// Copies one table.
struct Copier<'a> {
    old: &'a Connection,
    insert: rusqlite::Statement<'a>,
    columns: Vec<String>,
    table: Table,
}

impl<'a> Copier<'a> {
    fn new(old: &'a Connection, new: &'a Connection, name: String) -> Result<Self> {
        let all = new.prepare(&format!("SELECT * FROM {name}"))?;
        let columns: Vec<String> = all.column_names().map(Into::into).collect();
        let marks = vec!["?"; columns.len()].join(", ");
        let insert = new.prepare(&format!("INSERT OR REPLACE INTO {name} VALUES ({marks})"))?;
        Ok(Self { old, insert, columns, table: Table { name, saved: 0, is_whole: true } })
    }

    fn copy(mut self, without_rowid: bool) -> Result<Table> {
        let from = format!("{} FROM {} NOT INDEXED", self.columns.join(", "), self.table.name);
        if without_rowid {
            // From each end up to the damage.
            if !self.copy_rows(&format!("SELECT 0, {from}"), &mut 0)? {
                self.copy_rows(&format!("SELECT 0, {from} ORDER BY 2 DESC"), &mut 0)?;
            }
            return Ok(self.table);
        }
        // Over each damaged stretch, in steps that grow until one lands on a row that can be read.
        let (mut after, mut step) = (0_i64, 1_i64);
        loop {
            let before = after;
            if self.copy_rows(&format!("SELECT rowid, {from} WHERE rowid > {after} ORDER BY rowid"), &mut after)? {
                return Ok(self.table);
            }
            step = if after > before { 1 } else { step + step / 16 + 1 };
            let Some(next) = after.checked_add(step) else { return Ok(self.table) };
            after = next;
        }
    }

    /// False if the reading broke off. The query's first column is the rowid, and `last` follows it.
    fn copy_rows(&mut self, query: &str, last: &mut i64) -> Result<bool> {
        let was_whole = std::mem::replace(&mut self.table.is_whole, false);
        let Ok(mut statement) = self.old.prepare(query) else { return Ok(false) };
        let (mut rows, mut lost_none) = (statement.raw_query(), true);
        loop {
            let row = match rows.next() {
                Ok(Some(row)) => row,
                Ok(None) => break,
                Err(_) => return Ok(false),
            };
            *last = row.get(0).unwrap_or(*last).max(*last);
            let values: Option<Vec<Value>> =
                self.columns.iter().enumerate().map(|(index, name)| value(row, index + 1, name)).collect();
            match values.map(|values| self.insert.execute(params_from_iter(values))) {
                Some(Ok(_)) => self.table.saved += 1,
                Some(Err(error)) if !is_about_the_row(&error) => {
                    return Err(error).context("cannot write the new database; the old one is untouched");
                }
                _ => lost_none = false,
            }
        }
        self.table.is_whole = was_whole && lost_none;
        Ok(true)
    }
}

fn value(row: &rusqlite::Row, index: usize, column: &str) -> Option<Value> {
    let value = row.get_ref(index).ok()?;
    if JSON_COLUMNS.contains(&column) {
        serde_json::from_str::<serde::de::IgnoredAny>(value.as_str().ok()?).ok()?;
    }
    value.try_into().ok()
}

/// Such as a row whose session was lost.
fn is_about_the_row(error: &rusqlite::Error) -> bool {
    use rusqlite::ErrorCode::{ConstraintViolation, TypeMismatch};
    matches!(error.sqlite_error_code(), Some(ConstraintViolation | TypeMismatch))
}
