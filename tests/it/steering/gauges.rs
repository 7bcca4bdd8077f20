//! How much is left: context, cost and quota.

use crate::support::*;

#[test]
fn the_status_line_is_wrapped_shows_the_context_and_is_restored() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    let own = json!({ "type": "command", "command": "printf 'mine: %s' \"$(wc -c | cut -c1)\"", "padding": 1 });
    desk.merge("home/.claude/settings.json", json!({ "statusLine": own }));
    for _ in 0..2 {
        desk.rig.run(&["install", "claude", "--status-line"]).ok();
    }
    let pane = desk.shell();
    pane.run("claude --permission-mode default");
    pane.shows("mine: ");
    assert!(!pane.screen().contains("mine: 0"), "the user's command got no input");
    pane.send("hello");
    // An instant answer's card can go out before Claude Code has said how many tokens it took.
    wait_until("the reading", || pane.session()["context_percent"] == 0);
    phone.card("heard: hello");
    pane.send("again");
    assert_has(&phone.card("heard: again").text, &["context 0% full"]);
    wait_until("the cost", || desk.rig.json(&["usage"])["sessions"][0]["cost_usd"].as_f64() > Some(0.0));

    desk.rig.run(&["uninstall", "claude"]).ok();
    let settings: Value = serde_json::from_str(&desk.rig.read("home/.claude/settings.json")).unwrap();
    assert_eq!(settings["statusLine"], own);
}

#[test]
fn a_quota_near_its_end_warns_once_and_is_in_usage() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    rig.stop_event("shop", "done");
    let resets = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 7200;
    for used in [50, 91, 89, 95] {
        let input = json!({ "session_id": "shop", "rate_limits": { "five_hour": { "used_percentage": used, "resets_at": resets } } });
        rig.spawn(&["hook", "claude", "--status-line"], input.to_string().as_bytes()).end().ok();
        wait_until("the reading", || rig.json(&["usage"])["quotas"][0]["used_percent"].as_f64() >= Some(used.into()));
    }
    assert_eq!(rig.spawn(&["hook", "claude", "--status-line"], b"\xff{").end().ok(), "");
    phone.say("/usage");
    phone.card("95% of the 5h quota");
    assert_eq!((phone.count("⚠️ 91% of the 5h quota"), phone.count("⚠️")), (1, 1));
}

#[test]
fn sessions_shows_the_subagents_at_work() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    let pane = desk.claude();
    pane.tool("Agent", json!({ "description": "look", "prompt": "HOLD 1", "subagent_type": "general-purpose" }));
    wait_until("the subagent", || pane.session()["subagents"] == json!(["general-purpose"]));
    phone.say("/sessions");
    phone.card("Subagents at work: general-purpose");
    desk.model.release();
    wait_until("its end", || pane.session()["subagents"] == json!([]));
}

#[test]
fn a_fork_does_not_count_its_parents_cost_again() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    desk.rig.run(&["install", "claude", "--status-line"]).ok();
    let cost = |name: &str| {
        let find = |all: &Value| all.as_array()?.iter().find(|one| one["name"] == name)?["cost_usd"].as_f64();
        wait_for("the cost", || find(&desk.rig.json(&["usage"])["sessions"]))
    };
    desk.rig.run(&["new", "project", "first"]).ok();
    phone.card("heard: first");
    let one_turn = cost("project");
    // Claude Code writes its cost down as it exits.
    desk.rig.run(&["rename", "project", "parent"]).ok();
    desk.rig.run(&["kill", "--yes", "parent"]).ok();
    let fork = desk.rig.json(&["fork", "parent"])["id"].as_str().unwrap().to_owned();
    desk.rig.run(&["rename", &fork, "child"]).ok();
    desk.rig.run(&["send", "child", "second"]).ok();
    phone.card("heard: second");
    assert!((cost("child") / one_turn - 1.0).abs() < 0.01, "{} {one_turn}", cost("child"));
}

#[test]
fn usage_in_chat_shows_a_tasks_cost() {
    let phone = Telegram::start();
    let _desk = crate::launch::desk(&phone, "");
    phone.say("/task project hello");
    phone.card("heard: hello");
    phone.say("/usage");
    let is_cost = |line: &str| line.starts_with("project") && line.contains("$0.0") && line.contains("10");
    phone.card_where("the cost", &|card| !card.text.contains("heard") && card.text.lines().any(is_cost));
}

#[test]
fn the_context_is_unknown_between_a_compaction_and_the_next_answer() {
    let desk = Desk::new("");
    desk.rig.run(&["install", "claude", "--status-line"]).ok();
    let pane = desk.shell();
    pane.run("claude --permission-mode default");
    pane.send("hello");
    wait_until("the answer", || pane.session()["state"] == "waiting" && pane.session()["context_tokens"] == 10);
    pane.prompt("/compact");
    pane.shows("Compacted");
    wait_until("the old figure to go", || pane.session()["context_tokens"].is_null());
    pane.send("again");
    wait_until("the new figure", || pane.session()["context_tokens"] == 10);
}

#[test]
fn the_status_line_can_be_unwrapped_without_losing_the_hooks() {
    let rig = Rig::new("");
    rig.run(&["install", "claude"]).ok();
    let hooks_only = rig.read("home/.claude/settings.json");
    rig.run(&["install", "claude", "--status-line"]).ok();
    rig.run(&["uninstall", "claude", "--status-line"]).ok();
    assert_eq!(rig.read("home/.claude/settings.json"), hooks_only);
}
