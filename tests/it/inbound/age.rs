//! Messages that were written long ago, or before the request that is open now.

use super::*;

const HOURS: i64 = 3600;

/// A phone that can say when a message was written.
trait Dated: Phone {
    fn say_earlier(&self, quoting: Option<&Shown>, seconds: i64, text: &str);
}

impl Dated for Telegram {
    fn say_earlier(&self, quoting: Option<&Shown>, seconds: i64, text: &str) {
        self.message_from(telegram::OWNER, quoting, json!({ "text": text, "date": seconds_ago(seconds) }));
    }
}

impl Dated for Feishu {
    fn say_earlier(&self, quoting: Option<&Shown>, seconds: i64, text: &str) {
        let stamp = (seconds_ago(seconds) * 1000).to_string();
        let fields = json!({ "create_time": stamp, "parent_id": quoting.map(|card| &card.id) });
        self.message_from(feishu::OWNER, "text", json!({ "text": text }), fields);
    }
}

fn question(rig: &Rig) -> Run {
    let first = &crate::questions::two_questions()["questions"][0];
    rig.ask_tool("app", "AskUserQuestion", json!({ "questions": [first] }))
}

fn old_messages_wait_for_a_press(phone: &impl Dated) {
    let rig = rig(&phone.config());
    phone.say_earlier(None, 20 * HOURS, "drop it");
    phone.tap(&phone.open_card("drop it"), "Discard");
    phone.say_earlier(None, 20 * HOURS, "/mute");
    let command = phone.open_card("/mute");
    phone.say_earlier(None, 20 * HOURS, "deploy it now");
    let held = phone.open_card("deploy it now");
    assert_has(&held.text, &["written", "ago"]);
    assert_eq!((typed(&rig).len(), phone.count("Muted")), (0, 0));
    phone.tap(&command, "Send");
    phone.card("Muted");

    // Neither a message that was held nor one of a minute ago answers what was asked since.
    let mut hook = question(&rig);
    phone.open_card("Which database?");
    phone.tap(&held, "Send");
    await_typed(&rig, "deploy");
    phone.say_earlier(None, 60, "use the other one");
    await_typed(&rig, "other one");
    assert_eq!(typed(&rig), ["deploy it now", "use the other one"]);
    assert!(hook.is_running());
    phone.say("DuckDB");
    assert_eq!(hook.decision()["updatedInput"]["answers"]["Which database?"], "DuckDB");

    let mut hook = rig.ask_bash("app", "make deploy");
    phone.say_earlier(Some(&phone.open_card("make deploy")), HOURS, "yep");
    phone.tap(&phone.open_card("yep"), "Send");
    phone.open_card("said yes to");
    assert!(hook.is_running());
}

#[test]
fn on_telegram() {
    old_messages_wait_for_a_press(&Telegram::start());
}

#[test]
fn on_feishu() {
    old_messages_wait_for_a_press(&Feishu::start());
}

#[test]
fn on_ntfy() {
    let (phone, rig) = (Ntfy::start(), rig(""));
    let mut hook = question(&rig);
    rig.pending(1);
    rig.stop(libc::SIGTERM);
    phone.say("deploy it now");
    // It comes back when the server's clock says that 20 hours have passed.
    let config = front::config(&phone, &phone.url, 20 * HOURS, None);
    rig.configure(&config);
    rig.start();
    let held = phone.open_card("deploy it now");
    assert_has(&held.text, &["written", "ago"]);
    assert_eq!(typed(&rig).len(), 0);
    phone.tap(&held, "Send");
    await_typed(&rig, "deploy it now");
    assert!(hook.is_running());
}

#[test]
fn a_wrong_clock_here_holds_nothing_and_hides_nothing() {
    for ahead in [-48 * HOURS, 48 * HOURS] {
        let phone = Telegram::start();
        let rig = rig(&front::config(&phone, &phone.url, ahead, None));
        let hook = question(&rig);
        phone.open_card("Which database?");
        phone.say_earlier(None, 20 * HOURS - ahead, "old words");
        phone.open_card("old words");
        phone.say_earlier(None, -ahead, "DuckDB");
        assert_eq!(hook.decision()["updatedInput"]["answers"]["Which database?"], "DuckDB");

        let phone = Ntfy::start();
        let _rig = Rig::serving(&front::ntfy_holding(&phone, ahead, &[json!({ "message": "/mute" })]));
        phone.card("Muted");
    }
}

#[test]
fn words_for_one_question_never_answer_the_next() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let mut hook = rig.ask_tool("app", "AskUserQuestion", crate::questions::two_questions());
    let card = phone.open_card("1/2");
    phone.press(&card, "Postgres");
    phone.say_earlier(Some(&card), 5, "1");
    phone.card("has moved on");
    assert!(hook.is_running());
    phone.reply(&phone.open_card("2/2"), "2");
    assert_eq!(hook.decision()["updatedInput"]["answers"]["Which database?"], "Postgres");
}
