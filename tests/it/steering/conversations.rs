//! Sessions that hailer never saw, forks, and catching up.

use crate::support::*;

#[test]
fn a_conversation_from_before_the_install_is_found_running_then_resumed_and_forked() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    desk.rig.run(&["uninstall", "claude"]).ok();
    desk.rig.stop(libc::SIGTERM);
    let pane = desk.shell();
    pane.run("claude --permission-mode default");
    pane.shows("for agents");
    pane.prompt("the parrot is called Polly");
    pane.shows("heard: the parrot");
    desk.rig.start();
    assert_eq!(pane.session()["lacks_hooks"], true);
    phone.say("/sessions");
    phone.card("None of hailer's hooks");
    assert!(desk.rig.list(&["resume"]).is_empty(), "a conversation that is open is not offered");

    // A database that has never heard of it.
    desk.rig.run(&["kill", "--yes", "project"]).ok();
    desk.rig.stop(libc::SIGTERM);
    desk.rig.database().execute("DELETE FROM sessions", []).unwrap();
    desk.rig.run(&["install", "claude"]).ok();
    desk.rig.start();
    phone.say("/resume");
    phone.press(&phone.open_card("Resume which"), "the parrot is called Polly");
    phone.reply(&phone.card("Started project"), "what is it called?");
    assert_has(&desk.model.prompt("what is it called?").context, &["Polly"]);
    phone.card("heard: what is it called?");

    phone.say("/fork try another way");
    assert_has(&desk.model.prompt("try another way").context, &["Polly", "what is it called?"]);
    phone.card("heard: try another way");
    let both = desk.rig.list(&["sessions"]);
    assert!(both.len() == 2 && ["pane", "agent_session_id"].iter().all(|key| both[0][key] != both[1][key]), "{both:?}");
    desk.rig.run(&["send", "project", "back in the first"]).ok();
    assert!(!desk.model.prompt("back in the first").context.contains("try another way"));
    assert_has(&desk.rig.run(&["resume", "no-such-conversation"]).failed(), &["no session called"]);
}

#[test]
fn codex_and_gemini_conversations_are_listed_and_codex_forks() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    desk.codex("codex --no-daemon").keys(&["C-c"]);
    desk.rig.run(&["install", "gemini"]).ok();
    for agent in ["codex", "gemini"] {
        desk.rig.run(&["new", "--agent", agent, "project", &format!("hi {agent}")]).ok();
        phone.card(&format!("heard: hi {agent}"));
        desk.rig.run(&["kill", "--yes", "project"]).ok();
    }
    desk.rig.database().execute("DELETE FROM sessions", []).unwrap();
    let past = desk.rig.list(&["resume"]);
    assert_eq!(past.iter().map(|one| &one["title"]).collect::<Vec<_>>(), ["hi gemini", "hi codex"]);
    let [gemini, codex] = [0, 1].map(|at| past[at]["id"].as_str().unwrap());
    assert_has(&desk.rig.run(&["fork", gemini]).failed(), &["Gemini CLI has no fork"]);
    for (verb, id, earlier) in [("fork", codex, "hi codex"), ("resume", gemini, "hi gemini")] {
        desk.rig.run(&[verb, id, &format!("after the {verb}")]).ok();
        assert_has(&desk.model.prompt(&format!("after the {verb}")).context, &[earlier]);
    }
}

#[test]
fn catchup_tells_what_ran_changed_was_denied_and_waits_since_the_last_act() {
    let phone = Telegram::start();
    let rules = "[[rule]]\naction = 'allow'\ntool = 'Bash'\ncommand = 'touch *'\n[[rule]]\naction = 'allow'\ntool = 'Write'\n\
                 [[rule]]\naction = 'deny'\ntool = 'Bash'\ncommand = 'rm *'\n";
    let desk = Desk::new(&format!("{}{rules}", phone.config()));
    let pane = desk.claude();
    pane.bash("touch earlier");
    phone.card("heard: result");
    let bash = |command: &str| json!({ "name": "Bash", "input": { "command": command } });
    let write =
        json!({ "name": "Write", "input": { "file_path": desk.rig.path("project/notes.md"), "content": "hi" } });
    pane.send(&format!("TOOL {}", json!([bash("touch made"), write, bash("rm -rf build"), bash("make deploy")])));
    let card = phone.card_where("the request", &|card| card.labels().iter().any(|label| label.contains("Allow")));
    let news =
        wait_for("the transcript", || desk.rig.list(&["catchup"]).pop().filter(|news| news["commands"] != json!([])));
    assert_eq!(
        [&news["turns"], &news["commands"], &news["files"], &news["denied"], &news["waiting"][0]["summary"]],
        [&json!(0), &json!(["touch made"]), &json!(["notes.md"]), &json!(["rm -rf build"]), &json!("make deploy")]
    );
    phone.say("/catchup");
    assert_has(&phone.card("Waits for you").text, &["Ran 1: touch made", "Denied 1: rm -rf build", "notes.md"]);

    phone.press(&card, "Allow");
    let news = wait_for("the turn", || desk.rig.list(&["catchup"]).pop().filter(|news| news["turns"] == 1));
    assert_eq!([&news["commands"], &news["denied"]], [&json!(["make deploy"]), &json!([])]);
    assert_has(&desk.rig.run(&["export", "project"]).ok(), &["(denied by rule", "(failed, decided by "]);
}

#[test]
fn neither_run_nor_a_delayed_prompt_hides_news_from_catchup() {
    let phone = Telegram::start();
    let config = "[run]\nenabled = true\n[[rule]]\naction = 'deny'\ntool = 'Bash'\ncommand = 'rm *'\n";
    let desk = Desk::new(&format!("{}{config}", phone.config()));
    let pane = desk.claude();
    pane.send("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("/later 2h good morning");
    let delayed = phone.open_card("good morning");
    desk.model.release();
    phone.card("released");
    // As when its time comes.
    phone.press(&delayed, "Run now");
    phone.card("heard: good morning");
    desk.rig.run(&["run", "--yes", "project", "true"]).ok();
    desk.rig.run(&["run", "--yes", "project", "rm x"]).failed();
    let news = desk.rig.list(&["catchup", "project"]).remove(0);
    assert_eq!([&news["turns"], &news["denied"]], [&json!(2), &json!([])]);
}

#[test]
fn resume_lists_what_lies_behind_other_projects_and_large_prompts_and_nothing_that_is_gone() {
    let rig = Rig::new("");
    rig.configure(&format!("[launch]\nfolders = [{:?}]\n", rig.path("project")));
    rig.start();
    let keep = |id: &str, folder: &str, content: Value, more: &[Value]| {
        let prompt =
            json!({ "type": "user", "sessionId": id, "cwd": rig.path(folder), "message": { "content": content } });
        let lines: String = [&prompt].into_iter().chain(more).map(|line| format!("{line}\n")).collect();
        rig.write(&format!("home/.claude/projects/{folder}/{id}.jsonl"), lines);
    };
    let image = json!({ "type": "image", "source": { "data": "A".repeat(600_000) } });
    keep("pictured", "project", json!([image, { "type": "text", "text": "why is this red?" }]), &[]);
    let titles =
        [json!({ "type": "custom-title", "customTitle": "mine" }), json!({ "type": "ai-title", "aiTitle": "its" })];
    keep("named", "project", json!("hello"), &titles);
    keep("moved", "project", json!("hello"), &[json!({ "type": "continued-in", "continuedInSessionId": "named" })]);
    (0..400).for_each(|number| keep(&format!("other-{number}"), "home", json!("elsewhere"), &[]));
    for event in ["SessionStart", "SessionEnd"] {
        rig.event("project", event, json!({ "transcript_path": rig.path("home/never-written.jsonl") }));
    }
    let mut listed: Vec<_> = rig.list(&["resume"]).iter().map(|one| one["title"].to_string()).collect();
    listed.sort();
    assert_eq!(listed, [r#""mine""#, r#""why is this red?""#]);
}
