//! Starting, ending and resuming sessions from afar.

use crate::support::*;

/// Agents may start under the rig's project folder, and sign in without ANTHROPIC_API_KEY.
pub fn desk(phone: &Telegram, launch: &str) -> Desk {
    let arguments = "arguments = { claude = ['--permission-mode', 'default'] }";
    let config = phone.config().replace(&format!("token = \"{}\"", telegram::TOKEN), "token_env = 'BOT_TOKEN'");
    let mut desk = Desk::prepare_launch(&config, &format!("{arguments}\n{launch}"));
    let env = [("BOT_TOKEN", telegram::TOKEN), ("ITS_COPY", telegram::TOKEN)];
    desk.rig.env.extend(env.map(|(name, value)| (name.into(), value.into())));
    desk.rig.start();
    desk
}

pub fn environment(session: &Value) -> String {
    String::from_utf8_lossy(&std::fs::read(format!("/proc/{}/environ", session["pid"])).unwrap()).into()
}

#[test]
fn new_kill_and_resume_from_the_phone() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    // This server's own environment holds the secrets.
    desk.shell();
    phone.say("/new project --help me; $(touch shell.txt)");
    phone.card("heard: --help me; $(touch shell.txt)");
    let sessions = desk.rig.list(&["sessions"]);
    let environment = environment(&sessions[0]);
    assert!(
        environment.contains("ANTHROPIC_AUTH_TOKEN")
            && !environment.contains(telegram::TOKEN)
            && !environment.contains("ANTHROPIC_API_KEY")
    );
    assert_eq!((sessions.len(), desk.has_file("shell.txt")), (1, false));

    desk.rig.crash_and_restart();
    phone.say("still there?");
    let last = phone.card("heard: still there?");
    phone.say("/kill");
    let question = phone.open_card("End project in");
    assert_eq!(desk.rig.list(&["sessions"]).len(), 1);
    phone.press(&question, "End it");
    phone.card("project has ended");
    assert!(!std::path::Path::new(&format!("/proc/{}/cwd", sessions[0]["pid"])).exists());

    phone.reply(&last, "one more thing");
    let offer = phone.open_card("Not delivered");
    phone.press(&offer, "Resume");
    assert_has(&phone.press(&offer, "Resume"), &["nothing changed"]);
    assert_has(&desk.model.prompt("one more thing").context, &["still there?"]);
    assert_eq!(
        desk.rig.list(&["sessions", "--all"]).iter().map(|one| &one["id"]).collect::<Vec<_>>(),
        [&sessions[0]["id"]]
    );
}

#[test]
fn a_worktree_and_api_billing_from_the_command_line() {
    let phone = Telegram::start();
    let desk = desk(&phone, "api_billing = true");
    crate::project::git(&desk.rig, "project", "git commit -q --allow-empty -m first");
    let session = desk.rig.json(&["new", "project", "--worktree", "hello", "there"]);
    phone.card("heard: hello there");
    assert!(session["project"].as_str().unwrap().contains("/project/.worktrees/project-"));
    assert_has(&environment(&session), &["ANTHROPIC_API_KEY=sk-ant-dummy"]);
    assert_eq!(crate::project::git(&desk.rig, "project", "git status --porcelain"), "");
    assert!(!desk.tmux(&["show-environment", "-g"], "").contains(telegram::TOKEN));
    desk.rig.run(&["kill", session["name"].as_str().unwrap()]).failed();
    desk.rig.run(&["kill", "--yes", session["name"].as_str().unwrap()]).ok();
}

#[test]
fn codex_and_gemini_start_and_resume_over_the_api() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    let api = Api::of(&desk.rig);
    desk.codex("codex --no-daemon").keys(&["C-c"]);
    desk.rig.run(&["install", "gemini"]).ok();
    for agent in ["codex", "gemini"] {
        let session = api
            .post("/sessions", json!({ "project": "project", "agent": agent, "prompt": format!("hi {agent}") }))
            .ok();
        phone.card(&format!("heard: hi {agent}"));
        let path = format!("/sessions/{}", session["id"].as_str().unwrap());
        assert_eq!(api.get(&path)["state"], "waiting");
        api::Answer::to(api.signed("DELETE", &format!("/api/v1{path}"))).ok();
        api.post(&format!("{path}/resume"), json!({ "prompt": format!("back, {agent}") })).ok();
        assert_has(&desk.model.prompt(&format!("back, {agent}")).context, &[&format!("hi {agent}")]);
    }
    assert_eq!(desk.rig.list(&["sessions", "--all"]).len(), 2);
}

#[test]
fn nothing_starts_outside_the_listed_folders_or_without_hooks() {
    assert_has(&Rig::serving("").run(&["new", "project"]).failed(), &["[launch]", "folders"]);
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    std::os::unix::fs::symlink(desk.rig.path("home"), desk.rig.path("project/link")).unwrap();
    for place in ["../home", "link", "/tmp", "~", "missing"] {
        assert_has(&desk.rig.run(&["new", place]).failed(), &["not a folder under launch.folders"]);
    }
    desk.rig.write("project/my shop/README", "");
    phone.say("/new —gemini");
    let choice = phone.open_card("In which project?");
    assert_eq!(choice.labels(), ["my shop", "Cancel"]);
    phone.press(&choice, "my shop");
    phone.card("hailer install gemini");
    assert_eq!(desk.rig.list(&["sessions", "--all"]).len(), 0);
}

#[test]
fn a_config_folder_elsewhere_is_used_for_new_resume_and_tasks() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    desk.rig.run(&["uninstall", "claude"]).ok();
    desk.move_claudes_config("home/work");
    phone.say("/new project first words");
    phone.card("heard: first words");
    assert_has(&environment(&desk.rig.list(&["sessions"])[0]), &["CLAUDE_CONFIG_DIR=", "home/work"]);
    desk.rig.run(&["kill", "project", "--yes"]).ok();
    // Even once the usual folder has hooks too.
    desk.rig.run(&["install", "claude"]).ok();
    phone.say("/resume project once more");
    assert_has(&desk.model.prompt("once more").context, &["first words"]);
    phone.say("/task project in the background");
    phone.card("heard: in the background");
    assert!(!desk.rig.path("home/.claude/projects").exists());
}

#[test]
fn codex_and_gemini_resume_from_the_homes_that_they_were_started_with() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    desk.rig.run(&["install", "gemini"]).ok();
    desk.rig.write("other/.gemini/settings.json", desk.rig.read("home/.gemini/settings.json"));
    desk.rig.write("other/codex/config.toml", desk.rig.read("home/.codex/config.toml"));
    let codex = desk.shell();
    codex.run(&format!(
        "export CODEX_HOME={}; {} install codex; codex --no-daemon",
        desk.rig.path("other/codex").display(),
        rig::HAILER
    ));
    codex.answer_dialog("› 1. Review hooks", "Down");
    codex.answer_dialog("Hooks need review", "Enter");
    codex.shows("mock-model default");
    codex.prompt("hi codex");
    let gemini = desk.shell();
    gemini.run(&format!("GEMINI_CLI_HOME={} gemini", desk.rig.path("other").display()));
    gemini.send("hi gemini");
    for (pane, agent) in [(codex, "codex"), (gemini, "gemini")] {
        phone.card(&format!("heard: hi {agent}"));
        let id = pane.session()["id"].as_str().unwrap().to_owned();
        desk.rig.run(&["kill", &id, "--yes"]).ok();
        desk.rig.run(&["resume", &id, "back,", agent]).ok();
        assert_has(&desk.model.prompt(&format!("back, {agent}")).context, &[&format!("hi {agent}")]);
    }
}

#[test]
fn a_start_that_dies_is_reported_with_its_last_lines_and_leaves_nothing() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    crate::project::git(&desk.rig, "project", "git commit -q --allow-empty -m first");
    phone.say("/new project hello");
    phone.card("heard: hello");
    desk.rig.run(&["kill", "project", "--yes"]).ok();
    std::fs::remove_dir_all(desk.rig.path("home/.claude/projects")).unwrap();
    phone.say("/resume project");
    assert_has(&phone.card("ended as it started").text, &["No conversation found"]);

    desk.rig.script("bin/claude", "echo 'bad flag' >&2; exit 2");
    assert_has(&desk.rig.run(&["new", "project", "--worktree"]).failed(), &["ended as it started", "bad flag"]);
    assert_eq!(crate::project::git(&desk.rig, "project", "git worktree list; git branch").lines().count(), 2);

    desk.rig.script("bin/claude", "until [ -e die ]; do sleep 0.1; done; echo 'too late'; exit 2");
    desk.rig.run(&["new", "project"]).ok();
    desk.rig.write("project/die", "");
    assert!(!phone.card("too late").silent);
    assert_eq!((desk.rig.list(&["sessions"]).len(), desk.tmux(&["list-panes", "-a"], "")), (0, String::new()));
}

#[test]
fn hooks_that_only_the_project_has_follow_it_into_a_worktree() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    crate::project::git(&desk.rig, "project", "git commit -q --allow-empty -m first");
    desk.rig.run(&["uninstall", "claude"]).ok();
    desk.rig.run(&["install", "claude", "--project"]).ok();
    let session = desk.rig.json(&["new", "project", "--worktree", "hello"]);
    phone.card("heard: hello");
    assert_eq!(
        Api::of(&desk.rig).get(&format!("/sessions/{}/diff", session["id"].as_str().unwrap()))["untracked"],
        json!([])
    );
    assert_eq!(phone.count("is waiting"), 1);
}
