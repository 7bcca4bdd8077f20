//! Saved settings take effect by themselves, and the service looks after its own files.

use crate::{denies::blocked, support::*};
use std::{fs, os::unix::fs::symlink};

const WEB: &str = "[web]\nlisten = '127.0.0.1:0'\n";

fn denying(program: &str) -> String {
    format!("[[rule]]\naction = 'deny'\ncommand = '{program}'\n{WEB}")
}

#[track_caller]
fn await_deny(rig: &Rig, program: &str) {
    wait_until(&format!("{program} to be denied"), || blocked(rig, program).is_string());
}

#[test]
fn however_the_file_is_saved() {
    let rig = Rig::serving("");
    let (config, page) = (rig.path("hailer/config.toml"), rig.json(&["status"])["web"].clone());
    fs::write(&config, denying("written")).unwrap();
    await_deny(&rig, "written");
    fs::rename(rig.write("new.toml", denying("renamed")), &config).unwrap();
    await_deny(&rig, "renamed");

    // As a dotfiles manager does it: a link into a folder that is itself a link.
    rig.write("one/config.toml", denying("linked"));
    symlink(rig.path("one"), rig.path("current")).unwrap();
    symlink(rig.path("current/config.toml"), rig.path("link")).unwrap();
    fs::rename(rig.path("link"), &config).unwrap();
    await_deny(&rig, "linked");
    rig.write("one/config.toml", denying("target"));
    await_deny(&rig, "target");
    rig.write("two/config.toml", denying("switched"));
    symlink(rig.path("two"), rig.path("next")).unwrap();
    fs::rename(rig.path("next"), rig.path("current")).unwrap();
    await_deny(&rig, "switched");
    assert_eq!(blocked(&rig, "target"), Value::Null);
    assert_eq!(rig.json(&["status"])["web"], page, "a change of rules must drop no connection");
}

#[test]
fn a_new_channel_and_a_secret_in_a_file_of_its_own_too() {
    let (phone, rig) = (Telegram::start(), Rig::serving(""));
    let line = phone.config().lines().find(|line| line.starts_with("token")).unwrap().to_owned();
    rig.write("hailer/token", "1:wrong");
    rig.configure(&phone.config().replace(&line, "token_file = 'token'"));
    wait_until("the refusal", || rig.run(&["status"]).ok().contains("401"));
    rig.write("hailer/token", line.split(['"', '\'']).nth(1).unwrap());
    rig.run(&["notify", "it works"]).ok();
    phone.card("it works");
}

#[test]
fn a_mistake_keeps_the_old_settings_and_is_told_once() {
    let phone = Telegram::start();
    let rig = Rig::serving(&(phone.config() + &denying("old")));
    rig.configure("[[rule]]\nacton = 'deny'");
    assert_has(&phone.card("old settings").text, &["did you mean `action`"]);
    rig.configure("[[rule]]\naction = 'den'");
    wait_until("the second try", || rig.run(&["status"]).ok().contains("did you mean `deny`"));
    assert_has(&rig.run(&["reload"]).failed(), &["nothing was reloaded", "did you mean `deny`"]);
    assert!(blocked(&rig, "old").is_string());
    rig.configure(&(phone.config() + &denying("new")));
    await_deny(&rig, "new");
    rig.run(&["notify", "marker"]).ok();
    phone.card("marker");
    assert_eq!((phone.count("old settings"), &rig.json(&["status"])["troubles"]), (1, &json!({})));
}

#[test]
fn a_file_that_has_gone_changes_nothing_until_a_reload_and_that_is_said() {
    let rig = Rig::serving(&denying("old"));
    assert_eq!(rig.json(&["rules", "check", "old"])["in_force"], true);
    fs::remove_file(rig.path("hailer/config.toml")).unwrap();
    assert_eq!(rig.json(&["rules", "check", "old"])["in_force"], false);
    assert_has(&rig.run(&["rules", "check", "old"]).ok(), &["other settings in force", "hailer reload"]);
    assert_has(&rig.run(&["doctor"]).out, &["other settings in force"]);
    assert!(blocked(&rig, "old").is_string());
    rig.configure("");
    assert_has(&rig.run(&["reload"]).ok(), &["are in force"]);
    assert_eq!(blocked(&rig, "old"), Value::Null);
    assert!(!rig.run(&["doctor"]).out.contains("in force"));
}

#[test]
fn keywords_may_be_in_any_case() {
    let (phone, receiver) = (Telegram::start(), Receiver::start());
    let rig = Rig::new(&format!(
        "language = 'EN'\n{}cards = ['Permission', 'STOP']\n{}[policy]\ndefault = 'Ask'\npreset = 'Read_Only'\n\
         [presence]\non_timeout = 'Let-Go'\n[voice]\nlanguage = 'EN'\n[[rule]]\naction = 'DENY'\ncommand = 'Reboot'\n",
        phone.config(),
        receiver.config("all", "events = ['Request.*']\n"),
    ));
    assert!(blocked(&rig, "Reboot").is_string());
    rig.start();
    assert_eq!(rig.json(&["rules", "check", "ls"])["verdict"], "allow");
    assert!(blocked(&rig, "Reboot").is_string());
}

#[test]
fn a_rule_that_can_never_match_is_warned_of() {
    let rig = Rig::serving("[[rule]]\naction = 'deny'\ntool = 'WebFetch'\ncommand = 'example.com'\n");
    assert_has(&rig.log(), &["WARN", "rule 1", "never"]);
    assert_has(&rig.run(&["doctor"]).out, &["warn  rules", "rule 1"]);
}

#[test]
fn a_socket_and_a_lock_that_are_deleted_come_back() {
    let rig = Rig::serving("");
    for name in ["hailer/hailer.sock", "hailer/hailer.lock"] {
        fs::remove_file(rig.path(name)).unwrap();
        wait_until(name, || rig.path(name).exists());
    }
    rig.run(&["status"]).ok();
    assert_has(&rig.run(&["serve"]).failed(), &["already running"]);
}

#[test]
fn the_service_does_not_go_on_writing_to_a_database_that_was_deleted() {
    let rig = Rig::serving("");
    fs::remove_file(rig.path("hailer/hailer.db")).unwrap();
    assert_has(&rig.stop(0).failed(), &["hailer.db was removed"]);
}
