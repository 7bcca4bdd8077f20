mod agents;
mod assistant;
mod bridge;
mod channels;
mod cli;
mod config;
mod extras;
mod ipc;
mod model;
mod net;
mod policy;
mod program;
mod store;
mod terminal;
mod voice;
mod web;
mod webhooks;

fn main() -> std::process::ExitCode {
    cli::main()
}
