//! The person's desk: a private tmux server, with the real agents in it.

use super::{Rig, Run, Value, json, model::Model, wait_for, wait_until};

pub struct Desk {
    pub rig: Rig,
    pub model: Model,
}

pub struct Pane<'a> {
    desk: &'a Desk,
    pub id: String,
}

impl Desk {
    /// The service, running, with the hooks installed as a user would install them.
    pub fn new(config: &str) -> Self {
        let desk = Self::prepare(config);
        desk.rig.start();
        desk
    }

    pub fn prepare(config: &str) -> Self {
        let (mut rig, model) = (Rig::new(config), Model::start());
        super::agents::prepare(&mut rig, &model.url);

        rig.run(&["install", "claude"]).ok();
        Self { rig, model }
    }

    /// As `prepare`, where hailer may start sessions in the project. `launch` holds more keys of `[launch]`.
    pub fn prepare_launch(config: &str, launch: &str) -> Self {
        let mut desk = Self::prepare("");
        let (project, socket) = (desk.rig.path("project"), desk.rig.path("tmux.sock"));
        desk.rig.configure(&format!("{config}\n[launch]\nfolders = [{project:?}]\ntmux_socket = {socket:?}\n{launch}"));
        desk.rig.env.push(("ANTHROPIC_AUTH_TOKEN".into(), "dummy".into()));
        desk
    }

    pub fn tmux(&self, arguments: &[&str], input: &str) -> String {
        let mut tmux = self.rig.command("/usr/bin/tmux");
        Run::start(
            tmux.args(["-f", "/dev/null", "-S"]).arg(self.rig.path("tmux.sock")).args(arguments),
            input.as_bytes(),
        )
        .end()
        .out
    }

    /// Runs `script` ahead of each of hailer's tmux calls. In it, `$TMUX_CALL` is the real tmux, on this desk's server.
    pub fn wrap_tmux(&self, script: &str) {
        let call = format!("TMUX_CALL='/usr/bin/tmux -S {}'", self.rig.path("tmux.sock").display());
        self.rig.script("bin/tmux", &format!("{call}\n{script}\nexec /usr/bin/tmux \"$@\""));
    }

    /// A shell in a session of its own. It reads no profile, which would put the machine's own programs on its PATH.
    pub fn shell(&self) -> Pane<'_> {
        let new =
            ["new-session", "-d", "-x", "120", "-y", "40", "-P", "-F", "#{pane_id}", "bash", "--noprofile", "--norc"];
        let pane = Pane { desk: self, id: self.tmux(&new, "").trim().into() };
        pane.shows("bash-");
        pane
    }

    /// Started from a shell, as a person would.
    pub fn claude(&self) -> Pane<'_> {
        self.claude_with("claude --permission-mode default")
    }

    pub fn claude_with(&self, command: &str) -> Pane<'_> {
        let pane = self.shell();
        pane.run(command);
        pane.shows("for agents");
        pane.session();
        pane
    }

    /// Its hooks are installed, and trusted as a person would trust them.
    pub fn codex(&self, command: &str) -> Pane<'_> {
        let is_new = self.rig.run(&["install", "codex"]).ok().contains("Hooks need review");
        let pane = self.shell();
        pane.run(command);
        if is_new {
            pane.shows("Hooks need review");
            pane.answer_dialog("› 1. Review hooks", "Down");
            pane.answer_dialog("Hooks need review", "Enter");
        }
        pane.shows("mock-model default");
        pane
    }

    pub fn gemini(&self) -> Pane<'_> {
        self.gemini_with("gemini")
    }

    pub fn gemini_with(&self, command: &str) -> Pane<'_> {
        self.rig.run(&["install", "gemini"]).ok();
        let pane = self.shell();
        pane.run(command);
        pane.shows("Shift+Tab to accept edits");
        pane.session();
        pane
    }

    /// Lays `more` over a JSON file. Lists are joined.
    pub fn merge(&self, file: &str, more: Value) {
        fn lay(old: &mut Value, new: Value) {
            match (old, new) {
                (old @ Value::Object(_), Value::Object(new)) => {
                    new.into_iter().for_each(|(key, new)| lay(&mut old[key], new))
                }
                (Value::Array(old), Value::Array(new)) => old.extend(new),
                (old, new) => *old = new,
            }
        }
        let mut value =
            std::fs::read(self.rig.path(file)).map_or(Value::Null, |old| serde_json::from_slice(&old).unwrap());
        lay(&mut value, more);
        self.rig.write(file, value.to_string());
    }

    pub fn configure_codex(&self, line: &str) {
        self.rig.write("home/.codex/config.toml", format!("{line}\n{}", self.rig.read("home/.codex/config.toml")));
    }

    /// A plain file takes the place of the folder in which Claude Code says what it is doing.
    pub fn hide_status_file(&self) {
        self.rig.write("home/.claude/sessions", "");
    }

    /// Sets a config folder up, with the hooks, as a person does whose shell has `CLAUDE_CONFIG_DIR`.
    pub fn move_claudes_config(&self, folder: &str) {
        self.rig.write(&format!("{folder}/.claude.json"), self.rig.read("home/.claude.json"));
        self.install_in("claude", "CLAUDE_CONFIG_DIR", folder);
    }

    /// Installs an agent's hooks while `variable` names `folder` as its home.
    pub fn install_in(&self, agent: &str, variable: &str, folder: &str) {
        let mut install = self.rig.command(super::rig::HAILER);
        Run::start(install.args(["install", agent]).env(variable, self.rig.path(folder)), b"").end().ok();
    }

    pub fn has_file(&self, name: &str) -> bool {
        self.rig.path("project").join(name).exists()
    }

    #[track_caller]
    pub fn await_file(&self, name: &str) {
        wait_until(name, || self.has_file(name));
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- events:\n{}", self.rig.run(&["events", "-n", "12"]).out);
            eprintln!("--- pending:\n{}", self.rig.run(&["pending", "--json"]).out);
            for pane in self.tmux(&["list-panes", "-a", "-F", "#{pane_id}"], "").lines() {
                let screen = self.tmux(&["capture-pane", "-p", "-t", pane], "").replace("──────────", "─");
                eprintln!(
                    "--- pane {pane}:\n{}",
                    screen.lines().filter(|line| !line.trim().is_empty()).collect::<Vec<_>>().join("\n")
                );
            }
        }
        self.tmux(&["kill-server"], "");
        // Claude Code's daemon outlives its terminal. What this desk started is known by its home.
        let home = format!("HOME={}\0", self.rig.path("home").display());
        for entry in std::fs::read_dir("/proc").unwrap().flatten() {
            let read = |name| {
                String::from_utf8_lossy(&std::fs::read(entry.path().join(name)).unwrap_or_default()).into_owned()
            };
            if read("cmdline").contains("claude") && read("environ").contains(&home) {
                unsafe { libc::kill(entry.file_name().to_str().unwrap().parse().unwrap(), libc::SIGKILL) };
            }
        }
    }
}

impl Pane<'_> {
    pub fn tmux(&self, command: &str, arguments: &[&str]) -> String {
        self.desk.tmux(&[&[command, "-t", &self.id], arguments].concat(), "")
    }

    pub fn keys(&self, keys: &[&str]) {
        self.tmux("send-keys", keys);
    }

    pub fn run(&self, command: &str) {
        self.keys(&[command, "Enter"]);
    }

    pub fn paste(&self, text: &str) {
        self.desk.tmux(&["load-buffer", "-b", &self.id, "-"], text);
        self.tmux("paste-buffer", &["-p", "-d", "-b", &self.id]);
    }

    pub fn prompt(&self, text: &str) {
        self.paste(text);
        self.keys(&["Enter"]);
    }

    pub fn leave_insert_mode(&self) {
        let is_inserting =
            || self.screen().lines().rev().filter(|line| !line.is_empty()).take(2).any(|line| line.contains("INSERT"));
        if is_inserting() {
            self.keys(&["Escape"]);
            wait_until("normal mode", || !is_inserting());
        }
    }

    /// Esc at the desk.
    pub fn interrupt(&self) {
        self.tmux("copy-mode", &["-q"]);
        self.leave_insert_mode();
        self.keys(&["Escape"]);
    }

    /// A prompt that hailer types, so that each agent's timing is kept.
    pub fn send(&self, text: &str) {
        self.desk.rig.run(&["send", self.session()["id"].as_str().unwrap(), text]).ok();
    }

    /// Has the model call a tool.
    pub fn tool(&self, name: &str, input: Value) {
        self.prompt(&format!("TOOL {}", json!({ "name": name, "input": input })));
    }

    pub fn bash(&self, command: &str) {
        self.tool("Bash", json!({ "command": command }));
    }

    pub fn screen(&self) -> String {
        self.tmux("capture-pane", &["-p"])
    }

    #[track_caller]
    pub fn shows(&self, text: &str) {
        wait_until(&format!("{text:?} on the screen"), || self.screen().contains(text));
    }

    /// Agents ignore keys in a dialog's first moments, so a person presses again until it goes.
    pub fn answer_dialog(&self, text: &str, key: &str) {
        self.shows(text);
        self.press_until(key, "the dialog to close", |screen| !screen.contains(text));
    }

    #[track_caller]
    pub fn press_until(&self, key: &str, what: &str, holds: impl Fn(&str) -> bool) {
        let mut pressed = None::<std::time::Instant>;
        wait_until(what, || {
            let is_done = holds(&self.screen());
            if !is_done && pressed.is_none_or(|at| at.elapsed().as_secs() >= 3) {
                self.keys(&[key]);
                pressed = Some(std::time::Instant::now());
            }
            is_done
        });
    }

    /// A person sits down: a real tmux client, in a terminal of its own, shows this pane.
    pub fn attach(&self) -> Pane<'_> {
        let terminal = self.desk.shell();
        terminal.run(&format!("TMUX= tmux -S {} attach -t {}", self.desk.rig.path("tmux.sock").display(), self.id));
        wait_until("the client", || !self.desk.tmux(&["list-clients"], "").is_empty());
        terminal
    }

    #[track_caller]
    pub fn becomes(&self, state: &str) {
        wait_until(&format!("the state {state}"), || self.session()["state"] == state);
    }

    /// Its row in `hailer sessions`.
    #[track_caller]
    pub fn session(&self) -> Value {
        wait_for("the session", || {
            self.desk.rig.list(&["sessions"]).into_iter().find(|session| session["pane"] == *self.id)
        })
    }
}
