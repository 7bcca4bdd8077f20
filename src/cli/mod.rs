//! The command line: one file for each command.

mod ask;
mod audit;
mod control;
mod decide;
mod doctor;
mod events;
mod grants;
mod hook;
mod install;
mod launch;
mod mute;
mod notify;
mod output;
mod pending;
mod rules;
mod search;
mod send;
mod serve;
mod service;
mod sessions;
mod setup;
mod status;
mod transcribe;
mod usage;
mod web;
mod webhooks;

use crate::{config::Paths, model::AgentKind};
use anyhow::Result;
use clap::{CommandFactory, Parser};
use std::process::ExitCode;

/// Answer your coding agents from your phone.
#[derive(Parser)]
#[command(name = "hailer", version)]
enum Command {
    /// Guided first run: channel, pairing, hooks and service
    Setup(setup::Args),
    /// Run the service in the foreground
    Serve,
    /// Add hailer's hooks to an agent, or install the service
    Install(install::Args),
    /// Remove what `install` added
    Uninstall(install::Args),
    /// What an agent's hooks run: payload on stdin, decision on stdout
    Hook { agent: AgentKind },
    /// Check everything, and say how to mend what is wrong
    Doctor(output::Format),
    /// Show the service's state; exits 0 only if it answers
    Status(output::Format),
    /// List the agent sessions
    Sessions(sessions::Args),
    /// List the requests that wait for an answer
    Pending(output::Format),
    /// Allow a request
    Allow(decide::Allow),
    /// Deny a request
    Deny(decide::Deny),
    /// Answer a request's questions
    Answer(decide::Answer),
    /// List the remembered answers that hailer holds, or revoke one
    Grants(grants::Args),
    /// Try the config's rules
    #[command(subcommand)]
    Rules(rules::Command),
    /// List past decisions
    Audit(audit::Args),
    /// Print the event log; with --json, one event on each line
    Events(events::Args),
    /// List, test and retry the webhooks
    Webhooks(webhooks::Args),
    /// Print a one-time link that signs in to the web inbox
    Web(output::Format),
    /// Make, list and revoke tokens for the HTTP API
    Tokens(web::Tokens),
    /// Have cards arrive without a sound for a while
    Mute(mute::Args),
    /// Type a reply into a session
    Send(send::Args),
    /// Start an agent in a new tmux window
    New(launch::New),
    /// Start a session that has ended again
    Resume(launch::Resume),
    #[command(flatten)]
    Control(control::Command),
    #[command(hide = true)]
    LaunchJob { file: std::path::PathBuf },
    /// Run Claude Code in the background, with no terminal
    Task(launch::Task),
    /// Search prompts, answers and requests
    Search(search::Args),
    /// Show tokens by day and by session
    Usage(usage::Args),
    /// Send a notice to your phone
    Notify(notify::Args),
    /// Ask on your phone; exits 0 on Allow, 1 on Deny, 2 otherwise
    Ask(ask::Args),
    /// Print what is said in an audio file
    Transcribe(transcribe::Args),
    #[command(hide = true)]
    VoiceJob,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    // Ahead of clap: this runs on every tool call, and must exit 0 even when its arguments are wrong.
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into()).collect();
    if arguments.first().is_some_and(|first| first == "hook")
        && !arguments.iter().any(|one| one == "--help" || one == "-h")
    {
        return hook::run(&arguments[1..]);
    }
    let command = Command::parse();
    let on_error = if matches!(command, Command::Ask(_)) { ask::NO_ANSWER } else { 1 };
    run(command).unwrap_or_else(|error| {
        eprintln!("hailer: {error:#}");
        ExitCode::from(on_error)
    })
}

fn run(command: Command) -> Result<ExitCode> {
    let paths = &Paths::find()?;
    match command {
        Command::Hook { agent } => return Ok(hook::run(&[agent.as_str().into()])),
        Command::Ask(args) => return ask::run(paths, args),
        Command::Setup(args) => setup::run(paths, args),
        Command::Serve => serve::run(paths),
        Command::Install(args) => install::install(paths, &args),
        Command::Uninstall(args) => install::uninstall(&args),
        Command::Doctor(format) => doctor::run(paths, format),
        Command::Status(format) => status::run(paths, format),
        Command::Sessions(args) => sessions::run(paths, args),
        Command::Pending(format) => pending::run(paths, format),
        Command::Allow(args) => decide::allow(paths, args),
        Command::Deny(args) => decide::deny(paths, args),
        Command::Answer(args) => decide::answer(paths, args),
        Command::Grants(args) => grants::run(paths, args),
        Command::Rules(command) => rules::run(paths, command),
        Command::Audit(args) => audit::run(paths, args),
        Command::Events(args) => events::run(paths, args),
        Command::Webhooks(args) => webhooks::run(paths, args),
        Command::Web(format) => web::link(paths, format),
        Command::Tokens(args) => web::tokens(paths, args),
        Command::Mute(args) => mute::run(paths, args),
        Command::Transcribe(args) => transcribe::run(paths, args),
        Command::VoiceJob => transcribe::job(),
        Command::Send(args) => send::run(paths, args),
        Command::New(args) => launch::new(paths, args),
        Command::Resume(args) => launch::resume(paths, args),
        Command::Control(command) => control::run(paths, command),
        Command::LaunchJob { file } => launch::become_agent(&file),
        Command::Task(args) => launch::task(paths, args),
        Command::Search(args) => search::run(paths, args),
        Command::Usage(args) => usage::run(paths, args),
        Command::Notify(args) => notify::run(paths, args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "hailer", &mut script);
            output::print(String::from_utf8_lossy(&script));
            Ok(())
        }
    }
    .map(|()| ExitCode::SUCCESS)
}

/// One thread serves everything: the work is all waiting, and threads cost memory.
fn block_on<T>(future: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(future);
    runtime.shutdown_background();
    result
}
