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

    pub fn tmux(&self, arguments: &[&str], input: &str) -> String {
        let mut tmux = self.rig.command("tmux");
        Run::start(
            tmux.args(["-f", "/dev/null", "-S"]).arg(self.rig.path("tmux.sock")).args(arguments),
            input.as_bytes(),
        )
        .end()
        .out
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
        self.rig.run(&["install", "gemini"]).ok();
        let pane = self.shell();
        pane.run("gemini");
        pane.shows("Type your message");
        pane.session();
        pane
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
            for pane in self.tmux(&["list-panes", "-a", "-F", "#{pane_id}"], "").lines() {
                let screen = self.tmux(&["capture-pane", "-p", "-t", pane], "").replace("──────────", "─");
                eprintln!(
                    "--- pane {pane}:\n{}",
                    screen.lines().filter(|line| !line.trim().is_empty()).collect::<Vec<_>>().join("\n")
                );
            }
        }
        self.tmux(&["kill-server"], "");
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

    pub fn prompt(&self, text: &str) {
        self.desk.tmux(&["load-buffer", "-b", &self.id, "-"], text);
        self.tmux("paste-buffer", &["-p", "-d", "-b", &self.id]);
        self.keys(&["Enter"]);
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
        let mut pressed = None::<std::time::Instant>;
        wait_until("the dialog to close", || {
            let is_open = self.screen().contains(text);
            if is_open && pressed.is_none_or(|at| at.elapsed().as_secs() >= 3) {
                self.keys(&[key]);
                pressed = Some(std::time::Instant::now());
            }
            !is_open
        });
    }

    /// A person sits down: a real tmux client, in a terminal of its own, shows this pane.
    pub fn attach(&self) -> Pane<'_> {
        let terminal = self.desk.shell();
        terminal.run(&format!("TMUX= tmux -S {} attach -t {}", self.desk.rig.path("tmux.sock").display(), self.id));
        wait_until("the client", || !self.desk.tmux(&["list-clients"], "").is_empty());
        terminal
    }

    /// Its row in `hailer sessions`.
    #[track_caller]
    pub fn session(&self) -> Value {
        wait_for("the session", || {
            self.desk.rig.list(&["sessions"]).into_iter().find(|session| session["pane"] == *self.id)
        })
    }
}
