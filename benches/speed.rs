//! The hot paths against `cat` and a bare Python, in turn and in one run. docs/performance.md has the method.

#[allow(dead_code, unused_imports)]
#[path = "../tests/it/support/mod.rs"]
mod support;

mod measure;

use measure::*;
use std::{
    fs::File,
    process::{Command, Stdio},
    time::Duration,
};
use support::{rig::HAILER, *};

const ROUNDS: usize = 150;
const IDLE_FOR: Duration = Duration::from_secs(60);
const MEASURES: [(&str, &str, f64); 4] = [
    ("hook, whole process", "cat", 3.0),
    ("hook started to card received", "python", 1.0),
    ("the same, with a tmux client attached", "python", 1.0),
    ("press to hook exit", "python", 1.0 / 3.0),
];

/// The variables by which a hook knows its pane, and the agent in it.
type Place = [(&'static str, String); 3];

struct Stage {
    phone: Telegram,
    desk: Desk,
    agents: Vec<Run>,
    /// On a tmux server that nobody is attached to, and on one whose client shows another session.
    panes: [Place; 2],
    _attended: Desk,
}

impl Stage {
    fn new(sessions: usize, events: u32, transcript_bytes: usize) -> Self {
        let phone = Telegram::start();
        let desk = Desk::new(&phone.config());
        let line = format!("{}\n", json!({ "type": "assistant", "message": { "content": "word ".repeat(400) } }));
        desk.rig.write("transcript.jsonl", line.repeat(transcript_bytes / line.len()));
        let agents = (0..sessions).map(|_| Run::start(desk.rig.command("sleep").arg("3600"), b"")).collect();
        let attended = Desk::prepare("");
        attended.shell().attach();
        let place = |desk: &Desk| {
            let (server, pane) = (format!("{},1,0", desk.rig.path("tmux.sock").display()), desk.shell());
            let shell = pane.tmux("display-message", &["-p", "#{pane_pid}"]).trim().into();
            [("TMUX", server), ("CLAUDE_PID", shell), ("TMUX_PANE", pane.id)]
        };
        let stage = Self { panes: [&desk, &attended].map(place), phone, desk, agents, _attended: attended };
        for session in 0..sessions {
            time(&mut stage.hook(session, "Stop", json!({ "last_assistant_message": "The tests pass." })));
        }
        let rig = &stage.desk.rig;
        wait_until("the cards", || rig.json(&["status"])["channels"][0]["queued"] == 0);
        rig.stop(libc::SIGTERM);
        let fill = format!(
            "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {events})
             INSERT INTO events (at, type, session_id, data) SELECT at, type, session_id, data FROM n, events WHERE id = 2;
             INSERT OR REPLACE INTO settings SELECT 'digested', max(id) FROM events"
        );
        rig.database().execute_batch(&fill).unwrap();
        rig.start();
        wait_until("the transcript to be counted", || {
            time(&mut stage.hook(0, "UserPromptSubmit", json!({ "prompt": "go on" })));
            rig.list(&["sessions"])[0]["message_count"].is_u64()
        });
        stage
    }

    fn fed(&self, program: &str, payload: &[u8]) -> Command {
        let mut command = self.desk.rig.command(program);
        command.stdin(File::open(self.desk.rig.write("payload.json", payload)).unwrap()).stdout(Stdio::null());
        command
    }

    fn payload(&self, session: usize, event: &str, mut fields: Value) -> Vec<u8> {
        if session == 0 {
            fields["transcript_path"] = json!(self.desk.rig.path("transcript.jsonl"));
        }
        self.desk.rig.payload(&format!("s{session}"), event, fields)
    }

    fn hook(&self, session: usize, event: &str, fields: Value) -> Command {
        let mut command = self.fed(HAILER, &self.payload(session, event, fields));
        command.args(["hook", "claude"]).env("CLAUDE_PID", self.agents[session].pid().to_string());
        command
    }

    /// From the hook's start to its card, from the press to its exit, and its memory in between.
    fn ask(&self, tag: &str, place: &Place) -> [f64; 5] {
        let mut command = self.hook(0, "PermissionRequest", bash(tag));
        command.envs(place.clone());
        let started = pause();
        let mut hook = command.spawn().unwrap();
        pause();
        let card = self.phone.open_card(tag);
        let (to_card, [resident, own, peak]) = (self.phone.chat().sent_at.unwrap() - started, memory(hook.id() as i32));
        let pressed = pause();
        self.phone.tap(&card, "Allow");
        hook.wait().unwrap();
        [millis(to_card), millis(pressed.elapsed()), resident, own, peak]
    }

    /// One sample of each of `MEASURES`, then of `cat`, Python and the waiting hook's memory.
    fn round(&self, number: usize) -> [f64; 9] {
        let event = time(&mut self.hook(0, "PreToolUse", bash("make")));
        let cat = time(&mut self.fed("/usr/bin/cat", &self.payload(0, "PreToolUse", bash("make"))));
        let python = time(self.fed("/usr/bin/python3", b"").args(["-c", "pass"]));
        let [detached, press, resident, own, peak] = self.ask(&format!("a{number}."), &self.panes[0]);
        let [attached, ..] = self.ask(&format!("b{number}."), &self.panes[1]);
        [event, detached, attached, press, cat, python, resident, own, peak]
    }
}

fn bash(tag: &str) -> Value {
    json!({ "tool_name": "Bash", "tool_input": { "command": format!("cargo test {tag}"), "description": "Run the tests" } })
}

fn time(command: &mut Command) -> f64 {
    let started = pause();
    assert!(command.status().unwrap().success());
    millis(started.elapsed())
}

fn show_memory(name: &str, [resident, own, peak]: [f64; 3], target: u8) {
    println!("{name}: {own:.1} MiB of its own (target {target}), {resident:.1} resident, {peak:.1} at its peak");
}

fn idle() {
    let (telegram, feishu, ntfy, receiver) = (Telegram::start(), Feishu::start(), Ntfy::start(), Receiver::start());
    feishu.tenant().ping_seconds = Some(120);
    let mut rig = Rig::new("");
    let tls = Tls::new(&rig);
    let config = [telegram.config(), feishu.config(), ntfy.config(), receiver.config("all", "")].concat();
    let urls = [&telegram.url, &feishu.url, &ntfy.url, &receiver.url];
    rig.configure(&urls.iter().fold(config, |config, url| tls.wrap(&config, url)));
    tls.trust_in(&mut rig);
    rig.start();
    let pid = rig.with_service(Run::pid);
    let hook = rig.ask_bash("shop", "cargo test");
    telegram.press(&telegram.open_card("cargo test"), "Allow");
    hook.decision();
    rig.stop_event("shop", "The **tests** pass.");
    feishu.card("pass");
    // Until the threads that it started for this work have left.
    std::thread::sleep(Duration::from_secs(15));
    let before = cpu_nanos(pid);
    std::thread::sleep(IDLE_FOR);
    let share = (cpu_nanos(pid) - before) / IDLE_FOR.as_nanos() as f64;
    show_memory("idle service", memory(pid), 5);
    println!("idle service: {:.3}% CPU (target 0.1)", share * 100.0);
}

fn main() {
    let stages = [Stage::new(1, 1, 100 << 10), Stage::new(200, 1_000_000, 200 << 20)];
    let rounds: Vec<_> = (0..ROUNDS).map(|number| stages.each_ref().map(|stage| stage.round(number))).collect();
    let median = |stage: usize, measure: usize| {
        let mut samples: Vec<f64> = rounds.iter().map(|round| round[stage][measure]).collect();
        samples.sort_by(f64::total_cmp);
        samples[ROUNDS / 2]
    };
    let (cat, python) = (median(0, 4), median(0, 5));
    println!("cat {cat:.2} ms, python {python:.1} ms\n");
    println!("| Measure | Median | Ratio | Target | Growth at scale (target 1.5) |\n|---|---|---|---|---|");
    for (index, (name, against, target)) in MEASURES.into_iter().enumerate() {
        let (small, large, base) = (median(0, index), median(1, index), if against == "cat" { cat } else { python });
        println!("| {name} | {small:.2} ms | {:.2} × {against} | {target:.2} | {:.2} |", small / base, large / small);
    }
    println!();
    show_memory("a waiting hook", [6, 7, 8].map(|measure| median(0, measure)), 1);
    drop(stages);
    idle();
}
