//! Server-sent events.

use axum::response::{
    IntoResponse,
    sse::{Event, KeepAlive, Sse},
};
use futures_util::{Stream, StreamExt, stream};
use std::{convert::Infallible, time::Duration};

/// Opens with a comment, so that proxies pass the headers on at once.
pub fn respond(events: impl Stream<Item = Event> + Send + 'static) -> impl IntoResponse {
    let hello = Event::default().retry(Duration::from_secs(1)).comment("hailer");
    Sse::new(stream::iter([hello]).chain(events).map(Ok::<_, Infallible>)).keep_alive(KeepAlive::default())
}
