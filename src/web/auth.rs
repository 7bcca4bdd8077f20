//! Who is asking: a bearer token, or the cookie that a sign-in link was exchanged for.

use super::{
    Shared, Site,
    error::{Error, Result},
    guard::header,
};
use crate::{
    config::say,
    model::{Actor, text},
    store::{Token, TokenKind},
};
use axum::{
    Extension,
    extract::{ConnectInfo, Query, Request, State},
    http::{HeaderMap, StatusCode},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};
use std::{
    collections::{HashMap, VecDeque},
    net::{IpAddr, SocketAddr},
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

const COOKIE: &str = "hailer";
const FAILURE_LIMIT: usize = 10;
const FAILURE_WINDOW: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Caller {
    token: Token,
    secret: String,
}

impl Caller {
    pub fn actor(&self) -> Actor {
        Actor::new(if self.token.kind == TokenKind::Api { "api" } else { "web" }, &self.token.name)
    }

    /// For a stream, which may outlive its token.
    pub fn is_still_valid(&self, site: &Site) -> bool {
        site.bridge.store.read(|db| db.token(self.token.kind, &self.secret)).is_ok_and(|token| token.is_some())
    }
}

#[derive(Default)]
pub struct Failures(Mutex<VecDeque<(IpAddr, Instant)>>);

impl Failures {
    /// Counts one, and says whether that address has had too many.
    fn is_one_too_many(&self, from: IpAddr) -> bool {
        let mut recent = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        recent.retain(|(_, at)| at.elapsed() < FAILURE_WINDOW);
        let is_over = recent.len() >= 1000 || recent.iter().filter(|(ip, _)| *ip == from).count() >= FAILURE_LIMIT;
        recent.extend((!is_over).then(|| (from, Instant::now())));
        is_over
    }
}

/// A right token always passes: behind a tunnel everyone has one address, and a stranger must not lock the owner out.
fn verify(site: &Site, peer: SocketAddr, kind: TokenKind, secret: &str) -> Result<Token> {
    let refusal = |status, key| Err(Error(status, say!(site.bridge.config(), key)));
    match site.bridge.store.read(|db| db.token(kind, secret))? {
        Some(token) => Ok(token),
        None if secret.is_empty() => refusal(StatusCode::UNAUTHORIZED, "web_sign_in"),
        None if site.failures.is_one_too_many(peer.ip()) => refusal(StatusCode::TOO_MANY_REQUESTS, "web_too_many"),
        None => refusal(StatusCode::UNAUTHORIZED, "web_bad_token"),
    }
}

fn credential(headers: &HeaderMap) -> (TokenKind, String) {
    let bearer = header(headers, "authorization").and_then(|value| value.split_once(' '));
    if let Some((_, secret)) = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        return (TokenKind::Api, secret.trim().into());
    }
    let mut cookies = header(headers, "cookie").unwrap_or_default().split(';');
    let own = cookies.find_map(|cookie| cookie.trim().strip_prefix(COOKIE)?.strip_prefix('='));
    (TokenKind::Browser, own.unwrap_or_default().into())
}

pub async fn require(
    State(site): Shared,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    mut request: Request,
    next: Next,
) -> Response {
    let (kind, secret) = credential(request.headers());
    match verify(&site, peer, kind, &secret) {
        Ok(token) => {
            request.extensions_mut().insert(Caller { token, secret });
            next.run(request).await
        }
        Err(refusal) if refusal.0 == StatusCode::UNAUTHORIZED => {
            ([("www-authenticate", "Bearer")], refusal).into_response()
        }
        Err(refusal) => ([("retry-after", FAILURE_WINDOW.as_secs().to_string())], refusal).into_response(),
    }
}

pub async fn sign_in(
    State(site): Shared,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    Query(query): Query<HashMap<String, String>>,
    headers: HeaderMap,
) -> Result<Response> {
    // The sign-in form takes a whole pasted link.
    let given = query.get("token").and_then(|given| given.trim().rsplit('=').next()).unwrap_or_default();
    let link = verify(&site, peer, TokenKind::Link, given)?;
    let agent = header(&headers, "user-agent").unwrap_or_default();
    let device = ["iPhone", "iPad", "Android", "Mac", "Windows", "Linux"].into_iter().find(|name| agent.contains(name));
    let name = text::one_line(&format!("{} browser", device.unwrap_or_default()), 60);
    let (_, secret) = site.bridge.store.write(|db| {
        db.revoke_token(&link.id)?;
        db.issue_token(TokenKind::Browser, &name)
    })?;
    let host = header(&headers, "host").unwrap_or_default();
    let is_https = header(&headers, "x-forwarded-proto") == Some("https")
        || site.bridge.config().web.public_url.as_ref().is_some_and(|url| url.join("") == format!("https://{host}"));
    let (age, secure) =
        (TokenKind::Browser.lifetime().unwrap_or_default().as_secs(), if is_https { "; Secure" } else { "" });
    // Lax, so that a card's link opens signed in. No GET changes anything.
    let cookie = format!("{COOKIE}={secret}; Path=/; Max-Age={age}; HttpOnly; SameSite=Lax{secure}");
    Ok(([("set-cookie", cookie)], Redirect::to("/")).into_response())
}

pub async fn sign_out(State(site): Shared, Extension(caller): Extension<Caller>) -> Result<Response> {
    site.bridge.store.write(|db| db.revoke_token(&caller.token.id))?;
    Ok(([("set-cookie", format!("{COOKIE}=; Path=/; Max-Age=0"))], Redirect::to("/")).into_response())
}
