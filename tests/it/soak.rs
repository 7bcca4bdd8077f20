//! Real Claude Code sessions are asked and replied to over all three channels, while the service is killed at random
//! and the channels fail, and panes are scrolled, resized and interrupted.
//!
//! `make soak` runs the long form. The seed fixes the choices, though not the timing.

use crate::support::{desk::Pane, *};
use fastrand::Rng;
use std::time::{Duration, Instant};

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(format!("HAILER_SOAK_{name}")).map_or(default, |number| number.parse().unwrap())
}

struct Driver<'a> {
    desk: &'a Desk,
    phones: [&'a dyn Phone; 3],
    pane: &'a Pane<'a>,
    name: String,
    rng: Rng,
}

enum Step {
    Request { tag: String, allowed: bool },
    Interruption,
    Reply { tag: String, phone: usize, state: String },
}

impl Driver<'_> {
    /// Read from the database, since the service is often away.
    fn value(&self, sql: &str, about: &str) -> Option<String> {
        self.desk.rig.database().query_row(sql, [about], |row| row.get(0)).ok()
    }

    fn await_idle(&self) {
        let sql = "SELECT body ->> 'state' FROM sessions WHERE name = ?";
        let is_quiet = |screen: String| !screen.contains("esc to interrupt") && !screen.contains("Do you want");
        wait_until("the turn to end", || {
            self.value(sql, &self.name).as_deref() == Some("waiting") && is_quiet(self.pane.screen())
        });
    }

    fn request(&mut self, tag: String) -> Step {
        let (allowed, phone) = (self.rng.bool(), self.phones[self.rng.usize(..3)]);
        self.pane.bash(&format!("echo ran >> {tag}"));
        let mut tapped = None::<Instant>;
        let sql = "SELECT body ->> '$.settled.by.channel' FROM requests WHERE NOT open AND instr(body, ?)";
        let by = wait_for(&format!("{tag} to be settled"), || {
            let card = phone
                .shown()
                .into_iter()
                .rfind(|card| card.text.contains(&tag) && card.labels().concat().contains("Deny"));
            // A person presses again when nothing happens, and sometimes twice.
            if let Some(card) = card.filter(|_| tapped.is_none_or(|at| at.elapsed().as_secs() > 10)) {
                (0..self.rng.u8(1..3)).for_each(|_| phone.tap(&card, if allowed { "Allow" } else { "Deny" }));
                tapped = Some(Instant::now());
            }
            self.disturb();
            self.value(sql, &tag)
        });
        assert!(tapped.is_some() && by != "desk" && by != "hailer", "{tag} was settled by {by}");
        Step::Request { tag, allowed }
    }

    fn reply(&mut self, tag: String) -> Step {
        let phone = self.rng.usize(..3);
        let sql = format!(
            "SELECT message_id FROM messages JOIN cards ON cards.id = card_id JOIN sessions ON sessions.id = session_id
             WHERE name = ? AND channel = '{}' AND cards.body ->> 'kind' = 'stop' ORDER BY card_id DESC",
            ["telegram", "feishu", "none"][phone]
        );
        match self.value(&sql, &self.name).map(|id| phone::Shown { id: id.replace("42:", ""), ..Default::default() }) {
            Some(card) => self.phones[phone].reply(&card, &tag),
            None => self.phones[phone].say(&format!("/tell {} {tag}", self.name)),
        }
        let sql = "SELECT body ->> 'state' FROM replies WHERE NOT open AND body ->> '$.message.text' = ?";
        let state = wait_for(&format!("news of {tag}"), || {
            self.disturb();
            self.value(sql, &tag)
        });
        self.pane.tmux("copy-mode", &["-q"]);
        // What a crash left in the input box is for the person to clear.
        self.pane.keys(&["C-u"]);
        Step::Reply { tag, phone, state }
    }

    /// Esc at the desk in the middle of a turn. The next step waits until hailer has noticed.
    fn interrupt(&mut self, tag: String) -> Step {
        self.pane.prompt(&format!("{tag}\nHOLD 1"));
        self.desk.model.prompt(&tag);
        self.pane.interrupt();
        // The prompt is put back in the input box, and the person clears it.
        self.pane.shows(&format!("❯\u{a0}{tag}"));
        self.pane.keys(&["C-c"]);
        wait_until("the box to be cleared", || !self.pane.screen().contains(&format!("❯\u{a0}{tag}")));
        Step::Interruption
    }

    /// What a person does to a pane in passing.
    fn disturb(&mut self) {
        let size = [self.rng.u8(70..140), self.rng.u8(30..50)].map(|cells| cells.to_string());
        match self.rng.u8(..40) {
            0 | 1 => self.pane.tmux("copy-mode", &["-u"]),
            2 => self.pane.tmux("resize-window", &["-x", &size[0], "-y", &size[1]]),
            _ => return,
        };
    }

    fn drive(mut self, steps: u64) -> (String, Vec<Step>) {
        let step = |number| {
            self.await_idle();
            let tag = format!("{}-step{number}.txt", self.name);
            self.pane.tmux("copy-mode", &["-q"]);
            match self.rng.u8(..7) {
                0 => self.interrupt(tag),
                1..4 => self.request(tag),
                _ => self.reply(tag),
            }
        };
        let steps = (0..steps).map(step).collect();
        self.await_idle();
        (self.name, steps)
    }
}

#[test]
fn nothing_is_allowed_lost_doubled_or_misdelivered() {
    let (seed, sessions, steps) = (setting("SEED", 1), setting("SESSIONS", 3), setting("STEPS", 30));
    let (telegram, feishu, ntfy, receiver) = (Telegram::start(), Feishu::start(), Ntfy::start(), Receiver::start());
    let phones: [&dyn Phone; 3] = [&telegram, &feishu, &ntfy];
    let webhook = receiver.config("all", &format!("timeout = '2s'\nretry = {:?}", ["200ms"; 50]));
    let desk = Desk::new(&(phones.map(|phone| phone.config()).concat() + &webhook));
    let start = |number| {
        let pane = desk.claude_with(&format!("mkdir s{number}; cd s{number}; claude --permission-mode default"));
        pane.prompt(&format!("I am s{number}."));
        telegram.card(&format!("heard: I am s{number}."));
        pane
    };
    let panes: Vec<Pane> = (0..sessions).map(start).collect();

    let (mut rng, mut kills) = (Rng::with_seed(seed), 0);
    let done: Vec<_> = std::thread::scope(|scope| {
        let drivers = panes.iter().enumerate().map(|(number, pane)| {
            let driver = Driver { desk: &desk, phones, pane, name: format!("s{number}"), rng: rng.fork() };
            scope.spawn(move || driver.drive(steps / sessions))
        });
        let drivers: Vec<_> = drivers.collect();
        while !drivers.iter().all(|driver| driver.is_finished()) {
            let fault = [Fault::TooMany, Fault::BadGateway, Fault::Reset, Fault::Hang][rng.usize(..4)];
            [telegram.faults(), feishu.faults(), ntfy.faults(), receiver.faults()][rng.usize(..4)].once("", fault);
            phones[rng.usize(..3)].hang_up();
            // This pause is the fault's timing; nothing is waited for. A reply that a kill cut off takes some seconds
            // to settle, so now and then the service gets those.
            std::thread::sleep(Duration::from_millis(if kills % 6 == 5 { 8000 } else { rng.u64(300..4000) }));
            desk.rig.crash_and_restart();
            kills += 1;
        }
        drivers.into_iter().map(|driver| driver.join().unwrap()).collect()
    });

    let mut in_doubt = 0;
    for (name, step) in done.iter().flat_map(|(name, steps)| steps.iter().map(move |step| (name, step))) {
        match step {
            Step::Interruption => {}
            Step::Request { tag, allowed } => {
                let ran = std::fs::read_to_string(desk.rig.path("project").join(name).join(tag)).unwrap_or_default();
                assert_eq!(ran, if *allowed { "ran\n" } else { "" }, "{tag}");
            }
            Step::Reply { tag, phone, state } => {
                let heard: Vec<_> = desk.model.heard().into_iter().filter(|heard| heard.prompt.contains(tag)).collect();
                assert!(
                    heard.iter().all(|heard| heard.context.contains(&format!("I am {name}."))
                        && heard.prompt.matches(tag).count() == 1)
                );
                match (state.as_str(), heard.len()) {
                    ("delivered", 1) => {}
                    ("unconfirmed", 0 | 1) => {
                        in_doubt += 1;
                        phones[*phone]
                            .card_where("a warning", &|card| card.text.contains("⚠️") && card.text.contains(name));
                    }
                    other => panic!("{tag}: {other:?}"),
                }
            }
        }
    }
    let events: usize = desk.rig.run(&["events", "--after", "0", "--json"]).ok().lines().count();
    wait_until("every webhook", || {
        let ids: std::collections::HashSet<_> =
            receiver.posts().iter().map(|post| post.header("webhook-id").to_owned()).collect();
        ids.len() >= events
    });
    println!("seed {seed}: {steps} steps, {kills} kills, {in_doubt} replies in doubt and reported, {events} webhooks");
}
