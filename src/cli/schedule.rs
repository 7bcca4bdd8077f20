//! `hailer later` and `hailer schedule`.

use super::{
    confirm,
    launch::from_here,
    output::{Format, cell, local_time, or_dash, sentence, words_or_stdin},
};
use crate::{
    config::Paths,
    ipc::client,
    model::{Choices, now, text},
    schedule::{ScheduleView, when},
    verbs,
    verbs::Change,
};
use anyhow::{Context, Result};

#[derive(clap::Args)]
pub struct Later {
    /// A name from `hailer sessions`
    session: String,
    /// Such as 2h or 07:00
    when: String,
    /// `-` reads it from standard input
    #[arg(required = true)]
    prompt: Vec<String>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the schedules and delayed prompts
    List,
    /// Prompt a session, or run a task, on a cron line
    Add(Box<Add>),
    /// Keep one from running
    Pause {
        /// From `hailer schedule`
        id: String,
    },
    /// Let a paused one run again
    Resume {
        /// From `hailer schedule`
        id: String,
    },
    /// Run one now
    Run {
        /// From `hailer schedule`
        id: String,
    },
    /// Remove one
    Remove {
        /// From `hailer schedule`
        id: String,
    },
}

#[derive(clap::Args)]
struct Add {
    /// In quotes: "0 9 * * 1-5" is 09:00 on weekdays
    cron: String,
    /// The session to prompt
    #[arg(long, required_unless_present = "project", conflicts_with = "project")]
    session: Option<String>,
    /// The project to run a task in
    #[arg(long)]
    project: Option<String>,
    #[command(flatten)]
    choices: Choices,
    /// Do not ask before a mode that stops the agent from asking
    #[arg(long, short)]
    yes: bool,
    /// What the agent is told each time
    #[arg(required = true)]
    prompt: Vec<String>,
}

pub fn later(paths: &Paths, Later { session, when, prompt, format }: Later) -> Result<()> {
    let after = when::alone(&when, now()).with_context(|| format!("{when} is no time such as 2h, 90m or 07:00"))?;
    let later = verbs::Later { session, after, text: words_or_stdin(&prompt)?, unless_active: false };
    format.value(&client::call(paths, later)?, added);
    Ok(())
}

fn added(new: &ScheduleView) -> String {
    format!("Added {}. It runs next at {}.", cell(&new.id), or_dash(new.next.map(local_time)))
}

pub fn run(paths: &Paths, Args { command, format }: Args) -> Result<()> {
    let (id, change) = match command.unwrap_or(Command::List) {
        Command::List => return list(paths, format),
        Command::Add(new) => return add(paths, *new, format),
        Command::Pause { id } => (id, Change::Pause),
        Command::Resume { id } => (id, Change::Resume),
        Command::Run { id } => (id, Change::Run),
        Command::Remove { id } => (id, Change::Remove),
    };
    format.value(&client::call(paths, verbs::ChangeSchedule { id, change })?, |done| sentence(&done.note));
    Ok(())
}

fn add(paths: &Paths, new: Add, format: Format) -> Result<()> {
    let (prompt, project) = (words_or_stdin(&new.prompt)?, new.project.as_deref().map(from_here).transpose()?);
    let verb = |confirmed| verbs::AddSchedule {
        cron: new.cron.clone(),
        prompt: prompt.clone(),
        session: new.session.clone(),
        project: project.clone(),
        choices: new.choices.clone(),
        confirmed: new.yes || confirmed,
    };
    format.value(&confirm::call(paths, verb)?, added);
    Ok(())
}

fn list(paths: &Paths, format: Format) -> Result<()> {
    let all = client::call(paths, verbs::Schedules)?;
    format.table(&all, "Nothing is scheduled.", ["ID", "WHEN", "NEXT", "FOR", "PROMPT", "LAST RUN"], |one| {
        [
            one.id.clone(),
            one.cron.clone().unwrap_or("once".into()),
            if one.paused { "paused".into() } else { or_dash(one.next.map(local_time)) },
            or_dash(one.session.as_ref().or(one.project.as_ref())),
            text::one_line(&one.prompt, 40),
            or_dash(one.last.as_ref().map(|last| format!("{}: {}", text::clock(last.at), last.note))),
        ]
    });
    Ok(())
}
