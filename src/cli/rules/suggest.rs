//! `hailer rules suggest`

use crate::{
    cli::output::Format,
    config::{Config, Paths},
    model::text,
    policy::suggest::{Proposal, Suggestion, suggestions},
    store::Store,
};
use anyhow::Result;

/// How many of the newest decisions are looked at.
const HISTORY: u32 = 5000;

#[derive(clap::Args)]
pub struct Args {
    /// How often you must have allowed something
    #[arg(long, value_name = "TIMES", default_value_t = 3)]
    min: usize,
    #[command(flatten)]
    format: Format,
}

pub fn run(paths: &Paths, Args { min, format }: Args) -> Result<()> {
    let config = Config::load(paths)?;
    let past = Store::open_to_read(&paths.database())?
        .map_or(Ok(Vec::new()), |store| store.read(|db| db.answered_requests(HISTORY)))?;
    let mut all = suggestions(&config, &past, min);
    // A rule with a secret in it is not one to print.
    all.retain(|one| one.rule.command.as_ref().is_none_or(|command| config.mask(command) == *command));
    all.iter_mut().for_each(|one| one.example = config.mask(&one.example));
    format.value(&serde_json::to_value(&all)?, |_| {
        if all.is_empty() {
            return format!(
                "Nothing to suggest: no rule is missing for anything that you allowed {min} times or more."
            );
        }
        let rules: Vec<String> = all.iter().map(as_toml).collect();
        format!(
            "# Nothing was changed. Copy the rules that you want to {}\n\n{}",
            paths.config().display(),
            rules.join("\n\n")
        )
    });
    Ok(())
}

fn as_toml(Suggestion { rule, times, example }: &Suggestion) -> String {
    let Proposal { tool, command, path, project } = rule;
    let keys =
        [("tool", Some(tool)), ("command", command.as_ref()), ("path", path.as_ref()), ("project", Some(project))];
    let lines: String = keys
        .iter()
        .filter_map(|(key, value)| Some(format!("\n{key} = {}", toml::Value::from((*value)?.as_str()))))
        .collect();
    format!("# Allowed {times} times, such as: {}\n[[rule]]\naction = \"allow\"{lines}", text::reveal(example))
}
