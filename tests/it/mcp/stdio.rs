use super::{Client, VERSIONS};
use crate::support::*;

fn client(rig: &Rig, mode: &str, calls: Value) -> Client {
    Client::start(rig, json!({ "program": rig::HAILER }), mode, calls)
}

#[test]
fn the_official_client_notifies_asks_and_sends_a_file() {
    for (mode, version) in VERSIONS {
        let phone = Telegram::start();
        let rig = Rig::serving(&phone.config());
        rig.write("project/shot.png", rig.picture("png"));
        rig.write("home/diary.txt", "dear diary");
        let calls = json!([
            ["notify", { "text": "halfway" }],
            ["send_file", { "path": "shot.png", "text": "the new page" }],
            ["ask", { "question": "--which one?", "options": ["-x", "Postgres"] }],
            ["ask", { "question": "What name?" }],
            ["ask", { "question": "May I guess?" }],
            ["send_file", { "path": "~/diary.txt" }],
            ["notify", { "txt": "misspelt" }],
            ["ask", { "question": " " }],
            ["ask", { "question": "x", "options": "one" }],
            ["allow", {}],
        ]);
        let mut client = client(&rig, mode, calls);
        assert_eq!(client.line(0), json!({ "version": version, "tools": ["notify", "ask", "send_file"] }));
        phone.card("halfway");
        phone.card("the new page");
        assert_eq!(phone.chat().photos, ["shot.png"]);

        let card = phone.open_card("--which one?");
        super::crash_when_all_is_sent(&rig);
        phone.tap(&card, "Postgres");
        assert_eq!(client.answer(3), "Postgres");
        phone.reply(&phone.card("What name?"), "no");
        assert_eq!(client.answer(4), "no");
        phone.tap(&phone.open_card("May I guess?"), "Decline");
        assert_eq!(client.answer(5), "The user declined to answer.");
        assert_eq!(phone.count("--which one?"), 1);

        client.refusal(6, &["diary.txt", "stays on the machine"]);
        client.refusal(7, &["unknown field `txt`"]);
        client.refusal(8, &["empty"]);
        client.refusal(9, &["options", "expected a sequence"]);
        client.refusal(10, &["no tool allow"]);
    }
}

#[test]
fn a_question_closes_when_its_call_is_cancelled_or_its_client_dies() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    let mut client =
        client(&rig, "auto", json!([["ask", { "question": "First?" }], ["ask", { "question": "Second?" }]]));
    let first = phone.open_card("First?");
    client.0.signal(libc::SIGUSR1);
    assert_eq!(client.line(1)["cancelled"], true);
    crate::conformance::settled(&phone, &first);
    let second = phone.open_card("Second?");
    client.0.signal(libc::SIGKILL);
    crate::conformance::settled(&phone, &second);
}

#[test]
fn with_the_service_down_every_tool_says_so() {
    let calls = json!([["notify", { "text": "x" }], ["ask", { "question": "x" }], ["send_file", { "path": "x" }]]);
    let rig = Rig::new("");
    let mut client = client(&rig, "auto", calls);
    (1..=3).for_each(|line| client.refusal(line, &["the service", "hailer serve"]));
}

#[test]
fn a_server_that_is_started_in_the_home_folder_has_no_project() {
    let mut rig = Rig::serving("");
    let (diary, scratch) = (rig.write("project/diary.txt", "dear diary"), rig.write("scratch.txt", "notes"));
    rig.env.push(("HOME".into(), rig.path("project").display().to_string()));
    rig.crash_and_restart();
    let mut client =
        client(&rig, "auto", json!([["send_file", { "path": diary }], ["send_file", { "path": scratch }]]));
    client.refusal(1, &["stays on the machine"]);
    client.answer(2);
}
