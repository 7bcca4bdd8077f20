//! The model, effort, mode and profile that an agent is started with.

use crate::{
    agents,
    config::{Config, say},
    model::{Choices, Mode, Refusal, Session, Setting, text},
};
use anyhow::{Context, Result, ensure};

pub fn arguments(config: &Config, session: &Session) -> Result<Vec<String>> {
    let (mut choices, mut all) = (session.choices.clone(), Vec::new());
    for setting in [Setting::Model, Setting::Effort, Setting::Mode] {
        all.extend(
            choices
                .of(setting)
                .take()
                .map(|value| check(config, session, setting, &value))
                .transpose()?
                .unwrap_or_default(),
        );
    }
    Ok(all)
}

/// Those of `launch.arguments`, but for what the session has its own choice of.
pub(super) fn usual_arguments(config: &Config, session: &Session) -> Vec<String> {
    let (controls, mut choices) = (agents::of(session.agent).controls(), session.choices.clone());
    let chosen = [Setting::Model, Setting::Effort, Setting::Mode].into_iter().filter(|one| choices.of(*one).is_some());
    let rivals: Vec<&str> = chosen.flat_map(|setting| controls.rivals(setting)).copied().collect();
    let (mut all, mut kept) = (config.launch.arguments.get(&session.agent).into_iter().flatten(), Vec::new());
    while let Some(argument) = all.next() {
        let name = argument.split('=').next().unwrap_or_default();
        match rivals.iter().find(|rival| rival.trim_end_matches('=') == name) {
            Some(rival) if rival.ends_with('=') && name == argument => _ = all.next(),
            Some(_) => {}
            None => kept.push(argument.clone()),
        }
    }
    kept
}

/// The arguments for that value, or a refusal with an example.
pub fn check(config: &Config, session: &Session, setting: Setting, value: &str) -> Result<Vec<String>> {
    let agent = agents::of(session.agent);
    let is_plain = value.starts_with(char::is_alphanumeric)
        && value.chars().all(|c| c.is_ascii_alphanumeric() || "._-:/@[]".contains(c));
    let (name, usual) = (text::word(setting), agent.controls().usual(setting));
    ensure!(!usual.is_empty(), say!(config, "agent_cannot", agent = agent.title(), what = name));
    // Another provider has its own names.
    let any_model =
        || (setting == Setting::Model && session.choices.env.is_some()).then(|| vec!["--model".into(), value.into()]);
    let arguments = agent.controls().arguments(setting, value).or_else(any_model).filter(|_| is_plain);
    arguments.with_context(|| say!(config, "no_such_choice", setting = name, value = value, options = usual))
}

pub fn ensure_confirmed(config: &Config, mode: Option<&str>, is_confirmed: bool) -> Result<()> {
    let risky = mode.and_then(Mode::parse).filter(|mode| mode.stops_asking() && !is_confirmed);
    risky.map_or(Ok(()), |mode| Err(Refusal::Unconfirmed(say!(config, "mode_stops_asking", mode = mode)).into()))
}

/// Those of its profile.
pub(super) fn variables(config: &Config, choices: &Choices) -> Result<Vec<(String, String)>> {
    let Some(name) = &choices.env else { return Ok(Vec::new()) };
    let names: Vec<_> = config.launch.env.keys().collect();
    let profile =
        config.launch.env.get(name).with_context(|| say!(config, "no_such_profile", name = name, names = names))?;
    Ok(profile.iter().map(|(name, value)| (name.clone(), value.expose().into())).collect())
}
