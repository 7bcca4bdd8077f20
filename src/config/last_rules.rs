//! The rules alone, for a hook that cannot reach the service. No secret is read, and no other mistake in the config
//! can turn them off.

use super::{Config, Paths, Rule, any_case, encoding::read_text, paths::write_atomically};
use anyhow::Result;
use serde::Deserialize;
use std::path::PathBuf;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Rules {
    rule: Vec<Rule>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Copied {
    /// The service's config file. A hook's environment can point to another.
    from: Option<PathBuf>,
    rule: Vec<Rule>,
}

/// Copies the rules of the config that the service has put in force.
pub fn keep(paths: &Paths, config: &Config) -> Result<()> {
    let mut copy = toml::Table::new();
    copy.insert("from".into(), paths.config().to_string_lossy().as_ref().into());
    copy.extend(config.source.rules.clone().map(|rules| ("rule".into(), rules)));
    write_atomically(&paths.last_rules(), copy.to_string().as_bytes())
}

/// The config file's rules. If the service would not take that file, the last ones that it took hold too. None if there
/// are none.
pub fn read(paths: &Paths) -> Option<Config> {
    let copy = read_text(&paths.last_rules()).ok().flatten();
    let copy: Copied = copy.and_then(|text| any_case::parse(&text).ok()).unwrap_or_default();
    let text = read_text(&copy.from.unwrap_or_else(|| paths.config())).ok().flatten().unwrap_or_default();
    let mut rules = any_case::parse::<Rules>(&text).unwrap_or_default().rule;
    let count = rules.len();
    rules.retain(|rule| rule.check().is_ok());
    if rules.len() < count || text.trim().is_empty() || any_case::parse::<Config>(&text).is_err() {
        rules.extend(copy.rule);
    }
    (!rules.is_empty()).then(|| Config { rules, ..Config::default() })
}
