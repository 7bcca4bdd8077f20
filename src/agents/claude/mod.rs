//! Claude Code.

mod answer;
mod controls;
mod form;
pub mod headless;
mod keys;
mod prompt;
mod screen;
mod status;
pub mod status_line;
mod tools;
mod transcript;
mod wire;

use super::{Activity, Agent, Capabilities, Controls, Dialog, Hooks, Key, Outside, Status, View, read_json};
use super::{
    install::Place,
    mcp::{Launch, Registration},
};
use crate::{
    config::paths::{env_path, home},
    model::{Act, Decision, Origin, Signal, ToolCall},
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
            asks_in_turn: true,
            escape_ends_turn: true,
            denial_stops: true,
            reports_refusal: false,
            reports_start: true,
            reports_endings: false,
            confirms_late: false,
            may_review_itself: false,
            many_conversations: false,
            takes_orders: false,
            outside_tmux: Outside::Hook,
        }
    }

    fn controls(&self) -> &'static dyn Controls {
        &Self
    }

    fn hooks(&self) -> Hooks {
        Hooks::Lines(include_str!("../../../hooks/claude.json"))
    }

    fn home_variable(&self) -> &'static str {
        "CLAUDE_CONFIG_DIR"
    }

    fn settings_dir(&self, moved: Option<&Path>) -> Result<PathBuf> {
        moved.map_or_else(|| Ok(home()?.join(".claude")), |dir| Ok(dir.into()))
    }

    fn mcp(&self, place: Place, Launch { program, env }: &Launch) -> Result<Registration> {
        // A project's `.mcp.json` is shared, and so no place for a path on this machine.
        let (moved, mut list) = match place {
            Place::User(moved) => (moved.map(Into::into), Vec::new()),
            Place::Project(project) => {
                (super::own_home(self), vec!["projects".into(), project.to_string_lossy().into()])
            }
        };
        list.push("mcpServers".into());
        let entry = serde_json::json!({ "type": "stdio", "command": program, "args": ["mcp"], "env": env });
        Ok(Registration { file: moved.map_or_else(home, Ok)?.join(".claude.json"), list, entry })
    }

    fn user_file(&self) -> &'static str {
        "settings.json"
    }

    /// The hook line holds a path on this machine, so it belongs in the file that is not committed.
    fn project_file(&self) -> &'static str {
        ".claude/settings.local.json"
    }

    fn hooks_switch(&self, home: Option<&Path>, project: &Path) -> Option<(&'static str, PathBuf)> {
        const SWITCH: &str = "disableAllHooks";
        let user = self.settings_dir(home).ok()?.join(self.user_file());
        // The first file that sets it wins.
        let files = [project.join(self.project_file()), project.join(".claude/settings.json"), user];
        let (is_off, file) = files.into_iter().find_map(|file| Some((read_json(&file)[SWITCH].as_bool()?, file)))?;
        is_off.then_some((SWITCH, file))
    }

    fn origin(&self) -> Origin {
        let entry = std::env::var("CLAUDE_CODE_ENTRYPOINT").unwrap_or_else(|_| "cli".into());
        let process = std::env::var("CLAUDE_PID").ok().and_then(|pid| process::identify(pid.parse().ok()?));
        // A `claude -p` that an editor's session runs inherits the editor's name, but is fed no stream.
        let is_fed = |pid| process::arguments(pid).iter().any(|word| word.starts_with("--input-format"));
        let is_editor = ["vscode", "jetbrains", "desktop"].iter().any(|name| entry.contains(name));
        let headless = entry != "cli";
        Origin {
            process,
            // `claude -p` inherits the pane of whatever started it, and must not take it over.
            pane: tmux::own_pane().filter(|_| !headless),
            project: env_path("CLAUDE_PROJECT_DIR"),
            home: super::own_home(self),
            hosted: is_editor && process.is_some_and(|agent| is_fed(agent.pid)),
            background: !headless && env_path("CLAUDE_JOB_DIR").is_some(),
            headless,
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
        super::output::pre_tool_use_refusal(reason)
    }

    fn answer(&self, payload: &[u8], decision: &Decision) -> Option<String> {
        answer::write(payload, decision)
    }

    fn record(&self, line: &serde_json::Value) -> crate::model::Record {
        transcript::record(line)
    }

    fn side_transcripts(&self, main: &Path) -> Vec<PathBuf> {
        let files = main.with_extension("").join("subagents").read_dir().into_iter().flatten().flatten();
        files.map(|file| file.path()).filter(|path| path.extension().is_some_and(|end| end == "jsonl")).collect()
    }

    /// A call that writes a file runs alone.
    fn waits_for(&self, next: &ToolCall, earlier: &ToolCall) -> bool {
        next.key != earlier.key && [next, earlier].iter().any(|call| matches!(call.act, Act::Write(_)))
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

    fn status_file(&self, origin: &Origin) -> Option<PathBuf> {
        status::file(origin)
    }

    fn status(&self, origin: &Origin) -> Option<Status> {
        status::read(origin)
    }

    fn activity(&self, screen: &Screen) -> Option<Activity> {
        screen::activity(screen)
    }

    fn is_showing(&self, origin: &Origin, screen: &Screen) -> bool {
        status::name_if_watched(origin).is_some_and(|name| screen::shows_session(screen, &name))
    }

    fn moved_from(&self, origin: &Origin, conversation: &str) -> Option<String> {
        status::moved_from(origin, conversation)
    }

    fn input_rows(&self, screen: &Screen) -> Option<std::ops::Range<usize>> {
        screen::input_box(screen)
    }

    fn key(&self, key: Key, home: Option<&Path>) -> Option<String> {
        keys::find(key, &read_json(&self.settings_dir(home).ok()?.join("keybindings.json")))
    }

    /// There is one stash, and a second draft would overwrite the first.
    fn is_behind_draft(&self, screen: &Screen) -> bool {
        screen::is_behind_draft(screen)
    }

    fn can_stash(&self, screen: &Screen) -> bool {
        screen::can_stash(screen)
    }
}
