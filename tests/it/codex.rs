//! The real Codex.

use crate::{
    claude::desk,
    support::{model::calling, *},
};

const DIALOG: &str = "Would you like to run";

pub fn escalated(command: &str) -> String {
    calling(
        "exec_command",
        json!({ "cmd": command, "sandbox_permissions": "require_escalated", "justification": "May I?" }),
    )
}

#[test]
fn it_is_allowed_denied_and_replied_to_and_a_patch_is_a_diff() {
    let (phone, desk) = desk();
    let codex = desk.codex("codex --no-daemon");
    codex.prompt(&escalated("touch allowed.txt"));
    let card = phone.open_card("touch allowed.txt");
    assert_has(&card.text, &["Codex"]);
    assert!(!card.labels().concat().contains("stop"));
    phone.press(&card, "Allow");
    desk.await_file("allowed.txt");

    let patch = "apply_patch <<EOF\n*** Begin Patch\n*** Add File: denied.txt\n+hello\n*** End Patch\nEOF";
    phone.reply(&phone.card("is waiting"), &calling("exec_command", json!({ "cmd": patch })));
    let card = phone.open_card("wants to use Edit");
    assert_has(&card.text, &["+1 −0", "Add File: denied.txt", "+hello"]);
    phone.reply(&card, "use staging instead");
    desk.model.result("use staging instead");
    phone.card("heard: result: ");
    for text in ["!touch denied.txt", "/init is only a word here", "two\nlines for @denied"] {
        phone.say(text);
        phone.card(&format!("heard: {text}"));
    }
    assert!(!desk.has_file("denied.txt"));
    let history = Api::of(&desk.rig).get("/sessions/project/history");
    assert_eq!(
        [&history[0]["role"], &history[1]["text"], &history[2]["role"]],
        ["user", "touch allowed.txt", "assistant"]
    );
}

#[test]
fn at_the_desk_its_dialog_appears_and_then_a_press_is_a_key_and_a_reply_never_is() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}[presence]\naway_after = '4s'", phone.config()));
    let codex = desk.codex("codex --no-daemon");
    codex.prompt(&escalated("touch pressed.txt"));
    let card = phone.open_card("touch pressed.txt");
    assert!(!codex.screen().contains(DIALOG));
    codex.attach().keys(&["Right"]);
    codex.shows(DIALOG);
    phone.say("this must wait");
    phone.card("Queued");
    assert!(codex.screen().contains(DIALOG) && !desk.has_file("pressed.txt"));
    phone.press(&phone.updated(&card, "Deny ends the turn"), "Allow");
    desk.await_file("pressed.txt");
    phone.updated(&card, "Allowed by Owner");
    desk.model.prompt("this must wait");
}

#[test]
fn a_reply_never_approves_a_dialog_that_hailer_did_not_hear_of() {
    let (phone, desk) = desk();
    let codex = desk.codex("codex --no-daemon");
    codex.prompt("hello");
    phone.card("heard: hello");
    desk.rig.stop(libc::SIGTERM);
    codex.prompt(&escalated("touch never.txt"));
    codex.shows(DIALOG);
    std::fs::remove_dir_all(desk.rig.path("hailer/spool")).unwrap();
    desk.rig.start();
    phone.say("y");
    phone.card("shows a dialog");
    codex.answer_dialog(DIALOG, "Escape");
    wait_until("the reply", || desk.model.heard().iter().any(|heard| heard.prompt == "y"));
    assert!(!desk.has_file("never.txt"));
}

#[test]
fn under_the_shared_daemon_nothing_is_typed_and_each_session_gets_its_own_reply() {
    let phone = Telegram::start();
    let desk = Desk::new(&format!("{}[presence]\naway_after = '0s'", phone.config()));
    desk.codex("codex --no-daemon").keys(&["C-c"]);
    // Started by hand, it is the same server without the updater that outlives it.
    let daemon = desk.shell();
    daemon.run("codex app-server --listen unix://");
    wait_until("the daemon", || {
        desk.rig
            .path("home/.codex/app-server-control")
            .read_dir()
            .is_ok_and(|mut all| all.any(|one| one.unwrap().path().extension().is_some_and(|end| end == "sock")))
    });
    let (first, second) = (desk.codex("codex"), desk.codex("codex"));
    first.prompt("I am first");
    let card = phone.card("heard: I am first");
    second.prompt("I am second");
    phone.reply(&phone.card("heard: I am second"), "--for the second");
    phone.reply(&card, "!for the first");
    first.shows("heard: !for the first");
    second.shows("heard: --for the second");
    assert!(!first.screen().contains("second") && !daemon.screen().contains("for the"));
    let sessions = desk.rig.list(&["sessions"]);
    assert_eq!(sessions.iter().map(|session| &session["pane"]).collect::<Vec<_>>(), [&Value::Null; 2]);
    assert_has(&desk.rig.run(&["kill", "project", "--yes"]).failed(), &["no process of its own"]);

    desk.rig.configure(&phone.config());
    desk.rig.crash_and_restart();
    first.prompt(&escalated("touch desk.txt"));
    first.answer_dialog(DIALOG, "y");
    desk.await_file("desk.txt");
    desk.rig.pending(0);
}

const ALLOW_DOCS: &str = "[[rule]]\naction = 'allow'\ntool = 'Edit'\npath = 'docs/**'";

fn adding(file: &str) -> String {
    format!("*** Begin Patch\n*** Add File: {file}\n+hello\n*** End Patch")
}

#[test]
fn a_patch_is_judged_and_shown_in_the_folder_where_it_is_applied() {
    let phone = Telegram::start();
    let desk = Desk::new(&(phone.config() + ALLOW_DOCS));
    ["project/docs/keep", "project/prod/docs/keep"].into_iter().for_each(|file| drop(desk.rig.write(file, "")));
    let codex = desk.codex("codex --no-daemon");
    let apply = |before: &str, file: &str, folder: &str| {
        let cmd = format!("{before}apply_patch <<EOF\n{}\nEOF", adding(file));
        calling("exec_command", json!({ "cmd": cmd, "workdir": desk.rig.path("project").join(folder) }))
    };
    codex.prompt(&apply("", "docs/a.md", "."));
    desk.await_file("docs/a.md");
    codex.becomes("waiting");
    codex.send(&apply("", "b.md", "docs"));
    desk.await_file("docs/b.md");
    assert_eq!(phone.count("wants to"), 0);

    for (before, file, folder) in [("", "docs/c.md", "prod"), ("cd prod && ", "docs/d.md", ".")] {
        codex.becomes("waiting");
        codex.send(&apply(before, file, folder));
        let card = phone.open_card(&format!("\nprod/{file}\n"));
        assert!(!desk.has_file(&format!("prod/{file}")));
        phone.press(&card, "Allow");
        desk.await_file(&format!("prod/{file}"));
    }

    codex.becomes("waiting");
    desk.rig.stop(libc::SIGTERM);
    codex.prompt(&apply("", "docs/e.md", "prod"));
    codex.shows("Would you like to make");
    desk.rig.start();
    let card = phone.open_card("\nprod/docs/e.md\n");
    assert!(!desk.has_file("prod/docs/e.md"));
    phone.press(&card, "Allow");
    desk.await_file("prod/docs/e.md");
}

#[test]
fn no_rule_allows_a_patch_whose_folder_is_in_doubt() {
    let phone = Telegram::start();
    let rig = Rig::serving(&(phone.config() + ALLOW_DOCS));
    let hook = |event, file, folder| {
        // Codex tidies a patch for its request alone.
        let as_written = format!("<<'EOF'\n{}\nEOF\n", adding(file).replace("hello", "hello\r"));
        let patch = if event == "PreToolUse" { as_written } else { adding(file) };
        let fields = json!({ "tool_name": "apply_patch", "tool_input": { "command": patch } });
        let mut payload: Value = serde_json::from_slice(&rig.payload("shop", event, fields)).unwrap();
        payload["cwd"] = json!(rig.path(folder));
        rig.spawn(&["hook", "codex"], payload.to_string().as_bytes())
    };
    hook("PreToolUse", "docs/known.md", "shop").end().ok();
    assert_eq!(hook("PermissionRequest", "docs/known.md", "shop").decision()["behavior"], "allow");

    let _missed = hook("PermissionRequest", "docs/missed.md", "shop");
    assert_has(&phone.open_card("docs/missed.md").text, &["did not say which folder"]);

    for folder in ["shop/prod", "shop"] {
        hook("PreToolUse", "docs/twice.md", folder).end().ok();
    }
    let _either = hook("PermissionRequest", "docs/twice.md", "shop");
    phone.open_card("\ndocs/twice.md\nprod/docs/twice.md\n");
}

#[test]
fn rules_go_by_the_folder_that_a_command_is_started_in_with_the_service_up_or_down() {
    let phone = Telegram::start();
    let rules = "[[rule]]\naction = 'allow'\ncommand = 'touch *'\nproject = 'project'\n\
                 [[rule]]\naction = 'allow'\ncommand = 'make clean'\nproject = 'project'\n\
                 [[rule]]\naction = 'deny'\npath = 'config/prod.yml'\nreason = 'not that file'";
    let desk = Desk::new(&(phone.config() + rules));
    desk.rig.write("project/config/prod.yml", "top secret");
    desk.rig.write("outside/keep", "");
    let codex = desk.codex("codex --no-daemon");
    let run = |cmd: &str, folder: &str| {
        let input = json!({ "cmd": cmd, "workdir": desk.rig.path(folder), "sandbox_permissions": "require_escalated", "justification": "May I?" });
        calling("exec_command", input)
    };
    codex.prompt(&run("touch inside", "project/config"));
    desk.await_file("config/inside");
    for command in ["touch elsewhere", "make clean"] {
        codex.becomes("waiting");
        codex.send(&run(command, "outside"));
        let card = phone.open_card(&format!("\n{command}\n"));
        assert_has(&card.text, &["Runs in", "outside"]);
        phone.press(&card, "Deny");
    }

    codex.becomes("waiting");
    desk.rig.stop(libc::SIGTERM);
    codex.prompt(&run("cat prod.yml", "project/config"));
    assert!(!desk.model.result("not that file").contains("top secret"));
}
