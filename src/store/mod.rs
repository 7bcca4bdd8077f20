//! SQLite. Every change is one transaction, and its commit wakes the workers that it concerns.

mod backup;
mod cards;
mod check;
mod deliveries;
mod edits;
mod events;
mod grants;
mod inbox;
mod invitations;
mod letters;
mod machines;
mod notes;
mod open;
mod outbox;
mod page_cards;
mod prune;
mod push;
mod recover;
mod remote_cards;
mod remote_sessions;
mod replies;
mod requests;
mod schedules;
mod search;
mod sessions;
mod settings;
mod threads;
mod timers;
mod tokens;
mod usage;

pub use backup::copy_before_migration;
pub use check::{damage, try_writing};
pub use deliveries::Delivery;
pub use events::EventFilter;
pub use invitations::Invitation;
pub use open::CORRUPT;
pub use outbox::Copy;
pub use push::Subscription;
pub use recover::recover;
pub use remote_cards::RemoteCard;
pub use timers::Timer;
pub use tokens::{Token, TokenKind};
pub use usage::Totals;

use anyhow::{Context, Result};
use rusqlite::{Connection, Params, TransactionBehavior, types::FromSql};
use serde::{Serialize, de::DeserializeOwned};
use std::{
    cell::Cell,
    sync::{Mutex, MutexGuard, PoisonError},
};
use tokio::sync::watch;

/// What a worker can wait on.
#[derive(Clone, Copy)]
pub enum Topic {
    Outbox,
    Inbox,
    Requests,
    Replies,
    Events,
    Deliveries,
    /// A session has come to life.
    Sessions,
    /// A machine has joined the fleet, or left it.
    Machines,
    Schedules,
    /// The assistant has summed a session up.
    Notes,
    Timers,
}

const TOPICS: usize = Topic::Timers as usize + 1;

pub struct Store {
    connection: Mutex<Connection>,
    /// Each counts its changes.
    topics: [watch::Sender<u64>; TOPICS],
}

/// The queries, one file for each table.
pub struct Db<'a> {
    connection: &'a Connection,
    touched: Cell<[bool; TOPICS]>,
}

/// Resolves whenever its topic has changed since it last did.
pub struct Watch(watch::Receiver<u64>);

impl Watch {
    pub async fn changed(&mut self) {
        // The sender lives in the store, which outlives every worker.
        let _ = self.0.changed().await;
    }

    /// Waits for a change, but no longer than `limit`.
    pub async fn changed_within(&mut self, limit: std::time::Duration) {
        let _ = tokio::time::timeout(limit, self.changed()).await;
    }
}

impl Store {
    fn lock(&self) -> MutexGuard<'_, Connection> {
        // A panic rolls its transaction back, so the connection is still sound.
        self.connection.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read<T>(&self, query: impl FnOnce(&Db) -> Result<T>) -> Result<T> {
        query(&Db { connection: &self.lock(), touched: Cell::default() }).map_err(name_the_mend)
    }

    pub fn write<T>(&self, change: impl FnOnce(&Db) -> Result<T>) -> Result<T> {
        const FAILED: &str = "cannot write to the database";
        let mut connection = self.lock();
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate).context(FAILED)?;
        let db = Db { connection: &transaction, touched: Cell::default() };
        let value = change(&db).map_err(name_the_mend)?;
        let touched = db.touched.get();
        transaction.commit().context(FAILED)?;
        drop(connection);
        for (topic, _) in self.topics.iter().zip(touched).filter(|(_, touched)| *touched) {
            topic.send_modify(|count| *count += 1);
        }
        Ok(value)
    }

    /// Resolves once any of the topics has changed since this was called.
    pub fn watch_any<const N: usize>(&self, topics: [Topic; N]) -> impl Future<Output = ()> + use<N> {
        let changes =
            topics.map(|topic| self.watch(topic)).map(|mut watch| Box::pin(async move { watch.changed().await }));
        async move { drop(futures_util::future::select_all(changes).await) }
    }

    /// For a change outside the database.
    pub fn wake(&self, topic: Topic) {
        self.topics[topic as usize].send_modify(|count| *count += 1);
    }

    /// How often the topics have changed since the start, for a caller that cannot hold a [`Watch`].
    pub fn changes(&self, topics: &[Topic]) -> u64 {
        topics.iter().map(|topic| *self.topics[*topic as usize].borrow()).sum()
    }

    pub fn watch(&self, topic: Topic) -> Watch {
        Watch(self.topics[topic as usize].subscribe())
    }
}

impl Db<'_> {
    pub fn touch(&self, topic: Topic) {
        let mut touched = self.touched.get();
        touched[topic as usize] = true;
        self.touched.set(touched);
    }

    fn run(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.connection.prepare_cached(sql)?.execute(params)?)
    }

    fn rows<T>(&self, sql: &str, params: impl Params, read: impl Fn(&rusqlite::Row) -> Result<T>) -> Result<Vec<T>> {
        self.connection.prepare_cached(sql)?.query_and_then(params, read)?.collect()
    }

    fn value<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<Option<T>> {
        Ok(self.rows(sql, params, |row| Ok(row.get::<_, Option<T>>(0)?))?.pop().flatten())
    }

    fn bodies<T: DeserializeOwned>(&self, sql: &str, params: impl Params) -> Result<Vec<T>> {
        self.rows(sql, params, |row| from_json(row, 0))
    }

    fn body<T: DeserializeOwned>(&self, sql: &str, params: impl Params) -> Result<Option<T>> {
        Ok(self.bodies(sql, params)?.pop())
    }
}

/// Damage can lie in a page that is first read long after the start.
fn name_the_mend(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref().is_some_and(check::is_corruption) {
        true => error.context(format!("the database {CORRUPT}")),
        false => error,
    }
}

fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

fn from_json<T: DeserializeOwned>(row: &rusqlite::Row, column: usize) -> Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).context("a stored row cannot be read")
}
