//! What only ntfy does.

use crate::{questions::two_questions, support::*};

#[test]
fn a_token_works_once_even_when_the_whole_cache_is_replayed() {
    let phone = Ntfy::start();
    let rig = Rig::serving(&phone.config());
    let _hook = rig.ask_tool("app", "AskUserQuestion", json!({ "questions": [two_questions()["questions"][1]] }));
    let card = phone.open_card("Which extras?");
    phone.tap(&card, "Auth");
    phone.tap(&card, "Auth");
    phone.say("/mute");
    phone.card("Muted");
    phone.topics().replays_all = true;
    rig.stop(libc::SIGTERM);
    rig.start();
    phone.tap(&card, "Cache");
    phone.card_where("both ticks", &|card| card.labels().starts_with(&["☑ Auth", "☑ Cache"]));
    phone.say("/help");
    phone.card("/unmute");
    assert_eq!(phone.count("Muted"), 1);
}

#[test]
fn always_is_reachable_and_a_settled_notification_is_cleared() {
    let phone = Ntfy::start();
    let rig = Rig::serving(&phone.config());
    let hook = rig.ask_bash("app", "make");
    assert_eq!(phone.open_card("make").labels()[..2], ["✅ Allow", "❌ Deny"]);
    assert_eq!(phone.topics().published[0]["priority"], 4);
    for label in ["More", "Always…", "Allow always"] {
        phone.tap(&phone.card_where(label, &|card| card.labels().concat().contains(label)), label);
    }
    assert_eq!(hook.decision()["behavior"], "allow");
    wait_until("the clear", || phone.topics().cleared.len() == 1);
}

#[test]
fn an_old_server_with_basic_auth_and_a_spent_quota() {
    let phone = Ntfy::start();
    (phone.topics().is_old, phone.topics().quota_is_spent) = (true, true);
    phone.topics().login = Some("Basic bWU6cHc=".into());
    let rig =
        Rig::serving(&phone.config().replace(&format!("token = '{}'", ntfy::TOKEN), "user = 'me'\npassword = 'pw'"));
    let _hook = rig.ask_bash("app", &"long ".repeat(2000));
    wait_until("the trouble", || rig.run(&["status"]).ok().contains("daily quota"));
    phone.topics().quota_is_spent = false;
    phone.tap(&phone.open_card("not shown here"), "Deny");
    assert!(phone.card("Denied by").silent);
}

#[test]
fn a_quick_reply_is_the_next_prompt() {
    let phone = Ntfy::start();
    let desk = Desk::new(&(phone.config() + "quick_replies = ['Continue', 'Commit it']"));
    desk.claude().prompt("hello");
    let stop = phone.open_card("heard: hello");
    ["Commit it", "Commit it", "Continue"].iter().for_each(|label| phone.tap(&stop, label));
    phone.card("heard: Commit it");
    assert_eq!((desk.model.count("Commit it"), desk.model.count("Continue")), (1, 0));
}

#[test]
fn setup_makes_long_topics_and_free_text_stays_off() {
    let (phone, rig) = (Ntfy::start(), Rig::new(""));
    phone.topics().login = None;
    assert_has(
        &rig.spawn(&["setup", "ntfy", "--api-url", &phone.url], b"y\n").end().ok(),
        &["can read the messages", "█"],
    );
    phone.card("is paired");
    let config: toml::Table = rig.read("hailer/config.toml").parse().unwrap();
    let [topic, replies] = ["topic", "reply_topic"].map(|key| config["ntfy"][key].as_str().unwrap());
    assert!(topic.len() > 32 && replies.len() > 32 && topic != replies);
    rig.start();
    phone.post(replies, "/help");
    wait_until("it to be ignored", || rig.log().contains("not a live token"));
    assert_has(
        &Rig::new("[ntfy]\ntopic = 'a'\ntext_topic = 'b'").run(&["serve"]).failed(),
        &["line 3", "access control"],
    );
}
