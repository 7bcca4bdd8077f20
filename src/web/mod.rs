//! The HTTP API, the page, and the way in to MCP.

mod api;
mod auth;
mod error;
mod guard;
mod mcp;
mod metrics;
mod page;
mod site;
mod sse;

use crate::bridge::Bridge;
use axum::{
    Router,
    extract::DefaultBodyLimit,
    middleware::{from_fn, from_fn_with_state},
    routing::{any, get, post},
};
use std::{net::SocketAddr, sync::Arc, time::Duration};
use tokio::net::TcpListener;

const BODY_LIMIT: usize = 1 << 20;
const BIND_EVERY: Duration = Duration::from_secs(10);

fn router(bridge: Arc<Bridge>) -> Router {
    let upload_limit = bridge.config().files.limit() + BODY_LIMIT;
    let site = Arc::new(site::Site { bridge, failures: site::Failures::default() });
    page::router(upload_limit)
        .route_layer(from_fn(auth::require_full))
        .route("/mcp", any(mcp::serve))
        .route("/sessions/{session}/export", get(api::export))
        .route("/logout", post(auth::sign_out))
        .route("/metrics", get(metrics::serve))
        .merge(api::router())
        .fallback(error::no_route)
        // Whatever is added above this line, known or not, needs a token or the cookie.
        .layer(from_fn_with_state(site.clone(), auth::require))
        .route("/login", get(auth::sign_in).post(auth::sign_in))
        .route("/sw.js", get(page::assets::service_worker))
        .route("/healthz", get(metrics::alive))
        .route("/readyz", get(metrics::ready))
        .layer(DefaultBodyLimit::max(BODY_LIMIT))
        .layer(from_fn_with_state(site.clone(), guard::check))
        .with_state(site)
}

async fn bind(bridge: &Bridge) -> Option<TcpListener> {
    let wish = bridge.config().web.listen;
    match TcpListener::bind(wish).await.and_then(|listener| Ok((listener.local_addr()?, listener))) {
        Ok((address, listener)) => {
            let reachable =
                if address.ip().is_unspecified() { ([127, 0, 0, 1], address.port()).into() } else { address };
            bridge.health.set_web_url(format!("http://{reachable}"));
            bridge.health.fine("web");
            Some(listener)
        }
        Err(error) => {
            let why = format!("cannot listen at {wish}: {error}. Free the port, or set web.listen to another");
            bridge.health.trouble("web", why);
            None
        }
    }
}

/// Binds now, and returns the worker. If the port is taken, the worker keeps trying.
pub async fn start(bridge: Arc<Bridge>) -> impl Future<Output = ()> {
    let mut listener = bind(&bridge).await;
    async move {
        loop {
            if let Some(listener) = listener {
                let listener = axum::serve::ListenerExt::tap_io(listener, |stream| drop(stream.set_nodelay(true)));
                let _ =
                    axum::serve(listener, router(bridge.clone()).into_make_service_with_connect_info::<SocketAddr>())
                        .await;
            }
            tokio::time::sleep(BIND_EVERY).await;
            listener = bind(&bridge).await;
        }
    }
}
