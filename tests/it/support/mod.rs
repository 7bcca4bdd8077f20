//! The rig, and the doubles for what cannot run here.

mod agents;
pub mod api;
pub mod browser;
pub mod desk;
pub mod faults;
pub mod feishu;
mod feishu_card;
pub mod fleet;
pub mod model;
pub mod ntfy;
pub mod phone;
pub mod push;
pub mod receiver;
pub mod rig;
pub mod rogue;
pub mod telegram;
mod tls;

pub use api::Api;
pub use desk::Desk;
pub use faults::Fault;
pub use feishu::Feishu;
pub use ntfy::Ntfy;
pub use phone::Phone;
pub use receiver::Receiver;
pub use rig::{Rig, Run};
pub use serde_json::{Value, json};
pub use telegram::Telegram;
pub use tls::Tls;

use std::{
    path::PathBuf,
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

pub static RUNTIME: LazyLock<tokio::runtime::Runtime> = LazyLock::new(|| tokio::runtime::Runtime::new().unwrap());

/// Serves on a free loopback port, and returns the base URL.
pub fn serve(router: axum::Router) -> String {
    let listener = RUNTIME.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let listener = axum::serve::ListenerExt::tap_io(listener, |stream| drop(stream.set_nodelay(true)));
    RUNTIME.spawn(axum::serve(listener, router.layer(axum::extract::DefaultBodyLimit::disable())).into_future());
    url
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let patience = std::env::var("HAILER_TEST_PATIENCE").map_or(60, |seconds| seconds.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(patience);
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(Instant::now() < deadline, "timed out waiting for {what}");
        std::thread::sleep(Duration::from_millis(15));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn source(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn on_path(program: &str) -> PathBuf {
    let path = std::env::var_os("PATH").unwrap();
    let found = std::env::split_paths(&path).map(|dir| dir.join(program)).find(|file| file.is_file());
    found.unwrap_or_else(|| panic!("{program} is missing: run `make test`, which installs it"))
}

/// Something that `make test` installs.
pub fn tool(path: &str) -> PathBuf {
    let path = source("target/tools").join(path);
    assert!(path.exists(), "{} is missing: run `make test`, which installs it", path.display());
    path
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
