//! The section for starting agents from afar.

use super::{outside::one_or_several, paths::expand, problem::Problem};
use crate::model::AgentKind;
use serde::Deserialize;
use std::path::{Path, PathBuf};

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
        }
    }
}

impl Launch {
    pub(super) fn finish(&mut self, base: &Path) -> Result<(), Problem> {
        for path in self.folders.iter_mut().chain(&mut self.tmux_socket) {
            *path = expand(path, base);
        }
        let is_plain =
            !self.tmux_session.is_empty() && self.tmux_session.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        Problem::unless(is_plain, "tmux_session", "may hold only letters, digits, _ and -")?;
        Problem::unless(self.max_tasks > 0, "max_tasks", "must be 1 or more")
    }
}
