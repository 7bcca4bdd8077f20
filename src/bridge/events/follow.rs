//! Following the event log.

use crate::{
    bridge::{Bridge, survive},
    model::Event,
    store::{EventFilter, Topic, Watch},
};
use std::{collections::VecDeque, sync::Arc};

pub struct Tail {
    bridge: Arc<Bridge>,
    filter: EventFilter,
    watch: Watch,
    ready: VecDeque<Event>,
}

/// The events after `filter.after`, or from now on without it.
pub fn tail(bridge: &Arc<Bridge>, filter: EventFilter) -> Tail {
    let after = filter.after.or_else(|| bridge.store.read(|db| db.last_event_id()).ok());
    Tail {
        bridge: bridge.clone(),
        filter: EventFilter { after, limit: 200, ..filter },
        watch: bridge.store.watch(Topic::Events),
        ready: VecDeque::new(),
    }
}

pub fn tail_of(bridge: &Arc<Bridge>, types: &[&str]) -> Tail {
    tail(bridge, EventFilter { types: types.iter().map(|kind| (*kind).into()).collect(), ..EventFilter::default() })
}

impl Tail {
    pub async fn next(&mut self) -> Event {
        loop {
            if let Some(event) = self.ready.pop_front() {
                return event;
            }
            match self.bridge.store.read(|db| db.advance(&mut self.filter)) {
                Ok(events) if events.is_empty() => self.watch.changed().await,
                Ok(events) => self.ready = events.into(),
                Err(error) => survive(Err(error)).await,
            }
        }
    }
}
