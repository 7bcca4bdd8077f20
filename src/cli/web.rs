//! `hailer web` and `hailer tokens`.

use super::output::{Format, cell, link_with_qr, local_time, print};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::Result;
use serde_json::Value;

#[derive(clap::Args)]
pub struct Tokens {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List API tokens and signed-in browsers (the default)
    List,
    /// Make an API token, and print it this once
    Create {
        /// Shown in the audit trail
        #[arg(default_value = "token")]
        name: String,
    },
    /// Take a token back, or sign a browser out
    Revoke { id: String },
}

pub fn link(paths: &Paths, format: Format) -> Result<()> {
    let links = client::call(paths, Call::SignInLink)?;
    if format.json {
        format.value(&links, cell)
    } else {
        show_link(&links)
    }
    Ok(())
}

pub fn show_link(links: &Value) {
    link_with_qr(&cell(&links["link"]));
    print("Open this to sign in to the web inbox. It works once, within 15 minutes; `hailer web` prints another.");
    if links["link"] != links["local_link"] {
        print(format!("Or, on this machine: {}", cell(&links["local_link"])));
    }
}

pub fn tokens(paths: &Paths, Tokens { action, format }: Tokens) -> Result<()> {
    match action.unwrap_or(Action::List) {
        Action::Create { name } => {
            format.value(&client::call(paths, Call::CreateToken { name })?, |new| cell(&new["token"]))
        }
        Action::Revoke { id } => format.value(&client::call(paths, Call::RevokeToken { id })?, |_| "Revoked.".into()),
        Action::List => {
            format.table(&client::call(paths, Call::Tokens)?, "No tokens.", ["ID", "KIND", "NAME", "MADE"], |one| {
                [one["id"].clone(), one["kind"].clone(), one["name"].clone(), local_time(&one["created_at"])]
            })
        }
    }
    Ok(())
}
