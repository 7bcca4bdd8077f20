//! A card that cannot go out holds up no other. What all channels share is in the conformance suite.

use crate::support::*;
use std::time::Duration;

#[track_caller]
fn drained(rig: &Rig) {
    wait_until("an empty queue", || rig.json(&["status"])["channels"][0]["queued"] == 0);
}

/// Settles a request whose card `spoil` has put past editing.
fn the_outcome_comes_as_a_notice(phone: &dyn Phone, spoil: impl Fn()) {
    let rig = Rig::serving(&phone.config());
    let _hook = rig.ask_bash("app", "make deploy");
    phone.open_card("make deploy");
    spoil();
    rig.run(&["deny", &rig.pending_id()]).ok();
    assert_has(&phone.card("Denied by").text, &["could not be updated", "app wants to use Bash"]);
    let _next = rig.ask_bash("app", "make check");
    phone.open_card("make check");
    drained(&rig);
    assert_eq!(phone.count("Denied by"), 1);
}

#[test]
fn an_edit_that_feishu_will_never_take_is_given_up_on() {
    for code in [230110, 230027, 231003] {
        let phone = Feishu::start();
        the_outcome_comes_as_a_notice(&phone, || phone.tenant().refuses_patches = Some(code));
    }
}

#[test]
fn an_edit_of_a_deleted_telegram_card_is_given_up_on() {
    let phone = Telegram::start();
    the_outcome_comes_as_a_notice(&phone, || phone.chat().messages.clear());
}

#[test]
fn a_notice_that_is_refused_too_causes_no_other() {
    let phone = Feishu::start();
    phone.tenant().refuses = vec![("schema", 230099)];
    let rig = Rig::serving(&phone.config());
    rig.run(&["notify", "some news"]).ok();
    wait_until("the refusal", || rig.log().contains("gave up on a card"));
    drained(&rig);
    assert_eq!(rig.database().query_row("SELECT count(*) FROM cards", [], |row| row.get(0)), Ok(2));
}

#[test]
fn a_group_that_mutes_the_bot_loses_no_card_and_no_attachment() {
    let phone = Telegram::group();
    phone.chat().is_muted = true;
    let rig = Rig::serving(&phone.config());
    let hook = rig.ask_bash("app", &"make deploy; ".repeat(3000));
    wait_until("many tries", || phone.calls("SendMessage").len() >= 5);
    phone.chat().is_muted = false;
    let card = phone.open_card("make deploy");
    assert!(card.text.contains("is attached") && phone.files().len() == 1);
    phone.reply(&card, "no");
    assert_eq!((hook.decision()["behavior"].clone(), phone.count("gave up")), (json!("deny"), 0));
}

#[test]
fn an_upload_that_never_gets_through_does_not_keep_its_card_back() {
    let phone = Telegram::start();
    phone.faults().keep_failing("SendDocument", Fault::Reset);
    let rig = Rig::serving(&phone.config());
    let _hook = rig.ask_bash("app", &"make deploy; ".repeat(3000));
    assert_has(&phone.open_card("make deploy").text, &["not shown here"]);
}

#[test]
fn a_flood_keeps_within_a_groups_limit() {
    let phone = Telegram::group();
    phone.faults().keep_failing("Send", Fault::TooMany);
    let rig = Rig::serving(&phone.config());
    (0..45).for_each(|number| drop(rig.run(&["notify", &format!("news {number}")]).ok()));
    let _hook = rig.ask_bash("app", "make deploy");
    rig.pending(1);
    let failures = phone.faults().failures();
    wait_until("a try since", || phone.faults().failures() > failures);
    phone.faults().mend();
    phone.card("news 44");
    assert!(phone.shown()[0].text.contains("make deploy") && phone.shown().len() == 46);
}

#[test]
fn at_the_real_rates_an_approval_goes_between_the_pages_of_a_plan() {
    let phone = Telegram::start();
    phone.chat().rate.second = Duration::from_secs(1);
    phone.faults().keep_failing("Send", Fault::TooMany);
    let rig = Rig::serving(&phone.config());
    (0..18).for_each(|number| drop(rig.run(&["notify", &format!("news {number}")]).ok()));
    let plan: String = (0..500).map(|number| format!("Step {number} of the long plan.\n\n")).collect();
    let _plan = rig.ask_tool("blog", "ExitPlanMode", json!({ "plan": plan }));
    rig.pending(1);
    let _hook = rig.ask_bash("app", "make deploy");
    rig.pending(2);
    phone.faults().mend();
    phone.card("news 17");
    assert_has(&phone.shown()[1].text, &["make deploy"]);
    assert!((0..500).all(|number| phone.count(&format!("Step {number} of")) == 1));
}

#[test]
fn a_voice_summary_has_its_length_on_feishu_and_may_be_forbidden_on_telegram() {
    let (feishu, telegram) = (Feishu::start(), Telegram::group());
    telegram.chat().forbids_files = true;
    let rig = Rig::new("");
    let note = rig.write("note.ogg", rig.ffmpeg("opus", &["-f", "lavfi", "-i", "sine=duration=2.5"]));
    let speaker = rig.script("speak", &format!("cat >/dev/null; cat {}", note.display()));
    rig.configure(&format!("{}{}[speech]\ncommand = [{speaker:?}]", feishu.config(), telegram.config()));
    rig.start();
    rig.stop_event("app", "All done.");
    let duration = wait_for("the note", || feishu.tenant().durations.pop());
    assert!((2490..2530).contains(&duration), "{duration}");
    wait_until("Telegram's refusal", || !telegram.calls("SendVoice").is_empty());
    let _hook = rig.ask_bash("app", "make deploy");
    telegram.open_card("make deploy");
}

#[test]
fn a_slow_upload_gives_way_to_an_approval() {
    let (phone, rig) = crate::telegram::rig();
    phone.faults().once("SendDocument", Fault::Hang);
    rig.stop_event("blog", &"word ".repeat(10_000));
    wait_until("the upload", || phone.faults().are_spent());
    let _hook = rig.ask_bash("shop", "make deploy");
    phone.open_card("make deploy");
    phone.card("The whole text is attached");
    assert_eq!(phone.files().len(), 1);
}

#[test]
fn a_reply_that_overtakes_the_news_of_its_card_still_finds_it() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    phone.faults().once("Send", Fault::Late);
    let hook = rig.ask_bash("shop", "make deploy");
    phone.reply(&phone.open_card("make deploy"), "not today");
    assert_eq!(hook.decision(), json!({ "behavior": "deny", "message": "not today" }));
}
