//! Black-box tests: the real binary, real tmux, real SQLite and the real agents. Run them with `make test`.

mod support;

mod api;
mod assistant;
mod cards;
mod claude;
mod codex;
mod config;
mod conformance;
mod events;
mod faults;
mod feishu;
mod files;
mod gemini;
mod hook;
mod install;
mod launch;
mod local;
mod ntfy;
mod presence;
mod project;
mod questions;
mod releases;
mod remember;
mod rules;
mod search;
mod service;
mod sessions;
mod setup;
mod soak;
mod tasks;
mod telegram;
mod threads;
mod typing;
#[cfg(feature = "voice")]
mod voice;
mod web;
mod webhooks;
