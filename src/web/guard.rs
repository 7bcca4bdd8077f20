//! What holds for every request and every answer, signed in or not.

use super::{
    error::{Error, in_our_form, wants_page},
    page::templates,
    site::{Shared, header},
};
use crate::config::Web;
use axum::{
    extract::{Request, State},
    http::{HeaderValue, StatusCode},
    middleware::Next,
    response::{IntoResponse, Response},
};
use url::{Host, Url};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      worker-src 'self'; manifest-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const HEADERS: [(&str, &str); 6] = [
    ("content-security-policy", POLICY),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    // With no-referrer, browsers would also blank the Origin of our own forms.
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

fn admit(web: &Web, request: &Request) -> Result<(), Error> {
    let refuse = |why: &str| Err(Error(StatusCode::FORBIDDEN, why.into()));
    let public = web.public_url.as_ref().map(|url| &url.0);
    let own = header(request.headers(), "host").and_then(|host| Url::parse(&format!("http://{host}")).ok());
    // Another site can point a name of its own at this machine, but not an address.
    let is_our_name = |own: &Url| match own.host() {
        Some(Host::Domain(name)) => name == "localhost" || public.is_some_and(|url| url.host_str() == Some(name)),
        host => host.is_some(),
    };
    let Some(own) = own.filter(is_our_name) else {
        return refuse("hailer does not answer to this host name. To use it, set web.public_url.");
    };
    let is_ours =
        |origin| [Some(&own), public].iter().flatten().any(|url| url.origin().ascii_serialization() == origin);
    let is_from_elsewhere = matches!(header(request.headers(), "sec-fetch-site"), Some("cross-site" | "same-site"));
    match header(request.headers(), "origin") {
        _ if !web.enabled => refuse("The page is turned off."),
        Some(origin) if !is_ours(origin) => refuse("Requests from other sites are refused."),
        _ if is_from_elsewhere && !request.method().is_safe() => refuse("Requests from other sites are refused."),
        _ => Ok(()),
    }
}

pub async fn check(State(site): Shared, request: Request, next: Next) -> Response {
    let config = site.bridge.config();
    let is_for_person = wants_page(request.headers());
    let mut response = match admit(&config.web, &request) {
        Ok(()) => in_our_form(next.run(request).await).await,
        Err(refusal) => refusal.into_response(),
    };
    if let Some(error) = response.extensions().get::<Error>().filter(|_| is_for_person) {
        response = templates::error_page(&config, error);
    }
    for (name, value) in HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
