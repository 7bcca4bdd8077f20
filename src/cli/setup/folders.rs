//! Asking where agents may be started from afar.

use super::{Draft, prompt};
use crate::{cli::output::print, config::paths::expand};
use anyhow::Result;
use std::path::PathBuf;

pub fn run(draft: &mut Draft) -> Result<()> {
    if draft.has("launch", "folders") {
        return Ok(());
    }
    print("From your phone, /new starts an agent in one of your projects, but only under folders that you name.");
    let here = std::env::current_dir()?;
    while let Some(answer) = prompt::optional("Folders that hold your projects, such as ~/code, ~/work")? {
        let names = answer.split(',').map(|name| name.trim().trim_matches(['"', '\''])).filter(|name| !name.is_empty());
        let folders: Vec<PathBuf> = names.map(|name| expand(name.as_ref(), &here).components().collect()).collect();
        if let Some(missing) = folders.iter().find(|folder| !folder.is_dir()) {
            print(format!("There is no folder {}.", missing.display()));
            continue;
        }
        let folders = folders.iter().map(|folder| folder.to_string_lossy().into_owned());
        draft.set("launch", "folders", toml_edit::Array::from_iter(folders));
        return draft.save();
    }
    print("/new stays off until you set launch.folders in the config.");
    Ok(())
}
