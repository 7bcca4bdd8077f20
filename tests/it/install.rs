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
