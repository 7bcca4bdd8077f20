use super::Time;
use serde::{Deserialize, Serialize};
use std::{fmt, path::PathBuf};

/// A remembered yes that hailer holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grant {
    pub id: String,
    pub scope: Scope,
    pub project: PathBuf,
    /// Set when it lasts for one session only.
    pub session: Option<String>,
    pub by: String,
    pub at: Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    /// As release 0.1.0 stored a part of a command, without its folder. It holds in the project's root.
    Command(String),
    /// Exactly this text, started in this folder; a `*` in it is no wildcard.
    CommandIn {
        command: String,
        folder: PathBuf,
        unsandboxed: bool,
    },
    /// Edits in it and below it.
    Folder(PathBuf),
    Site(String),
    Tool(String),
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Command(command) => write!(f, "Exactly({command})"),
            Self::CommandIn { command, folder, unsandboxed } => {
                let sandbox = if *unsandboxed { ", outside the sandbox" } else { "" };
                write!(f, "Exactly({command}) in {}{sandbox}", folder.display())
            }
            Self::Folder(folder) => write!(f, "Edit({}/**)", folder.display()),
            Self::Site(site) => write!(f, "Fetch({site}/*)"),
            Self::Tool(name) => write!(f, "{name}(*)"),
        }
    }
}
