//! The long connection's protobuf frames, and joining the ones that come in parts.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

pub const CONTROL: i32 = 0;
const PARTS_LIMIT: usize = 64;
const SETS_LIMIT: usize = 16;
const BYTES_LIMIT: usize = 4 << 20;
const PARTS_WITHIN: Duration = Duration::from_secs(10);

/// proto2: the first four are written even when zero.
#[derive(Clone, PartialEq, prost::Message)]
pub struct Frame {
    #[prost(uint64, required, tag = 1)]
    pub seq_id: u64,
    #[prost(uint64, required, tag = 2)]
    pub log_id: u64,
    #[prost(int32, required, tag = 3)]
    pub service: i32,
    #[prost(int32, required, tag = 4)]
    pub method: i32,
    #[prost(message, repeated, tag = 5)]
    pub headers: Vec<Header>,
    #[prost(string, optional, tag = 6)]
    pub payload_encoding: Option<String>,
    #[prost(string, optional, tag = 7)]
    pub payload_type: Option<String>,
    #[prost(bytes = "vec", optional, tag = 8)]
    pub payload: Option<Vec<u8>>,
    #[prost(string, optional, tag = 9)]
    pub log_id_new: Option<String>,
}

#[derive(Clone, PartialEq, prost::Message)]
pub struct Header {
    #[prost(string, required, tag = 1)]
    pub key: String,
    #[prost(string, required, tag = 2)]
    pub value: String,
}

impl Frame {
    pub fn ping(service: i32) -> Self {
        Self { service, ..Self::default() }.with("type", "ping")
    }

    pub fn with(mut self, key: &str, value: &str) -> Self {
        self.headers.push(Header { key: key.into(), value: value.into() });
        self
    }

    pub fn header(&self, key: &str) -> Option<&str> {
        self.headers.iter().find(|header| header.key == key).map(|header| header.value.as_str())
    }
}

struct Set {
    started: Instant,
    parts: Vec<Option<Vec<u8>>>,
}

#[derive(Default)]
pub struct Joiner(HashMap<String, Set>);

impl Joiner {
    /// The whole payload, once this frame completes it. Parts come in any order and may split a character.
    pub fn take(&mut self, frame: &mut Frame) -> Option<Vec<u8>> {
        let payload = frame.payload.take().unwrap_or_default();
        let count: usize = frame.header("sum").map_or(Some(1), |sum| sum.parse().ok())?;
        if count <= 1 {
            return Some(payload);
        }
        let (id, index): (_, usize) = (frame.header("message_id")?, frame.header("seq")?.parse().ok()?);
        self.0.retain(|_, set| set.started.elapsed() < PARTS_WITHIN);
        if count > PARTS_LIMIT || index >= count || (self.0.len() >= SETS_LIMIT && !self.0.contains_key(id)) {
            return None;
        }
        let mut set = self.0.remove(id).unwrap_or_else(|| Set { started: Instant::now(), parts: vec![None; count] });
        if set.parts.len() != count
            || set.parts.iter().flatten().map(Vec::len).sum::<usize>() + payload.len() > BYTES_LIMIT
        {
            return None;
        }
        set.parts[index] = Some(payload);
        if set.parts.iter().all(Option::is_some) {
            return Some(set.parts.into_iter().flatten().flatten().collect());
        }
        self.0.insert(id.into(), set);
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*};
    use prost::Message;

    fn part(id: &str, sum: &str, seq: &str, bytes: &[u8]) -> Frame {
        Frame { payload: Some(bytes.into()), ..Frame::default() }
            .with("message_id", id)
            .with("sum", sum)
            .with("seq", seq)
    }

    #[test]
    fn a_ping_has_the_official_clients_bytes() {
        assert_eq!(hex::encode(Frame::ping(7).encode_to_vec()), "08001000180720002a0c0a0474797065120470696e67");
    }

    proptest! {
        #[test]
        fn parts_join_in_any_order(
            (parts, order) in vec(vec(any::<u8>(), 0..20), 1..30).prop_flat_map(|parts| {
                let order: Vec<usize> = (0..parts.len()).collect();
                (Just(parts), Just(order).prop_shuffle())
            })
        ) {
            let mut joiner = Joiner::default();
            let mut joined: Vec<_> = order.iter().map(|at| joiner.take(&mut part("m", &parts.len().to_string(), &at.to_string(), &parts[*at]))).collect();
            prop_assert_eq!(joined.pop().unwrap(), Some(parts.concat()));
            prop_assert!(joined.iter().all(Option::is_none) && joiner.0.is_empty());
        }

        #[test]
        fn nonsense_neither_panics_nor_piles_up(frames in vec(("[a-z]", "-?[0-9]{0,20}|[0-4]", "-?[0-9]{0,2}", vec(any::<u8>(), 0..40)), 0..80)) {
            let mut joiner = Joiner::default();
            for (id, sum, seq, bytes) in frames {
                joiner.take(&mut part(&id, &sum, &seq, &bytes));
                joiner.take(&mut Frame::decode(&bytes[..]).unwrap_or_default());
                prop_assert!(joiner.0.len() <= SETS_LIMIT);
            }
        }
    }
}
