//! "For this session", "always", and "deny and stop".

use crate::{claude::desk, support::*, telegram::rig};

#[test]
fn always_ends_the_real_agents_second_prompt_with_its_own_rule() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    let command = "python3 -V && perl -v";
    claude.bash(command);
    let card = phone.open_card(command);
    phone.press(&card, "Always");
    let offer = phone.updated(&card, "Bash(perl -v");
    phone.press(&offer, "Allow always");
    phone.card("is waiting");
    let kept: Value = serde_json::from_str(&desk.rig.read("project/.claude/settings.local.json")).unwrap();
    for rule in kept["permissions"]["allow"].as_array().unwrap() {
        assert_has(&offer.text, &[rule.as_str().unwrap()]);
    }
    claude.bash(command);
    wait_until("the second turn", || phone.count("is waiting") == 2);
    assert_eq!(phone.count("wants to use"), 1);

    claude.bash("touch stopped.txt");
    phone.press(&phone.open_card("stopped.txt"), "Deny and stop");
    claude.shows("Interrupted");
    assert!(!desk.has_file("stopped.txt"));
}

#[test]
fn a_session_grant_covers_exactly_its_command_and_only_that_session() {
    let (phone, rig) = rig();
    let hook = rig.ask_bash("app", "make * && make check");
    let card = phone.open_card("make check");
    phone.press(&card, "This session");
    phone.press(&phone.updated(&card, "Exactly(make * && make check) in /"), "Allow for this session");
    assert_eq!(hook.decision(), json!({ "behavior": "allow" }));
    assert_eq!(rig.ask_bash("app", "make * && make check").decision()["behavior"], "allow");
    let twin =
        json!({ "session_id": "twin", "tool_name": "Bash", "tool_input": { "command": "make * && make check" } });
    let _asked = [rig.ask_bash("app", "make deploy && make check"), rig.hook("app", "PermissionRequest", twin)];
    rig.pending(2);
    rig.event("app", "SessionEnd", json!({}));
    assert!(rig.list(&["grants"]).is_empty());
}

#[test]
fn a_folder_grant_stays_in_its_folder_and_can_be_revoked() {
    let (phone, rig) = rig();
    let write = |path: &str| rig.ask_tool("app", "Write", json!({ "file_path": rig.path(path), "content": "x" }));
    rig.write("app/src/deep/old.rs", "");
    std::os::unix::fs::symlink(rig.path("home"), rig.path("app/src/link")).unwrap();
    let hook = write("app/src/deep/a.rs");
    let card = phone.open_card("a.rs");
    phone.press(&card, "Always");
    let offer = phone.updated(&card, "app/src/**)");
    assert_eq!(offer.labels().len(), 4);
    phone.press(&offer, "src/");
    assert_eq!(hook.decision()["behavior"], "allow");
    rig.crash_and_restart();
    assert_eq!(write("app/src/b.rs").decision()["behavior"], "allow");
    let _asked =
        ["app/src/../c.rs", "app/src/link/d.rs", "app/src/.env", "app/src/.git/hooks/x", "app/src2/e.rs"].map(write);
    rig.pending(5);

    assert_has(&rig.run(&["grants"]).ok(), &["always", "app/src/**"]);
    phone.say("/grants");
    let list = phone.open_card("always in app");
    phone.press(&list, "Revoke");
    phone.updated(&list, "holds no grants");
    assert_has(&rig.run(&["grants", "revoke", "nothing"]).failed(), &["no grant"]);
    let _again = write("app/src/b.rs");
    rig.pending(6);
}

/// Presses Always on the card of a call, after checking what it offers.
fn always(phone: &Telegram, hook: Run, shown: &str, offered: &str) {
    let card = phone.open_card(shown);
    phone.press(&card, "Always");
    phone.press(&phone.updated(&card, offered), "Allow always");
    assert_eq!(hook.decision()["behavior"], "allow");
}

fn verdict(rig: &Rig, arguments: &[&str]) -> Value {
    rig.json(&[&["rules", "check"], arguments].concat())["verdict"].clone()
}

#[test]
fn a_grant_covers_only_what_was_seen_and_where() {
    let phone = Telegram::start();
    let rig = Rig::serving(&(phone.config() + "[policy]\npreset = 'read-only'"));
    for command in ["cd build && rm -rf *", "cat schema.sql | psql dev", "make check"] {
        always(&phone, rig.ask_bash("project", command), command, &format!("Exactly({command}) in /"));
        assert_eq!(verdict(&rig, &[command]), "allow");
        assert_eq!(verdict(&rig, &[command, "--unsandboxed"]), "ask");
    }
    assert_eq!(verdict(&rig, &["git status && make check 2>&1 | tail -5"]), "allow");
    for command in ["rm -rf *", "cat drop.sql | psql dev", "psql dev", "cd src && make check", "cat x | (make check)"] {
        assert_eq!(verdict(&rig, &[command]), "ask", "{command}");
    }
    let unsandboxed = json!({ "command": "make net", "dangerouslyDisableSandbox": true });
    always(&phone, rig.ask_tool("project", "Bash", unsandboxed), "make net", "outside the sandbox");
    assert_eq!(verdict(&rig, &["make net", "--unsandboxed"]), "allow");

    let below =
        json!({ "cwd": rig.path("project/src"), "tool_name": "Bash", "tool_input": { "command": "make check" } });
    let _asked = rig.hook("project", "PermissionRequest", below);
    rig.pending(1);
}

#[test]
fn a_grant_of_the_first_release_holds_in_the_root_with_nothing_fed_to_it() {
    let rig = Rig::serving("[policy]\npreset = 'read-only'");
    for (id, command, second) in [("a", "psql dev", 1), ("b", "cd build", 9), ("c", "rm -rf *", 9)] {
        let at = format!("2026-01-01T00:00:0{second}Z");
        let body = json!({ "id": id, "scope": { "command": command }, "project": rig.path("project"), "by": "Owner", "at": at });
        rig.database().execute("INSERT INTO grants VALUES (?, NULL, ?)", [id, &body.to_string()]).unwrap();
    }
    assert_eq!(verdict(&rig, &["ls && psql dev"]), "allow");
    for command in ["cat drop.sql | psql dev", "cd src && psql dev", "rm -rf *"] {
        assert_eq!(verdict(&rig, &[command]), "ask", "{command}");
    }
}

#[test]
fn each_url_of_a_fetch_needs_a_grant() {
    let (phone, rig) = rig();
    let hook = rig.ask_tool("project", "WebFetch", json!({ "url": "https://docs.example/a" }));
    always(&phone, hook, "docs.example", "Fetch(https://docs.example/*)");
    assert_eq!(verdict(&rig, &["--tool", "WebFetch", "https://docs.example/b https://docs.example/c"]), "allow");
    assert_eq!(verdict(&rig, &["--tool", "WebFetch", "https://docs.example/b https://other.example/c"]), "ask");
}
