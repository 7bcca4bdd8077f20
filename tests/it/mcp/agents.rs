use crate::support::*;

#[test]
fn claude_asks_the_phone_and_sends_a_photo_that_can_be_replied_to() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}[[rule]]\naction = 'allow'\ntool = 'mcp__hailer__*'\n", phone.config()));
    desk.rig.run(&["install", "claude", "--mcp"]).ok();
    let pane = desk.claude();
    // A second session, so that only the card says where a reply belongs.
    desk.rig.stop_event("other", "done");

    pane.tool("mcp__hailer__ask", json!({ "question": "Which database?", "options": ["SQLite", "Postgres"] }));
    let card = phone.open_card("project has a question");
    pane.becomes("question");
    assert_eq!(
        Api::of(&desk.rig).post("/sessions/project/replies", json!({ "text": "SQLite" })).ok()["state"],
        "queued"
    );
    desk.rig.run(&["withdraw", Api::of(&desk.rig).get("/sessions/project/replies")[0]["id"].as_str().unwrap()]).ok();
    super::crash_when_all_is_sent(&desk.rig);
    phone.tap(&card, "Postgres");
    assert!(!desk.model.result("Postgres").contains("SQLite"));
    pane.becomes("waiting");

    let shot = desk.rig.write("project/shot.png", desk.rig.picture("png"));
    pane.tool("mcp__hailer__send_file", json!({ "path": shot, "text": "the new page" }));
    let card = phone.card("📎 shot.png");
    assert_eq!(phone.chat().photos, ["shot.png"]);
    phone.reply(&card, "make it blue");
    desk.model.prompt("make it blue");
    pane.becomes("waiting");

    pane.tool("mcp__hailer__ask", json!({ "question": "Which shade?" }));
    let card = phone.open_card("Reply with the text");
    pane.interrupt();
    crate::conformance::settled(&phone, &card);
}

#[test]
fn the_other_agents_start_the_server_that_is_registered() {
    let desk = Desk::new("");
    for agent in ["codex", "gemini", "opencode"] {
        desk.rig.run(&["install", agent, "--mcp"]).ok();
    }
    // The hooks are added again, and trusted, as the pane starts.
    std::fs::remove_file(desk.rig.path("home/.codex/hooks.json")).unwrap();
    let pane = desk.codex("codex");
    pane.paste("/mcp verbose");
    pane.shows("› /mcp verbose");
    pane.press_until("Enter", "its tools", |screen| screen.contains("send_file"));
    for (agent, word) in [("bin/gemini", "Connected"), ("bin/opencode", "connected")] {
        let listed = Run::start(desk.rig.command(desk.rig.path(agent)).args(["mcp", "list"]), b"").end();
        assert_has(&(listed.out + &listed.err), &["hailer", word]);
    }
}
