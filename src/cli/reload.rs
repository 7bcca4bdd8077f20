//! `hailer reload`, and telling whether one is needed.

use super::output::{cell, print};
use crate::{
    config::{Config, Paths},
    ipc::client,
    verbs,
};
use anyhow::{Context, Result};

pub fn run(paths: &Paths) -> Result<()> {
    let status = client::call(paths, verbs::Reload).context("nothing was reloaded")?;
    let file = status.config.map(|settings| settings.file).unwrap_or_default();
    print(format!("The settings in {} are in force.", cell(&file)));
    Ok(())
}

/// Why the service that gave `status` does not go by `config`, if it does not.
pub fn not_in_force(paths: &Paths, config: &Config, status: &verbs::Service) -> Option<String> {
    match &status.config {
        Some(own) if own.digest == config.source.digest => None,
        Some(own) if paths.config() != std::path::Path::new(&own.file) => {
            Some(format!("the service goes by {}, not by {}", own.file, paths.config().display()))
        }
        Some(_) => Some("the service has other settings in force than those saved: run `hailer reload`".into()),
        None => Some("the service is an older hailer, which may have other settings in force: restart it".into()),
    }
}
