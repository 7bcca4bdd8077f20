//! Codex CLI.

mod controls;
mod screen;
mod transcript;
mod wire;

use super::{Activity, Agent, Capabilities, Controls, Dialog, Hooks, Key, Outside, View};
use super::{
    install::Place,
    mcp::{ANSWER_WITHIN, Launch, Registration},
};
use crate::{
    config::{encoding::read_text, paths::home},
    model::{Decision, Origin, Record, Session, Signal, ToolCall},
    terminal::{Screen, keys::encode, process, tmux},
};
use anyhow::Result;
use std::{
    path::{Path, PathBuf},
    process::Command,
};

pub struct Codex;

fn config(home: Option<&Path>) -> Option<(PathBuf, serde_json::Value)> {
    let file = Codex.settings_dir(home).ok()?.join("config.toml");
    let config = toml::from_str(&read_text(&file).ok()??).ok()?;
    Some((file, config))
}

impl Agent for Codex {
    fn title(&self) -> &'static str {
        "Codex"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities {
            hook_decides: true,
            always_hides_dialog: true,
            asks_in_turn: false,
            escape_ends_turn: true,
            denial_stops: false,
            reports_refusal: true,
            reports_start: false,
            reports_endings: false,
            confirms_late: true,
            may_review_itself: true,
            many_conversations: false,
            takes_orders: false,
            outside_tmux: Outside::Command,
        }
    }

    fn controls(&self) -> &'static dyn Controls {
        &Self
    }

    fn hooks(&self) -> Hooks {
        Hooks::Lines(include_str!("../../../hooks/codex.json"))
    }

    fn home_variable(&self) -> &'static str {
        "CODEX_HOME"
    }

    fn settings_dir(&self, moved: Option<&Path>) -> Result<PathBuf> {
        moved.map_or_else(|| Ok(home()?.join(".codex")), |dir| Ok(dir.into()))
    }

    fn mcp(&self, place: Place, Launch { program, env }: &Launch) -> Result<Registration> {
        let file = place.file(self)?.with_file_name("config.toml");
        let seconds = ANSWER_WITHIN.as_secs();
        let entry = serde_json::json!({ "command": program, "args": ["mcp"], "env": env, "tool_timeout_sec": seconds });
        Ok(Registration { file, list: vec!["mcp_servers".into()], entry })
    }

    fn user_file(&self) -> &'static str {
        "hooks.json"
    }

    fn project_file(&self) -> &'static str {
        ".codex/hooks.json"
    }

    fn hooks_switch(&self, home: Option<&Path>, _project: &Path) -> Option<(&'static str, PathBuf)> {
        let (file, config) = config(home)?;
        (config["features"]["hooks"] == false).then_some(("features.hooks = false", file))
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
            home: super::own_home(self),
            shared,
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
        super::output::pre_tool_use_refusal(reason)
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

    fn activity(&self, screen: &Screen) -> Option<Activity> {
        screen::activity(screen)
    }

    fn input_rows(&self, screen: &Screen) -> Option<std::ops::Range<usize>> {
        screen::input_box(screen)
    }

    fn key(&self, key: Key, home: Option<&Path>) -> Option<String> {
        let config = config(home).map(|(_, config)| config).unwrap_or_default();
        let keymap = &config["tui"]["keymap"];
        let (bound, default) = match key {
            Key::Submit => ([&keymap["composer"]["submit"], &keymap["global"]["submit"]], "enter"),
            Key::Interrupt => ([&keymap["chat"]["interrupt_turn"]; 2], "esc"),
            Key::Stash => return None,
        };
        match bound.into_iter().find(|keys| !keys.is_null()) {
            Some(keys) => super::payload::items(keys).chain([keys]).find_map(|key| encode(key.as_str()?)),
            None => encode(default),
        }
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
        command.envs(home.iter().map(|home| (self.home_variable(), home)));
        Some(command)
    }
}
