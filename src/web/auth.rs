//! Who is asking: a bearer token, or the cookie that a sign-in link was exchanged for.

use super::{
    error::{Error, Result},
    page::{templates, templates::WayOn},
    site::{FAILURE_WINDOW, Shared, Site, header},
};
use crate::{
    config::say,
    model::{Actor, TokenScope, text},
    second_factor,
    store::{Token, TokenKind},
};
use axum::{
    Extension, Form,
    extract::{ConnectInfo, Request, State},
    http::{HeaderMap, StatusCode},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};
use serde::Deserialize;
use std::net::SocketAddr;

const COOKIE: &str = "hailer";

#[derive(Clone)]
pub struct Visitor {
    token: Token,
    secret: String,
}

impl Visitor {
    pub fn actor(&self) -> Actor {
        Actor::new(if self.token.kind == TokenKind::Api { "api" } else { "web" }, &self.token.name)
    }

    pub fn caller(&self) -> crate::verbs::Caller {
        self.actor().into()
    }

    pub fn token(&self) -> &Token {
        &self.token
    }

    /// A program cannot be asked for a code. Making its token took one.
    pub fn require_code(&self, site: &Site) -> Result<()> {
        match self.token.kind {
            TokenKind::Api => Ok(()),
            _ => Ok(site.bridge.look(|work| second_factor::require(work, &self.token.id))?),
        }
    }

    /// For a stream, which may outlive its token.
    pub fn is_still_valid(&self, site: &Site) -> bool {
        site.bridge.store.read(|db| db.token(self.token.kind, &self.secret)).is_ok_and(|token| token.is_some())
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
            request.extensions_mut().insert(Visitor { token, secret });
            next.run(request).await
        }
        Err(refusal) if refusal.0 == StatusCode::UNAUTHORIZED => {
            ([("www-authenticate", "Bearer")], refusal).into_response()
        }
        Err(refusal) => ([("retry-after", FAILURE_WINDOW.as_secs().to_string())], refusal).into_response(),
    }
}

/// The page's routes press buttons and give commands, and its pages hold those buttons.
pub async fn require_full(Extension(visitor): Extension<Visitor>, request: Request, next: Next) -> Result<Response> {
    visitor.token.scope.permit(TokenScope::Full)?;
    Ok(next.run(request).await)
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SignIn {
    token: String,
    code: Option<String>,
}

/// The link is spent only once the code, if one is needed, is right.
pub async fn sign_in(
    State(site): Shared,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    headers: HeaderMap,
    Form(SignIn { token, code }): Form<SignIn>,
) -> Result<Response> {
    // The sign-in form takes a whole pasted link.
    let given = token.trim().rsplit('=').next().unwrap_or_default();
    let link = verify(&site, peer, TokenKind::Link, given)?;
    if site.bridge.look(second_factor::is_on)? {
        let config = site.bridge.config();
        let checked = code.map_or_else(
            || Err(anyhow::anyhow!(say!(config, "code_needed"))),
            |code| second_factor::check(&site.bridge, &code),
        );
        if let Err(why) = checked {
            return Ok(templates::note_page(&config, &why.to_string(), WayOn::CodeForLink(given)));
        }
    }
    let agent = header(&headers, "user-agent").unwrap_or_default();
    let device = ["iPhone", "iPad", "Android", "Mac", "Windows", "Linux"].into_iter().find(|name| agent.contains(name));
    let name = text::one_line(&format!("{} browser", device.unwrap_or_default()), 60);
    let secret = site.bridge.work(|work| {
        work.db.revoke_token(&link.id)?;
        let (token, secret) = work.db.issue_token(TokenKind::Browser, &name, TokenScope::Full)?;
        second_factor::note_given(work, &token.id).map(|()| secret)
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

pub async fn sign_out(State(site): Shared, Extension(visitor): Extension<Visitor>) -> Result<Response> {
    site.bridge.store.write(|db| db.revoke_token(&visitor.token.id))?;
    Ok(([("set-cookie", format!("{COOKIE}=; Path=/; Max-Age=0"))], Redirect::to("/")).into_response())
}
