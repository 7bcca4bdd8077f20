//! What a message carries. Anything large goes through the object store, and the message says where it is.

use super::{names, peer::Peer};
use crate::model::Refusal;
use anyhow::{Context, Result, anyhow, ensure};
use async_nats::jetstream::object_store::ObjectMetadata;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::value::{RawValue, to_raw_value};
use std::time::Duration;
use tokio::{task::spawn_blocking, time::timeout};

pub const INLINE_LIMIT: usize = 128 << 10;
const STORED_LIMIT: usize = 100 << 20;
const CHUNK: usize = 256 << 10;
/// In bytes a second: the slowest link that a large load is waited for on.
const SLOWEST: u64 = 50_000;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Load {
    Here(Box<RawValue>),
    /// `chunks` is the object store's name for its pieces.
    Stored {
        name: String,
        chunks: String,
        size: usize,
    },
}

impl Load {
    pub fn is_stored(&self) -> bool {
        matches!(self, Self::Stored { .. })
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Here(json) => json.get().len(),
            Self::Stored { size, .. } => (*size).min(STORED_LIMIT),
        }
    }

    pub fn time_to_move(&self) -> Duration {
        Duration::from_secs(self.size() as u64 / SLOWEST)
    }
}

fn unavailable(error: anyhow::Error) -> anyhow::Error {
    Refusal::Unavailable(format!("the broker cannot pass a file on: {error:#}")).into()
}

/// `name` is for the object store, where it takes the place of any earlier object of that name.
pub async fn pack(peer: &Peer, body: impl Serialize + Send + 'static, name: String) -> Result<Load> {
    let json = spawn_blocking(move || to_raw_value(&body)).await??;
    if json.get().len() <= INLINE_LIMIT {
        return Ok(Load::Here(json));
    }
    let (key, place) = (peer.key.clone(), name.clone());
    let sealed = spawn_blocking(move || key.seal_bytes(&place, json.get().as_bytes())).await??;
    ensure!(
        sealed.len() <= STORED_LIMIT,
        "it is too large to send to another machine (over {} MB)",
        STORED_LIMIT >> 20
    );
    let put = async {
        let store = peer.jetstream.get_object_store(names::store(&peer.id)).await?;
        let about = ObjectMetadata { name: name.clone(), chunk_size: Some(CHUNK), ..ObjectMetadata::default() };
        anyhow::Ok(store.put(about, &mut &sealed[..]).await?.nuid)
    };
    let chunks = put.await.map_err(unavailable)?;
    Ok(Load::Stored { name, chunks, size: sealed.len() })
}

/// None if it arrived whole, and is nothing that this version knows.
pub async fn unpack<T: DeserializeOwned + Send + 'static>(peer: &Peer, load: Load) -> Result<Option<T>> {
    let within = load.time_to_move() + Duration::from_secs(10);
    let (name, chunks, size) = match load {
        Load::Here(json) => return Ok(serde_json::from_str(json.get()).ok()),
        Load::Stored { name, chunks, size } => (name, chunks, size),
    };
    ensure!(size <= STORED_LIMIT, "it is too large");
    let sealed = timeout(within, fetch(peer, &chunks, size)).await.unwrap_or_else(|_| Err(anyhow!("it took too long")));
    let sealed = sealed.map_err(unavailable)?;
    // If this fails, it expires by itself.
    let _ =
        async { anyhow::Ok(peer.jetstream.get_object_store(names::store(&peer.id)).await?.delete(&name).await?) }.await;
    let key = peer.key.clone();
    let opened = spawn_blocking(move || key.open_bytes(&name, &sealed).map(|json| serde_json::from_slice(&json).ok()));
    opened.await?.context("it was changed on the way").map_err(unavailable)
}

/// Piece by piece. The store's own reader follows links without end, and needs rights that a member should not have.
async fn fetch(peer: &Peer, chunks: &str, size: usize) -> Result<Vec<u8>> {
    ensure!(chunks.bytes().all(|byte| byte.is_ascii_alphanumeric()), "its name is not plain");
    let stream = peer.jetstream.get_stream_no_info(names::objects(&peer.id)).await?;
    let (subject, mut next, mut bytes) = (format!("$O.{}.C.{chunks}", names::store(&peer.id)), 1, Vec::new());
    while bytes.len() < size {
        let chunk = stream.get_first_raw_message_by_subject(&subject, next).await?;
        ensure!(!chunk.payload.is_empty(), "a piece is empty");
        bytes.extend_from_slice(&chunk.payload);
        next = chunk.sequence.saturating_add(1);
    }
    Ok(bytes)
}
