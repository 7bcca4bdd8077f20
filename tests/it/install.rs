//! Installing the hooks and the service.

use crate::support::*;

const SETTINGS: &str = "home/.claude/settings.json";
const THEIRS: &str = r#"{
    "zebra": 1,
    "hooks": {
        "Stop": [
            {
                "hooks": [
                    {
                        "type": "command",
                        "command": "say 'hailer hook claude'"
                    }
                ]
            }
        ]
    },
    "apple": 2
}
"#;

#[test]
fn hooks_merge_once_through_a_symlink_and_leave_no_trace() {
    let rig = Rig::new("");
    let target = rig.write("dotfiles/settings.json", THEIRS);
    std::fs::create_dir(rig.path("home/.claude")).unwrap();
    std::os::unix::fs::symlink(target, rig.path(SETTINGS)).unwrap();
    assert_has(&rig.run(&["install", "claude", "--dry-run"]).ok(), &["PermissionRequest"]);
    assert_eq!(rig.read(SETTINGS), THEIRS);

    rig.run(&["install", "claude"]).ok();
    let installed = rig.read(SETTINGS);
    let settings: Value = serde_json::from_str(&installed).unwrap();
    assert_eq!(settings.as_object().unwrap().keys().collect::<Vec<_>>(), ["zebra", "hooks", "apple"]);
    assert_eq!(settings["hooks"]["Stop"][0]["hooks"][0]["command"], "say 'hailer hook claude'");
    assert!(rig.path(SETTINGS).is_symlink());
    assert_eq!(rig.read(&format!("{SETTINGS}.hailer.bak")), THEIRS);
    assert_has(&rig.run(&["install", "claude"]).ok(), &["already"]);
    assert_eq!(rig.read(SETTINGS), installed);

    rig.run(&["uninstall", "claude"]).ok();
    assert_eq!(rig.read(SETTINGS), THEIRS);
}

#[test]
fn a_moved_binary_replaces_its_old_hook_lines() {
    let rig = Rig::new("");
    rig.write(
        SETTINGS,
        std::fs::read_to_string(source("hooks/claude.json")).unwrap().replace("hailer hook", "/old/hailer hook"),
    );
    assert_has(&rig.run(&["doctor"]).out, &["/old/hailer, which is gone"]);
    let lines = rig.read(SETTINGS).matches("hook claude").count();
    rig.run(&["install", "claude"]).ok();
    assert_eq!(rig.read(SETTINGS).matches(&format!("{} hook claude", rig::HAILER)).count(), lines);
    assert!(!rig.read(SETTINGS).contains("/old/"));
}

#[test]
fn a_file_that_it_cannot_parse_is_left_alone() {
    let rig = Rig::new("");
    for broken in ["{ \"a\": ", "[]", "{\"hooks\": 3}", "{\"hooks\": {\"Stop\": {}}}"] {
        rig.write(SETTINGS, broken);
        assert_has(&rig.run(&["install", "claude"]).failed(), &["settings.json", "left alone"]);
        assert_eq!(rig.read(SETTINGS), broken);
    }
}

#[test]
fn project_hooks_go_in_the_project() {
    let rig = Rig::new("");
    rig.run(&["install", "claude", "--project"]).ok();
    assert_has(&rig.read("project/.claude/settings.local.json"), &["hook claude"]);
    assert!(!rig.path(SETTINGS).exists());
}

#[test]
fn the_unit_passes_systemd_analyze() {
    let rig = Rig::new("");
    // A stand-in, so that no real service manager is ever called.
    let systemctl = rig.write("bin/systemctl", "#!/bin/sh\necho \"$@\" >> \"$HOME/systemctl.log\"\n");
    std::fs::set_permissions(systemctl, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    assert_has(&rig.run(&["install", "service"]).ok(), &["enable-linger"]);
    let unit = "home/.config/systemd/user/hailer.service";
    assert_has(&rig.read(unit), &["Type=notify", "WatchdogSec", "KillMode=process", "HAILER_HOME=", rig::HAILER]);
    assert_has(&rig.read("home/systemctl.log"), &["--user enable hailer", "--user restart hailer"]);
    let mut analyze = rig.command("systemd-analyze");
    let verified = Run::start(
        analyze.env("XDG_RUNTIME_DIR", rig.path("home")).args(["--user", "verify"]).arg(rig.path(unit)),
        b"",
    )
    .end();
    assert!(!verified.err.contains("hailer.service"), "{}", verified.err);
    verified.ok();
    rig.run(&["uninstall", "service"]).ok();
    assert!(!rig.path(unit).exists());
}

#[test]
fn comments_in_geminis_settings_are_kept() {
    let rig = Rig::new("");
    let source = "{\n  // the cheap one\n  \"model\": { \"name\": \"flash\" } /* for now */\n}\n";
    rig.write("home/.gemini/settings.json", source);
    rig.run(&["install", "gemini"]).ok();
    assert_has(&rig.read("home/.gemini/settings.json"), &["// the cheap one", "/* for now */", "hook gemini"]);
    assert_has(&rig.run(&["install", "gemini"]).ok(), &["already"]);
    rig.run(&["uninstall", "gemini"]).ok();
    assert_eq!(rig.read("home/.gemini/settings.json"), source);
}

#[test]
fn doctor_warns_of_what_keeps_hooks_and_typing_from_working() {
    let rig = Rig::serving("");
    let warning = |check: &str| {
        let report: Vec<Value> = serde_json::from_str(&rig.run(&["doctor", "--json"]).out).unwrap();
        let line = report.into_iter().find(|line| line["check"] == check).unwrap();
        if line["status"] == "warn" { line["detail"].as_str().unwrap().to_owned() } else { String::new() }
    };
    let earlier = std::fs::read_to_string(source("tests/fixtures/hooks-0.1.0.json")).unwrap();
    rig.write(SETTINGS, earlier.replace("hailer hook", &format!("{} hook", rig::HAILER)));
    assert_has(&warning("claude hooks"), &["older", "Elicitation", "hailer install claude"]);
    rig.run(&["install", "claude"]).ok();
    assert_eq!(warning("claude hooks"), "");
    rig.write("project/.claude/settings.json", r#"{ "disableAllHooks": true }"#);
    assert_has(&warning("claude hooks"), &["disableAllHooks", "project/.claude/settings.json"]);

    for (version, is_old) in [("3.1c", true), ("2.9a", true), ("3.2a", false), ("next-3.10", false), ("master", false)]
    {
        rig.script("bin/tmux", &format!("echo tmux {version}"));
        assert_eq!(warning("tmux").contains("install tmux 3.2 or later"), is_old, "{version}");
    }

    rig.write("home/.config/systemd/user/hailer.service", "[Service]\nNoNewPrivileges=yes\n");
    assert_has(&warning("start at login"), &["NoNewPrivileges", "hailer install service"]);
    rig.script("bin/systemctl", "[ \"$2\" != is-enabled ]");
    rig.run(&["install", "service"]).ok();
    assert_has(&warning("start at login"), &["has not enabled it"]);
    rig.script("bin/systemctl", "");
    assert_eq!(warning("start at login"), "");
    let unit = rig.read("home/.config/systemd/user/hailer.service");
    let restricts = |line: &str| {
        ["NoNew", "Restrict", "Lock", "Protect", "Private", "SystemCall"].iter().any(|start| line.starts_with(start))
    };
    assert!(!unit.lines().any(restricts), "{unit}");
}

#[test]
fn manual_pages_cover_subcommands_and_leave_out_the_hidden_ones() {
    let rig = Rig::new("");
    rig.run(&["man", "man1"]).ok();
    assert_has(&rig.read("project/man1/hailer.1"), &[".TH hailer 1", env!("CARGO_PKG_VERSION")]);
    assert_has(&rig.read("project/man1/hailer-doctor.1"), &[r"\-\-fix"]);
    assert!(rig.path("project/man1/hailer-fleet-invite.1").exists());
    assert!(!rig.path("project/man1/hailer-voice-job.1").exists());
}
