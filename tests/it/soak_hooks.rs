//! Very many requests from scripted hooks, answered over all three channels while those fail and the service is killed.
//!
//! `make soak` runs 10,000. A lost answer makes the test wait in vain.

use crate::support::*;
use fastrand::Rng;
use std::{
    collections::{BTreeMap, HashSet},
    time::{Duration, Instant},
};

const AT_ONCE: usize = 12;
const ROUNDS: usize = 5;
/// The rounds after these have one service throughout, so that its memory can be compared.
const ROUNDS_WITH_KILLS: usize = 3;
const FEISHU: usize = 1;
/// After this long, a card is answered on whichever channel has it.
const PREFERRED_FOR: Duration = Duration::from_secs(2);

/// The tables that a request adds to, each with the time by which it is pruned.
const DATED: [(&str, &str); 5] = [
    ("events", "at"),
    ("requests", "opened_at"),
    ("cards", "created_at"),
    ("deliveries", "created_at"),
    ("seen", "at"),
];

struct Job {
    session: String,
    command: String,
    hook: Run,
    since: Instant,
    preferred: usize,
    /// The channel and the button.
    pressed: Option<(usize, &'static str)>,
}

struct Soak<'a> {
    rig: &'a Rig,
    phones: [&'a dyn Phone; 3],
    receiver: &'a Receiver,
    rng: Rng,
    started: usize,
    answered: [usize; 3],
    kills: usize,
}

impl Soak<'_> {
    fn start(&mut self) -> Job {
        self.started += 1;
        let (session, command) = (format!("app{}", self.rng.u8(..8)), format!("make job{}.", self.started));
        let hook = self.rig.ask_bash(&session, &command);
        Job { session, command, hook, since: Instant::now(), preferred: self.rng.usize(..3), pressed: None }
    }

    fn press(&mut self, job: &mut Job, shown: &[Vec<phone::Shown>]) {
        let is_late = job.since.elapsed() > PREFERRED_FOR;
        let (channels, label) = match job.pressed {
            None if is_late => (0..3, if self.rng.bool() { "Allow" } else { "Deny" }),
            None => (job.preferred..job.preferred + 1, if self.rng.bool() { "Allow" } else { "Deny" }),
            // Feishu does not keep a press for a bot that is away. The person sees that, and presses again.
            Some((FEISHU, label)) if is_late => (0..3, label),
            Some(_) => return,
        };
        let is_it = |card: &&phone::Shown| card.buttons.len() > 1 && card.text.contains(&job.command);
        let found = channels.into_iter().find_map(|at| Some((at, shown[at].iter().rev().take(200).find(is_it)?)));
        let Some((channel, card)) = found else { return };
        assert!(card.text.contains(&job.session), "{card:?}");
        self.phones[channel].tap(card, label);
        if channel != FEISHU && self.rng.u8(..5) == 0 {
            self.phones[channel].tap(card, if label == "Allow" { "Deny" } else { "Allow" });
        }
        (job.pressed, job.since) = (Some((channel, label)), Instant::now());
    }

    fn break_something(&mut self, may_kill: bool) {
        // A hung call ends with the next kill.
        let fault =
            [Fault::TooMany, Fault::BadGateway, Fault::Reset, Fault::Hang][self.rng.usize(..3 + usize::from(may_kill))];
        let [telegram, feishu, ntfy] = self.phones.map(|phone| phone.faults());
        [telegram, feishu, ntfy, self.receiver.faults()][self.rng.usize(..4)].once("", fault);
        self.phones[self.rng.usize(..3)].hang_up();
        if may_kill {
            self.rig.crash_and_restart();
            self.kills += 1;
        }
    }

    /// Gives each command's decision, as its hook printed it.
    fn round(&mut self, requests: usize, may_kill: bool) -> BTreeMap<String, String> {
        let (mut jobs, mut decided, mut next_fault) = (Vec::<Job>::new(), BTreeMap::new(), Instant::now());
        while decided.len() < requests {
            let before = decided.len();
            wait_until("an answer to arrive", || {
                while jobs.len() < AT_ONCE.min(requests - decided.len()) {
                    jobs.push(self.start());
                }
                let shown = self.phones.map(|phone| phone.shown());
                jobs.iter_mut().for_each(|job| self.press(job, &shown));
                if Instant::now() > next_fault {
                    self.break_something(may_kill);
                    next_fault = Instant::now() + Duration::from_millis(self.rng.u64(300..4000));
                }
                for job in jobs.extract_if(.., |job| !job.hook.is_running()) {
                    // A hook that finds the service down gives no decision, and the terminal asks.
                    let decision = job.hook.decision()["behavior"].as_str().map(str::to_owned);
                    assert_eq!(decision, job.pressed.map(|(_, label)| label.to_lowercase()), "{}", job.command);
                    job.pressed.iter().for_each(|(channel, _)| self.answered[*channel] += 1);
                    decided.extend(decision.map(|decision| (job.command, decision)));
                }
                decided.len() > before
            });
        }
        decided
    }

    /// The log has each decision once, and no other. Every event has reached the webhook. Returns the last one's id.
    fn check(&self, decided: &BTreeMap<String, String>, after: i64) -> i64 {
        wait_until("the outboxes to empty", || {
            let status = self.rig.json(&["status"]);
            let mut queues = ["channels", "webhooks"].into_iter().flat_map(|kind| status[kind].as_array().unwrap());
            queues.all(|queue| queue["queued"] == 0) && status["pending"] == 0
        });
        let lines = self.rig.run(&["events", "--json", "--after", &after.to_string()]).ok();
        let events: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let outcome = |event: &Value| {
            let request = &event["data"]["request"];
            let decision =
                request["settlement"]["decision"].as_str().filter(|word| ["allow", "deny"].contains(word))?;
            Some((request["summary"].as_str()?.to_owned(), decision.to_owned()))
        };
        let mut logged: Vec<_> = events.iter().filter_map(outcome).collect();
        logged.sort();
        assert!(logged.iter().map(|(command, decision)| (command, decision)).eq(decided), "the log differs");
        // A signature expires after five minutes, and this runs for longer.
        let id = |body: &str| serde_json::from_str::<Value>(body).unwrap()["id"].clone();
        let posted: HashSet<_> = self.receiver.posts().iter().map(|post| id(&post.body)).collect();
        assert!(events.iter().all(|event| posted.contains(&event["id"])), "a webhook was lost");
        events.last().unwrap()["id"].as_i64().unwrap()
    }

    /// Its size in bytes, once all history has grown too old to be kept.
    fn pruned_database(&self) -> u64 {
        self.rig.stop(libc::SIGTERM);
        let database = self.rig.database();
        for (table, time) in DATED {
            database.execute(&format!("UPDATE {table} SET {time} = 0"), []).unwrap();
        }
        self.rig.start();
        let number = |sql: &str| database.query_row(sql, [], |row| row.get::<_, i64>(0)).unwrap();
        let old = |(table, time)| number(&format!("SELECT count(*) FROM {table} WHERE {time} = 0"));
        wait_until("the pruning", || DATED.into_iter().map(old).sum::<i64>() == 0);
        assert_eq!(number("SELECT count(*) FROM timers"), 0);
        // Emptying the log is its last step.
        wait_until("the file to shrink", || {
            self.rig.path("hailer/hailer.db-wal").metadata().is_ok_and(|log| log.len() < 64 << 10)
                && number("PRAGMA freelist_count") < 16
        });
        (number("PRAGMA page_count") * number("PRAGMA page_size")).unsigned_abs()
    }

    /// The service's own memory, in bytes.
    fn memory(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.rig.with_service(Run::pid))).unwrap();
        status.split("RssAnon:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap() << 10
    }
}

#[test]
fn no_false_yes_none_lost_doubled_or_misrouted_and_nothing_grows() {
    let (requests, seed) = (crate::soak::setting("HOOKS", 250) as usize / ROUNDS, crate::soak::setting("SEED", 1));
    let (telegram, feishu, ntfy, receiver) = (Telegram::start(), Feishu::start(), Ntfy::start(), Receiver::start());
    feishu.tenant().second = Some(Duration::from_millis(10));
    let phones: [&dyn Phone; 3] = [&telegram, &feishu, &ntfy];
    let webhook = receiver.config("all", &format!("timeout = '2s'\nretry = {:?}", ["200ms"; 50]));
    let config = phones.map(|phone| phone.config()).concat() + &webhook;
    let rig = Rig::serving(&config);
    let mut soak = Soak {
        rig: &rig,
        phones,
        receiver: &receiver,
        rng: Rng::with_seed(seed),
        started: 0,
        answered: [0; 3],
        kills: 0,
    };
    let (mut sizes, mut memory, mut last_event, mut left_open) = (Vec::new(), Vec::new(), 0, [0; 3]);
    for round in 1..=ROUNDS {
        let decided = soak.round(requests, round <= ROUNDS_WITH_KILLS);
        last_event = soak.check(&decided, last_event);
        // A card that was being sent during a kill can keep its buttons. The next round's check shows that they do nothing.
        for (phone, count) in phones.iter().zip(&mut left_open) {
            let open: Vec<_> =
                phone.shown().into_iter().filter(|card| card.labels().concat().contains("Allow")).collect();
            open.iter().for_each(|card| phone.tap(card, "Allow"));
            *count += open.len();
            assert!(*count <= soak.kills, "{count} cards are left open after {} kills: {open:?}", soak.kills);
        }
        telegram.chat().messages.clear();
        feishu.tenant().shown.clear();
        ntfy.topics().shown.clear();
        memory.extend((round > ROUNDS_WITH_KILLS).then(|| soak.memory()));
        sizes.extend((round != ROUNDS_WITH_KILLS + 1).then(|| soak.pruned_database()));
    }
    let Soak { answered, kills, started, .. } = soak;
    println!(
        "seed {seed}: {started} hooks, answered on Telegram, Feishu and ntfy {answered:?}, {kills} kills, cards left open \
         {left_open:?}; bytes of memory {memory:?}, and of the pruned database {sizes:?}"
    );
    assert!(answered.iter().all(|count| *count > requests / 10));
    assert!(memory[1] <= memory[0] + (2 << 20), "memory grows");
    assert!(sizes[3] <= sizes[0] + (128 << 10), "the database grows");
}
