//! What only Feishu does.

use crate::support::{feishu::*, *};

fn rig() -> (Feishu, Rig) {
    let phone = Feishu::start();
    let rig = Rig::serving(&phone.config());
    (phone, rig)
}

#[test]
fn the_official_client_understands_the_double() {
    let (phone, rig) = (Feishu::start(), Rig::new(""));
    let mut python = rig.command(tool("python/bin/python"));
    let client = Run::start(python.arg(source("tests/tools/lark_client.py")).args([&phone.url, APP_ID, SECRET]), b"");
    phone.ack(phone.message_from(OWNER, "text", json!({ "text": "汉字".repeat(200) }), json!({})));
    assert_has(&client.out(), &[&"汉字".repeat(200)]);
    let card = phone::Shown {
        buttons: vec![("Allow".into(), json!({ "value": { "token": "abc" } }).to_string())],
        ..Default::default()
    };
    assert_eq!(phone.submit(&card, "Allow", json!({}))["toast"]["content"], "abc");
    wait_until("its ping", || phone.tenant().pings > 0);
}

#[test]
fn the_settled_card_comes_back_in_the_answer_with_no_patch() {
    let (phone, rig) = rig();
    let _hook = rig.ask_bash("app", "ls");
    let card = phone.open_card("ls");
    wait_until("it to be recorded", || rig.run(&["status"]).ok().contains("0 queued"));
    let answer = phone.submit(&card, "Allow", json!({}));
    assert_has(&answer["card"]["data"].to_string(), &["Allowed by ou_owner (feishu)"]);
    rig.run(&["notify", "marker"]).ok();
    phone.card("marker");
    assert_eq!(phone.tenant().patches, 0);
}

#[test]
fn rich_text_in_a_group_is_read_once_and_a_stale_message_is_held() {
    let (phone, rig) = rig();
    let hook = rig.ask_bash("app", "ls");
    let card = phone.open_card("ls");
    let post = json!({ "title": "", "content": [[{ "tag": "at", "user_id": "@_user_1" }, { "tag": "text", "text": "see " }, { "tag": "a", "text": "this", "href": "https://example.com" }]] });
    for _ in 0..2 {
        phone.ack(phone.message_from(
            OWNER,
            "post",
            post.clone(),
            json!({ "message_id": "om_twice", "parent_id": card.id, "chat_type": "group" }),
        ));
    }
    assert_eq!(hook.decision()["message"], "see [this](https://example.com)");
    phone.message_from(
        OWNER,
        "text",
        json!({ "text": "@_user_1 /help" }),
        json!({ "mentions": [{ "key": "@_user_1" }] }),
    );
    phone.card("/mute");
    assert_eq!(phone.shown().len(), 3);

    let hours_ago = (chrono::Utc::now().timestamp_millis() - 6 * 3_600_000).to_string();
    phone.message_from(OWNER, "text", json!({ "text": "old words" }), json!({ "create_time": hours_ago }));
    phone.tap(&phone.open_card("old words"), "Discard");
    phone.card("Cancelled");
}

#[test]
fn a_stale_token_a_lost_answer_and_a_dead_link_are_survived() {
    let (phone, rig) = rig();
    rig.run(&["notify", "first"]).ok();
    phone.card("first");
    phone.tenant().token += 1;
    phone.tenant().loses_an_answer = true;
    rig.run(&["notify", "second"]).ok();
    rig.run(&["notify", "third"]).ok();
    phone.card("third");
    assert_eq!(phone.count("second"), 1);
    phone.tenant().is_deaf = true;
    wait_until("a new connection", || phone.tenant().connections > 1);
    assert_has(&rig.log(), &["two pings got no answer"]);
}

#[test]
fn a_refused_card_still_arrives_reduced() {
    let (phone, rig) = rig();
    phone.tenant().refuses =
        vec![("dev@example.com", 230028), ("forbidden", 230022), ("y".repeat(5000).leak(), 230025)];
    let _mail = rig.ask_bash("mail", "git config user.email dev@example.com");
    assert_has(&phone.open_card("user.email ▒▒▒").text, &["e-mail addresses", "attached"]);
    assert_eq!(phone.files()[0], b"git config user.email dev@example.com");
    let _long = rig.ask_bash("long", &"y".repeat(9000));
    phone.open_card("Cut: ");

    phone.tenant().cannot_upload = true;
    let hook = rig.ask_bash("blind", "echo forbidden");
    let card = phone.open_card("blind wants");
    assert_has(&card.text, &["none of its text"]);
    assert!(!card.labels().iter().any(|label| label.contains("Allow")));
    phone.tap(&card, "Deny");
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn setup_pairs_by_code_doctor_names_faults_and_cards_can_be_chinese() {
    let (phone, rig) = (Feishu::start(), Rig::new("language = 'zh'\n"));
    let setup = rig.spawn(&["setup", "feishu", "--api-url", &phone.url], format!("{APP_ID}\n{SECRET}\n").as_bytes());
    let code =
        wait_for("the code", || Some(setup.out().split_once("mention the bot): ")?.1.split_once('\n')?.0.to_owned()));
    phone.message_from("ou_stranger", "text", json!({ "text": "hello" }), json!({}));
    phone.say(&code);
    assert_has(&setup.end().ok(), &["im:message:send_as_bot", "card.action.trigger"]);
    phone.card("已配对");
    rig.start();
    let hook = rig.ask_bash("app", "ls");
    phone.tap(&phone.open_card("请求使用 Bash"), "允许");
    assert_eq!(hook.decision()["behavior"], "allow");

    rig.run(&["doctor"]).ok();
    phone.tenant().cannot_upload = true;
    assert_has(&rig.run(&["doctor"]).out, &["lacks the scope im:resource"]);
    phone.tenant().is_lark = true;
    assert_has(&rig.run(&["doctor"]).out, &["wrong domain", "open.larksuite.com"]);
}
