//! Signed, durable webhooks.

use crate::support::{receiver::SECRET, *};
use hmac::Mac;

const OLD_SECRET: &str = "whsec_ICEiIyQlJicoKSorLC0uLzAxMjM0NTY3ODk6Ozw9Pj8=";

fn line(kind: &str, content: Value) -> String {
    format!("{}\n", json!({ "type": kind, "message": { "role": kind, "content": content } }))
}

#[test]
fn an_endpoint_gets_the_events_it_lists_signed_both_ways_and_with_every_secret() {
    let receiver = Receiver::start();
    let config = receiver.config("ci", "events = ['request.*']");
    let rig = Rig::serving(&config.replace(&format!("'{SECRET}'"), &format!("['{SECRET}', '{OLD_SECRET}']")));
    rig.stop_event("shop", "not listed");
    let hook = rig.ask_bash("shop", "make deploy");
    rig.run(&["deny", &rig.pending_id(), "not today"]).ok();
    hook.decision();

    let post = receiver.taken("request.settled");
    assert_eq!(post.event()["data"]["request"]["settlement"]["reason"], "not today");
    assert!(post.verifies(OLD_SECRET) && !post.verifies("whsec_AAAA"));
    let hex = |text: &str| {
        let mac = hmac::Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes()).unwrap().chain_update(text);
        format!("sha256={}", hex::encode(mac.finalize().into_bytes()))
    };
    assert_eq!(post.header("x-webhook-signature"), hex(&post.body));
    let stamped = format!("{}.{}", post.header("x-webhook-timestamp"), post.body);
    assert_eq!(post.header("x-webhook-signature-256"), hex(&stamped));
    let kinds: Vec<_> = receiver.posts().iter().map(|post| post.header("x-webhook-event").to_owned()).collect();
    assert_eq!(kinds, ["request.opened", "request.settled"]);
}

#[test]
fn session_waiting_has_the_count_and_the_context_of_a_large_transcript() {
    let receiver = Receiver::start();
    let rig = Rig::serving(&receiver.config("ci", "events = 'session.waiting'"));
    let turn =
        line("user", json!("x".repeat(1000))) + &line("assistant", json!([{ "type": "tool_use", "name": "Grep" }]));
    let transcript = rig.write("t.jsonl", turn.repeat(3000) + "{\"type\":\"summary\"}\n{\"type\":\"user\",\"half");
    let said = "é".repeat(300);
    rig.event("shop", "Stop", json!({ "transcript_path": transcript, "last_assistant_message": said }));
    let data = receiver.taken("session.waiting").event()["data"].take();
    assert_eq!(
        data["context"],
        json!({ "preceding_text": said, "last_tool": "Grep", "text_preview": "é".repeat(200) })
    );
    let session = &data["session"];
    assert_eq!([&session["name"], &session["message_count"]], [&json!("shop"), &json!(6000)]);
    assert_eq!([&session["project"], &session["transcript_path"]], [&json!(rig.path("shop")), &json!(transcript)]);
}

#[test]
fn a_failing_endpoint_keeps_its_events_across_a_crash_delays_no_other_and_is_reported_once() {
    let (phone, failing, hung, well) = (Telegram::start(), Receiver::start(), Receiver::start(), Receiver::start());
    failing.answer(500, &[]);
    hung.faults().keep_failing("post", Fault::Hang);
    let retry = "events = 'session.waiting'\nretry = ['400ms', '400ms', '400ms', '400ms', '1h']";
    let config = [failing.config("failing", retry), hung.config("hung", "timeout = '1h'"), well.config("well", "")];
    let rig = Rig::serving(&(phone.config() + &config.concat()));
    rig.stop_event("shop", "done");
    well.taken("session.waiting");
    phone.card("The webhook failing keeps failing: 500");
    wait_until("five attempts", || rig.list(&["webhooks", "deliveries", "failing"])[0]["attempts"] == 5);
    rig.crash_and_restart();
    assert_eq!(rig.list(&["webhooks"])[0]["state"], "failing");
    failing.answer(200, &[]);
    rig.run(&["webhooks", "retry", "failing"]).ok();
    let (last, first) = (failing.taken("session.waiting"), failing.posts().remove(0));
    assert_eq!((last.header("webhook-id"), &last.body), (first.header("webhook-id"), &first.body));
    assert!(last.header("webhook-timestamp") > first.header("webhook-timestamp"));
    wait_until("the endpoint to be well", || rig.list(&["webhooks"])[0]["state"] == "ok");
    assert_eq!(phone.count("keeps failing"), 1);
}

#[test]
fn gone_turns_it_off_redirects_are_not_followed_and_retry_after_and_the_timeout_hold() {
    let [gone, moved, busy, hung, elsewhere] = [(); 5].map(|()| Receiver::start());
    gone.answer(410, &[]);
    moved.answer(307, &[("location", &elsewhere.url)]);
    busy.answer(503, &[("retry-after", "7200")]);
    hung.faults().keep_failing("post", Fault::Hang);
    let more = "events = 'session.waiting'\ntimeout = '2s'\nretry = ['10m']";
    let all = [("gone", &gone), ("moved", &moved), ("busy", &busy), ("hung", &hung)];
    let rig = Rig::serving(&all.map(|(name, one)| one.config(name, more)).concat());
    rig.stop_event("shop", "first");
    let tried = |name| {
        wait_for(name, || rig.list(&["webhooks", "deliveries", name]).into_iter().find(|one| one["attempts"] == 1))
    };
    assert_has(tried("moved")["outcome"].as_str().unwrap(), &["307", "not followed"]);
    assert_eq!(tried("hung")["outcome"], "no answer in time");
    let next: chrono::DateTime<chrono::Utc> = serde_json::from_value(tried("busy")["next_attempt"].take()).unwrap();
    assert!((110..=120).contains(&(next - chrono::Utc::now()).num_minutes()));
    tried("gone");
    assert_eq!(rig.list(&["webhooks"])[0]["state"], "disabled");

    rig.stop_event("shop", "second");
    wait_until("the second event", || moved.posts().len() == 2);
    assert_eq!([&gone, &busy, &elsewhere].map(|one| one.posts().len()), [1, 1, 0]);
    gone.answer(200, &[]);
    rig.run(&["webhooks", "retry", "gone"]).ok();
    wait_until("both kept events", || gone.posts().iter().filter(|post| post.is_taken).count() == 2);
}

#[test]
fn a_webhook_needs_a_secret_and_real_event_names() {
    let refusal =
        |more: &str| Rig::new(&format!("[[webhook]]\nurl = 'http://127.0.0.1:1'\n{more}")).run(&["serve"]).failed();
    assert_has(&refusal(""), &["secret"]);
    assert_has(&refusal("secret = 'abc'\nevents = ['session.wating']"), &["session.wating", "session.waiting"]);
}

#[test]
fn the_receivers_in_the_docs_take_a_true_event_and_refuse_a_forged_one() {
    let page = std::fs::read_to_string(source("docs/webhooks.md")).unwrap();
    for (language, file) in [("python", "receiver.py"), ("js", "receiver.mjs")] {
        let rig = Rig::new("");
        let code = page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
        let mut command = if language == "js" { rig.node() } else { rig.command(tool("python/bin/python")) };
        let receiver = Run::start(command.arg(rig.write(file, code)).env("SECRET", SECRET).env("PORT", "0"), b"");
        let port =
            wait_for("its port", || Some(receiver.out().strip_prefix("listening on ")?.split_once('\n')?.0.to_owned()));
        let with = |secret| rig.configure(&format!("[[webhook]]\nurl = 'http://127.0.0.1:{port}'\nsecret = {secret}"));
        with(format!("'{OLD_SECRET}'"));
        assert_has(&rig.run(&["webhooks", "test"]).out, &["401"]);
        assert!(!receiver.out().contains("webhook.test"));
        with(format!("['{OLD_SECRET}', '{SECRET}']"));
        rig.run(&["webhooks", "test"]).ok();
        rig.start();
        rig.stop_event("shop", "héllo 世界");
        wait_until("the event", || receiver.out().contains("session.waiting"));
    }
}
