//! Server-sent events: the event log for programs, and a nudge for the page.

use super::{
    Shared,
    api::{Input, Pairs},
    auth::Caller,
    error::Result,
    guard::header,
    routes::{EVENT_FILTERS, event_types},
};
use crate::store::{EventFilter, Topic};
use anyhow::Context;
use axum::{
    Extension,
    extract::{Query, State},
    http::HeaderMap,
    response::{
        IntoResponse,
        sse::{Event, KeepAlive, Sse},
    },
};
use futures_util::{Stream, StreamExt, future::select_all, stream};
use std::{convert::Infallible, time::Duration};

/// Opens with a comment, so that proxies pass the headers on at once.
fn sse(events: impl Stream<Item = Event> + Send + 'static) -> impl IntoResponse {
    let hello = Event::default().retry(Duration::from_secs(1)).comment("hailer");
    Sse::new(stream::iter([hello]).chain(events).map(Ok::<_, Infallible>)).keep_alive(KeepAlive::default())
}

pub async fn events(
    State(site): Shared,
    Extension(caller): Extension<Caller>,
    Query(query): Pairs,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let input = Input::read(EVENT_FILTERS, query, &[])?;
    let resumed = header(&headers, "last-event-id").filter(|id| !id.is_empty()).map(str::parse).transpose();
    let tail = site.bridge.tail(EventFilter {
        after: resumed.context("Last-Event-ID must be an event's id")?.or(input.number("after")),
        types: event_types(&input)?,
        session: input.optional("session"),
        ..EventFilter::default()
    });
    let events = stream::unfold((site, caller, tail), async |(site, caller, mut tail)| {
        let event = tail.next().await;
        let frame = Event::default().id(event.id.to_string()).event(&event.kind).json_data(&event).ok()?;
        caller.is_still_valid(&site).then_some((frame, (site, caller, tail)))
    });
    Ok(sse(events.take(input.number("limit").map_or(usize::MAX, |limit| limit as usize))))
}

/// Says only that something changed. The page then fetches itself again, so it cannot miss anything.
pub async fn changes(State(site): Shared, Extension(caller): Extension<Caller>) -> impl IntoResponse {
    let watches =
        [Topic::Events, Topic::Requests, Topic::Replies, Topic::Outbox].map(|topic| site.bridge.store.watch(topic));
    sse(stream::unfold((site, caller, watches), async |(site, caller, mut watches)| {
        select_all(watches.iter_mut().map(|watch| Box::pin(watch.changed()))).await;
        caller.is_still_valid(&site).then(|| (Event::default().data("changed"), (site, caller, watches)))
    }))
}
