//! The state that is shown is the true one, and so is what the phone is told of a reply.

use crate::{claude::desk, support::*};

#[test]
fn the_answer_before_a_queued_prompt_is_silent_and_says_that_the_prompt_went_in() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("/queue run the tests");
    phone.card("when a turn finishes");
    desk.model.release();
    let answer = phone.card("The next prompt went in: run the tests");
    assert!(answer.silent && answer.text.contains("released") && !answer.text.contains("is waiting"));
    assert!(!phone.card("heard: run the tests").silent);
    assert_eq!(phone.count("is waiting"), 1);
}

#[test]
fn so_is_the_answer_before_a_prompt_that_the_agent_itself_had_queued() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("one more thing");
    phone.card("Delivered");
    desk.model.release();
    assert!(!phone.card("heard: one more thing").silent);
    assert!(phone.card("released").silent);
    assert_eq!(phone.count("is waiting"), 1);
}

#[test]
fn a_turn_that_another_hook_keeps_going_can_be_stopped_and_has_no_card() {
    let (phone, desk) = desk();
    let gate = desk.rig.script("bin/gate", r#"sleep 1; echo >> stops; echo '{"decision":"block","reason":"go on"}'"#);
    desk.merge(
        "home/.claude/settings.json",
        json!({ "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": gate }] }] } }),
    );
    let claude = desk.claude();
    claude.prompt("hello");
    desk.await_file("stops");
    desk.rig.crash_and_restart();
    assert_eq!(claude.session()["state"], "working");
    assert_has(&desk.rig.run(&["stop", "project"]).ok(), &["Interrupted"]);
    desk.rig.run(&["notify", "marker"]).ok();
    phone.card("marker");
    assert_eq!((claude.session()["state"].as_str(), phone.count("is waiting")), (Some("waiting"), 0));
}

#[test]
fn a_turn_that_fails_without_an_event_gets_a_card() {
    let (phone, desk) = desk();
    let refuse = desk.rig.script("bin/refuse", r#"echo '{"decision":"block","reason":"not on Fridays"}'"#);
    let hooks = json!({ "UserPromptSubmit": [{ "hooks": [{ "type": "command", "command": refuse }] }] });
    desk.merge("home/.claude/settings.json", json!({ "hooks": hooks }));
    let (claude, codex, gemini) = (desk.claude(), desk.codex("codex --no-daemon"), desk.gemini());
    claude.prompt("deploy");
    assert_has(&phone.card("not on Fridays").text, &["the turn failed"]);
    codex.prompt("FAIL 400");
    gemini.send("FAIL 400");
    for (pane, agent) in [(codex, "Codex"), (gemini, "Gemini CLI")] {
        assert_has(&phone.card(&format!("· {agent}")).text, &["the turn failed"]);
        pane.becomes("failed");
    }
}

#[test]
fn a_session_that_moves_to_the_background_stays_one_and_is_reached() {
    for hides_status in [false, true] {
        let (phone, desk) = desk();
        if hides_status {
            desk.hide_status_file();
        }
        let claude = desk.claude();
        claude.prompt("hello");
        let (card, before) = (phone.card("heard: hello"), claude.session());
        claude.keys(&["Left"]);
        claude.shows("describe a task");
        phone.reply(&card, "from the train");
        wait_until("the answer", || phone.count("is waiting") == 2);
        assert_has(&desk.model.heard()[1].context, &["hello", "from the train"]);
        let sessions = desk.rig.list(&["sessions", "--all"]);
        assert_eq!(
            sessions.iter().map(|one| [&one["id"], &one["name"]]).collect::<Vec<_>>(),
            [[&before["id"], &before["name"]]]
        );
        assert_ne!(sessions[0]["pid"], before["pid"]);
        assert_has(&claude.screen(), &["❯ describe a task"]);
        if hides_status {
            continue;
        }
        // Once the pane shows it again, it is typed into and stopped as before.
        claude.answer_dialog("describe a task", "Escape");
        wait_until("its screen", || desk.rig.run(&["screen", "project"]).code == Some(0));
        phone.say("typed\nHOLD 1");
        assert_eq!(desk.model.prompt("typed").prompt.trim(), "typed\nHOLD 1");
        assert_has(&desk.rig.run(&["stop", "project"]).ok(), &["Interrupted"]);
    }
}

#[test]
fn an_agent_on_another_terminal_inside_a_pane_is_reached_without_typing() {
    for hides_status in [false, true] {
        let (phone, desk) = desk();
        if hides_status {
            desk.hide_status_file();
        }
        let editor = desk.shell();
        editor.run("script -qc 'claude --permission-mode default' /dev/null");
        editor.shows("for agents");
        wait_until("the session", || desk.rig.list(&["sessions"]).len() == 1);
        phone.say("before any turn:\n!touch oops");
        phone.card("is waiting");
        assert_has(&desk.model.heard()[0].context, &["before any turn:\\n!touch oops"]);
        assert_eq!((&desk.rig.list(&["sessions"])[0]["pane"], desk.model.heard().len()), (&Value::Null, 1));

        editor.bash("touch allowed.txt");
        phone.press(&phone.open_card("touch allowed.txt"), "Allow");
        desk.await_file("allowed.txt");
        wait_until("the answer", || phone.count("is waiting") == 2);
        editor.bash("touch never.txt");
        phone.open_card("touch never.txt");
        assert_has(&desk.rig.run(&["stop", "project"]).ok(), &["Interrupted"]);
        editor.shows("Interrupted");
        editor.prompt("HOLD 1");
        desk.model.prompt("HOLD 1");
        assert_has(&desk.rig.run(&["stop", "project"]).failed(), &["cannot be interrupted", "/kill"]);
    }
}

#[test]
fn a_session_in_an_editor_takes_replies_and_is_never_ended_by_stop() {
    use std::io::Write;
    let (phone, desk) = desk();
    let mut command = desk.rig.command("claude");
    command
        .args("--verbose --input-format stream-json --output-format stream-json --permission-mode default".split(' '));
    command
        .env("CLAUDE_CODE_ENTRYPOINT", "claude-vscode")
        .stdin(std::process::Stdio::piped())
        .stdout(std::process::Stdio::null());
    let mut host = command.spawn().unwrap();
    let mut input = host.stdin.take().unwrap();
    let mut prompt = |text: &str| {
        writeln!(input, "{}", json!({ "type": "user", "message": { "role": "user", "content": text } })).unwrap()
    };
    prompt("hello");
    let card = phone.card("heard: hello");
    assert_has(&card.text, &["Reply to this card"]);
    phone.reply(&card, "from the train");
    wait_until("the answer", || phone.count("is waiting") == 2 && phone.count("Delivered") == 1);
    assert_has(&desk.model.heard()[1].context, &["from the train"]);

    prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("/stop");
    phone.card("cannot be interrupted");
    assert!(host.try_wait().unwrap().is_none());
    desk.rig.run(&["kill", "project", "--yes"]).ok();
    host.wait().unwrap();
}

#[test]
fn a_reply_that_stays_queued_says_so_again_and_can_be_withdrawn() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}[presence]\nremind_after = '3s'", phone.config()));
    let claude = desk.claude();
    claude.prompt("/model");
    claude.shows("Select model");
    phone.say("never mind this");
    let reminder = phone.open_card("Still queued");
    assert!(!reminder.silent);
    assert_has(&reminder.text, &["never mind this", "shows a dialog", "Select model"]);
    let queued = desk.rig.run(&["send", "project", "nor this"]);
    desk.rig.run(&["withdraw", queued.err.split([' ', '`']).nth(3).unwrap()]).ok();
    phone.press(&reminder, "Withdraw");
    phone.updated(&reminder, "Taken out of the queue");
    claude.keys(&["Escape"]);
    phone.say("but this");
    phone.card("heard:");
    assert_eq!((desk.model.heard().len(), desk.model.count("but this")), (1, 1));
}

#[test]
fn a_queue_that_an_interruption_pauses_says_so_and_can_go_on() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("/queue next");
    let receipt = phone.card("when a turn finishes");
    claude.interrupt();
    phone.press(&phone.updated(&receipt, "did not finish"), "Send now");
    phone.card("heard: next");
}

#[test]
fn a_reply_cut_off_by_a_crash_is_settled_from_what_can_be_seen() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("hello");
    phone.card("heard: hello");
    // The service dies before the paste, before Enter, and after an Enter whose hooks are then lost.
    for (number, (call, first)) in
        [("paste", ""), ("Enter", ""), ("Enter", "/usr/bin/tmux \"$@\";")].into_iter().enumerate()
    {
        let (text, pid) = (format!("reply number {number}"), desk.rig.with_service(Run::pid));
        desk.wrap_tmux(&format!(
            "case \"$*\" in *{call}*) kill -9 {pid}; {first} touch \"$HOME/cut{number}\"; exit;; esac"
        ));
        phone.say(&text);
        wait_until("the crash", || desk.rig.path(&format!("home/cut{number}")).exists());
        if !first.is_empty() {
            claude.shows(&format!("heard: {text}"));
            wait_until("its hooks to be lost", || std::fs::remove_dir_all(desk.rig.path("hailer/spool")).is_ok());
        }
        desk.wrap_tmux("");
        desk.rig.crash_and_restart();
        wait_until("the receipt", || phone.count("Delivered") == number + 1);
        claude.shows(&format!("heard: {text}"));
        claude.becomes("waiting");
        assert_eq!((desk.model.count(&text), desk.model.prompt(&text).prompt.trim()), (1, text.as_str()));
    }
    assert_eq!(phone.count("⚠️"), 0);
}

#[test]
fn diff_and_get_follow_the_agent_into_a_worktree() {
    let (phone, desk) = desk();
    desk.rig.write("project/a.txt", "old\n");
    crate::project::git(&desk.rig, "project", "git add .; git commit -qm first; echo main > a.txt");
    let claude = desk.claude();
    claude.tool("EnterWorktree", json!({ "name": "side" }));
    phone.card("is waiting");
    desk.rig.write("project/.claude/worktrees/side/a.txt", "in the worktree\n");
    phone.say("/diff");
    let diff = phone.card("± project").text;
    assert!(diff.contains("+in the worktree") && !diff.contains("+main"), "{diff}");
    phone.say("/get a.txt");
    assert_has(&phone.card("📄 a.txt").text, &["in the worktree"]);
    claude.tool("ExitWorktree", json!({ "action": "keep" }));
    wait_until("the answer", || phone.count("is waiting") == 2);
    assert_has(Api::of(&desk.rig).get("/sessions/project/diff")["diff"].as_str().unwrap(), &["+main"]);
}

#[test]
fn an_agent_that_names_a_tmux_server_which_has_gone_is_reached() {
    let (phone, desk) = desk();
    let editor = desk.shell();
    editor.run("TMUX=$HOME/gone.sock,1,0 claude --permission-mode default");
    editor.shows("for agents");
    wait_until("the session", || desk.rig.list(&["sessions"]).len() == 1);
    phone.say("from the train");
    phone.card("is waiting");
    assert_has(&desk.model.heard()[0].context, &["from the train"]);
}

#[test]
fn a_queued_prompt_that_cannot_go_in_after_a_long_turn_rings() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}[presence]\nremind_after = '3s'", phone.config()));
    let claude = desk.claude();
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("/queue next");
    assert!(phone.card("Still queued").silent);
    claude.tmux("set-option", &["-w", "synchronize-panes", "on"]);
    desk.model.release();
    let reminder =
        phone.card_where("a reminder that rings", &|card| card.text.contains("Still queued") && !card.silent);
    assert_has(&reminder.text, &["synchronize-panes"]);
}

#[test]
fn geminis_answer_is_sent_when_a_reply_follows_it_at_once() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.send("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say(r#"TOOL {"name":"run_shell_command","input":{"command":"touch x"}}"#);
    phone.card_where("the receipt", &|card| card.text.contains("In the queue") || card.text.contains("Queued"));
    desk.model.release();
    phone.open_card("wants to use Bash");
    assert!(phone.card("released").silent);
}
