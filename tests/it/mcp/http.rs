use super::{Client, VERSIONS};
use crate::{
    scopes::with_scope,
    support::{api::Answer, *},
};

fn client(rig: &Rig, api: &Api, mode: &str, calls: Value) -> Client {
    Client::start(rig, json!({ "url": format!("{}/mcp", api.url), "token": api.token }), mode, calls)
}

#[test]
fn the_official_client_starts_prompts_awaits_and_stops_the_real_agent() {
    for (mode, version) in VERSIONS {
        let phone = Telegram::start();
        let desk = crate::launch::desk(&phone, "");
        let (session, wait) = ("project", json!(["wait_for_turn", { "session": "project", "timeout_seconds": 200 }]));
        let touch = model::calling("Bash", json!({ "command": "touch made.txt" }));
        let calls = json!([
            ["list_projects", {}],
            ["start_session", { "project": session, "prompt": "SAY \"the first answer\"" }],
            wait,
            ["read_session", { "session": session }],
            ["send_prompt", { "session": session, "text": "HOLD 1" }],
            ["wait_for_turn", { "session": session, "timeout_seconds": 1 }],
            ["stop_session", { "session": session }],
            ["send_prompt", { "session": session, "text": touch }],
            wait,
            ["send_prompt", { "session": session, "text": "yes" }],
            ["list_sessions", {}],
            ["search_sessions", { "query": "first answer" }],
            ["start_session", { "project": session, "mode": "bypass" }],
            ["read_session", { "session": "nothing" }],
        ]);
        let mut client = client(&desk.rig, &Api::of(&desk.rig), mode, calls);
        let tools = "list_sessions read_session search_sessions list_projects start_session send_prompt wait_for_turn stop_session";
        assert_eq!(client.line(0), json!({ "version": version, "tools": Vec::from_iter(tools.split(' ')) }));
        assert_has(&client.answer(1).to_string(), &["project"]);
        let ended = client.answer(3);
        assert_eq!((&ended["timed_out"], &ended["last_message"]), (&json!(false), &json!("the first answer")));
        assert_has(&client.answer(4)["entries"].to_string(), &["SAY", "assistant"]);
        assert_eq!(client.answer(5)["state"], "delivered");
        assert_eq!(client.answer(6)["timed_out"], true);
        assert_has(&client.answer(7).to_string(), &["Interrupted"]);
        assert_eq!(client.answer(9)["open_requests"][0]["summary"], "touch made.txt");

        assert_eq!(client.answer(10)["state"], "queued");
        assert_eq!(client.answer(11)["sessions"][0]["state"], "needs_approval");
        assert_has(&client.answer(12)["hits"].to_string(), &["first"]);
        client.refusal(13, &["unknown field `mode`"]);
        client.refusal(14, &["nothing"]);
        phone.tap(&phone.open_card("touch made.txt"), "Deny");
        desk.model.prompt("yes");
        assert!(!desk.has_file("made.txt"));
    }
}

#[test]
fn a_read_token_only_reads_and_no_token_gets_nothing() {
    let rig = Rig::serving("");
    rig.stop_event("app", "done");
    let api = with_scope(&rig, "read");
    let calls = json!([["list_sessions", {}], ["send_prompt", { "session": "app", "text": "x" }]]);
    let mut client = client(&rig, &api, "auto", calls);
    let tools = ["list_sessions", "read_session", "search_sessions", "list_projects", "wait_for_turn"];
    assert_eq!(client.line(0)["tools"], json!(tools));
    assert_eq!(client.answer(1)["sessions"][0]["name"], "app");
    client.refusal(2, &["--scope steer"]);

    assert_eq!(Answer::to(api.anonymous("POST", "/mcp").json(&json!({}))).status, 401);
    assert_eq!(Answer::to(api.signed("POST", "/mcp").header("origin", "https://example.com")).status, 403);
}
