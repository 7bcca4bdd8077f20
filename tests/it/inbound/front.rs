//! A server in front of a double, for what the doubles do not do: another time of day, and answers of the test's own.

use crate::support::*;
use axum::{
    Router,
    body::Body,
    extract::Request,
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, stream};

/// The phone's config, by way of a server whose clock is `ahead` seconds ahead of this machine's. A path that ends in
/// `own.0` is answered with `own.1`; as a stream that stays open, if that is whole lines.
pub fn config(phone: &dyn Phone, url: &str, ahead: i64, own: Option<(&'static str, String)>) -> String {
    let (behind, client) = (url.to_owned(), reqwest::Client::builder().no_proxy().build().unwrap());
    let front = serve(Router::new().fallback(async move |request: Request| {
        let mut response = match own.filter(|(path, _)| request.uri().path().ends_with(path)) {
            Some((_, lines)) if lines.ends_with('\n') => {
                Body::from_stream(stream::iter([std::io::Result::Ok(lines)]).chain(stream::pending())).into_response()
            }
            Some((_, body)) => body.into_response(),
            None => pass_on(&client, &behind, request).await,
        };
        let date = chrono::Utc::now() + chrono::TimeDelta::seconds(ahead);
        response.headers_mut().insert("date", date.to_rfc2822().parse().unwrap());
        response
    }));
    phone.config().replace(url, &front)
}

async fn pass_on(client: &reqwest::Client, url: &str, request: Request) -> Response {
    let (mut head, body) = request.into_parts();
    head.headers.remove("host");
    let body = axum::body::to_bytes(body, usize::MAX).await.unwrap();
    let request = client.request(head.method, format!("{url}{}", head.uri)).headers(head.headers).body(body);
    let response = request.send().await.unwrap();
    (response.status(), Body::from_stream(response.bytes_stream())).into_response()
}

/// An ntfy whose text topic holds these messages.
pub fn ntfy_holding(phone: &Ntfy, ahead: i64, messages: &[Value]) -> String {
    let line = |(id, fields): (usize, &Value)| {
        let time = super::seconds_ago(-ahead);
        let line = json!({ "id": id.to_string(), "time": time, "event": "message", "topic": "text" });
        format!("{}\n", super::laid_over(line, fields))
    };
    config(phone, &phone.url, ahead, Some(("/json", messages.iter().enumerate().map(line).collect())))
}
