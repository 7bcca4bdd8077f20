//! Keeping an open page up to date.

use crate::{
    store::Topic,
    web::{auth::Visitor, site::Shared, sse},
};
use axum::{
    Extension,
    extract::State,
    response::{IntoResponse, sse::Event},
};
use futures_util::{future::select_all, stream};

/// Says only that something changed. The page then fetches itself again, so it cannot miss anything.
pub async fn changes(State(site): Shared, Extension(visitor): Extension<Visitor>) -> impl IntoResponse {
    let topics = [Topic::Events, Topic::Requests, Topic::Replies, Topic::Outbox, Topic::Machines, Topic::Schedules];
    let watches = topics.map(|topic| site.bridge.store.watch(topic));
    sse::respond(stream::unfold((site, visitor, watches), async |(site, visitor, mut watches)| {
        select_all(watches.iter_mut().map(|watch| Box::pin(watch.changed()))).await;
        visitor.is_still_valid(&site).then(|| (Event::default().data("changed"), (site, visitor, watches)))
    }))
}
