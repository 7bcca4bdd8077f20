//! Changing one's mind about what is kept for a member that is offline.

use super::{down::on_a_cable, *};
use crate::support::fleet::Cable;

fn cut(hub: &Rig, cable: &Cable) {
    wait_until("the cards to be recorded", || hub.json(&["status"])["channels"][0]["queued"] == 0);
    cable.cut();
    hub.run(&["sessions"]).ok();
    hub.sees("gpubox", false);
}

fn edit(phone: &Telegram, id: i64, text: &str) {
    let (now, owner) = (chrono::Utc::now().timestamp(), telegram::OWNER);
    let (chat, from) =
        (json!({ "id": owner, "type": "private" }), json!({ "id": owner, "is_bot": false, "first_name": "Owner" }));
    let edited = json!({ "message_id": id, "date": now, "edit_date": now, "chat": chat, "from": from, "text": text });
    phone.push("edited_message", edited);
}

#[test]
fn a_later_answer_replaces_one_that_is_kept() {
    let phone = Telegram::start();
    let (hub, member, cable) = on_a_cable(&phone, Nats::Current);
    let names = ["pressed", "quoted", "remarked", "denied"];
    let [pressed, quoted, remarked, mut denied] = names.map(|name| member.ask_bash(name, &format!("make {name}")));
    let cards = names.map(|name| phone.open_card(&format!("make {name}")));
    let is_last = |one: &Value| one["session_name"] == "denied";
    let id = hub.pending(4).into_iter().find(is_last).unwrap()["id"].as_str().unwrap().to_owned();
    cut(&hub, &cable);
    for card in &cards {
        assert!(!phone.press(card, "Allow").contains("earlier"));
    }
    assert_has(&phone.press(&cards[0], "Deny"), &["kept", "replaces your earlier answer"]);
    phone.reply(&cards[1], "no");
    phone.card("replaces your earlier answer");
    phone.reply(&cards[2], "and then the docs");
    phone.card("Your earlier answer comes first");
    hub.crash_and_restart();
    assert_has(&hub.run(&["deny", &id]).failed(), &["gpubox is offline", "taken back"]);

    cable.mend();
    assert_eq!([pressed, quoted, remarked].map(|hook| hook.decision()["behavior"].take()), ["deny", "deny", "allow"]);
    wait_until("all to arrive", || hub.sees("gpubox", true)["queued"] == 0);
    assert!(denied.is_running());
    assert_eq!(phone.count("did nothing"), 0);
}

#[test]
fn an_edit_changes_what_is_kept() {
    let phone = Telegram::start();
    let (hub, member, cable) = on_a_cable(&phone, Nats::Current);
    let (changed, mut dropped) = (member.ask_bash("shop", "make deploy"), member.ask_bash("blog", "make publish"));
    let cards = ["make deploy", "make publish"].map(|command| phone.open_card(command));
    cut(&hub, &cable);
    for (id, card) in [901, 902].into_iter().zip(&cards) {
        phone.message_from(telegram::OWNER, Some(card), json!({ "message_id": id, "text": "yes" }));
    }
    wait_until("both to be kept", || phone.count("Your message is kept") == 2);
    edit(&phone, 901, "no");
    phone.card("gpubox will get the new text");
    edit(&phone, 902, "/pending");
    phone.open_card("will not be sent");

    cable.mend();
    assert_eq!(changed.decision()["behavior"], "deny");
    wait_until("all to arrive", || hub.sees("gpubox", true)["queued"] == 0);
    assert!(dropped.is_running());
}

#[test]
fn a_choice_is_replaced_and_ticks_add_up() {
    let phone = Telegram::start();
    let (hub, member, cable) = on_a_cable(&phone, Nats::Current);
    let ask = |name: &str, multiple: bool| {
        let options = json!([{ "label": "Red", "description": "" }, { "label": "Blue", "description": "" }]);
        let question = json!({ "question": name, "header": "Paint", "options": options, "multiSelect": multiple });
        (member.ask_tool(name, "AskUserQuestion", json!({ "questions": [question] })), phone.open_card(name))
    };
    let ((door, one), (walls, several)) = (ask("door", false), ask("walls", true));
    cut(&hub, &cable);
    phone.press(&one, "Red");
    assert_has(&phone.press(&one, "Blue"), &["replaces"]);
    for label in several.labels() {
        assert!(!phone.press(&several, label).contains("earlier"));
    }
    cable.mend();
    assert_eq!(door.decision()["updatedInput"]["answers"]["door"], "Blue");
    assert_eq!(walls.decision()["updatedInput"]["answers"]["walls"], "Red, Blue");
}

#[test]
fn an_answer_that_has_left_is_said_to_come_first() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    member.with_service(|service| service.signal(libc::SIGSTOP));
    assert_has(&phone.press(&card, "Allow"), &["has not answered yet"]);
    hub.sees("gpubox", false);
    assert_has(&phone.press(&card, "Deny"), &["has already left, and comes first"]);
    assert_has(&phone.press(&card, "Always"), &["does nothing until"]);
    member.with_service(|service| service.signal(libc::SIGCONT));
    assert_eq!(hook.decision()["behavior"], "allow");
}
