//! The part of `hailer install` and `uninstall` that is about `hailer mcp`.

use super::output::print;
use crate::{
    agents::{
        Agent,
        install::{Place, write_with_backup},
        mcp::{Launch, Registration},
    },
    config::{Paths, paths::env_path},
};
use anyhow::{Context, Result};

const AFTERWARDS: &str = "The agent gets the tools notify, ask and send_file when it next starts. It may ask you before \
                          it uses one, until you allow that for good.";

fn launch(paths: &Paths) -> Result<Launch> {
    let text = |path: &std::path::Path| path.to_str().map(String::from).context("a path is not UTF-8");
    let mut launch = Launch { program: text(&crate::program::own()?)?, ..Launch::default() };
    if env_path("HAILER_HOME").is_some() {
        launch.env.insert("HAILER_HOME", text(&paths.state_dir)?);
    }
    Ok(launch)
}

/// None if it is neither there nor asked about.
fn find(agent: &dyn Agent, place: Place, launch: &Launch, is_named: bool) -> Result<Option<Registration>> {
    let registration = agent.mcp(place, launch);
    if is_named { registration.map(Some) } else { Ok(registration.ok().filter(Registration::is_there)) }
}

/// Has an entry that is there run this hailer. It prints nothing.
pub fn mend(paths: &Paths, agent: &dyn Agent, place: Place) -> Result<()> {
    let Some(registration) = find(agent, place, &launch(paths)?, false)? else { return Ok(()) };
    registration.added()?.iter().try_for_each(|text| write_with_backup(&registration.file, text).map(drop))
}

/// Without `is_named`, an entry that is there is only brought up to date.
pub fn add(paths: &Paths, agent: &dyn Agent, place: Place, is_named: bool, dry_run: bool) -> Result<()> {
    let Some(registration) = find(agent, place, &launch(paths)?, is_named)? else { return Ok(()) };
    match registration.added()? {
        None => print(format!("hailer's MCP server is already in {}.", registration.file.display())),
        Some(_) if dry_run => print(format!("Would add to {}:\n{:#}", registration.file.display(), registration.entry)),
        Some(text) => {
            save(&registration, &text, "Added hailer's MCP server to")?;
            print(AFTERWARDS);
        }
    }
    Ok(())
}

/// Without `is_named`, nothing is said unless there is an entry.
pub fn remove(agent: &dyn Agent, place: Place, is_named: bool, dry_run: bool) -> Result<()> {
    let Some(registration) = find(agent, place, &Launch::default(), is_named)? else { return Ok(()) };
    match registration.removed()? {
        None => print(format!("hailer's MCP server is not in {}.", registration.file.display())),
        Some(_) if dry_run => print(format!("Would remove hailer's MCP server from {}.", registration.file.display())),
        Some(text) => save(&registration, &text, "Removed hailer's MCP server from")?,
    }
    Ok(())
}

fn save(registration: &Registration, text: &str, done: &str) -> Result<()> {
    let backup = write_with_backup(&registration.file, text)?;
    let backup = backup.map(|backup| format!(" The old file is kept as {}.", backup.display()));
    print(format!("{done} {}.{}", registration.file.display(), backup.unwrap_or_default()));
    Ok(())
}
