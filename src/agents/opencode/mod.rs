//! OpenCode. It has no command hooks, so a plugin from hooks/opencode/ runs hailer's, and carries out what it prints.

mod answer;
mod controls;
mod screen;
#[cfg(test)]
mod tests;
mod tools;
mod transcript;
mod wire;

use super::{
    Activity, Agent, Capabilities, Controls, Hooks, Order, Outside, View,
    install::Place,
    mcp::{ANSWER_WITHIN, Launch, Registration},
};
use crate::{
    config::paths::home,
    model::{Decision, Origin, Record, Session, Signal, ToolCall},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::path::{Path, PathBuf};

macro_rules! plugin {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../hooks/opencode/", $name)))),*] };
}

pub struct OpenCode;

impl Agent for OpenCode {
    fn title(&self) -> &'static str {
        "OpenCode"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            hook_decides: true,
            always_hides_dialog: false,
            asks_in_turn: false,
            escape_ends_turn: true,
            denial_stops: true,
            reports_refusal: true,
            reports_start: true,
            reports_endings: true,
            confirms_late: false,
            may_review_itself: false,
            many_conversations: true,
            takes_orders: true,
            outside_tmux: Outside::Hook,
        }
    }

    fn controls(&self) -> &'static dyn Controls {
        &Self
    }

    fn hooks(&self) -> Hooks {
        Hooks::Plugin(plugin![
            "hailer.js",
            "hailer/calls.js",
            "hailer/command_line.js",
            "hailer/hook.js",
            "hailer/orders.js",
            "hailer/project.js",
            "hailer/requests.js",
            "hailer/transcript.js",
            "hailer/turns.js"
        ])
    }

    /// `OPENCODE_CONFIG_DIR` only adds a folder, and plugins are still loaded from this one.
    fn home_variable(&self) -> &'static str {
        "XDG_CONFIG_HOME"
    }

    fn settings_dir(&self, moved: Option<&Path>) -> Result<PathBuf> {
        Ok(moved.map_or_else(|| home().map(|home| home.join(".config")), |dir| Ok(dir.into()))?.join("opencode"))
    }

    fn user_file(&self) -> &'static str {
        "plugins/hailer.js"
    }

    fn project_file(&self) -> &'static str {
        ".opencode/plugins/hailer.js"
    }

    fn mcp(&self, place: Place, Launch { program, env }: &Launch) -> Result<Registration> {
        let folder = match place {
            Place::User(home) => self.settings_dir(home)?,
            Place::Project(project) => project.join(".opencode"),
        };
        let (command, timeout) = ([program, "mcp"], ANSWER_WITHIN.as_millis());
        let entry = serde_json::json!({ "type": "local", "command": command, "environment": env, "timeout": timeout });
        let within = |name| Registration { file: folder.join(name), list: vec!["mcp".into()], entry: entry.clone() };
        let (plain, commented) = (within("opencode.json"), within("opencode.jsonc"));
        Ok(if commented.file.exists() && !plain.is_there() { commented } else { plain })
    }

    fn origin(&self) -> Origin {
        let Some((opencode, _)) = process::find_caller(|info, _| info.name.contains("opencode")) else {
            return Origin::default();
        };
        // The plugin has read the command line.
        let command = std::env::var("HAILER_OPENCODE").unwrap_or_default();
        let (headless, shared) = (matches!(&*command, "run" | "acp"), matches!(&*command, "serve" | "web" | "acp"));
        Origin {
            process: Some(opencode.process),
            pane: tmux::own_pane().filter(|_| !headless && !shared),
            home: super::own_home(self),
            hosted: command == "acp",
            headless,
            shared,
            ..Origin::default()
        }
    }

    fn decode(&self, payload: &[u8]) -> Result<Signal> {
        wire::decode(payload)
    }

    fn diff(&self, call: &ToolCall, cwd: &Path) -> Option<String> {
        tools::diff(call, cwd)
    }

    fn refusal(&self, reason: &str) -> String {
        answer::refusal(reason)
    }

    fn answer(&self, payload: &[u8], decision: &Decision) -> Option<String> {
        answer::write(payload, decision)
    }

    fn order(&self, session: &Session, order: Order) -> Option<String> {
        Some(answer::order(session, order))
    }

    fn record(&self, line: &serde_json::Value) -> Record {
        transcript::record(line)
    }

    fn hides_dialog(&self, _call: &ToolCall, _subagent: bool) -> bool {
        false
    }

    fn activity(&self, screen: &Screen) -> Option<Activity> {
        screen::activity(screen)
    }

    fn view(&self, screen: &Screen) -> View {
        screen::view(screen)
    }

    fn start_arguments(&self, resume: Option<&str>) -> Vec<String> {
        resume.into_iter().flat_map(|id| ["--session", id]).map(Into::into).collect()
    }
}
