//! Neither the broker nor a member is trusted.

use super::{down::on_broker, *};
use crate::support::{fleet::Broker, rogue::Rogue};

with_each_broker!(
    the_brokers_admin_can_neither_read_nor_forge_nor_replay,
    a_member_cannot_act_for_another_or_on_the_hub,
    a_members_login_reaches_only_its_own_subjects,
);

fn nats_py(rig: &Rig, arguments: &[&str]) -> Run {
    Run::start(rig.command(tool("python/bin/python")).arg(source("tests/tools/nats_client.py")).args(arguments), b"")
}

fn the_brokers_admin_can_neither_read_nor_forge_nor_replay(nats: Nats) {
    let (phone, broker, admin) = (Telegram::start(), Broker::start(nats, &["-js"]), Rig::new(""));
    let tape = admin.path("tape").display().to_string();
    let recorder = nats_py(&admin, &["record", &broker.url(), &tape]);
    wait_until("the recorder", || recorder.out().contains("recording"));
    let (hub, member) = on_broker(&phone, &broker.url());
    let hook = member.ask_bash("shop", "make marzipan");
    let first = phone.open_card("make marzipan");
    phone.press(&first, "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
    member.stop_event("shop", &"A long marzipan answer. ".repeat(20_000));
    phone.card("long marzipan");
    phone.say("more marzipan");
    phone.card("Not delivered");
    hub.run(&["rename", "shop", "marzipan"]).ok();
    member.run(&["rename", "marzipan", "cart"]).ok();
    drop(recorder);

    let lines = admin.read("tape");
    let bytes = |line| hex::decode(serde_json::from_str::<Value>(line).unwrap()[1].as_str().unwrap()).unwrap();
    let heard = String::from_utf8_lossy(&lines.lines().flat_map(bytes).collect::<Vec<_>>()).into_owned() + &lines;
    assert!(heard.len() > 500_000 && lines.contains("mail.down") && lines.contains("$O."));
    for secret in ["marzipan", "gpubox", "Allow", &member.fleet_setting("key")] {
        assert!(!heard.contains(secret), "{secret}");
    }

    let mut again = member.ask_bash("shop", "make marzipan");
    phone.card_where("the second card", &|card| card.id != first.id && card.labels().join("").contains("Allow"));
    let state = || {
        wait_until("all to arrive", || {
            hub.sees("gpubox", true)["queued"] == 0 && member.list(&["fleet"])[1]["queued"] == 0
        });
        let events = [&hub, &member].map(|rig| rig.run(&["events"]).ok());
        (
            events,
            phone.shown().into_iter().map(|card| card.text).collect::<Vec<_>>(),
            member.list(&["sessions"])[0]["name"].clone(),
        )
    };
    let before = state();
    for _ in ["as they run", "after a restart"] {
        assert!(nats_py(&admin, &["replay", &broker.url(), &tape]).end().ok().trim().parse::<u32>().unwrap() > 20);
        // A letter and a call each way come after all of that.
        assert_has(&phone.press(&first, "Deny"), &["Allowed"]);
        hub.pending(1);
        assert_eq!(state(), before);
        [&hub, &member].into_iter().for_each(Rig::crash_and_restart);
        hub.sees("gpubox", true);
    }
    assert!(again.is_running());
}

fn a_member_cannot_act_for_another_or_on_the_hub(nats: Nats) {
    let (phone, broker) = (Telegram::start(), Broker::start(nats, &["-js"]));
    let (hub, member) = on_broker(&phone, &broker.url());
    let rogue = Rogue::join(&hub, "rogue", &broker.url());
    let (mut there, mut here) = (member.ask_bash("shop", "make there"), hub.ask_bash("blog", "make here"));
    let card = phone.open_card("make there");
    let (id, own_id) = (format!("{}@gpubox", member.pending_id()), hub.pending(2)[0]["id"].clone());

    // Even with the token of the other's button.
    let sql = "SELECT token FROM buttons WHERE verb LIKE '%allow%'";
    let token: String = member.database().query_row(sql, [], |row| row.get(0)).unwrap();
    let by = json!({ "channel": "telegram", "name": "Owner" });
    let press = |token: &str| json!({ "press": { "id": "1", "token": token, "by": by, "filled": { "reason": "", "answers": [] }, "at": chrono::Utc::now() } });
    let own_mail = format!("hailer.{}.mail.up", rogue.id);
    rogue.write(&format!("hailer.{}.mail.down", member.fleet_setting("id")), 1 << 60, press(&token));
    rogue.write(&own_mail, 1, press(phone.open_card("make here").button("Allow")));
    let decide =
        json!({ "call": { "decide": { "id": own_id, "decision": "allow" } }, "caller": { "from": by }, "files": [] });
    assert!(rogue.call(json!({ "verb": decide }))["failed"].is_string());

    let session = json!({ "id": "x@gpubox", "name": "shop@gpubox", "host": "gpubox", "state": "waiting" });
    let data = json!({ "request": { "id": id, "settlement": { "decision": "allow" } }, "session": session });
    let event = json!({ "id": 1, "type": "request.settled", "timestamp": chrono::Utc::now(), "data": data });
    rogue.write(&own_mail, 2, json!({ "event": { "event": event, "nested": false } }));
    let audited = wait_for("its event", || hub.list(&["audit"]).pop());
    assert!(audited["request_id"].as_str().unwrap().ends_with("-gpubox@rogue"));

    let show = |key: &str, card: Value| rogue.call(json!({ "show": { "key": key, "card": card } }));
    let button = json!([[{ "label": "Allow", "verb": { "command": "/new /" } }]]);
    assert!(show("1", json!({ "actions": button }))["failed"].is_string());
    assert!(show("2", json!({ "blocks": vec![json!({ "text": "x" }); 500] }))["failed"].is_string());
    let private = hub.write("private", "the hub's own");
    let long = json!({ "long": { "start": { "text": "start \u{202e}" }, "whole": { "file": private, "missing": 9 } } });
    show("3", json!({ "blocks": [long] }));
    show("4", json!({ "file": [private, "private"], "blocks": [{ "text": "a file" }] }));
    let to = json!({ "channel": "telegram", "message": card.id });
    let posing = json!({ "title": "gpubox · shop", "session": "x", "request": id, "closed": true, "to": to, "blocks": [{ "text": "posing" }] });
    show("5", posing);
    assert!(phone.card("posing").text.starts_with("rogue · "));
    assert!(!phone.card("start").text.contains('\u{202e}') && phone.files().is_empty());

    assert!(there.is_running() && here.is_running());
    reply(&hub, &phone, &card, "no");
    assert_eq!(there.decision()["behavior"], "deny");
}

fn a_members_login_reaches_only_its_own_subjects(nats: Nats) {
    let hub = hub("", nats);
    let (one, other) = (hub.member("one", ""), hub.member("other", ""));
    let (url, id, password) =
        (hub.fleet_setting("listen"), one.fleet_setting("id"), hex::encode(rogue::derive(&one, "login")));
    let theirs = other.fleet_setting("id");
    let subjects = [
        format!("hailer.{theirs}.call.down"),
        format!("hailer.{theirs}.mail.up"),
        format!("$JS.API.STREAM.DELETE.hailer-{theirs}"),
        format!("$JS.API.CONSUMER.MSG.NEXT.hailer-{theirs}.down"),
        format!("$O.hailer-{theirs}.C.x"),
    ];
    let mut arguments = vec!["try".to_owned(), format!("nats://{url}"), id, format!("p{password}")];
    arguments.extend(subjects.clone());
    let run = || nats_py(&one, &arguments.iter().map(String::as_str).collect::<Vec<_>>()).end();
    let refused = run().ok();
    for subject in subjects.map(|subject| subject.to_lowercase()) {
        assert_has(&refused, &[&format!("publish to \"{subject}\""), &format!("subscription to \"{subject}\"")]);
    }
    hub.run(&["fleet", "remove", "one"]).ok();
    wait_until("its login to go", || run().err.contains("Authorization Violation"));
}

#[test]
fn a_version_that_cannot_work_is_named_and_a_newer_one_that_can_is_taken() {
    let (phone, broker) = (Telegram::start(), Broker::start(Nats::Current, &["-js"]));
    let (hub, _member) = on_broker(&phone, &broker.url());
    for (name, speaks, needs) in [("newer", 2, 1), ("newest", 9, 9), ("oldest", 0, 0)] {
        Rogue::join(&hub, name, &broker.url())
            .claim(json!({ "hailer": format!("{speaks}.0.0"), "speaks": speaks, "needs": needs }));
    }
    let told = ["member newer: online", "9.0.0 is too new for this one", "upgrade hailer on oldest"];
    wait_until("the status", || {
        let status = hub.run(&["status"]).ok();
        told.iter().all(|line| status.contains(line))
    });
}

#[test]
fn a_member_that_never_stops_editing_holds_up_no_other() {
    let (phone, broker) = (Telegram::start(), Broker::start(Nats::Current, &["-js"]));
    let (hub, _member) = on_broker(&phone, &broker.url());
    let rogue = Rogue::join(&hub, "rogue", &broker.url());
    let edit = |number: usize| {
        let card = json!({ "kind": "permission", "blocks": [{ "text": format!("edit {number}") }] });
        rogue.call(json!({ "show": { "key": "1", "card": card } }))
    };
    let refused = (0..100).position(|number| edit(number)["refused"]["unavailable"].is_string());
    assert!(refused.is_some_and(|number| number > 20), "{refused:?}");
}
