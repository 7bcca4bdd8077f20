//! Profiles, and secrets that come from a command.

use crate::support::{model::Model, *};

const KEY: &str = "second-account-key";

#[test]
fn a_profile_reaches_its_agent_and_nothing_else() {
    let (phone, other) = (Telegram::start(), Model::start());
    let profile = format!(
        "[launch.env.work]\nANTHROPIC_BASE_URL = '{}'\nANTHROPIC_AUTH_TOKEN_command = \"echo {} | rev; echo a note\"\nDEBUG_LEVEL = '1'\n",
        other.url,
        KEY.chars().rev().collect::<String>()
    );
    let desk = crate::launch::desk(&phone, &profile);
    assert_has(&desk.rig.run(&["new", "project", "--env", "wrok"]).failed(), &["--env work"]);
    let session = desk.rig.json(&["new", "project", "--env", "work", "hello 1"]);
    phone.card("heard: hello 1");
    assert_eq!((other.count("hello"), desk.model.count("hello")), (1, 0));
    assert_has(&crate::launch::environment(&session), &[&format!("ANTHROPIC_AUTH_TOKEN={KEY}\0")]);
    for file in std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path().join("cmdline")) {
        assert!(!String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).contains(KEY));
    }
    let mut grep = desk.rig.command("grep");
    assert_eq!(Run::start(grep.args(["-rl", KEY]).arg(desk.rig.path("hailer")), b"").end().out, "");
    assert!(!desk.rig.log().contains(KEY) && !desk.tmux(&["show-environment", "-g"], "").contains(KEY));

    desk.rig.run(&["kill", "--yes", "project"]).ok();
    desk.rig.run(&["resume", "project", "hello again"]).ok();
    other.prompt("hello again");
    desk.rig.stop_event("shop", &format!("it said {KEY} to me"));
    assert!(!phone.card("it said").text.contains(KEY));
}

#[test]
fn any_secret_can_come_from_a_command_and_a_failing_one_is_explained() {
    let phone = Telegram::start();
    let with = |line: &str| phone.config().replace(&format!("token = \"{}\"", telegram::TOKEN), line);
    let hook = "[[webhook]]\nurl = 'http://127.0.0.1:1/'\nsecret_command = ['printf', 'one-secret\\nanother']\n";
    let rig = Rig::new(&(with("token_command = 'cat ../token'") + hook));
    rig.write("token", format!("{}\r\n", telegram::TOKEN));
    rig.start();
    rig.run(&["notify", "it works"]).ok();
    phone.card("it works");
    for (line, why) in [
        ("token_command = 'echo locked >&2; exit 3'", "locked"),
        ("token_command = 'true'", "printed nothing"),
        ("token_command = ['no-such-program']", "cannot run no-such-program"),
        ("token_command = 7", "expected a command"),
        ("token = 'x'\ntoken_command = 'echo y'", "one way only"),
    ] {
        assert_has(&Rig::new(&with(line)).run(&["serve"]).failed(), &["telegram.token_command", why]);
    }
}

#[test]
fn setup_keeps_a_token_that_comes_from_a_command() {
    let phone = Telegram::start();
    let config = phone.config().replace(&format!("token = \"{}\"", telegram::TOKEN), "token_command = 'cat ../token'");
    let rig = Rig::new(&config);
    rig.write("token", telegram::TOKEN);
    let ended = rig.spawn(&["setup", "telegram"], b"y\ny\n").end();
    assert_has(&format!("{}{}", ended.out, ended.err), &["Keep the bot token"]);
    ended.ok();
    assert!(!rig.read("hailer/config.toml").contains(telegram::TOKEN));
}

#[test]
fn a_second_account_is_used_only_when_it_is_asked_for() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "[launch.env.work]\nCLAUDE_CONFIG_DIR = '~/work'\n");
    let variable = format!("CLAUDE_CONFIG_DIR={}", desk.rig.path("home/work").display());
    let refusal = desk.rig.run(&["new", "project", "--env", "work"]).failed();
    assert_has(&refusal, &[&format!("`{variable} hailer install claude`")]);
    desk.move_claudes_config("home/work");
    let at_work = desk.rig.json(&["new", "project", "--env", "work", "hello"]);
    phone.card("heard: hello");
    assert_has(&crate::launch::environment(&at_work), &[&variable]);
    assert!(!crate::launch::environment(&desk.rig.json(&["new", "project"])).contains("CLAUDE_CONFIG_DIR"));
}

#[test]
fn a_profiles_plain_settings_stay_in_a_command() {
    let phone = Telegram::start();
    let profile = format!("[launch.env.work]\nNODE_ENV = 'production'\nAWS_REGION = 'us-east-1'\nOTHER = '{KEY}'\n");
    let rig = Rig::serving(&(phone.config() + &profile));
    let _hook = rig.ask_bash("shop", &format!("./deploy production us-east-1 {KEY}"));
    phone.open_card("./deploy production us-east-1 •••");
}
