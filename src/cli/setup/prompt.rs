//! Questions on a terminal, or one line of standard input each when there is none.

use crate::cli::output::print;
use anyhow::{Context, Result};
use std::io::{IsTerminal, Write};

/// None at the end of the input.
fn read(question: &str) -> Result<Option<String>> {
    write!(std::io::stdout(), "{question} ").and_then(|()| std::io::stdout().flush())?;
    let answer = std::io::stdin().lines().next().transpose()?;
    if !std::io::stdin().is_terminal() {
        print("");
    }
    Ok(answer.map(|answer| answer.trim().to_owned()))
}

pub fn line(question: &str) -> Result<String> {
    read(question)?.context("the input ended before setup was done")
}

pub fn secret(question: &str) -> Result<String> {
    if !std::io::stdin().is_terminal() {
        return line(&format!("{question}:"));
    }
    Ok(dialoguer::Password::new().with_prompt(format!("{question} (hidden)")).interact()?.trim().to_owned())
}

/// Enter means yes. The end of the input means no.
pub fn confirm(question: &str) -> Result<bool> {
    Ok(read(&format!("{question} [Y/n]"))?
        .is_some_and(|answer| matches!(answer.to_lowercase().as_str(), "" | "y" | "yes")))
}

/// Only a typed yes is one.
pub fn confirm_risk(question: &str) -> Result<bool> {
    Ok(read(&format!("{question} [y/N]"))?.is_some_and(|answer| matches!(answer.to_lowercase().as_str(), "y" | "yes")))
}

/// None for Enter, and at the end of the input.
pub fn optional(question: &str) -> Result<Option<String>> {
    Ok(read(&format!("{question} (Enter skips):"))?.filter(|answer| !answer.is_empty()))
}

pub fn line_or(question: &str, default: &str) -> Result<String> {
    Ok(read(&format!("{question} [{default}]:"))?.filter(|answer| !answer.is_empty()).unwrap_or_else(|| default.into()))
}
