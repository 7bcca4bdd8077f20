use super::*;
use crate::support::fleet::{Broker, Cable, free_port};

with_each_broker!(a_code_works_once_and_every_bad_one_says_why, a_removed_member_is_out_at_once);

fn a_code_works_once_and_every_bad_one_says_why(nats: Nats) {
    let (hub, member, late) = (hub("", nats), Rig::new(""), Rig::new(""));
    let join = |code: &str| late.run(&["fleet", "join", code]).failed();
    let replaced = hub.invite("gpubox");
    let line = hub.run(&["fleet", "invite", "GPUbox"]).ok().lines().last().unwrap().to_owned();
    let code = line.strip_prefix("hailer fleet join ").unwrap();
    assert_has(&join(&replaced), &["does not know this code", "hailer fleet invite"]);
    assert_has(&join("hello"), &["not a code", "hailer fleet invite"]);
    assert_has(&join(&code[..code.len() - 9]), &["cut short or changed"]);

    // A terminal may have wrapped the line.
    let wrapped = format!("{}\n  {}\n", &line[..80], &line[80..]);
    assert_has(&member.spawn(&["fleet", "join", "-"], wrapped.as_bytes()).end().ok(), &["of laptop as gpubox"]);
    assert_has(&join(code), &["has been used", "hailer fleet invite"]);
    let expired = hub.json(&["fleet", "invite", "slow", "--expires", "0"]);
    assert_has(&join(expired["code"].as_str().unwrap()), &["has expired"]);
    assert!(!late.read("hailer/config.toml").contains("fleet"));

    member.start();
    assert_eq!(hub.sees("gpubox", true)["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(member.sees("laptop", true)["role"], "hub");
    assert_has(&hub.run(&["fleet", "invite", "gpubox"]).failed(), &["hailer fleet remove gpubox"]);
    assert_has(&hub.run(&["fleet", "invite", "laptop"]).failed(), &["hub's own name"]);
    assert_has(&member.run(&["fleet", "invite", "other"]).failed(), &["not a fleet's hub"]);
    assert_has(&hub.run(&["status"]).ok(), &["member gpubox: online"]);
    assert_has(&member.run(&["doctor"]).out, &["ok    hub laptop: online"]);
    for log in [hub.log(), member.log()] {
        assert!(!log.contains("WARN") && !log.contains(&member.fleet_setting("key")), "{log}");
    }
}

#[test]
fn a_join_that_cannot_work_does_not_use_the_code_up() {
    let (hub, other) = (hub("", Nats::Current), hub("", Nats::Current));
    let (code, member) = (hub.invite("gpubox"), Rig::new(&Telegram::start().config()));
    assert_has(&member.run(&["fleet", "join", &code]).failed(), &["take [telegram] out"]);
    member.configure("");
    let join = |url: &str| member.run(&["fleet", "join", &code, "--url", url]);
    assert_has(&join(&format!("127.0.0.1:{}", free_port())).failed(), &["cannot reach", "--url", "not used up"]);
    assert_has(&join(&other.fleet_setting("listen")).failed(), &["certificate is not that of the hub"]);
    assert_has(&other.run(&["fleet", "join", &code]).failed(), &["this machine is a hub"]);

    // Through a tunnel, and with its service running.
    member.start();
    join(&Cable::to(&hub.fleet_setting("listen")).address).ok();
    hub.sees("gpubox", true);
}

#[test]
fn setup_offers_to_join() {
    let (hub, member) = (hub("", Nats::Current), Rig::new(""));
    let answers = format!("hailer fleet join {}\nn\nn\n", hub.invite("gpubox"));
    assert_has(&member.spawn(&["setup", "fleet"], answers.as_bytes()).end().ok(), &["as gpubox", "hooks"]);
    member.start();
    hub.sees("gpubox", true);
}

#[test]
fn init_says_what_is_missing() {
    let rig = Rig::new("");
    let init = |options: &[&str]| rig.run(&[&["fleet", "init"], options].concat()).failed();
    rig.script("bin/nats-server", "echo nats-server: v2.7.4");
    assert_has(&init(&["--listen", "127.0.0.1:0"]), &["older than 2.9", "apt install nats-server", "--url"]);

    let plain = Broker::start(Nats::Current, &[]);
    assert_has(&init(&["--url", &plain.url()]), &["has no JetStream", "-js"]);
    let locked = Broker::start(Nats::Current, &["-js", "--user", "ops", "--pass", "s3cret/pass"]);
    assert_has(&init(&["--url", &locked.url()]), &["refuses the login"]);
    assert_has(&init(&["--url", &format!("127.0.0.1:{}", free_port())]), &["cannot reach"]);
    rig.script("bin/nats-server", &format!("exec {} \"$@\"", Nats::Current.program().display()));
    assert_has(&init(&["--listen", &format!("127.0.0.1:{}", plain.port)]), &["cannot listen", "--listen"]);
    assert!(!rig.read("hailer/config.toml").contains("fleet"));

    rig.run(&["fleet", "init", "--url", &locked.url().replace("//", "//ops:s3cret%2Fpass@")]).ok();
    rig.start_hub();
    let _member = rig.member("gpubox", "");
}

#[test]
fn without_a_fleet_nothing_of_it_runs() {
    let rig = Rig::serving("");
    rig.event("shop", "SessionStart", json!({}));
    assert_eq!(rig.json(&["fleet"]), json!([]));
    assert!(!rig.path("hailer/broker").exists());
    let letters: u32 = rig.database().query_row("SELECT count(*) FROM letters", [], |row| row.get(0)).unwrap();
    assert_eq!(letters, 0);
}

fn a_removed_member_is_out_at_once(nats: Nats) {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, nats);
    let staying = hub.member("buildbox", "");
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    hub.run(&["fleet", "remove", "gpubox"]).ok();
    member.stop_event("blog", "Said after leaving.");
    assert!(phone.updated(&card, "gpubox was removed").buttons.is_empty());
    phone.press(&card, "Allow");
    wait_until("the member to know", || member.run(&["status"]).ok().contains("This machine was removed"));

    // Its desk works as ever, and so do the others.
    member.run(&["deny", &member.pending_id()]).ok();
    assert_eq!(hook.decision()["behavior"], "deny");
    staying.stop_event("docs", "Still here.");
    phone.card("Still here.");
    assert_eq!(phone.count("Said after leaving."), 0);
    assert_eq!(hub.list(&["sessions"]).len(), 1);

    member.run(&["fleet", "join", &hub.invite("gpubox")]).ok();
    phone.card("Said after leaving.");
    member.run(&["fleet", "leave"]).ok();
    assert_eq!(member.json(&["fleet"]), json!([]));
}

#[test]
fn a_copy_of_a_member_is_named_and_gets_none_of_its_answers() {
    let phone = Telegram::start();
    let ((hub, member), copy) = (pair(&phone, Nats::Current), Rig::new(""));
    member.crash_and_restart();
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    assert_eq!(phone.count("Two running"), 0);

    copy.write("hailer/config.toml", member.read("hailer/config.toml"));
    copy.start();
    assert_has(&phone.card("Two running hailers are both gpubox").text, &["copied", "hailer fleet invite"]);
    for rig in [&hub, &member, &copy] {
        wait_until("its status to say so", || rig.run(&["status"]).out.contains("Two running hailers"));
    }
    assert_has(&phone.press(&card, "Allow"), &["kept"]);

    copy.run(&["fleet", "join", &hub.invite("second")]).ok();
    hub.sees("second", true);
    assert_eq!(hook.decision()["behavior"], "allow");
    // The copy had told the hub that there are no sessions.
    wait_until("its own sessions again", || hub.sees("gpubox", true)["sessions"] == 1);
    assert_eq!(phone.count("⚠️ Two running"), 1);
}

#[test]
fn the_cards_of_a_removed_member_stand_for_nothing_even_once_it_is_back() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    let asking = member.spawn(&["ask", "Drop the tables?"], b"");
    let old = phone.open_card("Drop the tables?");
    let mut own = hub.ask_bash("blog", "make here");
    phone.open_card("make here");
    hub.run(&["fleet", "remove", "gpubox"]).ok();
    phone.updated(&old, "gpubox was removed");
    reply(&hub, &phone, &old, "no");
    phone.card("before gpubox was removed");
    assert!(own.is_running());

    member.run(&["fleet", "join", &hub.invite("gpubox")]).ok();
    let new = phone.open_card("Drop the tables?");
    phone.say("/pending");
    phone.press(&phone.open_card(". hailer ask"), "hailer ask");
    let is_repeat = |card: &phone::Shown| card.id != new.id && card.text.contains("Drop the tables?");
    phone.press(&phone.card_where("it again", &|card| is_repeat(card) && card.labels() == new.labels()), "Allow");
    asking.end().ok();
}
