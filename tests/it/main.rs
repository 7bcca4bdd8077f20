//! Black-box tests: the real binary, real tmux, real SQLite and the real agents. Run them with `make test`.

mod support;

mod api;
mod codex;
mod gemini;
mod launch;
mod project;
mod sessions;
mod threads;
mod cards;
mod claude;
mod config;
mod conformance;
mod events;
mod feishu;
mod files;
mod hook;
mod install;
mod local;
mod ntfy;
mod presence;
mod questions;
mod remember;
mod rules;
mod service;
mod setup;
mod telegram;
mod typing;
#[cfg(feature = "voice")]
mod voice;
mod web;
mod webhooks;
