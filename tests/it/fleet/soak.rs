//! Many requests and replies, while every part is killed and every link is cut. Each is answered exactly once, so one that
//! is lost makes the test wait in vain.

use super::*;
use crate::support::fleet::Cable;
use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

with_each_broker!(nothing_is_lost_doubled_or_misdelivered);

const AT_ONCE: usize = 12;

fn setting(name: &str, usual: usize) -> usize {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

struct Job {
    member: usize,
    command: String,
    hook: Run,
    /// What was pressed, once its card has come.
    answer: Option<&'static str>,
    /// The id of a second press, on the other button.
    second: Option<String>,
}

/// Also when the test fails.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Gives how often it killed the hub, a member and the broker, and cut a link.
fn break_things(hub: &Rig, members: &[(Rig, Cable)], is_over: &AtomicBool, mut random: fastrand::Rng) -> [usize; 4] {
    let mut counts = [0; 4];
    for turn in (0..4).cycle().take_while(|_| !is_over.load(Ordering::Relaxed)) {
        let (member, cable) = &members[random.usize(..members.len())];
        // These pauses are the faults' rhythm. They wait for nothing.
        std::thread::sleep(Duration::from_millis(random.u64(300..2500)));
        match turn {
            0 => hub.crash_and_restart(),
            1 => member.crash_and_restart(),
            2 => drop(unsafe { libc::kill(hub.broker_pid(), libc::SIGKILL) }),
            _ => {
                cable.cut();
                std::thread::sleep(Duration::from_millis(random.u64(..2000)));
                cable.mend();
            }
        }
        counts[turn] += 1;
    }
    counts
}

/// Gives each member's decisions by command, and the replies that were sent to it.
fn work(
    phone: &Telegram,
    members: &[(Rig, Cable)],
    requests: usize,
    mut random: fastrand::Rng,
) -> Vec<BTreeMap<String, String>> {
    let (mut jobs, mut done, mut started) = (Vec::<Job>::new(), 0, 0);
    let mut expected = vec![BTreeMap::new(); members.len()];
    let mut seconds = Vec::new();
    while done < requests {
        let before = done;
        wait_until("an answer to arrive", || {
            while jobs.len() < AT_ONCE.min(requests - done) {
                let (member, command) = (random.usize(..members.len()), format!("make job{started}."));
                jobs.push(Job {
                    member,
                    hook: members[member].0.ask_bash("shop", &command),
                    command,
                    answer: None,
                    second: None,
                });
                started += 1;
            }
            let shown = phone.shown();
            for job in jobs.iter_mut().filter(|job| job.answer.is_none()) {
                let Some(card) =
                    shown.iter().rfind(|card| !card.buttons.is_empty() && card.text.contains(&job.command))
                else {
                    continue;
                };
                assert!(card.text.starts_with(&format!("m{} · ", job.member)), "{card:?}");
                let (answer, other) = if random.bool() { ("Allow", "Deny") } else { ("Deny", "Allow") };
                phone.tap(card, answer);
                job.answer = Some(answer);
                if random.u8(..5) == 0 {
                    job.second = Some(phone.tap_as(telegram::OWNER, card, card.button(other)));
                    phone.say(&format!("/tell shop@m{} reply to {}", job.member, job.command));
                    expected[job.member].insert(format!("reply to {}", job.command), "reply".into());
                }
            }
            for job in jobs.extract_if(.., |job| !job.hook.is_running()) {
                // A hook that finds its service down gives no decision, and the terminal asks.
                let Some(decision) = job.hook.decision()["behavior"].as_str().map(str::to_owned) else {
                    assert_eq!(job.answer, None, "the answer to {} was lost", job.command);
                    continue;
                };
                let is_first = Some(&decision) == job.answer.map(str::to_lowercase).as_ref();
                assert!(is_first || job.second.is_some(), "{}", job.command);
                seconds.extend(job.second.map(|press| (press, is_first, job.command.clone())));
                expected[job.member].insert(job.command, decision);
                done += 1;
            }
            done > before
        });
    }
    // A second press counts only where it replaced one that was kept. If the hub was killed over it, its answer cannot say.
    for (press, is_first, command) in seconds {
        let toast = phone.chat().answers.get(&press).cloned().filter(|toast| !toast.contains("Already done"));
        assert!(toast.as_ref().is_none_or(|toast| toast.contains("replaces") != is_first), "{command}: {toast:?}");
    }
    expected
}

/// From a machine's log, its own or that of `host`: each decision and each reply, in order.
fn outcomes(rig: &Rig, host: Option<&str>) -> Vec<(String, String)> {
    let lines = rig.run(&["events", "--json", "-n", "1000000"]).ok();
    let events = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["data"].take());
    let outcome = |data: Value| match data["request"]["settlement"]["decision"].as_str() {
        Some(decision @ ("allow" | "deny")) => Some((data["request"]["summary"].as_str()?.into(), decision.into())),
        _ => Some((data["reply"]["text"].as_str()?.into(), "reply".into())),
    };
    events.filter(|data| data["host"].as_str() == host).filter_map(outcome).collect()
}

fn nothing_is_lost_doubled_or_misdelivered(nats: Nats) {
    let (requests, seed) = (setting("HAILER_SOAK_REQUESTS", 200), setting("HAILER_SOAK_SEED", 1) as u64);
    let phone = Telegram::start();
    let hub = hub(&phone.config(), nats);
    let join = |number| {
        let (member, cable) = (Rig::new(""), Cable::to(&hub.fleet_setting("listen")));
        hub.admit(&format!("m{number}"), &member, &["--url", &cable.address]);
        (member, cable)
    };
    let (members, is_over): (Vec<_>, _) = ((0..5).map(join).collect(), AtomicBool::new(false));
    let (expected, faults) = std::thread::scope(|scope| {
        let faults = scope.spawn(|| break_things(&hub, &members, &is_over, fastrand::Rng::with_seed(seed)));
        let over = SetOnDrop(&is_over);
        let expected = work(&phone, &members, requests, fastrand::Rng::with_seed(seed + 1));
        drop(over);
        (expected, faults.join().unwrap())
    });
    for (number, ((member, _), expected)) in members.iter().zip(expected).enumerate() {
        let (name, expected) = (format!("m{number}"), Vec::from_iter(expected));
        wait_until("all to arrive", || {
            outcomes(member, None).len() >= expected.len() && hub.sees(&name, true)["queued"] == 0
        });
        wait_until("all to come back", || member.list(&["fleet"])[1]["queued"] == 0);
        let mut own = outcomes(member, None);
        assert_eq!(outcomes(&hub, Some(&name)), own);
        own.sort();
        assert_eq!(own, expected);
    }
    // Telegram cannot say whether it took a card that the hub was sending as it was killed, so that one comes again.
    wait_until("the chat to catch up", || hub.json(&["status"])["channels"][0]["queued"] == 0);
    let cards: Vec<_> = phone.shown().into_iter().filter(|card| card.text.contains("\nmake job")).collect();
    let left_open = cards.iter().filter(|card| !card.buttons.is_empty()).count();
    let commands: std::collections::HashSet<_> =
        cards.iter().map(|card| card.text.split("job").nth(1).unwrap().split('.').next()).collect();
    assert!(left_open <= faults[0] && cards.len() - commands.len() == left_open, "{left_open} of {}", cards.len());
    println!(
        "{nats:?}: {requests} requests; hub, member, broker and link faults: {faults:?}; cards sent twice: {left_open}"
    );
}
