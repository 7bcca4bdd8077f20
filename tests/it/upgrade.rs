//! A new binary in the place of an old one, and `doctor --fix`. `make system-test` does the same under a real systemd.

use crate::support::*;
use std::{
    fs,
    io::{BufRead, BufReader, Write},
    os::unix::{fs::PermissionsExt, net::UnixStream},
    path::PathBuf,
};

const SETTINGS: &str = "home/.claude/settings.json";
const UNIT: &str = "home/.config/systemd/user/hailer.service";
const BACKUP: &str = concat!("hailer/backups/before-", env!("CARGO_PKG_VERSION"), ".db");

/// Puts a copy of hailer in `folder`, and a link to it on the PATH, as pipx or an unpacked tarball would.
fn unpack(rig: &mut Rig, folder: &str) -> PathBuf {
    let (file, link) = (rig.path(folder).join("hailer"), rig.path("bin/hailer"));
    Run::start(rig.command("install").args(["-D", rig::HAILER]).arg(&file), b"").end().ok();
    Run::start(rig.command("ln").arg("-sf").arg(&file).arg(&link), b"").end().ok();
    rig.program = link;
    file
}

/// A stand-in that notes its orders, and says that it runs the process `pid`.
fn systemctl(rig: &Rig, pid: i32) {
    rig.write("home/orders", "");
    rig.script("bin/systemctl", &format!("echo \"$@\" >>\"$HOME/orders\"; echo {pid}"));
}

fn was_restarted(rig: &Rig) -> bool {
    rig.read("home/orders").contains("restart hailer")
}

fn old_lines(program: &str) -> String {
    let lines = fs::read_to_string(source("tests/fixtures/hooks-0.1.0.json")).unwrap();
    lines.replace("hailer hook", &format!("{program} hook"))
}

fn old_database(rig: &Rig) -> Vec<u8> {
    let bytes = fs::read(source("tests/fixtures/releases/0.1.0/hailer.db")).unwrap();
    rig.write("hailer/hailer.db", &bytes);
    bytes
}

#[test]
fn the_lines_the_unit_and_a_waiting_hook_outlive_the_folder_of_the_old_binary() {
    let mut rig = Rig::new("");
    let old = unpack(&mut rig, "old");
    systemctl(&rig, 0);
    for target in ["claude", "service"] {
        Run::start(rig.command(&old).args(["install", target]), b"").end().ok();
    }
    rig.start();
    let settings: Value = serde_json::from_str(&rig.read(SETTINGS)).unwrap();
    let line = settings["hooks"]["PermissionRequest"][0]["hooks"][0]["command"].as_str().unwrap();
    let ask = |rig: &Rig| {
        let fields = json!({ "tool_name": "Bash", "tool_input": { "command": "make deploy" } });
        Run::start(rig.command("sh").args(["-c", line]), &rig.payload("app", "PermissionRequest", fields))
    };
    let (waiting, id) = (ask(&rig), rig.pending_id());

    unpack(&mut rig, "new");
    fs::remove_dir_all(rig.path("old")).unwrap();
    let report = rig.run(&["doctor"]).ok();
    assert_has(
        &report,
        &["warn  service: its program has been replaced", "ok    claude hooks", "ok    start at login"],
    );
    assert_has(&rig.run(&["doctor", "--fix"]).out, &["fail  fix", "started by hand"]);
    assert!(rig.read("home/orders").matches("restart hailer").count() == 1, "only `install` may have restarted it");

    rig.stop(libc::SIGTERM).ok();
    rig.start();
    assert!(!rig.run(&["doctor"]).ok().contains("warn  service"));
    rig.run(&["allow", &id]).ok();
    assert_eq!(waiting.decision()["behavior"], "allow");
    let next = ask(&rig);
    rig.run(&["deny", &rig.pending_id()]).ok();
    assert_eq!(next.decision()["behavior"], "deny");
}

/// The words on the socket are those of release 0.1.0, which knows no other answers than these two.
#[test]
fn a_hook_of_the_first_release_is_answered_after_it_reconnects() {
    let rig = Rig::new("");
    old_database(&rig);
    let fields = json!({ "tool_name": "Bash", "tool_input": { "command": "make deploy" } });
    let payload = rig.payload("app", "PermissionRequest", fields);
    let origin = json!({ "process": null, "pane": null, "project": null, "headless": false, "shared": false, "program": null, "home": null });
    let envelope =
        json!({ "id": "0123456789", "at": chrono::Utc::now(), "agent": "claude", "origin": origin, "hook": null });
    let connect = || {
        rig.start();
        let mut stream = UnixStream::connect(rig.path("hailer/hailer.sock")).unwrap();
        writeln!(stream, "{}", json!({ "hook": { "envelope": envelope, "length": payload.len() } })).unwrap();
        stream.write_all(&payload).unwrap();
        let mut answers =
            BufReader::new(stream).lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        assert_eq!(answers.next().unwrap(), json!({ "waiting": { "urgent": false } }));
        answers
    };
    let _first = connect();
    rig.stop(libc::SIGTERM).ok();
    let mut answers = connect();
    rig.run(&["allow", "0123456789"]).ok();
    let done = answers.find(|answer| answer["waiting"].is_null()).unwrap();
    assert_has(done["done"].as_str().unwrap(), &[r#""behavior":"allow""#]);
}

#[test]
fn the_database_is_copied_before_a_migration_and_the_copy_goes_after_a_week() {
    let rig = Rig::new("");
    old_database(&rig);
    // Held open, so that this row is in the write-ahead log alone, as after a crash.
    let writer = rig.database();
    writer.execute_batch("PRAGMA journal_mode = WAL; INSERT INTO settings VALUES ('last', '1')").unwrap();
    let facts = |database: &rusqlite::Connection| -> (u32, u32) {
        let sql = "SELECT user_version, (SELECT count(*) FROM settings WHERE key = 'last') FROM pragma_user_version";
        database.query_row(sql, [], |row| row.try_into()).unwrap()
    };
    rig.start();
    assert_has(&rig.log(), &[BACKUP]);
    assert_eq!(facts(&rusqlite::Connection::open(rig.path(BACKUP)).unwrap()), (5, 1));
    assert!(facts(&writer).0 > 5);
    assert_eq!(rig.path(BACKUP).metadata().unwrap().permissions().mode() & 0o777, 0o600);

    rig.stop(libc::SIGTERM).ok();
    let long_ago = std::time::SystemTime::now() - std::time::Duration::from_secs(8 * 24 * 3600);
    fs::File::open(rig.path(BACKUP)).unwrap().set_modified(long_ago).unwrap();
    rig.start();
    wait_until("the copy to go", || !rig.path(BACKUP).exists());
}

#[test]
fn a_database_that_cannot_be_copied_is_not_migrated() {
    let rig = Rig::new("");
    let before = old_database(&rig);
    rig.write("hailer/backups", "a file in the folder's place");
    assert_has(&rig.run(&["serve"]).failed(), &["was not upgraded", BACKUP]);
    assert!(fs::read(rig.path("hailer/hailer.db")).unwrap() == before);
}

#[test]
fn fix_moves_the_lines_and_the_unit_from_an_older_hailer_and_keeps_the_rest() {
    let rig = Rig::serving("");
    let old = rig.script("home/hailer", "echo hailer 0.1.0").display().to_string();
    rig.write(SETTINGS, old_lines(&old));
    let own_lines = format!("Environment=\"HAILER_HOME={}\"\nEnvironment=MINE=1\n", rig.path("hailer").display());
    let unit = format!("[Service]\nExecStart=\"{old}\" serve\n{own_lines}NoNewPrivileges=yes\n");
    rig.write(UNIT, &unit);
    systemctl(&rig, rig.with_service(Run::pid));
    assert_eq!(rig.run(&["doctor"]).ok().matches("which is still version 0.1.0").count(), 2);
    assert_eq!((rig.read(UNIT), rig.read(SETTINGS)), (unit.clone(), old_lines(&old)));

    let report = rig.run(&["doctor", "--fix"]).ok();
    assert_has(&report, &["restarted the service", "ok    config", "ok    claude hooks", "ok    start at login"]);
    assert_eq!(rig.read(UNIT), format!("[Service]\nExecStart=\"{}\" serve\n{own_lines}", rig.program.display()));
    assert_eq!(rig.read(&format!("{UNIT}.bak")), unit);
    assert!(was_restarted(&rig) && !rig.read(SETTINGS).contains(&old));
    assert!(!rig.path("home/.codex").exists());
    assert!(!rig.run(&["doctor", "--fix"]).ok().contains("  fix: "));
}

#[test]
fn fix_leaves_alone_what_is_another_homes_and_runs_nothing_that_a_project_names() {
    let rig = Rig::serving("");
    let (lines, unit) = (old_lines("HAILER_HOME=/elsewhere /gone/hailer"), "[Service]\nExecStart=/gone/hailer serve\n");
    rig.write(SETTINGS, &lines);
    rig.write(UNIT, unit);
    systemctl(&rig, 0);
    let cloned = rig.script("project/hailer", "touch ran");
    rig.write("project/.claude/settings.local.json", old_lines(cloned.to_str().unwrap()));
    assert_has(&rig.run(&["doctor", "--fix"]).out, &["another HAILER_HOME"]);
    assert_eq!((rig.read(SETTINGS), rig.read(UNIT).as_str()), (lines, unit));
    assert!(!was_restarted(&rig) && !rig.path("project/ran").exists());
}

#[test]
fn fix_restarts_no_service_that_would_not_come_back_or_has_a_task_at_work() {
    let mut desk = Desk::prepare("");
    let launch = format!("[launch]\nfolders = ['{}']\napi_billing = true\n", desk.rig.path("project").display());
    desk.rig.configure(&launch);
    unpack(&mut desk.rig, "opt");
    let rig = &desk.rig;
    systemctl(rig, 0);
    rig.run(&["install", "service"]).ok();
    rig.start();
    systemctl(rig, rig.with_service(Run::pid));
    rig.run(&["task", "project", r#"TOOL {"name":"Bash","input":{"command":"touch done"}}"#]).ok();
    let id = rig.pending_id();
    unpack(&mut desk.rig, "opt");
    let rig = &desk.rig;
    assert_has(&rig.run(&["doctor", "--fix"]).out, &["would cut off the task"]);
    rig.run(&["allow", &id]).ok();
    desk.await_file("done");

    rig.configure("no such = setting");
    assert_has(&rig.run(&["doctor", "--fix"]).out, &["would not start with these settings"]);
    assert!(!was_restarted(rig));
    rig.configure(&launch);
    wait_until("the restart", || rig.run(&["doctor", "--fix"]).out.contains("restarted the service"));
    assert!(was_restarted(rig));
}

#[test]
fn the_packages_unit_counts_once_it_is_enabled() {
    let rig = Rig::new("");
    let packaged = rig.write("usr/hailer.service", format!("[Service]\nExecStart={} serve\n", rig::HAILER));
    assert_has(&rig.run(&["doctor"]).out, &["will not start by itself"]);
    let wants = rig.path("home/.config/systemd/user/default.target.wants");
    fs::create_dir_all(&wants).unwrap();
    std::os::unix::fs::symlink(&packaged, wants.join("hailer.service")).unwrap();
    assert_has(&rig.run(&["doctor"]).out, &["ok    start at login", "usr/hailer.service"]);
    rig.script("bin/systemctl", &format!("rm {}/hailer.service", wants.display()));
    assert_has(&rig.run(&["uninstall", "service"]).ok(), &["Disabled"]);
    assert!(packaged.exists());
}
