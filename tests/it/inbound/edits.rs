//! Edits, which only Telegram tells a bot about.

use super::*;

fn edit(phone: &Telegram, id: i64, fields: Value) {
    phone.push("edited_message", laid_over(whole(id, &fields), &json!({ "edit_date": seconds_ago(0) })));
}

#[test]
fn what_is_queued_is_typed_as_edited_and_what_has_gone_is_said_to_have() {
    let (phone, desk) = crate::claude::desk();
    let claude = desk.claude();
    claude.bash("touch first.txt");
    let request = phone.open_card("touch first.txt");
    let document = laid_over(phone.upload(b"a log"), &json!({ "file_name": "a.log" }));
    send(&phone, json!({ "message_id": 901, "text": "deploy to prod" }));
    send(&phone, json!({ "message_id": 902, "document": document, "caption": "old caption" }));
    send(&phone, json!({ "message_id": 903, "text": "/queue old chore" }));
    send(&phone, json!({ "message_id": 904, "text": "/queue old whim" }));
    await_typed(&desk.rig, "old whim");
    edit(&phone, 901, json!({ "text": "deploy to test" }));
    edit(&phone, 902, json!({ "document": document, "caption": "new caption" }));
    edit(&phone, 903, json!({ "text": "/queue new chore" }));
    edit(&phone, 904, json!({ "text": "/last" }));
    phone.open_card("will not be sent");
    edit(&phone, 901, json!({ "text": "deploy to staging" }));
    await_typed(&desk.rig, "staging");
    phone.card("will get the new text");
    phone.press(&request, "Allow");
    for prompt in ["deploy to staging", "new chore"] {
        wait_until(prompt, || desk.model.heard().iter().any(|heard| heard.context.contains(prompt)));
    }
    let all = desk.model.heard().pop().unwrap().context;
    assert_has(&all, &["new caption", "a.log"]);
    assert!(["to prod", "to test", "old caption", "old chore", "old whim"].iter().all(|old| !all.contains(old)));

    // Telegram reports a change that nobody made, and then a real one.
    edit(&phone, 901, json!({ "text": "deploy to staging" }));
    edit(&phone, 901, json!({ "text": "deploy nowhere" }));
    phone.press(&phone.open_card("deploy nowhere"), "Send");
    desk.model.prompt("deploy nowhere");
    assert_eq!(phone.count("has already gone") + phone.count("→ 📨 Send"), 1);
    assert_has(&phone.calls("GetUpdates")[0]["allowed_updates"].to_string(), &["edited_message"]);
}

#[test]
fn an_edit_catches_a_message_that_has_not_acted_and_never_decides() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    rig.stop(libc::SIGTERM);
    send(&phone, json!({ "message_id": 901, "text": "first try" }));
    edit(&phone, 901, json!({ "text": "second try" }));
    rig.start();
    await_typed(&rig, "try");

    send(&phone, json!({ "message_id": 902, "text": "held words", "date": seconds_ago(7200) }));
    let old = phone.open_card("held words");
    edit(&phone, 902, json!({ "text": "better words" }));
    let new = phone.open_card("better words");
    assert_has(&phone.press(&old, "Send"), &["nothing changed"]);
    phone.press(&new, "Send");
    await_typed(&rig, "words");
    assert_eq!(typed(&rig), ["second try", "better words"]);

    let mut hook = rig.ask_bash("app", "make deploy");
    let card = phone.open_card("make deploy");
    let quoted = whole(card.id.parse().unwrap(), &json!({ "text": "card" }));
    edit(&phone, 903, json!({ "text": "yep", "reply_to_message": quoted }));
    assert_has(&phone.open_card("yep").text, &["has already gone"]);
    edit(&phone, 904, json!({ "location": { "latitude": 1.0, "longitude": 2.0, "live_period": 900 } }));
    catch_up(&phone, &rig);
    assert!(hook.is_running() && told(&rig, "42:904").is_empty());
}

#[test]
fn a_yes_that_is_edited_before_it_is_confirmed_loses_its_button() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let hook = rig.ask_bash("app", "make deploy");
    phone.open_card("make deploy");
    send(&phone, json!({ "message_id": 901, "text": "yes" }));
    let confirmation = phone.open_card("said yes to");
    edit(&phone, 901, json!({ "text": "no" }));
    assert!(phone.updated(&confirmation, "edited this since").buttons.is_empty());
    phone.tap(&phone.open_card("will not be sent"), "Send");
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn an_edit_takes_the_place_of_what_was_scheduled() {
    let (phone, desk) = crate::claude::desk();
    let _claude = desk.claude();
    let prompts = || Vec::from_iter(desk.rig.list(&["schedule"]).iter().map(|one| one["prompt"].clone()));
    for (id, command) in [(901, "/later 2h project"), (902, "/schedule @daily")] {
        send(&phone, json!({ "message_id": id, "text": format!("{command} deploy to prod") }));
        wait_until("the schedule", || prompts().contains(&json!("deploy to prod")));
        edit(&phone, id, json!({ "text": format!("{command} deploy to stage {id}") }));
        let offer = phone.open_card(&format!("stage {id}"));
        assert_has(&offer.text, &["will not be sent"]);
        assert!(!prompts().contains(&json!("deploy to prod")));
        phone.press(&offer, "Send");
        wait_until("the new one", || prompts().contains(&json!(format!("deploy to stage {id}"))));
    }
    assert_eq!(prompts().len(), 2);
}
