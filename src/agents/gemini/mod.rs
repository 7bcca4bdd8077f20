//! Gemini CLI.

mod screen;
mod transcript;
mod wire;

use super::{Agent, Capabilities, Dialog, Outside, View};
use crate::{
    config::paths::{env_path, home},
    model::{Origin, Record, Signal, ToolCall},
    terminal::{Screen, process, tmux},
};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub struct Gemini;

impl Agent for Gemini {
    fn title(&self) -> &'static str {
        "Gemini CLI"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            hook_decides: false,
            always_hides_dialog: false,
            denial_stops: false,
            reports_refusal: false,
            confirms_late: true,
            outside_tmux: Outside::Unreachable,
        }
    }

    fn hooks(&self) -> &'static str {
        include_str!("../../../hooks/gemini.json")
    }

    fn settings_file(&self, project: Option<&Path>) -> Result<PathBuf> {
        let root = project.map(Path::to_owned).or_else(|| env_path("GEMINI_CLI_HOME"));
        Ok(root.map_or_else(home, Ok)?.join(".gemini/settings.json"))
    }

    fn settings_may_have_comments(&self) -> bool {
        true
    }

    fn after_install(&self) -> &'static str {
        "Gemini CLI runs them in folders that you have trusted. Answering from your phone needs it to run in tmux."
    }

    fn origin(&self) -> Origin {
        // The shell that runs this hook has "gemini" on its command line too.
        let is_gemini = |line: &[String]| {
            let program = line.iter().filter(|word| !word.starts_with('-')).take(2);
            program.into_iter().any(|word| word.contains("gemini") && !word.contains(" hook "))
        };
        let Some((gemini, line)) = process::find_caller(|_, line| is_gemini(line)) else { return Origin::default() };
        let headless = line.iter().any(|word| matches!(word.split('=').next(), Some("-p" | "--prompt")));
        Origin {
            process: Some(gemini.process),
            pane: tmux::own_pane().filter(|_| !headless),
            project: env_path("GEMINI_PROJECT_DIR"),
            headless,
            ..Origin::default()
        }
    }

    fn decode(&self, payload: &[u8]) -> Result<Signal> {
        wire::decode(payload)
    }

    fn diff(&self, call: &ToolCall, cwd: &Path) -> Option<String> {
        Some(super::diff::of_write(&cwd.join(call.paths().first()?), call.input["content"].as_str()?))
    }

    fn refusal(&self, reason: &str) -> String {
        serde_json::json!({ "decision": "deny", "reason": reason }).to_string()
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
        vec![super::as_words(text)]
    }

    /// It attaches only files in its workspace, so it is told the path, and may ask to read it.
    fn image_paste(&self, image: &Path) -> String {
        format!("Attached image: {} ", image.display())
    }

    fn takes_prompts(&self, screen: &Screen) -> bool {
        !screen
            .bottom(9)
            .any(|line| ["(esc to cancel", "Executing Hook", "Resuming session"].iter().any(|sign| line.contains(sign)))
    }

    fn enter_delay(&self) -> std::time::Duration {
        std::time::Duration::from_millis(200)
    }
}
