//! Starting, ending and resuming sessions from afar.

use crate::support::*;

/// Agents may start under the rig's project folder, and sign in without ANTHROPIC_API_KEY.
pub fn desk(phone: &Telegram, launch: &str) -> Desk {
    let mut desk = Desk::prepare("");
    let (project, socket) = (desk.rig.path("project"), desk.rig.path("tmux.sock"));
    let arguments = "arguments = { claude = ['--permission-mode', 'default'] }";
    let config = phone.config().replace(&format!("token = \"{}\"", telegram::TOKEN), "token_env = 'BOT_TOKEN'");
    desk.rig.configure(&format!(
        "{config}[launch]\nfolders = [{project:?}]\ntmux_socket = {socket:?}\n{arguments}\n{launch}"
    ));
    let env = [("BOT_TOKEN", telegram::TOKEN), ("ITS_COPY", telegram::TOKEN), ("ANTHROPIC_AUTH_TOKEN", "dummy")];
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
