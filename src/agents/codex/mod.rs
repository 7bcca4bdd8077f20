//! Codex CLI.

mod screen;
mod transcript;
mod wire;

use super::{Agent, Capabilities, Dialog, Outside, View};
use crate::{
    config::paths::{env_path, home},
    model::{Decision, Origin, Record, Session, Signal, ToolCall},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::{
    path::{Path, PathBuf},
    process::Command,
};

pub struct Codex;

impl Agent for Codex {
    fn title(&self) -> &'static str {
        "Codex"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            hook_decides: true,
            always_hides_dialog: true,
            denial_stops: false,
            reports_refusal: true,
            confirms_late: true,
            outside_tmux: Outside::Command,
        }
    }

    fn hooks(&self) -> &'static str {
        include_str!("../../../hooks/codex.json")
    }

    fn settings_file(&self, project: Option<&Path>) -> Result<PathBuf> {
        Ok(match (project, env_path("CODEX_HOME")) {
            (Some(project), _) => project.join(".codex/hooks.json"),
            (None, Some(dir)) => dir.join("hooks.json"),
            (None, None) => home()?.join(".codex/hooks.json"),
        })
    }

    fn after_install(&self) -> &'static str {
        "Codex runs them only once you trust them: at its next start it shows \"Hooks need review\". Review and trust \
         them there, or later with /hooks."
    }

    fn origin(&self) -> Origin {
        let Some((codex, line)) = process::find_caller(|info, _| info.name.starts_with("codex")) else {
            return Origin::default();
        };
        let has = |words: &[&str]| line.iter().any(|word| words.contains(&word.as_str()));
        let (shared, headless) = (has(&["app-server"]), has(&["exec", "e"]));
        Origin {
            process: Some(codex.process),
            // The daemon's TMUX_PANE is that of whichever terminal first started it.
            pane: tmux::own_pane().filter(|_| !shared && !headless),
            program: line.first().map(PathBuf::from).filter(|program| program.is_absolute()),
            home: env_path("CODEX_HOME"),
            project: None,
            shared,
            headless,
        }
    }

    fn decode(&self, payload: &[u8]) -> Result<Signal> {
        wire::decode(payload)
    }

    fn diff(&self, call: &ToolCall, _cwd: &Path) -> Option<String> {
        wire::diff(call)
    }

    fn refusal(&self, reason: &str) -> String {
        super::payload::pre_tool_use_refusal(reason)
    }

    fn answer(&self, _payload: &[u8], decision: &Decision) -> Option<String> {
        wire::answer(decision)
    }

    fn record(&self, line: &serde_json::Value) -> Record {
        transcript::record(line)
    }

    fn view(&self, screen: &Screen) -> View {
        screen::view(screen)
    }

    fn dialog(&self, screen: &Screen) -> Option<Dialog> {
        screen::dialog(screen)
    }

    fn pastes(&self, text: &str) -> Vec<String> {
        // Codex trims the spaces, which keep `!`, `/` and a final `@word` from acting.
        vec![format!(" {text} ")]
    }

    fn start_arguments(&self, resume: Option<&str>) -> Vec<String> {
        resume.into_iter().flat_map(|id| ["resume", id]).chain(["--no-daemon"]).map(Into::into).collect()
    }

    fn queue_command(&self, session: &Session, text: &str) -> Option<Command> {
        let Origin { program, home, .. } = &session.origin;
        let mut command = Command::new(program.as_deref().filter(|file| file.exists()).unwrap_or(Path::new("codex")));
        command.arg("queue").arg(format!("--thread={}", session.conversation)).arg(format!("--message={text}"));
        command.envs(home.iter().map(|home| ("CODEX_HOME", home)));
        Some(command)
    }
}
