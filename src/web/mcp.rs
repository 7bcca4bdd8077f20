//! MCP over Streamable HTTP. No state is kept between requests, so each is checked against its token anew.

use super::{
    auth::Visitor,
    error::{Error, Result},
    site::Shared,
};
use crate::{
    mcp::for_assistant::{self, Assistant},
    model::Actor,
    store::TokenKind,
};
use axum::{
    Extension,
    body::Body,
    extract::{Request, State},
    http::StatusCode,
    response::Response,
};
use rmcp::transport::streamable_http_server::{
    StreamableHttpServerConfig, StreamableHttpService, session::never::NeverSessionManager,
};

pub async fn serve(State(site): Shared, Extension(visitor): Extension<Visitor>, request: Request) -> Result<Response> {
    let token = visitor.token().clone();
    if token.kind != TokenKind::Api {
        return Err(Error(StatusCode::FORBIDDEN, "MCP needs a token from `hailer tokens create`.".into()));
    }
    let server = move || {
        let (bridge, actor) = (site.bridge.clone(), Actor::new("mcp", &token.name));
        Ok(for_assistant::server(Assistant { bridge, actor, scope: token.scope }))
    };
    // The guard has checked the host and the origin.
    let config = StreamableHttpServerConfig::default()
        .disable_allowed_hosts()
        .with_legacy_session_mode(false)
        .with_max_request_body_bytes(super::BODY_LIMIT);
    let service = StreamableHttpService::new(server, NeverSessionManager::default().into(), config);
    Ok(service.handle(request).await.map(Body::new))
}
