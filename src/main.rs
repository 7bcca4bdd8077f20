// Under `make fuzz`, libFuzzer has the main function.
#![cfg_attr(fuzzing, no_main, allow(unused))]

mod agents;
mod assistant;
mod bridge;
mod channels;
mod cli;
mod config;
mod fleet;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod indexer;
mod ipc;
mod mcp;
mod model;
mod net;
mod policy;
mod program;
mod redact;
mod schedule;
mod search;
mod second_factor;
mod store;
mod tasks;
mod terminal;
mod usage;
mod verbs;
mod voice;
mod watch;
mod web;
mod webhooks;

#[cfg(not(fuzzing))]
fn main() -> std::process::ExitCode {
    cli::main()
}
