//! The commands that show what a session has said and done.

use super::output::{Format, cell, print, sentence, words_or_stdin};
use crate::{assistant::routing::Fit, config::Paths, ipc::client, model::text, verbs};
use anyhow::Result;
use std::io::{IsTerminal, Write};

#[derive(clap::Args)]
pub struct Of {
    /// A name from `hailer sessions`
    session: String,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a session's last message
    Last(Of),
    /// Print the uncommitted changes in a session's project
    Diff(Of),
    /// Print a file from a session's project, with its secrets masked
    Get {
        #[command(flatten)]
        of: Of,
        /// From the project's folder
        path: String,
    },
    /// List a folder in a session's project
    Ls {
        #[command(flatten)]
        of: Of,
        /// From the project's folder
        path: Option<String>,
    },
    /// Print a session's whole conversation, as Markdown
    Export {
        /// A name from `hailer sessions`
        session: String,
    },
    /// Have the assistant sum a session up
    Summary(Of),
    /// List other sessions about the same thing
    Related(Of),
    /// List the sessions that fit a task; nothing is sent
    Route {
        /// What you want done
        #[arg(required = true)]
        task: Vec<String>,
        #[command(flatten)]
        format: Format,
    },
}

pub fn run(paths: &Paths, command: Command) -> Result<()> {
    match command {
        Command::Last(Of { session, format }) => {
            format.value(&client::call(paths, verbs::Last { session })?, |said| sentence(&said.text));
        }
        Command::Diff(of) => diff(paths, of)?,
        Command::Get { of, path } => get(paths, of, path)?,
        Command::Ls { of: Of { session, format }, path } => {
            format.value(&client::call(paths, verbs::List { session, path: path.unwrap_or_default() })?, |listing| {
                let names = listing.entries.iter().map(|one| cell(&one.name) + if one.is_folder { "/" } else { "" });
                names.chain(listing.cut.then(|| "… and more".into())).collect::<Vec<_>>().join("\n")
            });
        }
        Command::Export { session } => print(client::call(paths, verbs::Export { session })?),
        Command::Summary(Of { session, format }) => {
            format.value(&client::call(paths, verbs::Summary { session })?, |one| sentence(&one.summary));
        }
        Command::Related(Of { session, format }) => {
            show_fits(format, &client::call(paths, verbs::Related { session })?, "No other session seems related.");
        }
        Command::Route { task, format } => {
            let fits = client::call(paths, verbs::Route { task: words_or_stdin(&task)? })?;
            show_fits(format, &fits, "No running session fits, so this is one for a new session.");
        }
    }
    Ok(())
}

fn diff(paths: &Paths, Of { session, format }: Of) -> Result<()> {
    let changes = client::call(paths, verbs::Diff { session })?;
    format.value(&changes, |changes| match changes.diff.trim_end_matches('\n') {
        "" if changes.hidden.is_empty() && changes.untracked.is_empty() => "There are no uncommitted changes.".into(),
        diff => text::reveal(diff),
    });
    if format.json {
        return Ok(());
    }
    for (what, names) in [("Not yet tracked", &changes.untracked), ("Secret, so not shown", &changes.hidden)] {
        if !names.is_empty() {
            eprintln!("{what}: {}", cell(&names.join(", ")));
        }
    }
    if changes.cut {
        eprintln!("The diff is cut: this is only its start.");
    }
    Ok(())
}

fn get(paths: &Paths, Of { session, format }: Of, path: String) -> Result<()> {
    let file = client::call(paths, verbs::Get { session, path })?;
    // A file's bytes could act on a terminal, and must reach a pipe as they are.
    if format.json || std::io::stdout().is_terminal() {
        format.value(&file, |file| text::reveal_prose(&String::from_utf8_lossy(&file.bytes)));
    } else {
        let _ = std::io::stdout().write_all(&file.bytes);
    }
    Ok(())
}

fn show_fits(format: Format, fits: &[Fit], when_none: &str) {
    format.table(fits, when_none, ["SESSION", "WHY"], |fit| [fit.session.clone(), fit.reason.clone()]);
}
