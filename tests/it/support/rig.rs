//! A private home with hailer in it. Nothing of the machine's own environment gets through.

use super::{Value, json, lock, wait_for, wait_until};
use std::{
    fs,
    io::{Seek, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::Mutex,
};

pub const HAILER: &str = env!("CARGO_BIN_EXE_hailer");

pub struct Rig {
    dir: tempfile::TempDir,
    pub env: Vec<(String, String)>,
    /// The hailer that it runs: the one just built, or an installed one that `HAILER_TEST_BINARY` names.
    pub program: PathBuf,
    service: Mutex<Option<Run>>,
}

/// A process that is ended when dropped. Its output goes to files, so it never blocks on a pipe.
pub struct Run {
    child: Child,
    out: tempfile::NamedTempFile,
    err: tempfile::NamedTempFile,
}

#[derive(Debug)]
pub struct Ended {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn start(command: &mut Command, input: &[u8]) -> Self {
        let [out, err] = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
        command.stdin(Stdio::from(stdin)).stdout(out.reopen().unwrap()).stderr(err.reopen().unwrap());
        Self { child: command.spawn().unwrap(), out, err }
    }

    pub fn pid(&self) -> i32 {
        self.child.id() as i32
    }

    pub fn signal(&self, signal: i32) {
        assert_eq!(unsafe { libc::kill(self.pid(), signal) }, 0);
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn out(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.out).unwrap()).into()
    }

    pub fn err(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.err).unwrap()).into()
    }

    #[track_caller]
    pub fn end(mut self) -> Ended {
        let status = wait_for("a process to exit", || self.child.try_wait().unwrap());
        Ended { code: status.code(), out: self.out(), err: self.err() }
    }

    /// What a hook decided; null for no decision.
    #[track_caller]
    pub fn decision(self) -> Value {
        match self.end().ok().as_str() {
            "" => Value::Null,
            out => serde_json::from_str::<Value>(out).unwrap()["hookSpecificOutput"]["decision"].clone(),
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if std::thread::panicking() && !self.err().is_empty() {
            eprintln!("--- stderr of {}:\n{}", self.pid(), self.err());
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Ended {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn failed(self) -> String {
        assert!(matches!(self.code, Some(1 | 2)), "{self:?}");
        self.err
    }
}

impl Rig {
    pub fn new(config: &str) -> Self {
        let dir = tempfile::Builder::new().prefix("hailer").tempdir().unwrap();
        let path = |name: &str| dir.path().join(name).display().to_string();
        for name in ["home", "hailer", "project", "bin"] {
            fs::create_dir(path(name)).unwrap();
        }
        let env = [
            ("HOME", path("home")),
            ("HAILER_HOME", path("hailer")),
            ("TMUX_TMPDIR", path("home")),
            ("PATH", format!("{}:/usr/bin:/bin", path("bin"))),
            ("LANG", "C.UTF-8".into()),
            ("SHELL", "/bin/bash".into()),
        ];
        let program = std::env::var_os("HAILER_TEST_BINARY").map_or(HAILER.into(), PathBuf::from);
        let rig =
            Self { env: env.map(|(name, value)| (name.into(), value)).into(), program, dir, service: Mutex::default() };
        rig.configure(config);
        rig
    }

    pub fn serving(config: &str) -> Self {
        let rig = Self::new(config);
        rig.start();
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// An executable shell script. It is written by another process, so that no fork of this one holds it open.
    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        let mut install = self.command("install");
        let source = self.write("script.sh", format!("#!/bin/sh\n{body}\n"));
        Run::start(install.arg(source).arg(self.path("script.new")), b"").end().ok();
        fs::rename(self.path("script.new"), self.path(name)).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The page gets a free port, unless the test chooses.
    pub fn configure(&self, config: &str) {
        let web = if config.contains("[web]") { "" } else { "\n[web]\nlisten = '127.0.0.1:0'\n" };
        self.write("hailer/config.toml", format!("{config}{web}"));
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(self.env.clone()).current_dir(self.path("project"));
        command
    }

    pub fn spawn(&self, arguments: &[&str], input: &[u8]) -> Run {
        Run::start(self.command(&self.program).args(arguments), input)
    }

    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> Ended {
        self.spawn(arguments, b"").end()
    }

    #[track_caller]
    pub fn list(&self, arguments: &[&str]) -> Vec<Value> {
        serde_json::from_value(self.json(arguments)).unwrap()
    }

    pub fn start(&self) {
        let mut service = self.spawn(&["serve"], b"");
        wait_until("the service", || {
            assert!(service.is_running(), "the service exited");
            service.err().contains("ready")
        });
        *lock(&self.service) = Some(service);
    }

    /// Starts the service on a clock of its own: an offset such as `+5h`, or `@2026-03-29 01:59:55` to run on from.
    pub fn start_with_clock(&mut self, time: &str) {
        let clock = self.write("clock", time).display().to_string();
        let library = format!("/usr/lib/{}-linux-gnu/faketime/libfaketimeMT.so.1", std::env::consts::ARCH);
        assert!(std::path::Path::new(&library).exists(), "run `make test`, which installs libfaketime");
        let env = [
            ("LD_PRELOAD", library.as_str()),
            ("FAKETIME_TIMESTAMP_FILE", &clock),
            ("FAKETIME_NO_CACHE", "1"),
            ("FAKETIME_DONT_FAKE_MONOTONIC", "1"),
        ];
        self.env.extend(env.map(|(name, value)| (name.into(), value.into())));
        self.start();
        self.env.retain(|(name, _)| name != "LD_PRELOAD");
    }

    pub fn set_clock(&self, time: &str) {
        fs::rename(self.write("next", time), self.path("clock")).unwrap();
    }

    pub fn with_service<T>(&self, act: impl FnOnce(&Run) -> T) -> T {
        act(lock(&self.service).as_ref().unwrap())
    }

    pub fn log(&self) -> String {
        self.with_service(Run::err)
    }

    pub fn stop(&self, signal: i32) -> Ended {
        let service = lock(&self.service).take().unwrap();
        service.signal(signal);
        service.end()
    }

    pub fn crash_and_restart(&self) {
        self.stop(libc::SIGKILL);
        self.start();
    }

    /// A Claude Code payload for the session `name`, whose project folder has the same name.
    pub fn payload(&self, name: &str, event: &str, mut fields: Value) -> Vec<u8> {
        fields["hook_event_name"] = event.into();
        for (key, value) in [("session_id", json!(name)), ("cwd", json!(self.path(name)))] {
            fields.as_object_mut().unwrap().entry(key).or_insert(value);
        }
        fields.to_string().into()
    }

    pub fn hook(&self, name: &str, event: &str, fields: Value) -> Run {
        self.spawn(&["hook", "claude"], &self.payload(name, event, fields))
    }

    /// An event that does not wait.
    #[track_caller]
    pub fn event(&self, name: &str, event: &str, fields: Value) {
        let ended = self.hook(name, event, fields).end();
        assert_eq!((ended.code, ended.out.as_str(), ended.err.as_str()), (Some(0), "", ""));
    }

    pub fn stop_event(&self, name: &str, message: &str) {
        self.event(name, "Stop", json!({ "last_assistant_message": message }));
    }

    pub fn ask_tool(&self, name: &str, tool: &str, input: Value) -> Run {
        self.hook(name, "PermissionRequest", json!({ "tool_name": tool, "tool_input": input }))
    }

    pub fn ask_bash(&self, name: &str, command: &str) -> Run {
        self.ask_tool(name, "Bash", json!({ "command": command }))
    }

    #[track_caller]
    pub fn pending(&self, count: usize) -> Vec<Value> {
        wait_for(&format!("{count} pending"), || Some(self.list(&["pending"])).filter(|list| list.len() == count))
    }

    #[track_caller]
    pub fn pending_id(&self) -> String {
        self.pending(1)[0]["id"].as_str().unwrap().into()
    }

    /// A file made by ffmpeg, in the format that `ending` names.
    pub fn ffmpeg(&self, ending: &str, arguments: &[&str]) -> Vec<u8> {
        let file = self.path(&format!("made.{ending}"));
        Run::start(self.command("ffmpeg").args(["-y", "-v", "error"]).args(arguments).arg(&file), b"").end().ok();
        fs::read(file).unwrap()
    }

    pub fn picture(&self, ending: &str) -> Vec<u8> {
        self.ffmpeg(ending, &["-f", "lavfi", "-i", "testsrc=size=64x64", "-frames:v", "1"])
    }

    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(&[arguments, &["--json"]].concat()).ok()).unwrap()
    }

    /// Node, by its full path: the rig's PATH may not hold it.
    pub fn node(&self) -> Command {
        let mut command = self.command(super::on_path("node"));
        command.env("NODE_PATH", super::tool("node_modules"));
        command
    }

    pub fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("hailer/hailer.db")).unwrap()
    }
}
