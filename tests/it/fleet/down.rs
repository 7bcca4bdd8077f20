//! What the owner sees while a part is away.

use super::*;
use crate::support::fleet::{Broker, Cable};

with_each_broker!(
    an_answer_waits_for_its_member_and_is_never_shown_early,
    a_hub_that_returns_announces_only_what_is_still_true,
    nothing_is_lost_with_the_brokers_storage,
    a_cluster_loses_its_leader_in_the_middle_of_a_request,
);

pub fn on_a_cable(phone: &dyn Phone, nats: Nats) -> (Rig, Rig, Cable) {
    let (hub, member) = (hub(&phone.config(), nats), Rig::new(""));
    let cable = Cable::to(&hub.fleet_setting("listen"));
    hub.admit("gpubox", &member, &["--url", &cable.address]);
    (hub, member, cable)
}

fn an_answer_waits_for_its_member_and_is_never_shown_early(nats: Nats) {
    let phone = Telegram::start();
    let (hub, member, cable) = on_a_cable(&phone, nats);
    let (kept, overtaken) = (member.ask_bash("shop", "make deploy"), member.ask_bash("blog", "make publish"));
    let cards = ["make deploy", "make publish"].map(|command| phone.open_card(command));
    cable.cut();
    assert_has(&phone.card("gpubox is offline").text, &["2 open request"]);
    for card in &cards {
        assert_has(&phone.press(card, "Allow"), &["gpubox is offline", "kept"]);
    }
    phone.say("/sessions");
    assert_has(&phone.card("No answer from gpubox").text, &["shop (gpubox) · offline"]);
    assert_eq!(phone.count("Allowed"), 0);

    // The same command is asked again meanwhile. The answer was not for that one.
    let pending = member.pending(2);
    member
        .run(&["deny", pending.iter().find(|one| one["session_name"] == "blog").unwrap()["id"].as_str().unwrap()])
        .ok();
    assert_eq!(overtaken.decision()["behavior"], "deny");
    let _again = member.ask_bash("blog", "make publish");
    member.pending(2);
    hub.crash_and_restart();
    cable.mend();
    assert_eq!(kept.decision()["behavior"], "allow");
    phone.updated(&cards[0], "Allowed");
    phone.updated(&cards[1], "Denied");
    phone.card("did nothing");
    assert_eq!(hub.pending(1)[0]["summary"], "make publish");
    assert_eq!(phone.count("open request"), 1);
}

fn a_hub_that_returns_announces_only_what_is_still_true(nats: Nats) {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, nats);
    let broker = hub.broker_pid();
    hub.stop(libc::SIGKILL);
    let is_gone =
        || std::fs::read_to_string(format!("/proc/{broker}/stat")).ok().is_none_or(|stat| stat.contains(") Z"));
    wait_until("its broker to follow", is_gone);
    let over = member.ask_bash("shop", "make over");
    member.run(&["allow", &member.pending_id()]).ok();
    assert_eq!(over.decision()["behavior"], "allow");
    let open = member.ask_bash("shop", "make open");
    member.pending(1);
    wait_until("the trouble", || member.run(&["doctor"]).out.contains("See that the hub runs"));

    hub.start();
    phone.tap(&phone.open_card("make open"), "Allow");
    assert_eq!(open.decision()["behavior"], "allow");
    wait_until("the audit to catch up", || hub.list(&["audit"]).len() == 2);
    assert_eq!(phone.count("make over"), 0);
}

pub fn on_broker(phone: &dyn Phone, url: &str) -> (Rig, Rig) {
    let hub = Rig::new(&phone.config());
    hub.run(&["fleet", "init", "--url", url]).ok();
    hub.start_hub();
    let member = hub.member("gpubox", "");
    (hub, member)
}

fn nothing_is_lost_with_the_brokers_storage(nats: Nats) {
    let (phone, mut broker) = (Telegram::start(), Broker::start(nats, &["-js"]));
    let (hub, member) = on_broker(&phone, &broker.url());
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    member.with_service(|service| service.signal(libc::SIGSTOP));
    assert!(!phone.press(&card, "Allow").contains("Allowed"));
    broker.lose_everything();
    member.crash_and_restart();
    broker.restart();
    assert_eq!(hook.decision()["behavior"], "allow");
    phone.updated(&card, "Allowed");
    wait_until("both ends to be even", || hub.sees("gpubox", true)["queued"] == 0 && hub.list(&["audit"]).len() == 1);
}

#[derive(Clone, Copy)]
enum Server {
    LeaderOfLetters,
    LeaderOfCluster,
    /// The one that both ends connect to first.
    First,
}

fn a_cluster_loses_its_leader_in_the_middle_of_a_request(nats: Nats) {
    let servers = [Server::LeaderOfLetters, Server::LeaderOfCluster, Server::First];
    match nats {
        Nats::Current => lose_in_turn(nats, &servers),
        // A 2.9 server that comes back may never catch up, and the next loss would then leave no majority.
        Nats::Debian => servers.into_iter().for_each(|server| lose_in_turn(nats, &[server])),
    }
}

fn lose_in_turn(nats: Nats, servers: &[Server]) {
    let ports = [(); 3].map(|()| [fleet::free_port(), fleet::free_port()]);
    let routes = ports.map(|[route, _]| format!("nats://127.0.0.1:{route}")).join(",");
    let mut nodes = [0, 1, 2].map(|at| {
        let (name, route, monitor) =
            (format!("n{at}"), format!("nats://127.0.0.1:{}", ports[at][0]), ports[at][1].to_string());
        let cluster = ["--cluster_name", "three", "--cluster", &route, "--routes", &routes];
        Broker::start(nats, &[&["-js", "-n", &name, "-m", &monitor], &cluster[..]].concat())
    });
    // Those of the member's letters, and of the whole cluster.
    let leaders = |at: usize| {
        let url = format!("http://127.0.0.1:{}/jsz?streams=true&accounts=true", ports[at][1]);
        let state: Value = serde_json::from_str(&api::Answer::to(reqwest::Client::new().get(url)).text).unwrap();
        let streams = state["account_details"][0]["stream_detail"].as_array()?;
        let letters = streams.iter().find(|stream| stream["name"].as_str().unwrap().starts_with("hailer-"))?;
        let number = |name: &Value| name.as_str()?.strip_prefix('n')?.parse::<usize>().ok();
        Some([number(&letters["cluster"]["leader"])?, number(&state["meta_cluster"]["leader"])?])
    };
    let phone = Telegram::start();
    let (hub, member) = on_broker(&phone, &nodes.each_ref().map(Broker::url).join(","));
    let mut lost = None::<usize>;
    for (round, server) in servers.iter().enumerate() {
        if let Some(lost) = lost {
            nodes[lost].restart();
            let health = format!("http://127.0.0.1:{}/healthz", ports[lost][1]);
            wait_until("it to catch up", || api::Answer::to(reqwest::Client::new().get(&health)).status == 200);
        }
        let command = format!("make round{round}");
        let hook = member.ask_bash("shop", &command);
        let card = phone.open_card(&command);
        let [of_letters, of_cluster] = wait_for("the leaders", || leaders(0));
        let at = match server {
            Server::LeaderOfLetters => of_letters,
            Server::LeaderOfCluster => of_cluster,
            Server::First => 0,
        };
        nodes[*lost.insert(at)].kill();
        phone.tap(&card, "Allow");
        assert_eq!(hook.decision()["behavior"], "allow");
        phone.updated(&card, "Allowed");
        assert_eq!(phone.count(&command), 1);
        wait_until("the audit", || hub.list(&["audit"]).len() == round + 1);
    }
}

#[test]
fn an_old_reply_is_held() {
    let phone = Telegram::start();
    let (hub, member, cable) = on_a_cable(&phone, Nats::Current);
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    cable.cut();
    hub.run(&["sessions"]).ok();
    phone.reply(&card, "yes");
    phone.card("Your message is kept");

    // A day passes.
    hub.stop(libc::SIGTERM);
    let older =
        "UPDATE letters SET body = json_set(body, '$.message.message.written', strftime('%FT%TZ', 'now', '-1 day'))";
    assert_eq!(hub.database().execute(older, []).unwrap(), 1);
    std::fs::remove_dir_all(hub.path("hailer/broker/jetstream")).unwrap();
    hub.start();
    cable.mend();
    let held = phone.card_where("the held reply", &|card| card.labels().join("").contains("Discard"));
    member.pending(1);
    phone.press(&held, "Discard");
    phone.press(&card, "Deny");
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn clocks_need_not_agree() {
    for skew in ["+3d", "-3d"] {
        let phone = Telegram::start();
        let (hub, mut member) = (hub(&phone.config(), Nats::Current), Rig::new(""));
        let library = format!("/usr/lib/{}-linux-gnu/faketime/libfaketimeMT.so.1", std::env::consts::ARCH);
        let faked = [("LD_PRELOAD", &*library), ("FAKETIME", skew), ("FAKETIME_DONT_FAKE_MONOTONIC", "1")];
        member.env.extend(faked.map(|(name, value)| (name.into(), value.into())));
        hub.admit("gpubox", &member, &[]);
        let hook = member.ask_bash("shop", "make deploy");
        phone.open_card("make deploy");
        let days_off = |rig: &Rig| {
            let opened =
                chrono::DateTime::parse_from_rfc3339(rig.pending(1)[0]["opened_at"].as_str().unwrap()).unwrap();
            (chrono::Utc::now() - opened.to_utc()).num_days().abs()
        };
        assert!(days_off(&member) >= 2 && days_off(&hub) == 0);
        member.run(&["schedule", "add", "@hourly", "--session", "shop", "tidy up"]).ok();
        let next = chrono::DateTime::parse_from_rfc3339(hub.list(&["schedule"])[0]["next"].as_str().unwrap()).unwrap();
        assert_eq!((next.to_utc() - chrono::Utc::now()).num_days(), 0);
        phone.say("no");
        assert_eq!(hook.decision()["behavior"], "deny");
    }
}

#[test]
fn a_kept_message_answers_no_question_that_the_owner_has_not_seen() {
    let phone = Telegram::start();
    let (hub, member, cable) = on_a_cable(&phone, Nats::Current);
    start_session(&hub, &member, "shop");
    cable.cut();
    hub.run(&["sessions"]).ok();
    let options = json!([{ "label": "Yes", "description": "" }, { "label": "No", "description": "" }]);
    let questions = json!({ "questions": [{ "question": "Drop the tables?", "header": "DB", "options": options }] });
    let mut hook = member.ask_tool("shop", "AskUserQuestion", questions);
    member.pending(1);
    phone.say("yes");
    phone.card("Your message is kept");
    cable.mend();
    phone.card("Not delivered");
    phone.open_card("Drop the tables?");
    assert!(hook.is_running());
}
