//! A Telegram topic or a Feishu thread for each session.

use crate::support::*;

#[test]
fn each_session_has_a_topic_and_the_plain_chat_is_the_fallback() {
    let phone = Telegram::start();
    let rig = Rig::serving(&format!("{}topics = true", phone.config()));
    let topic_of = |text: &str| {
        phone.card(text);
        phone.calls("SendMessage").into_iter().rfind(|call| call["text"].as_str().unwrap().contains(text)).unwrap()["message_thread_id"].as_i64()
    };
    rig.stop_event("shop", "no forum yet");
    assert_eq!(topic_of("no forum yet"), None);

    phone.chat().topics = Some(Default::default());
    rig.stop_event("shop", "in shop");
    rig.stop_event("blog", "in blog");
    let (shop, blog) = (topic_of("in shop"), topic_of("in blog"));
    assert_eq!(phone.chat().topics, Some([("shop".into(), shop.unwrap()), ("blog".into(), blog.unwrap())].into()));
    phone.message_from(
        telegram::OWNER,
        None,
        json!({ "text": "hello", "message_thread_id": blog, "is_topic_message": true }),
    );
    assert_eq!(topic_of("Not delivered: blog"), blog);

    phone.chat().topics = Some(Default::default());
    rig.stop_event("shop", "topic deleted");
    assert_eq!(topic_of("topic deleted"), None);
    phone.check_with_aiogram();
}

#[test]
fn words_in_a_feishu_thread_go_to_its_session() {
    let phone = Feishu::start();
    let rig = Rig::serving(&format!("{}threads = true", phone.config()));
    rig.stop_event("shop", "in shop");
    rig.stop_event("blog", "in blog");
    phone.card("in blog");
    let root = phone.card("🧵 shop").id;
    let (path, body) = phone.tenant().sends[1].clone();
    assert!(path.ends_with(&format!("{root}/reply")) && body["reply_in_thread"] == true);
    let in_thread = json!({ "parent_id": root, "root_id": root, "thread_id": "omt_1" });
    phone.message_from(feishu::OWNER, "text", json!({ "text": "hello" }), in_thread);
    phone.card("Not delivered: shop");
}
