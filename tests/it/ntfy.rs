//! What only ntfy does.

use crate::{
    questions::two_questions,
    support::{ntfy::Access, *},
};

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
fn configured_quick_replies_replace_the_fallback_and_invite_no_typing() {
    let phone = Ntfy::start();
    let desk = Desk::new(&format!("quick_replies = ['Run the tests']\n{}", phone.config()));
    desk.claude().prompt("hello");
    let stop = phone.open_card("heard: hello");
    assert_eq!((stop.labels(), stop.text.contains("Reply to")), (vec!["Run the tests"], false));
}

#[test]
fn android_shows_all_of_a_command_or_says_that_it_is_cut() {
    let phone = Ntfy::start();
    // As long as the names that setup makes, and with a link on every card.
    let topic = "t".repeat(39);
    let web = "[web]\nlisten = '127.0.0.1:0'\npublic_url = 'https://laptop.example.ts.net'\n";
    let rig = Rig::serving(&(phone.config().replace("prompts", &topic) + web));
    let cases = [("x", 600, false), ("x", 1500, true), ("&", 300, true), ("\"", 700, true), ("汉", 500, true)];
    for (number, (piece, times, is_cut)) in cases.into_iter().enumerate() {
        let command = format!("echo {number} '{}'; rm -rf build", piece.repeat(times));
        let _hook = rig.ask_bash(&format!("app{number}"), &command);
        let card = phone.open_card(&format!("echo {number}"));
        assert_eq!((card.text.contains(&command), card.text.contains("is attached")), (!is_cut, is_cut));
        assert_eq!(phone.files().contains(&command.into_bytes()), is_cut);
    }
    let options: Vec<Value> = (0..4)
        .map(|number| json!({ "label": format!("{number}{}", "<".repeat(59)), "description": "&".repeat(200) }))
        .collect();
    let questions = json!({ "questions": [{ "question": "Which one?", "header": "h", "options": options }] });
    let _hook = rig.ask_tool(&"&".repeat(60), "AskUserQuestion", questions);
    assert_has(&phone.open_card("Which one?").text, &["is attached"]);
    rig.stop_event("done", &format!("{}Shall I push?", "word ".repeat(400)));
    assert_has(&phone.card("done is waiting").text, &["is attached"]);
    assert!(phone.files().pop().unwrap().ends_with(b"Shall I push?"));
}

#[test]
fn an_edit_that_adds_only_context_is_not_published() {
    let phone = Ntfy::start();
    let rig = Rig::serving(&phone.config());
    let drained = || wait_until("an empty queue", || rig.run(&["status"]).ok().contains("0 queued"));
    let _hook = rig.ask_bash("app", "make deploy");
    phone.open_card("make deploy");
    drained();
    rig.stop(libc::SIGTERM);
    let edit = r#"UPDATE cards SET body = json_set(body, '$.context', json('[{"text": "the task"}]'));
        UPDATE outbox SET wanted = wanted + 1"#;
    rig.database().execute_batch(edit).unwrap();
    rig.start();
    drained();
    assert_eq!(phone.topics().published.len(), 1);
    phone.tap(&phone.open_card("make deploy"), "More");
    assert_has(&phone.open_card("the task").text, &["make deploy"]);
}

#[test]
fn ios_gets_each_outcome_and_no_blank_row() {
    let phone = Ntfy::start();
    phone.topics().is_ios = true;
    let rig = Rig::serving(&(phone.config() + "publish_outcomes = true"));
    let _hook = rig.ask_bash("app", "make deploy");
    phone.tap(&phone.open_card("make deploy"), "Allow");
    assert!(phone.card("Allowed by you").silent);
    let _hook = rig.ask_bash("app", "make check");
    phone.open_card("make check");
    rig.run(&["deny", &rig.pending_id()]).ok();
    phone.card("Denied by");
    wait_until("an empty queue", || rig.run(&["status"]).ok().contains("0 queued"));
    assert!(phone.shown().iter().all(|row| !row.text.is_empty()) && phone.shown().len() == 4);
}

#[test]
fn doctor_tests_each_right_that_matters_and_publishes_nothing() {
    let cases = [
        (false, "text", Access::Deny, "ok    ntfy"),
        (false, "text", Access::ReadOnly, "can be read without a login"),
        (false, "text", Access::WriteOnly, "anyone can write to text_topic"),
        (false, "text", Access::ReadWrite, "anyone can write to text_topic"),
        (false, "replies", Access::ReadOnly, "buttons cannot work"),
        (true, "prompts", Access::ReadOnly, "may not write to topic"),
        (true, "replies", Access::WriteOnly, "may not read reply_topic"),
        (true, "text", Access::WriteOnly, "may not read text_topic"),
    ];
    for (is_user, topic, access, verdict) in cases {
        let phone = Ntfy::start();
        match is_user {
            true => phone.topics().user.insert(topic, access),
            false => phone.topics().everyone.insert(topic, access),
        };
        assert_has(&Rig::new(&phone.config()).run(&["doctor"]).out, &[verdict]);
        assert!(phone.shown().is_empty() && phone.topics().cache.is_empty());
    }
    let phone = Ntfy::start();
    phone.faults().keep_failing("Send", Fault::BadGateway);
    assert_has(&Rig::new(&phone.config()).run(&["doctor"]).out, &["fail  ntfy", "502"]);
}

#[test]
fn setup_waits_for_the_button_makes_long_topics_and_free_text_stays_off() {
    let (phone, rig) = (Ntfy::start(), Rig::new(""));
    (phone.topics().login, phone.topics().is_ios) = (None, true);
    let mut setup = rig.spawn(&["setup", "ntfy", "--api-url", &phone.url], b"y\niPhone\n");
    let card = phone.open_card("finish pairing");
    wait_until("it to listen", || phone.topics().streams == 1);
    phone.hang_up();
    wait_until("it to listen again", || phone.topics().streams == 2);
    assert!(setup.is_running() && phone.count("is paired") == 0);
    phone.tap(&card, "It works");
    let out = setup.end().ok();
    phone.card("is paired");
    let config: toml::Table = rig.read("hailer/config.toml").parse().unwrap();
    let [topic, replies] = ["topic", "reply_topic"].map(|key| config["ntfy"][key].as_str().unwrap());
    assert!(topic.len() > 32 && replies.len() > 32 && topic != replies);
    let link = format!("{}/{topic}?secure=false", phone.url.replace("http:", "ntfy:"));
    assert_has(&out, &["can read the messages", "█", &link, "Instant delivery", "On an iPhone", "upstream-base-url"]);
    assert_eq!(config["ntfy"]["publish_outcomes"].as_bool(), Some(true));
    rig.start();
    phone.post(replies, "/help");
    wait_until("it to be ignored", || rig.log().contains("not a live token"));
    assert_has(
        &Rig::new("[ntfy]\ntopic = 'a'\ntext_topic = 'b'").run(&["serve"]).failed(),
        &["line 3", "access control"],
    );
}
