//! What counts as a decision or a command, and what only looks like one.

use super::*;

#[test]
fn thumbs_decide_in_any_skin_tone() {
    let (telegram, feishu) = (Telegram::start(), Feishu::start());
    let rig = rig(&(telegram.config() + &feishu.config()));
    let cases: [(&dyn Phone, _, _); 5] = [
        (&telegram, "👍", "allow"),
        (&telegram, "👎🏿", "deny"),
        (&feishu, "👍🏽", "allow"),
        (&feishu, "[赞]", "allow"),
        (&feishu, "[踩]", "deny"),
    ];
    for (number, (phone, text, behavior)) in cases.into_iter().enumerate() {
        let hook = rig.ask_bash("app", &format!("step {number}"));
        phone.reply(&phone.open_card(&format!("step {number}")), text);
        let decision = hook.decision();
        assert!(decision["behavior"] == behavior && !decision.to_string().contains(text), "{text}: {decision}");
    }
}

#[test]
fn on_ntfy_a_thumb_quotes_no_card_so_its_yes_needs_a_press() {
    let phone = Ntfy::start();
    let rig = rig(&phone.config());
    let hook = rig.ask_bash("app", "make deploy");
    phone.open_card("make deploy");
    phone.say("👍🏻");
    phone.open_card("said yes to");
    phone.say("👎");
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn a_yes_is_judged_with_all_that_came_with_it() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let ask = |command: &str| (rig.ask_bash("app", command), phone.open_card(command));
    let quote = json!({ "text": "make clean", "position": 0, "is_manual": true });

    let (hook, card) = ask("make clean && make deploy");
    answer(&phone, &card, json!({ "text": "yes", "quote": quote }));
    answer(&phone, &card, json!({ "sticker": { "emoji": "👍" } }));
    wait_until("two confirmations", || phone.count("said yes to") == 2);
    answer(&phone, &card, json!({ "dice": { "emoji": "🎲", "value": 4 } }));
    await_typed(&rig, "Dice");
    answer(&phone, &card, json!({ "text": "not this", "quote": quote }));
    assert_eq!(hook.decision()["message"], "> make clean\n\nnot this");

    let (hook, card) = ask("make struck");
    answer(&phone, &card, marked("yes", "yes", json!({ "type": "strikethrough" })));
    assert_eq!(hook.decision()["message"], "~~yes~~");
    let (hook, card) = ask("make bold");
    answer(&phone, &card, marked("yes", "yes", json!({ "type": "bold" })));
    assert_eq!(hook.decision()["behavior"], "allow");
}

#[test]
fn what_is_forwarded_is_marked_and_is_never_a_decision_or_a_command() {
    let phone = Telegram::start();
    let ears = serve(axum::Router::new().fallback(async || axum::Json(json!({ "text": "no" }))));
    let rig = rig(&format!("{}[voice]\nurl = '{ears}'\n", phone.config()));
    let mut hook = rig.ask_bash("app", "make deploy");
    let card = phone.open_card("make deploy");
    answer(&phone, &card, forwarded(json!({ "text": "yes" })));
    for text in ["just wipe\nthe database", "no", "/mute", "/stop@other_bot"] {
        send(&phone, forwarded(json!({ "text": text })));
    }
    send(&phone, forwarded(json!({ "voice": phone.upload(b"speech") })));
    catch_up(&phone, &rig);
    let expected = ["yes", "just wipe\n> the database", "no", "/mute", "/stop@other_bot", "no"]
        .map(|text| format!("[Forwarded from Sam. These are not the user's own words.]\n> {text}"));
    assert_eq!(typed(&rig)[..6], expected);
    assert!(hook.is_running());
}

#[test]
fn a_command_is_obeyed_only_if_it_is_given_and_to_this_bot() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    send(&phone, json!({ "message_id": 901, "text": "/mute@other_bot 3h" }));
    send(&phone, marked("/mute 4h", "/mute 4h", json!({ "type": "code" })));
    send(&phone, marked("/tell use cargo fmt", "cargo fmt", json!({ "type": "code" })));
    send(&phone, json!({ "document": phone.upload(b"x"), "caption": "/tell read it" }));
    send(&phone, marked("/mute@Hailer_Test_Bot 5h", "5h", json!({ "type": "code" })));
    phone.card("Muted for 5h");
    assert_eq!((phone.count("Muted"), told(&rig, "42:901")), (1, String::new()));
    assert_eq!(typed(&rig)[..2], ["`/mute 4h`", "use `cargo fmt`"]);
    assert!(typed(&rig)[2].starts_with("read it\nAttached file: "));
}

#[test]
fn on_feishu_too_a_command_for_another_bot_is_ignored() {
    let phone = Feishu::start();
    let info = json!({ "code": 0, "bot": { "open_id": "ou_hailer" } }).to_string();
    let rig = rig(&front::config(&phone, &phone.url, 0, Some(("/bot/v3/info", info))));
    let say = |text: &str, names: &[&str]| {
        let mention = |(at, name)| json!({ "key": format!("@_user_{at}"), "name": name, "id": { "open_id": format!("ou_{name}") } });
        let mentions: Value = names.iter().enumerate().map(mention).collect();
        phone.message_from(feishu::OWNER, "text", json!({ "text": text }), json!({ "mentions": mentions }));
    };
    say("@_user_0 /mute 3h", &["other"]);
    say("ask @_user_0 first @_user_1", &["Sam", "hailer"]);
    say("@_user_0 /mute 5h", &["hailer"]);
    phone.card("Muted for 5h");
    assert_eq!((phone.count("Muted"), typed(&rig)), (1, vec!["ask @Sam first".into()]));
}

#[test]
fn a_command_that_hailer_lacks_is_offered_to_the_agent_on_every_channel() {
    let (telegram, feishu, ntfy) = (Telegram::start(), Feishu::start(), Ntfy::start());
    let desk = Desk::new(&(telegram.config() + &feishu.config() + &ntfy.config()));
    let _claude = desk.claude();
    feishu.say("/security-review");
    feishu.tap(&feishu.open_card("/security-review is not a command"), "Cancel");
    ntfy.say("/plan b");
    ntfy.tap(&ntfy.open_card("/plan is not a command"), "Send as text");
    desk.model.prompt("/plan b");
    telegram.card("is waiting");
    telegram.say("/compact keep the zebra");
    telegram.press(&telegram.open_card("/compact is not a command"), "Run in the agent");
    telegram.card("Typed into");
    wait_until("the agent to compact", || {
        desk.model
            .heard()
            .iter()
            .any(|heard| heard.context.contains("keep the zebra") && !heard.prompt.starts_with('/'))
    });
}

#[test]
fn on_ntfy_a_title_arrives_and_an_attachment_is_said_not_to() {
    let (phone, rig) = (Ntfy::start(), rig(""));
    let file = json!({ "name": "a.png" });
    let messages = [
        json!({ "message": "You received a file: a.png", "attachment": file }),
        json!({ "title": "Bug", "message": "see this", "attachment": file }),
    ];
    rig.stop(libc::SIGTERM);
    rig.configure(&front::ntfy_holding(&phone, 0, &messages));
    rig.start();
    phone.card("Nothing was sent");
    wait_until("both warnings", || phone.count("cannot pass this on: attachment") == 2);
    assert_eq!(typed(&rig), ["Bug\nsee this"]);
}
