//! What one very large input costs another session, and in memory. docs/performance.md has the method.

#[allow(dead_code, unused_imports)]
#[path = "../tests/it/support/mod.rs"]
mod support;

use std::{
    fs::File,
    process::{Child, Stdio},
    time::{Duration, Instant},
};
use support::{phone::Shown, rig::HAILER, *};

const ROUNDS: usize = 9;
/// Presses and denies for each round. More than any of the inputs lasts for.
const PROBES: usize = 60;
const GAP: Duration = Duration::from_millis(5);

/// Its name, its size, and the event with that much text and a tag that shows on its card.
type Input = (&'static str, usize, fn(usize, &str) -> (&'static str, Value));

const INPUTS: [Input; 3] = [
    ("a 10 MB Write", 10_000_000, |size, tag| {
        let input = json!({ "file_path": tag, "content": text("let total = price * count;\n", size) });
        ("PermissionRequest", json!({ "tool_name": "Write", "tool_input": input }))
    }),
    ("a 2 MB answer", 2_000_000, |size, tag| {
        (
            "Stop",
            json!({ "last_assistant_message": format!("{tag}\n{}", text("- The **tests** of `cart` pass.\n", size)) }),
        )
    }),
    ("a 32 KiB command", 32 << 10, |size, tag| {
        ("PermissionRequest", bash(&format!("echo {tag}; {}", text("grep -n total src/cart.rs | head -3; ", size))))
    }),
];

fn text(piece: &str, size: usize) -> String {
    piece.repeat(size / piece.len())
}

fn bash(command: &str) -> Value {
    json!({ "tool_name": "Bash", "tool_input": { "command": command } })
}

struct Stage {
    phone: Telegram,
    rig: Rig,
}

impl Stage {
    fn new() -> Self {
        let phone = Telegram::start();
        Self { rig: Rig::serving(&(phone.config() + "[[rule]]\naction = 'deny'\npath = '.env'\n")), phone }
    }

    fn hook(&self, session: &str, (event, fields): (&str, Value)) -> impl FnOnce() -> Child + use<> {
        let file = self.rig.write(&format!("{session}.json"), self.rig.payload(session, event, fields));
        let mut command = self.rig.command(HAILER);
        command.args(["hook", "claude"]).stdin(File::open(file).unwrap()).stdout(Stdio::null());
        move || command.spawn().unwrap()
    }

    /// Requests of other sessions, each with its card.
    fn waiting(&self, tag: &str, count: usize) -> Vec<(Child, Shown)> {
        let ask = |name: String| (self.hook(&name, ("PermissionRequest", bash(&name)))(), self.phone.open_card(&name));
        (0..count).map(|number| ask(format!("{tag}-{number}."))).collect()
    }

    /// How long a press on that card takes, and then a deny, in seconds.
    fn probe(&self, (mut hook, card): (Child, Shown)) -> [f64; 2] {
        let deny = self.hook("other", ("PreToolUse", bash("cat .env")));
        let pressed = Instant::now();
        self.phone.tap(&card, "Allow");
        hook.wait().unwrap();
        let (press, started) = (pressed.elapsed(), Instant::now());
        deny().wait().unwrap();
        let took = [press, started.elapsed()].map(|span| span.as_secs_f64());
        std::thread::sleep(GAP);
        took
    }

    fn quiet(&self) -> [f64; 2] {
        let probes: Vec<_> = self.waiting("quiet", 9).into_iter().map(|one| self.probe(one)).collect();
        [0, 1].map(|measure| median(probes.iter().map(|probe| probe[measure]).collect()))
    }

    /// The slowest of each, from the start of `event` until its card has come.
    fn slowest_during(&self, event: (&str, Value), tag: &str) -> [f64; 2] {
        let waiting = self.waiting("other", PROBES);
        let (mut large, mut slowest, mut has_come) = (self.hook("large", event)(), [0f64; 2], false);
        for one in waiting {
            let [press, deny] = self.probe(one);
            if !has_come {
                slowest = [slowest[0].max(press), slowest[1].max(deny)];
                has_come = self.phone.count(tag) > 0;
            }
        }
        assert!(has_come, "the input outlasted the probes");
        let _ = large.kill();
        large.wait().unwrap();
        slowest
    }

    /// By how many bytes the service grows, at most, from the start of `event` until it is answered.
    fn growth_during(&self, event: (&str, Value), tag: &str) -> f64 {
        let pid = self.rig.with_service(Run::pid);
        let bytes = |name: &str| {
            let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
            status.split(name).nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap() * 1024.0
        };
        let (is_request, start) = (event.0 != "Stop", self.hook("large", event));
        // This resets the peak.
        std::fs::write(format!("/proc/{pid}/clear_refs"), "5").unwrap();
        let (before, code, mut hook) = (bytes("VmRSS:"), bytes("RssFile:"), start());
        if is_request {
            self.phone.tap(&self.phone.open_card(tag), "Allow");
        }
        self.phone.card(tag);
        hook.wait().unwrap();
        wait_until("the outbox", || self.rig.json(&["status"])["channels"][0]["queued"] == 0);
        bytes("VmHWM:") - before - (bytes("RssFile:") - code)
    }
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn main() {
    println!("| While handling | Slowest press (target 20) | Slowest deny (target 20) | Peak growth (target 6) |");
    println!("|---|---|---|---|");
    for (name, size, event) in INPUTS {
        let rounds: Vec<[f64; 5]> = (0..ROUNDS)
            .map(|_| {
                let stage = Stage::new();
                stage.growth_during(event(100, "warm"), "warm");
                let growth = stage.growth_during(event(size, "cold"), "cold");
                let [press, deny] = stage.quiet();
                let [slow_press, slow_deny] = stage.slowest_during(event(size, "busy"), "busy");
                [press, deny, slow_press, slow_deny, growth]
            })
            .collect();
        let [press, deny, slow_press, slow_deny, growth] =
            [0, 1, 2, 3, 4].map(|measure| median(rounds.iter().map(|round| round[measure]).collect()));
        println!(
            "| {name} | {:.1} × {:.1} ms | {:.1} × {:.1} ms | {:.1} × the input |",
            slow_press / press,
            press * 1000.0,
            slow_deny / deny,
            deny * 1000.0,
            growth / size as f64
        );
    }
}
