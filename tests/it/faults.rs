//! The machine itself lets hailer down.

use crate::{claude::desk, support::*};

/// While `fault` holds nothing is decided, and once it is mended nothing is missing.
fn outlasts<T>(fault: impl Fn(&Rig) -> T, mend: impl Fn(&Rig, T)) {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    let mut hook = rig.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    wait_until("the card to be recorded", || rig.json(&["status"])["channels"][0]["queued"] == 0);
    let held = fault(&rig);
    assert_has(&phone.press(&card, "Allow"), &["could not store"]);
    rig.stop_event("blog", "said meanwhile");
    assert_eq!(rig.ask_bash("wiki", "make clean").decision(), Value::Null);
    phone.reply(&card, "written meanwhile");
    assert!(hook.is_running());
    mend(&rig, held);
    assert_eq!(hook.decision(), json!({ "behavior": "deny", "message": "written meanwhile" }));
    phone.card("said meanwhile");
    assert_eq!(rig.database().query_row("PRAGMA integrity_check", [], |row| row.get(0)), Ok("ok".to_owned()));
}

#[test]
fn a_locked_database_loses_nothing() {
    let lock = |rig: &Rig| {
        let other = rig.database();
        other.execute_batch("BEGIN IMMEDIATE").unwrap();
        other
    };
    outlasts(lock, |_, other| drop(other));
}

/// A size limit of zero fails every write of the service's, and unlike a real full disk needs no root.
#[test]
fn a_disk_that_takes_no_more_loses_nothing() {
    let limit = |rig: &Rig, bytes| {
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
        assert_eq!(
            unsafe { libc::prlimit(rig.with_service(Run::pid), libc::RLIMIT_FSIZE, &limit, std::ptr::null_mut()) },
            0
        );
    };
    outlasts(|rig| limit(rig, 0), |rig, ()| limit(rig, libc::RLIM_INFINITY));
}

#[test]
fn a_pane_id_that_tmux_uses_again_gets_nothing() {
    let (phone, desk) = desk();
    let old = desk.claude();
    old.prompt("hello");
    let card = phone.card("heard: hello");
    let pid = old.session()["pid"].clone();
    desk.rig.stop(libc::SIGKILL);
    unsafe { libc::kill(pid.as_i64().unwrap() as i32, libc::SIGKILL) };
    desk.tmux(&["kill-server"], "");
    wait_until("tmux to exit", || std::os::unix::net::UnixStream::connect(desk.rig.path("tmux.sock")).is_err());
    phone.reply(&card, "meant for the old one");
    let new = desk.shell();
    new.run("claude --permission-mode default");
    new.shows("for agents");
    assert_eq!(new.id, old.id);
    desk.rig.start();
    phone.card("Not delivered");
    assert!(!new.screen().contains("meant for") && desk.model.count("meant for") == 0);
}

#[test]
fn a_dialog_that_opened_while_the_service_was_away_can_still_be_answered() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    desk.rig.stop(libc::SIGKILL);
    claude.bash("touch late.txt");
    claude.shows("Do you want to proceed?");
    desk.rig.start();
    phone.press(&phone.open_card("touch late.txt"), "Allow");
    desk.await_file("late.txt");
}

#[test]
fn a_clock_that_jumps_either_way_allows_nothing_and_holds_nothing_up() {
    let phone = Telegram::start();
    let mut rig =
        Rig::new(&format!("{}[presence]\nremind_after = '3s'\ntimeout = '2h'\non_timeout = 'deny'", phone.config()));
    rig.start_with_clock("+0");

    let hook = rig.ask_bash("shop", "make deploy");
    phone.open_card("make deploy");
    rig.set_clock("-1d");
    phone.card("Still waiting");
    // Waking from a long sleep.
    rig.set_clock("+5h");
    assert_eq!(hook.decision()["behavior"], "deny");
    let hook = rig.ask_bash("shop", "make check");
    phone.press(&phone.open_card("make check"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
}

#[test]
fn a_replacement_that_would_fill_the_memory_gets_a_card_that_says_so() {
    let (phone, rig) = crate::telegram::rig();
    let cap = libc::rlimit { rlim_cur: 2 << 30, rlim_max: 2 << 30 };
    assert_eq!(unsafe { libc::prlimit(rig.with_service(Run::pid), libc::RLIMIT_AS, &cap, std::ptr::null_mut()) }, 0);
    let file = rig.write("app/a.csv", ",".repeat(1_000_000));
    let edit = json!({ "file_path": file, "old_string": ",", "new_string": "x".repeat(1000), "replace_all": true });
    let hook = rig.ask_tool("app", "Edit", edit);
    let card = phone.open_card("use Edit");
    assert_has(&card.text, &["1000000 times", "from 1000000 to 1000000000 bytes", "-,\n+xxx"]);
    phone.press(&card, "Deny");
    assert_eq!(hook.decision()["behavior"], "deny");

    let doubling = vec![json!({ "old_string": ",", "new_string": ",,", "replace_all": true }); 40];
    let _hook = rig.ask_tool("app", "MultiEdit", json!({ "file_path": file, "edits": doubling }));
    assert_eq!(phone.open_card("use MultiEdit").text.matches("at every occurrence").count(), 40);
}
