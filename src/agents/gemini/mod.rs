//! Gemini CLI.

mod controls;
mod screen;
mod transcript;
mod wire;

use super::{Activity, Agent, Capabilities, Controls, Dialog, Hooks, Key, Outside, View, payload::items, read_json};
use super::{
    install::Place,
    mcp::{ANSWER_WITHIN, Launch, Registration},
};
use crate::{
    config::paths::{env_path, home},
    model::{Origin, Record, Signal, ToolCall},
    terminal::{Screen, keys::encode, process, tmux},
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
            asks_in_turn: false,
            escape_ends_turn: false,
            denial_stops: false,
            reports_refusal: false,
            reports_start: true,
            reports_endings: false,
            confirms_late: true,
            may_review_itself: false,
            many_conversations: false,
            takes_orders: false,
            outside_tmux: Outside::Unreachable,
        }
    }

    fn controls(&self) -> &'static dyn Controls {
        &Self
    }

    fn hooks(&self) -> Hooks {
        Hooks::Lines(include_str!("../../../hooks/gemini.json"))
    }

    fn home_variable(&self) -> &'static str {
        "GEMINI_CLI_HOME"
    }

    fn settings_dir(&self, moved: Option<&Path>) -> Result<PathBuf> {
        Ok(moved.map_or_else(home, |dir| Ok(dir.into()))?.join(".gemini"))
    }

    fn mcp(&self, place: Place, Launch { program, env }: &Launch) -> Result<Registration> {
        let entry = serde_json::json!({ "command": program, "args": ["mcp"], "env": env, "timeout": ANSWER_WITHIN.as_millis() });
        Ok(Registration { file: place.file(self)?, list: vec!["mcpServers".into()], entry })
    }

    fn user_file(&self) -> &'static str {
        "settings.json"
    }

    fn project_file(&self) -> &'static str {
        ".gemini/settings.json"
    }

    fn hooks_switch(&self, home: Option<&Path>, project: &Path) -> Option<(&'static str, PathBuf)> {
        let files = [project.join(self.project_file()), self.settings_dir(home).ok()?.join(self.user_file())];
        let (is_on, file) =
            files.into_iter().find_map(|file| Some((read_json(&file)["hooksConfig"]["enabled"].as_bool()?, file)))?;
        (!is_on).then_some(("hooksConfig.enabled = false", file))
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
        let headless = line
            .iter()
            .any(|word| matches!(word.split('=').next(), Some("-p" | "--prompt" | "--acp" | "--experimental-acp")));
        Origin {
            process: Some(gemini.process),
            pane: tmux::own_pane().filter(|_| !headless),
            project: env_path("GEMINI_PROJECT_DIR"),
            home: super::own_home(self),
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
        wire::refusal(reason)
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

    /// It attaches only files in its workspace, so it is told the path, and may ask to read it.
    fn image_paste(&self, image: &Path) -> String {
        format!("Attached image: {} ", image.display())
    }

    fn activity(&self, screen: &Screen) -> Option<Activity> {
        screen::activity(screen)
    }

    fn input_rows(&self, screen: &Screen) -> Option<std::ops::Range<usize>> {
        screen::input_box(screen)
    }

    fn key(&self, key: Key, home: Option<&Path>) -> Option<String> {
        match key {
            Key::Submit => {}
            Key::Interrupt => return encode("escape"),
            Key::Stash => return None,
        }
        let file = read_json(&self.settings_dir(home).ok()?.join("keybindings.json"));
        let bound = |command: &str| -> Vec<String> {
            let entries = items(&file).filter(|entry| entry["command"] == command);
            let keys = entries.flat_map(|entry| items(&entry["keys"]).chain([&entry["key"]]));
            keys.filter_map(|key| encode(key.as_str()?)).collect()
        };
        let unbound = bound("-input.submit");
        encode("enter").into_iter().chain(bound("input.submit")).find(|key| !unbound.contains(key))
    }

    fn takes_prompts(&self, screen: &Screen) -> bool {
        screen::activity(screen) == Some(Activity::Idle)
    }

    fn enter_delay(&self) -> std::time::Duration {
        std::time::Duration::from_millis(200)
    }
}
