use super::{Db, Topic, to_json};
use crate::model::{Event, Time, now};
use anyhow::Result;
use rusqlite::{Params, params};

/// One event on its way to one webhook.
pub struct Delivery {
    pub id: i64,
    pub endpoint: String,
    pub event_id: i64,
    /// None once it is delivered, or given up.
    pub due: Option<Time>,
    pub delivered: bool,
    pub attempts: u32,
    pub outcome: Option<String>,
    pub payload: String,
}

impl Db<'_> {
    pub fn queue_delivery(&self, endpoint: &str, event: &Event) -> Result<()> {
        self.touch(Topic::Deliveries);
        let sql = "INSERT INTO deliveries (endpoint, event_id, created_at, due, payload) VALUES (?1, ?2, ?3, ?3, ?4)";
        self.run(sql, params![endpoint, event.id, event.timestamp.timestamp_millis(), to_json(event)?]).map(drop)
    }

    pub fn next_delivery(&self, endpoint: &str) -> Result<Option<Delivery>> {
        Ok(self.deliveries_where("endpoint = ? AND due IS NOT NULL ORDER BY due, id LIMIT 1", [endpoint])?.pop())
    }

    /// Newest first.
    pub fn deliveries(&self, endpoint: Option<&str>, undelivered: bool, limit: u32) -> Result<Vec<Delivery>> {
        let condition = "endpoint = coalesce(?, endpoint) AND NOT (? AND delivered) ORDER BY id DESC LIMIT ?";
        self.deliveries_where(condition, params![endpoint, undelivered, limit])
    }

    fn deliveries_where(&self, condition: &str, values: impl Params) -> Result<Vec<Delivery>> {
        let sql = "SELECT id, endpoint, event_id, due, delivered, attempts, outcome, payload FROM deliveries";
        self.rows(&format!("{sql} WHERE {condition}"), values, |row| {
            Ok(Delivery {
                id: row.get(0)?,
                endpoint: row.get(1)?,
                event_id: row.get(2)?,
                due: row.get::<_, Option<i64>>(3)?.and_then(Time::from_timestamp_millis),
                delivered: row.get(4)?,
                attempts: row.get(5)?,
                outcome: row.get(6)?,
                payload: row.get(7)?,
            })
        })
    }

    pub fn save_delivery(&self, delivery: &Delivery) -> Result<()> {
        let Delivery { id, due, delivered, attempts, outcome, payload, .. } = delivery;
        let sql = "UPDATE deliveries SET due = ?, delivered = ?, attempts = ?, outcome = ?, payload = ? WHERE id = ?";
        self.run(sql, params![due.map(|due| due.timestamp_millis()), delivered, attempts, outcome, payload, id])
            .map(drop)
    }

    /// Makes that delivery due now, or without one all that the endpoint has not taken. Returns how many.
    pub fn retry_deliveries(&self, endpoint: &str, id: Option<i64>) -> Result<usize> {
        self.touch(Topic::Deliveries);
        let sql = "UPDATE deliveries SET due = ?1, delivered = 0
                   WHERE endpoint = ?2 AND (id = ?3 OR (?3 IS NULL AND NOT delivered))";
        self.run(sql, params![now().timestamp_millis(), endpoint, id])
    }

    /// How many are still being tried, and how many were given up.
    pub fn undelivered(&self, endpoint: &str) -> Result<(u32, u32)> {
        let sql = "SELECT count(due), count(*) - count(due) FROM deliveries WHERE endpoint = ? AND NOT delivered";
        Ok(self.rows(sql, [endpoint], |row| Ok((row.get(0)?, row.get(1)?)))?.pop().unwrap_or_default())
    }
}
