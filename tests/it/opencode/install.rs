//! Putting the plugin in place, and taking it out.

use super::*;

const PLUGINS: &str = "home/.config/opencode/plugins";

#[test]
fn it_is_installed_checked_and_removed_and_other_plugins_stay() {
    let rig = Rig::serving("");
    let finding = || {
        let report: Vec<Value> = serde_json::from_str(&rig.run(&["doctor", "--json"]).out).unwrap();
        report.into_iter().find(|line| line["check"] == "opencode hooks").unwrap()
    };
    let names = || Vec::from_iter(rig.path(PLUGINS).read_dir().unwrap().map(|entry| entry.unwrap().file_name()));
    rig.script("bin/opencode", "");
    rig.write(&format!("{PLUGINS}/mine.js"), "");
    assert_has(
        &rig.run(&["install", "opencode", "--dry-run"]).ok(),
        &["Would write", "plugins/hailer.js", rig::HAILER],
    );
    assert_eq!(names(), ["mine.js"]);
    assert_has(finding()["detail"].as_str().unwrap(), &["not installed", "hailer install opencode"]);

    rig.run(&["install", "opencode"]).ok();
    assert_has(&rig.run(&["install", "opencode"]).ok(), &["already"]);
    assert_eq!(finding()["status"], "ok");
    let count = |folder: std::path::PathBuf| folder.join("hailer").read_dir().unwrap().count();
    assert_eq!(count(rig.path(PLUGINS)), count(source("hooks/opencode")));
    rig.write(&format!("{PLUGINS}/hailer/turns.js"), "// an older one");
    assert_has(finding()["detail"].as_str().unwrap(), &["older", "turns.js", "hailer install opencode"]);
    rig.run(&["doctor", "--fix"]);
    assert_eq!(finding()["status"], "ok");

    assert_has(&rig.run(&["uninstall", "opencode", "--dry-run"]).ok(), &["Would remove"]);
    assert_eq!(names().len(), 3);
    rig.run(&["uninstall", "opencode"]).ok();
    assert_eq!(names(), ["mine.js"]);
}

#[test]
fn a_file_of_that_name_that_is_not_hailers_is_left_alone() {
    let rig = Rig::new("");
    let file = format!("{PLUGINS}/hailer.js");
    rig.write(&file, "export const Mine = () => ({});");
    for verb in ["install", "uninstall"] {
        assert_has(&rig.run(&[verb, "opencode"]).failed(), &["hailer.js", "left alone"]);
    }
    assert_has(&rig.read(&file), &["Mine"]);
}

#[test]
fn a_projects_copy_works_alone_and_beside_the_users() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    desk.rig.run(&["install", "opencode", "--project"]).ok();
    assert!(desk.has_file(".opencode/plugins/hailer.js") && !desk.rig.path(PLUGINS).exists());
    desk.shell().run("opencode run alone");
    phone.card("heard: alone");
    wait_until("its end", || desk.rig.list(&["sessions"]).is_empty());

    desk.rig.run(&["install", "opencode"]).ok();
    start(&desk, "opencode").send(&bash("touch once.txt"));
    phone.press(&phone.open_card("wants to use"), "Allow");
    phone.card("heard: result");
    assert_eq!((phone.count("wants to use"), phone.count("heard: result")), (1, 1));
}

#[test]
fn the_mcp_entry_is_removed_from_the_file_that_has_it() {
    let rig = Rig::new("");
    rig.run(&["install", "opencode", "--mcp"]).ok();
    rig.write("home/.config/opencode/opencode.jsonc", "{}");
    rig.run(&["uninstall", "opencode"]).ok();
    assert!(!rig.read("home/.config/opencode/opencode.json").contains("hailer"));
}
