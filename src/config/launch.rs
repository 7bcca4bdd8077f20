//! The section for starting agents from afar.

use super::{Secret, outside::one_or_several, paths::expand, problem::Problem};
use crate::model::AgentKind;
use serde::Deserialize;
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Launch {
    /// Agents start only in these, and in the folders under them.
    #[serde(deserialize_with = "one_or_several")]
    pub folders: Vec<PathBuf>,
    pub agent: AgentKind,
    /// Passes ANTHROPIC_API_KEY on, which Claude Code prefers to a subscription.
    pub api_billing: bool,
    pub tmux_socket: Option<PathBuf>,
    pub tmux_session: String,
    /// More arguments for each agent's windows.
    pub arguments: std::collections::HashMap<AgentKind, Vec<String>>,
    pub max_tasks: usize,
    /// Profiles: sets of variables to start an agent with, by name.
    pub env: BTreeMap<String, BTreeMap<String, Secret>>,
}

impl Default for Launch {
    fn default() -> Self {
        Self {
            folders: Vec::new(),
            agent: AgentKind::Claude,
            api_billing: false,
            tmux_socket: None,
            tmux_session: "hailer".into(),
            arguments: Default::default(),
            max_tasks: 2,
            env: BTreeMap::new(),
        }
    }
}

impl Launch {
    /// The profiles' values, but for those that cards need: a switch such as `1`, a folder, a model's name, or what a
    /// command may act on, such as `production`.
    pub(super) fn secrets(&self) -> impl Iterator<Item = &Secret> {
        const PLAIN: &[&str] = &["_DIR", "HOME", "_MODEL", "_ENV", "_REGION", "_LOCATION", "_PROFILE", "_PROJECT"];
        let is_secret = |name: &str, value: &str| value.len() >= 8 && !PLAIN.iter().any(|end| name.ends_with(end));
        self.env.values().flatten().filter(move |(name, value)| is_secret(name, value.expose())).map(|(_, value)| value)
    }

    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        for path in self.folders.iter_mut().chain(&mut self.tmux_socket) {
            *path = expand(path, base);
        }
        for (profile, variables) in &mut self.env {
            for (name, value) in variables {
                let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                let why = "a variable's name may hold only letters, digits and _";
                Problem::unless(is_name, name, why).map_err(|problem| problem.within(profile).within("env"))?;
                if value.expose().starts_with("~/") {
                    *value = Secret::new(&expand(value.expose().as_ref(), base).to_string_lossy());
                }
            }
        }
        let is_plain =
            !self.tmux_session.is_empty() && self.tmux_session.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        Problem::unless(is_plain, "tmux_session", "may hold only letters, digits, _ and -")?;
        Problem::unless(self.max_tasks > 0, "max_tasks", "must be 1 or more")
    }
}
