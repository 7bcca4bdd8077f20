//! Stopping, starting and reading sessions.

use super::*;

#[test]
fn stop_ends_a_turn_outside_tmux_and_a_failure_gets_a_card() {
    let (phone, desk) = desk_with("");
    let opencode = start_outside_tmux(&desk);
    phone.say("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.card("Delivered");
    desk.rig.crash_and_restart();
    phone.say("/stop");
    phone.card("Interrupted project");
    opencode.shows("interrupted");

    phone.say(&bash("touch stopped.txt"));
    let card = phone.open_card("wants to use Bash");
    opencode.shows(DIALOG);
    assert_has(&desk.rig.run(&["stop", "project"]).ok(), &["Interrupted"]);
    phone.updated(&card, "Denied and stopped");
    wait_until("the dialog to close", || !opencode.screen().contains(DIALOG));
    assert_eq!((desk.has_file("stopped.txt"), phone.count("is waiting")), (false, 0));

    phone.say("FAIL 400");
    phone.card("scripted failure");
    assert_eq!(desk.rig.list(&["sessions"])[0]["state"], "failed");
}

#[test]
fn history_and_usage_are_read_and_what_it_cannot_do_is_said() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    opencode.prompt(&bash("echo from the shell"));
    phone.press(&phone.open_card("echo from the shell"), "Allow");
    phone.card("is waiting");
    let history = Api::of(&desk.rig).get("/sessions/project/history");
    let steps: Vec<_> = history.as_array().unwrap().iter().map(|entry| entry["role"].as_str().unwrap()).collect();
    assert_eq!(steps, ["user", "tool", "assistant"]);
    assert_eq!([&history[1]["tool"], &history[1]["text"]], ["Bash", "echo from the shell"]);
    assert_eq!(history[1]["result"], json!({ "state": "ran", "by": "Owner", "output": "from the shell" }));
    let usage = desk.rig.json(&["usage"])["sessions"][0].clone();
    assert_eq!([&usage["input"], &usage["output"], &usage["cache_read"]], [140, 10, 60]);
    assert!(usage["cost_usd"].as_f64() > Some(0.0), "{usage}");

    phone.message_from(
        telegram::OWNER,
        None,
        json!({ "photo": [phone.upload(&desk.rig.picture("png"))], "caption": "look" }),
    );
    assert_eq!(desk.model.prompt("look").images, 1);
    phone.card("heard: look");

    for (command, truth) in [
        ("/model mock/other", "cannot change the model of a running OpenCode"),
        ("/mode plan", "cannot change the mode of a running OpenCode"),
        ("/effort high", "OpenCode has no effort"),
        ("/cmd compact", "types nothing into OpenCode"),
        ("/btw what now", "OpenCode has no btw"),
    ] {
        phone.say(command);
        phone.card(truth);
    }
}

#[test]
fn new_fork_kill_and_resume_from_the_phone() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    phone.say("/new project --opencode hello");
    phone.card("hailer install opencode");
    desk.rig.run(&["install", "opencode"]).ok();
    phone.say("/new project --opencode --model mock/other --mode plan first words");
    let heard = desk.model.prompt("first words");
    assert_eq!((heard.model.as_str(), heard.context.contains("Plan Mode")), ("other", true));
    let first = phone.card("heard: first words");
    let pane = desk.rig.list(&["sessions"])[0]["pane"].as_str().unwrap().to_owned();
    wait_until("the conversation", || desk.tmux(&["capture-pane", "-p", "-t", &pane], "").contains("heard: first"));

    phone.reply(&first, "second words");
    let heard = desk.model.prompt("second words");
    assert_eq!((heard.model.as_str(), heard.context.contains("Plan Mode")), ("other", true));
    let last = phone.card("heard: second words");
    phone.say("/kill");
    phone.press(&phone.open_card("End project in"), "End it");
    phone.card("project has ended");
    phone.reply(&last, "one more thing");
    phone.press(&phone.open_card("Not delivered"), "Resume");
    assert_has(&desk.model.prompt("one more thing").context, &["first words"]);
    phone.card("heard: one more thing");
    assert_eq!(desk.rig.list(&["sessions", "--all"]).len(), 1);

    phone.say("/fork project");
    wait_until("the fork", || desk.rig.list(&["sessions"]).len() == 2);
    desk.rig.run(&["send", "project-2", "in the fork"]).ok();
    assert_has(&desk.model.prompt("in the fork").context, &["one more thing"]);
    phone.card("heard: in the fork");
    let history = |name: &str| Api::of(&desk.rig).get(&format!("/sessions/{name}/history")).to_string();
    assert!(history("project-2").contains("first words") && !history("project").contains("in the fork"));
}

#[test]
fn a_new_conversation_keeps_the_name_unless_the_old_one_is_at_work() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    let begin_another = |prompt: &str| {
        opencode.keys(&["C-x", "n"]);
        opencode.shows("Ask anything");
        opencode.prompt(prompt);
    };
    opencode.prompt("the first");
    phone.card("heard: the first");
    begin_another(&bash("touch second.txt"));
    let card = phone.open_card("touch second.txt");
    assert_eq!(desk.rig.list(&["sessions"]).len(), 1);

    begin_another("the third");
    assert_has(&phone.card("heard: the third").text, &["project-2"]);
    phone.press(&card, "Allow");
    desk.await_file("second.txt");
    phone.reply(&phone.card("heard: result"), "for the second");
    let context = desk.model.prompt("for the second").context;
    assert!(context.contains("second.txt") && !context.contains("the third"));
    assert_has(&desk.rig.run(&["kill", "--yes", "project"]).ok(), &["project has ended", "project-2 has ended"]);
}

#[test]
fn one_conversations_dialog_is_not_taken_for_anothers() {
    let (phone, desk) = desk_with("remind_after = '8s'");
    let opencode = start(&desk, "opencode");
    opencode.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    opencode.keys(&["C-x", "n"]);
    opencode.shows("Ask anything");
    opencode.prompt(&bash("touch second.txt"));
    phone.open_card("touch second.txt");
    // The reminder comes long after the screen has been believed.
    phone.card("Still waiting");
    assert_eq!((desk.rig.list(&["pending"]).len(), phone.count("waits at a dialog")), (1, 0));
}

#[test]
fn a_reply_opens_a_new_conversation_when_the_last_was_deleted() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    opencode.prompt("the first");
    phone.card("heard: the first");
    opencode.keys(&["C-x", "l"]);
    opencode.shows("Sessions");
    opencode.keys(&["C-d"]);
    opencode.shows("again");
    opencode.keys(&["C-d"]);
    opencode.shows("deleted");
    opencode.send("the second");
    assert!(!desk.model.prompt("the second").context.contains("the first"));
    phone.card("heard: the second");
}

#[test]
fn a_server_is_answered_replied_to_and_stopped_in_a_subagent() {
    let (phone, desk) = desk_with("");
    let port = fleet::free_port();
    let (server, client) = (desk.shell(), desk.shell());
    server.run(&format!("opencode serve --hostname 127.0.0.1 --port {port}"));
    server.shows("listening");
    client.run(&format!("opencode attach http://127.0.0.1:{port}"));
    client.shows("ctrl+p commands");
    client.prompt(&bash("touch served.txt"));
    phone.press(&phone.open_card("touch served.txt"), "Allow");
    desk.await_file("served.txt");

    phone.card("is waiting");
    desk.rig.run(&["send", "project", &task(&bash("touch child.txt"))]).ok();
    client.shows(DIALOG);
    desk.rig.pending(1);
    assert_has(&desk.rig.run(&["stop", "project"]).ok(), &["Interrupted"]);
    wait_until("the dialog to close", || !client.screen().contains(DIALOG));
    let sessions = desk.rig.list(&["sessions"]);
    assert_eq!((sessions.len(), &sessions[0]["pane"], desk.has_file("child.txt")), (1, &Value::Null, false));
}

#[test]
fn a_run_reports_its_answer_and_a_reply_finds_the_conversation_that_was_continued() {
    let (phone, desk) = desk_with("");
    desk.shell().run("opencode run just once");
    assert!(phone.card("heard: just once").buttons.is_empty());
    wait_until("its end", || desk.rig.list(&["sessions"]).is_empty());

    start(&desk, "opencode --continue").send("and again");
    assert_has(&desk.model.prompt("and again").context, &["just once"]);
}

#[test]
fn a_chore_is_no_session_and_a_run_that_was_refused_says_so() {
    let (phone, desk) = desk_with("");
    for chore in [&["models"][..], &["session", "list"]] {
        Run::start(desk.rig.command(desk.rig.path("bin/opencode")).args(chore), b"").end().ok();
    }
    assert_eq!(desk.rig.list(&["sessions", "--all"]).len(), 0);

    desk.rig.write("project/prompt", bash("touch refused.txt"));
    desk.shell().run("opencode run < prompt");
    phone.card("refuses by itself");
    assert!(!desk.has_file("refused.txt"));
}

#[test]
fn an_answer_that_a_reply_overtakes_arrives_and_so_does_a_long_wait() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    opencode.send("HOLD 1");
    desk.model.prompt("HOLD 1");
    opencode.send("one more thing");
    opencode.shows("one more thing");
    desk.model.release();
    assert_has(&phone.card("heard: one more thing").text, &["released"]);

    opencode.send("FAIL 429");
    assert!(!phone.card("tries again by itself in 60 minutes").labels().concat().contains("Continue"));
}

#[test]
fn a_command_that_is_stopped_as_it_runs_is_not_called_done() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    opencode.prompt(&bash("touch begun && tail -f /dev/null"));
    phone.press(&phone.open_card("touch begun"), "Allow");
    desk.await_file("begun");
    desk.rig.run(&["stop", "project"]).ok();
    let export = wait_for("its outcome", || {
        Some(desk.rig.run(&["export", "project"]).ok()).filter(|export| !export.contains("no result"))
    });
    assert_has(&export, &["(stopped while running"]);
}
