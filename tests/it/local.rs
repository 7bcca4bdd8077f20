//! The command line as a channel, and as a tool for scripts.

use crate::support::*;

#[test]
fn the_first_answer_wins() {
    let rig = Rig::serving("");
    let hook = rig.ask_bash("app", "echo \u{1b}[2Jhi");
    let id = rig.pending_id();
    assert_has(&rig.run(&["pending"]).ok(), &[&id, "app", "echo ⟨U+001B⟩[2Jhi"]);
    assert_eq!(rig.list(&["sessions"])[0]["state"], "needs_approval");
    assert_has(&rig.run(&["allow", "zzzzzzzzzzz"]).failed(), &["no request"]);
    rig.run(&["deny", &id[..4]]).ok();
    assert_has(&rig.run(&["allow", &id]).failed(), &["Already settled", "Denied"]);
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn send_says_why_it_cannot() {
    let rig = Rig::serving("");
    rig.stop_event("app", "done");
    assert_has(&rig.run(&["send", "nobody", "hi"]).failed(), &["no session called nobody"]);
    assert_has(&rig.run(&["send", "app", "hi"]).failed(), &["tmux"]);
    assert_has(&rig.run(&["send", "app", &"x".repeat(20_001)]).failed(), &["20000 characters"]);
}

#[test]
fn ask_exits_0_on_allow_1_on_deny_and_2_otherwise() {
    let phone = Telegram::start();
    let rig = Rig::new(&phone.config());
    assert_eq!(rig.run(&["ask", "anyone?"]).code, Some(2));
    rig.start();
    for (button, code) in [("Allow", 0), ("Deny", 1)] {
        let ask = rig.spawn(&["ask", "Deploy?", button], b"");
        phone.press(&phone.open_card(&format!("Deploy? {button}")), button);
        assert_eq!(ask.end().code, Some(code));
    }
    assert_eq!(rig.run(&["ask", "--timeout", "1s", "Still there?"]).code, Some(2));
    rig.pending(0);
}

#[test]
fn doctor_names_what_is_wrong_and_the_mend() {
    let phone = Telegram::start();
    let rig = Rig::new(&phone.config().replace("dummy", "wrong"));
    let ended = rig.run(&["doctor"]);
    assert_has(&ended.out, &["refuses the token", "BotFather", "hailer serve", "hailer install claude", "chmod 600"]);
    assert!(!ended.out.contains("wrong-token") && ended.code == Some(1));
    rig.configure(&phone.config());
    rig.start();
    rig.run(&["install", "claude"]).ok();
    assert_has(&rig.run(&["doctor"]).ok(), &["ok    telegram: @hailer_test_bot", "ok    claude hooks"]);
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert_has(&Rig::new("").run(&["completions", shell]).ok(), &["pending", "dry-run"]);
    }
}
