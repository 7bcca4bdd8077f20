//! The event log as server-sent events.

use super::{bodies::EventQuery, input, input::Pairs};
use crate::{
    bridge::events,
    store::EventFilter,
    web::{
        auth::Visitor,
        error::Result,
        site::{Shared, header},
        sse,
    },
};
use anyhow::Context;
use axum::{
    Extension,
    extract::{Query, State},
    http::HeaderMap,
    response::{IntoResponse, sse::Event},
};
use futures_util::{StreamExt, stream};

pub async fn events(
    State(site): Shared,
    Extension(visitor): Extension<Visitor>,
    Query(query): Pairs,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let wanted: EventQuery = input::typed(input::read(&input::fields::<EventQuery>(), query, &[])?)?;
    let resumed = header(&headers, "last-event-id").filter(|id| !id.is_empty()).map(str::parse).transpose();
    let tail = events::tail(
        &site.bridge,
        EventFilter {
            after: resumed.context("Last-Event-ID must be an event's id")?.or(wanted.after),
            types: wanted.types()?,
            session: wanted.session,
            ..EventFilter::default()
        },
    );
    let events = stream::unfold((site, visitor, tail), async |(site, visitor, mut tail)| {
        let event = tail.next().await;
        let frame = Event::default().id(event.id.to_string()).event(&event.kind).json_data(&event).ok()?;
        visitor.is_still_valid(&site).then_some((frame, (site, visitor, tail)))
    });
    Ok(sse::respond(events.take(wanted.limit.map_or(usize::MAX, |limit| limit as usize))))
}
