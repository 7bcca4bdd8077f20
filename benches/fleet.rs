//! Press to decision on one machine, with one member and with a hundred, in turn and in one run. docs/performance.md has
//! the method.

#[allow(dead_code, unused_imports)]
#[path = "../tests/it/support/mod.rs"]
mod support;

mod measure;

use measure::*;
use std::{fs::File, process::Stdio, time::Duration};
use support::{fleet::Nats, *};

const ROUNDS: usize = 150;
const MEMBERS: usize = 100;
const SESSIONS: usize = 5;
const IDLE_FOR: Duration = Duration::from_secs(30);

struct Stage {
    phone: Telegram,
    hub: Rig,
    members: Vec<Rig>,
}

impl Stage {
    /// With no members, it is a machine in no fleet.
    fn new(members: usize) -> Self {
        let phone = Telegram::start();
        let hub = Rig::new(&phone.config());
        match members {
            0 => hub.start(),
            _ => drop(hub.become_hub(Nats::Current)),
        }
        let members = (0..members).map(|number| hub.member(&format!("m{number}"), "")).collect();
        let stage = Self { phone, hub, members };
        for rig in stage.machines() {
            (0..SESSIONS).for_each(|session| rig.event(&format!("s{session}"), "SessionStart", json!({})));
        }
        assert_eq!(stage.hub.list(&["sessions"]).len(), stage.machines().len() * SESSIONS);
        stage
    }

    /// Those with the sessions.
    fn machines(&self) -> &[Rig] {
        if self.members.is_empty() { std::slice::from_ref(&self.hub) } else { &self.members }
    }

    /// In milliseconds: from the press to the hook's exit, and `hailer sessions`.
    fn round(&self, number: usize) -> [f64; 2] {
        let (rig, command) = (&self.machines()[number % self.machines().len()], format!("cargo test r{number}."));
        let fields = json!({ "tool_name": "Bash", "tool_input": { "command": command } });
        let payload =
            rig.write("payload.json", rig.payload(&format!("s{}", number % SESSIONS), "PermissionRequest", fields));
        let mut hook = rig.command(rig::HAILER);
        let hook =
            hook.args(["hook", "claude"]).stdin(File::open(payload).unwrap()).stdout(Stdio::piped()).spawn().unwrap();
        let card = self.phone.open_card(&command);
        let pressed = pause();
        self.phone.tap(&card, "Allow");
        let printed = hook.wait_with_output().unwrap().stdout;
        let press = millis(pressed.elapsed());
        assert!(String::from_utf8_lossy(&printed).contains("allow"));
        self.phone.updated(&card, "Allowed");
        let asked = pause();
        assert!(self.hub.command(rig::HAILER).arg("sessions").stdout(Stdio::null()).status().unwrap().success());
        [press, millis(asked.elapsed())]
    }
}

fn main() {
    let stages = [0, 1, MEMBERS].map(Stage::new);
    let rounds: Vec<_> = (0..ROUNDS).map(|number| stages.each_ref().map(|stage| stage.round(number))).collect();
    let median = |stage: usize, measure: usize| {
        let mut samples: Vec<f64> = rounds.iter().map(|round| round[stage][measure]).collect();
        samples.sort_by(f64::total_cmp);
        samples[ROUNDS / 2]
    };
    let [alone, one, many] = [0, 1, 2].map(|stage| median(stage, 0));
    println!("press to decision: {alone:.2} ms alone, {one:.2} with one member, {many:.2} with {MEMBERS}");
    println!("that is {:.2} × alone (target 5), and {:.2} × one member (target 1.5)", many / alone, many / one);
    println!(
        "hailer sessions: {:.1} ms alone, {:.1} with one member, {:.1} with {MEMBERS}",
        median(0, 1),
        median(1, 1),
        median(2, 1)
    );

    // Until the threads that they started for this work have left.
    std::thread::sleep(Duration::from_secs(15));
    let [_, small, large] = &stages;
    let service = |rig: &Rig| rig.with_service(Run::pid);
    let processes = [
        ("hub", [small, large].map(|stage| service(&stage.hub))),
        ("broker", [small, large].map(|stage| stage.hub.broker_pid())),
        ("member", [small, large].map(|stage| service(&stage.members[0]))),
    ];
    let before = processes.map(|(_, pids)| pids.map(cpu_nanos));
    std::thread::sleep(IDLE_FOR);
    for ((name, pids), before) in processes.into_iter().zip(before) {
        let [own, cpu] = [
            pids.map(|pid| memory(pid)[1]),
            [0, 1].map(|at| (cpu_nanos(pids[at]) - before[at]) / IDLE_FOR.as_nanos() as f64 * 100.0),
        ];
        let each = (own[1] - own[0]) * 1024.0 / (MEMBERS - 1) as f64;
        println!(
            "{name}: {own:.1?} MiB of its own with 1 and {MEMBERS} members ({each:.0} KiB for each), idle at {cpu:.3?}% CPU"
        );
    }
}
