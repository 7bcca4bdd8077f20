//! Starting, stopping, and the database.

use crate::support::*;
use std::os::unix::fs::PermissionsExt;

#[test]
fn one_private_instance_for_each_home_and_a_clean_stop() {
    let rig = Rig::new("");
    assert_has(&rig.run(&["status"]).failed(), &["hailer serve"]);
    rig.start();
    assert_has(&rig.run(&["serve"]).failed(), &["already running"]);
    assert_has(&rig.run(&["status"]).ok(), &["is running"]);
    for (name, mode) in [("hailer", 0o700), ("hailer/hailer.sock", 0o600), ("hailer/hailer.db", 0o600)] {
        assert_eq!(rig.path(name).metadata().unwrap().permissions().mode() & 0o777, mode, "{name}");
    }
    assert_eq!(rig.database().query_row("PRAGMA journal_mode", [], |row| row.get::<_, String>(0)).unwrap(), "wal");
    rig.stop(libc::SIGTERM).ok();
    assert!(!rig.path("hailer/hailer.sock").exists());
}

#[test]
fn it_starts_though_a_killed_services_child_still_has_the_lock_for_a_moment() {
    let rig = Rig::new("");
    let path = rig.write("hailer/hailer.lock", "");
    let held = std::fs::File::open(&path).unwrap();
    held.lock().unwrap();
    let mut service = rig.spawn(&["serve"], b"");
    wait_until("it to find the lock taken", || {
        assert!(service.is_running(), "the service exited");
        let mut open = std::fs::read_dir(format!("/proc/{}/fd", service.pid())).unwrap().flatten();
        open.any(|file| file.path().read_link().is_ok_and(|target| target == path))
    });
    held.unlock().unwrap();
    wait_until("the service", || service.err().contains("ready"));
}

#[test]
fn it_runs_with_no_config_in_the_usual_folders_however_deep() {
    let mut rig = Rig::new("");
    let home = rig.path(&"deep/".repeat(30));
    rig.env.retain(|(name, _)| !name.ends_with("HOME"));
    rig.env.push(("HOME".into(), home.display().to_string()));
    rig.start();
    assert!(home.join(".local/state/hailer/hailer.db").exists());
    rig.env.extend(["XDG_STATE_HOME", "XDG_RUNTIME_DIR"].map(|name| (name.into(), "/elsewhere".into())));
    rig.run(&["status"]).ok();
}

#[test]
fn a_newer_or_corrupt_database_is_refused_untouched() {
    let rig = Rig::new("");
    rig.database().execute_batch("CREATE TABLE future (x); PRAGMA user_version = 999").unwrap();
    let newer = std::fs::read(rig.path("hailer/hailer.db")).unwrap();
    for (bytes, why) in [(newer, "newer hailer"), (b"garbage ".repeat(1000), "corrupt")] {
        let file = rig.write("hailer/hailer.db", &bytes);
        assert_has(&rig.run(&["serve"]).failed(), &[why, "hailer.db"]);
        assert_eq!(std::fs::read(file).unwrap(), bytes);
    }
}

#[test]
fn old_history_is_pruned_but_nothing_open() {
    let rig = Rig::serving("");
    rig.stop_event("old", "done");
    rig.event("old", "SessionEnd", json!({}));
    let hook = rig.ask_bash("app", "ls");
    let id = rig.pending_id();
    rig.stop(libc::SIGTERM);
    let age = "UPDATE events SET at = 1; UPDATE sessions SET seen_at = 1; UPDATE cards SET created_at = 1; UPDATE requests SET opened_at = 1";
    rig.database().execute_batch(age).unwrap();
    rig.start();
    wait_until("pruning", || rig.list(&["sessions", "--all"]).len() == 1);
    let count = |table: &str| {
        rig.database().query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get::<_, i64>(0)).unwrap()
    };
    assert_eq!((count("events"), count("cards")), (0, 1));
    rig.run(&["allow", &id]).ok();
    assert_eq!(hook.decision()["behavior"], "allow");
}

#[test]
fn systemd_hears_ready_and_the_watchdog() {
    let mut rig = Rig::new("");
    let socket = std::os::unix::net::UnixDatagram::bind(rig.path("notify")).unwrap();
    socket.set_nonblocking(true).unwrap();
    rig.env.extend([
        ("NOTIFY_SOCKET".into(), rig.path("notify").display().to_string()),
        ("WATCHDOG_USEC".into(), "400000".into()),
    ]);
    let mut shell = rig.command("sh");
    let _service = Run::start(shell.args(["-c", "WATCHDOG_PID=$$ exec \"$0\" serve", rig::HAILER]), b"");
    let mut heard = String::new();
    wait_until("the notifications", || {
        let mut buffer = [0; 256];
        let length = socket.recv(&mut buffer).unwrap_or(0);
        heard += &String::from_utf8_lossy(&buffer[..length]);
        heard.contains("READY=1") && heard.matches("WATCHDOG=1").count() >= 2
    });
}
