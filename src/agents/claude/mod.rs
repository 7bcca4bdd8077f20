//! Claude Code.

pub mod headless;
mod screen;
mod transcript;
mod wire;

use super::{Agent, Capabilities, Dialog, Outside, View};
use crate::{
    config::paths::{env_path, home},
    model::{Decision, Origin, Signal, ToolCall},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub struct Claude;

impl Agent for Claude {
    fn title(&self) -> &'static str {
        "Claude Code"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            hook_decides: true,
            always_hides_dialog: false,
            denial_stops: true,
            reports_refusal: false,
            confirms_late: false,
            outside_tmux: Outside::Hook,
        }
    }

    fn hooks(&self) -> &'static str {
        include_str!("../../../hooks/claude.json")
    }

    fn settings_file(&self, project: Option<&Path>) -> Result<PathBuf> {
        Ok(match (project, env_path("CLAUDE_CONFIG_DIR")) {
            // The hook line holds a path on this machine, so it belongs in the file that is not committed.
            (Some(project), _) => project.join(".claude/settings.local.json"),
            (None, Some(dir)) => dir.join("settings.json"),
            (None, None) => home()?.join(".claude/settings.json"),
        })
    }

    fn origin(&self) -> Origin {
        let headless = std::env::var("CLAUDE_CODE_ENTRYPOINT").is_ok_and(|entry| entry != "cli");
        Origin {
            process: std::env::var("CLAUDE_PID").ok().and_then(|pid| process::identify(pid.parse().ok()?)),
            // `claude -p` inherits the pane of whatever started it, and must not take it over.
            pane: tmux::own_pane().filter(|_| !headless),
            project: env_path("CLAUDE_PROJECT_DIR"),
            headless,
            ..Origin::default()
        }
    }

    fn decode(&self, payload: &[u8]) -> Result<Signal> {
        wire::decode(payload)
    }

    fn diff(&self, call: &ToolCall, cwd: &Path) -> Option<String> {
        wire::diff(call, cwd)
    }

    fn refusal(&self, reason: &str) -> String {
        super::payload::pre_tool_use_refusal(reason)
    }

    fn answer(&self, payload: &[u8], decision: &Decision) -> Option<String> {
        wire::answer(payload, decision)
    }

    fn record(&self, line: &serde_json::Value) -> crate::model::Record {
        transcript::record(line)
    }

    fn side_transcripts(&self, main: &Path) -> Vec<PathBuf> {
        let files = main.with_extension("").join("subagents").read_dir().into_iter().flatten().flatten();
        files.map(|file| file.path()).filter(|path| path.extension().is_some_and(|end| end == "jsonl")).collect()
    }

    fn dialog(&self, screen: &Screen) -> Option<Dialog> {
        screen::dialog(screen)
    }

    fn view(&self, screen: &Screen) -> View {
        screen::view(screen)
    }

    fn pastes(&self, text: &str) -> Vec<String> {
        screen::pastes(text)
    }

    fn stash_key(&self, screen: &Screen) -> Option<&'static str> {
        // There is one stash, and a second draft would overwrite the first.
        (!screen::has_stash(screen)).then_some("C-s")
    }
}
