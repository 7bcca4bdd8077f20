//! The command line: one file for each command.

mod ask;
mod audit;
mod catchup;
mod confirm;
mod control;
mod decide;
mod doctor;
mod events;
mod fleet;
mod grants;
mod help;
mod hook;
mod install;
mod install_mcp;
mod launch;
mod look;
mod man;
mod mute;
mod notify;
mod output;
mod pending;
mod recover;
mod reload;
mod rules;
mod schedule;
mod search;
mod send;
mod serve;
mod service;
mod sessions;
mod setup;
mod status;
mod status_line;
mod steer;
mod top;
mod transcribe;
mod usage;
mod web;
mod webhooks;

use crate::{config::Paths, model::AgentKind};
use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser};
use std::process::ExitCode;

/// Answer your coding agents from your phone.
#[derive(Parser)]
#[command(name = "hailer", version)]
enum Command {
    /// Guided first run: channel, pairing, hooks and service
    Setup(setup::Args),
    /// Run the service in the foreground
    Serve,
    /// Put the saved settings in force now, and say if they have a mistake
    Reload,
    /// Add hailer's hooks to an agent, or install the service
    Install(install::Args),
    /// Remove what `install` added
    Uninstall(install::Args),
    /// What an agent's hooks run: payload on stdin, decision on stdout
    Hook {
        /// The agent whose hook this is
        agent: AgentKind,
    },
    /// Check everything, and say how to mend what is wrong
    Doctor(doctor::Args),
    /// Show the service's state; exits 0 only if it answers
    Status(output::Format),
    /// Save what can be read from a corrupt database, and keep the damaged file
    Recover,
    /// Watch all sessions live, and answer them with a key
    Top,
    /// List the agent sessions
    Sessions(sessions::Args),
    /// List the requests that wait for an answer
    Pending(pending::Args),
    /// Allow a request
    Allow(decide::Allow),
    /// Deny a request
    Deny(decide::Deny),
    /// Answer a request's questions
    Answer(decide::Answer),
    /// List the remembered answers that hailer holds, or revoke one
    Grants(grants::Args),
    /// Try the config's rules, or have some suggested
    #[command(subcommand)]
    Rules(rules::Command),
    /// List past decisions
    Audit(audit::Args),
    /// Print the event log; with --json, one event on each line
    Events(events::Args),
    /// List, test and retry the webhooks
    Webhooks(webhooks::Args),
    /// Serve several machines with one bot
    Fleet(fleet::Args),
    /// Print a one-time link that signs in to the page
    Web(web::Args),
    /// Make, list and revoke tokens for the HTTP API
    Tokens(web::Tokens),
    /// Have cards arrive without a sound for a while
    Mute(mute::Args),
    /// End a mute
    Unmute,
    /// Type a reply into a session
    Send(send::Args),
    /// Start an agent in a new tmux window
    New(launch::New),
    /// Start a past conversation again, or list them
    Resume(launch::Resume),
    /// Start a second session on a copy of a conversation
    Fork(launch::Fork),
    /// Send a session one prompt later
    Later(schedule::Later),
    /// List, add, pause, run and remove schedules
    Schedule(schedule::Args),
    /// Show what the sessions have done since you last acted
    Catchup(catchup::Args),
    #[command(flatten)]
    Steer(steer::Command),
    #[command(flatten)]
    Control(control::Command),
    #[command(flatten)]
    Look(look::Command),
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
    /// Ask on your phone; exits 0 on Allow or an answer, 1 on Deny, 2 otherwise
    Ask(ask::Args),
    /// Give an agent the tools notify, ask and send_file, as an MCP server on stdio
    Mcp,
    /// Print what is said in an audio file
    Transcribe(transcribe::Args),
    #[command(hide = true)]
    VoiceJob,
    /// Print a shell's completion script
    Completions {
        /// Your shell
        shell: clap_complete::Shell,
    },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Man { folder: std::path::PathBuf },
}

fn definition() -> clap::Command {
    help::improved(Command::command())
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
    let mut given = definition().get_matches_from(install::with_target_first(std::env::args_os().collect()));
    let command = Command::from_arg_matches_mut(&mut given).unwrap_or_else(|error| error.exit());
    let on_error = if matches!(command, Command::Ask(_)) { ask::NO_ANSWER } else { 1 };
    run(command).unwrap_or_else(|error| {
        output::complain(&error);
        ExitCode::from(on_error)
    })
}

fn run(command: Command) -> Result<ExitCode> {
    let paths = &Paths::find()?;
    let covers_fleet = matches!(
        command,
        Command::Sessions(_)
            | Command::Pending(_)
            | Command::Search(_)
            | Command::Usage(_)
            | Command::Audit(_)
            | Command::Grants(_)
            | Command::Schedule(_)
            | Command::Catchup(_)
    );
    match command {
        Command::Hook { agent } => return Ok(hook::run(&[agent.as_str().into()])),
        Command::Ask(args) => return ask::run(paths, args),
        Command::Setup(args) => setup::run(paths, args),
        Command::Serve => serve::run(paths),
        Command::Reload => reload::run(paths),
        Command::Install(args) => install::install(paths, &args),
        Command::Uninstall(args) => install::uninstall(&args),
        Command::Doctor(args) => doctor::run(paths, args),
        Command::Status(format) => status::run(paths, format),
        Command::Recover => recover::run(paths),
        Command::Top => top::run(paths),
        Command::Sessions(args) => sessions::run(paths, args),
        Command::Pending(args) => pending::run(paths, args),
        Command::Allow(args) => decide::allow(paths, args),
        Command::Deny(args) => decide::deny(paths, args),
        Command::Answer(args) => decide::answer(paths, args),
        Command::Grants(args) => grants::run(paths, args),
        Command::Rules(command) => rules::run(paths, command),
        Command::Audit(args) => audit::run(paths, args),
        Command::Events(args) => events::run(paths, args),
        Command::Webhooks(args) => webhooks::run(paths, args),
        Command::Fleet(args) => fleet::run(paths, args),
        Command::Web(args) => web::run(paths, args),
        Command::Tokens(args) => web::tokens(paths, args),
        Command::Mute(args) => mute::run(paths, args),
        Command::Unmute => mute::set(paths, None),
        Command::Look(command) => look::run(paths, command),
        Command::Transcribe(args) => transcribe::run(paths, args),
        Command::VoiceJob => transcribe::job(),
        Command::Send(args) => send::run(paths, args),
        Command::New(args) => launch::new(paths, args),
        Command::Resume(args) => launch::resume(paths, args),
        Command::Fork(args) => launch::fork(paths, args),
        Command::Later(args) => schedule::later(paths, args),
        Command::Schedule(args) => schedule::run(paths, args),
        Command::Catchup(args) => catchup::run(paths, args),
        Command::Steer(command) => return steer::run(paths, command),
        Command::Control(command) => control::run(paths, command),
        Command::LaunchJob { file } => launch::become_agent(&file),
        Command::Task(args) => launch::task(paths, args),
        Command::Search(args) => search::run(paths, args),
        Command::Usage(args) => usage::run(paths, args),
        Command::Mcp => block_on(crate::mcp::for_agents::serve(paths.clone())),
        Command::Notify(args) => notify::run(paths, args),
        Command::Man { folder } => man::write(definition(), &folder),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "hailer", &mut script);
            output::print(String::from_utf8_lossy(&script));
            Ok(())
        }
    }?;
    if covers_fleet {
        fleet::mention_gap(paths);
    }
    Ok(ExitCode::SUCCESS)
}

/// One thread serves everything: the work is all waiting, and threads cost memory.
fn block_on<T>(future: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(future);
    runtime.shutdown_background();
    result
}
