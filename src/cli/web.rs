//! `hailer web` and `hailer tokens`.

use super::output::{Format, cell, link_with_qr, local_time, print};
use crate::{
    config::Paths,
    ipc::client,
    model::{TokenScope, text::word},
    second_factor::Enrolment,
    verbs,
};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    codes: Option<Codes>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Codes {
    /// Also ask for a code from an authenticator app: for a new browser, /run, edits and new tokens
    Totp {
        /// Enrol another app, in place of the present one
        #[arg(long)]
        reset: bool,
        /// Stop asking for codes
        #[arg(long, conflicts_with = "reset")]
        off: bool,
    },
}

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
        /// What it may do
        #[arg(long, value_enum, default_value_t)]
        scope: TokenScope,
        /// From your authenticator app, after `hailer web totp`
        #[arg(long)]
        code: Option<String>,
    },
    /// Take a token back, or sign a browser out
    Revoke {
        /// From `hailer tokens`
        #[arg(required_unless_present = "all")]
        id: Option<String>,
        /// Every token, sign-in link and browser
        #[arg(long, conflicts_with = "id")]
        all: bool,
    },
}

pub fn run(paths: &Paths, Args { codes, format }: Args) -> Result<()> {
    let Some(Codes::Totp { reset, off }) = codes else { return link(paths, format) };
    match client::call(paths, verbs::SecondFactor { on: !off, reset })? {
        Some(new) if !format.json => show_enrolment(&new),
        answer => format.value(&answer, |_| "Codes are off.".into()),
    }
    Ok(())
}

fn show_enrolment(new: &Enrolment) {
    link_with_qr(&new.url);
    print(format!("\nScan this with an authenticator app, or give it the key {}.", new.secret));
    print("Keep these backup codes away from your phone. Each works once, in place of a code:\n");
    new.backup_codes.iter().for_each(|code| print(format!("  {code}")));
    print("\nCodes are on. Browsers that are signed in stay so; `hailer tokens revoke --all` signs them out.");
}

fn link(paths: &Paths, format: Format) -> Result<()> {
    let links = client::call(paths, verbs::SignInLink)?;
    if format.json {
        format.value(&links, |_| String::new())
    } else {
        show_link(&links)
    }
    Ok(())
}

pub fn show_link(links: &verbs::Links) {
    link_with_qr(&cell(&links.link));
    print("Open this to sign in to the web inbox. It works once, within 15 minutes; `hailer web` prints another.");
    if links.link != links.local_link {
        print(format!("Or, on this machine: {}", cell(&links.local_link)));
    }
}

pub fn tokens(paths: &Paths, Tokens { action, format }: Tokens) -> Result<()> {
    match action.unwrap_or(Action::List) {
        Action::Create { name, code, scope } => {
            let new = client::call(paths, verbs::CreateToken { name, code, scope })?;
            // A service from before scopes makes every token a full one.
            if new.about.scope != scope {
                client::call(paths, verbs::RevokeToken { id: new.about.id })?;
                anyhow::bail!(client::OTHER_VERSION);
            }
            format.value(&new, |new| cell(&new.token))
        }
        Action::Revoke { id: None, .. } => {
            format.value(&client::call(paths, verbs::RevokeAllTokens)?, |all| format!("Revoked {}.", all.len()))
        }
        Action::Revoke { id: Some(id), .. } => {
            format.value(&client::call(paths, verbs::RevokeToken { id })?, |_| "Revoked.".into())
        }
        Action::List => format.table(
            &client::call(paths, verbs::Tokens)?,
            "No tokens.",
            ["ID", "KIND", "NAME", "MADE", "SCOPE"],
            |one| [one.id.clone(), word(one.kind), one.name.clone(), local_time(one.created_at), word(one.scope)],
        ),
    }
    Ok(())
}
