//! Long pastes and albums, which Telegram delivers in parts.

use super::*;

fn lines(name: &str, count: usize) -> String {
    (0..count).map(|number| format!("{name} line {number:04} of the log")).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_real_agent_gets_a_rich_list_a_link_and_a_paste_whole() {
    let (phone, desk) = crate::claude::desk();
    let _claude = desk.claude();
    let item = |text| json!({ "label": "•", "blocks": [{ "type": "paragraph", "text": text }] });
    let list = json!({ "type": "list", "items": [item("add a test"), item("fix the bug")] });
    send(&phone, json!({ "rich_message": { "blocks": [list] } }));
    desk.model.prompt("- add a test\n- fix the bug");
    phone.card("is waiting");
    let link = json!({ "type": "text_link", "url": "https://example.com/7" });
    send(&phone, marked("fix this issue", "this issue", link));
    desk.model.prompt("fix [this issue](https://example.com/7)");
    phone.card("heard: fix");
    let paste = lines("one", 200);
    let (start, rest) = paste.split_at(4096);
    [start, rest].iter().for_each(|part| phone.say(part));
    assert_eq!(desk.model.prompt("one line 0000").prompt.trim(), paste);
}

#[test]
fn only_a_part_near_the_limit_waits_for_more() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let parts = [lines("one", 150), lines("two", 150), "/usr/bin".into()];
    parts.iter().for_each(|part| phone.say(part));
    phone.say("short");
    phone.say("shorter");
    phone.say(&lines("alone", 150));
    phone.say("/mute");
    phone.say(&lines("last", 150));
    await_typed(&rig, "last line");
    assert_eq!(typed(&rig), [&parts.join("\n"), "short", "shorter", &lines("alone", 150), &lines("last", 150)]);
    phone.card("Muted");

    // The poll that brings it is the last to work, so nothing can tell it that no more is coming.
    let polls = phone.calls("GetUpdates").len();
    phone.say("wake the poll");
    wait_until("a new poll", || phone.calls("GetUpdates").len() > polls && phone.chat().updates.is_empty());
    phone.faults().keep_failing("GetUpdates", Fault::Reset);
    phone.say("at once");
    await_typed(&rig, "at once");
}

#[test]
fn a_paste_and_an_album_are_whole_after_a_restart_between_their_parts() {
    let phone = Telegram::start();
    let photo = |caption| json!({ "document": phone.upload(b"x"), "caption": caption, "media_group_id": "7" });
    let cases = [
        (json!({ "text": lines("one", 150) }), json!({ "text": "the end" }), "0149 of the log\nthe end"),
        (photo("left"), photo("right"), "left\nright\nAttached file"),
    ];
    let rig = rig(&phone.config());
    for (first, second, joined) in cases {
        let date = json!({ "date": seconds_ago(0) });
        send(&phone, laid_over(first, &date));
        wait_until("the first part", || column(&rig, "SELECT body FROM inbox WHERE lane = ?", "telegram").len() == 1);
        rig.stop(libc::SIGKILL);
        phone.faults().keep_failing("GetUpdates", Fault::Reset);
        send(&phone, laid_over(second, &date));
        rig.start();
        wait_until("trouble", || rig.run(&["status"]).ok().contains("! telegram receiving"));
        phone.faults().mend();
        await_typed(&rig, joined);
    }
    assert_eq!(typed(&rig).len(), 2);
}

#[test]
fn a_no_after_a_long_paste_is_an_answer() {
    let phone = Telegram::start();
    let rig = rig(&phone.config());
    let hook = rig.ask_bash("app", "make deploy");
    phone.open_card("make deploy");
    [&lines("one", 150), "no", "/srv@prod is full"].iter().for_each(|text| phone.say(text));
    assert_eq!(hook.decision()["behavior"], "deny");
    await_typed(&rig, "/srv@prod");
    assert_eq!(typed(&rig), [&lines("one", 150), "/srv@prod is full"]);
}
