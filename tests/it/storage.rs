//! The database file: what leaves it, and the way back when it is damaged.

use crate::support::{api::Answer, *};
use std::os::unix::fs::FileExt;

/// The search index keeps only what sets a word apart from the one before it, so the end is what is looked for.
const OLD_WORD: &str = "zqxwvkjh";

fn on_disk(rig: &Rig) -> Vec<u8> {
    ["db", "db-wal"].iter().flat_map(|end| std::fs::read(rig.path(&format!("hailer/hailer.{end}")))).flatten().collect()
}

fn holds_old_text(rig: &Rig) -> bool {
    String::from_utf8_lossy(&on_disk(rig)).contains(&OLD_WORD[2..])
}

fn ready(api: &Api) -> u16 {
    Answer::to(api.anonymous("GET", "/readyz")).status
}

/// Overwrites one of the pages that hold a table's rows. The pages are all in the file by then.
fn damage(rig: &Rig, table: &str) {
    let database = rig.database();
    wait_until("the log to be emptied", || {
        database.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0)) == Ok(0)
    });
    let mut leaves = database.prepare("SELECT pgoffset FROM dbstat WHERE name = ? AND pagetype = 'leaf'").unwrap();
    let leaves: Vec<i64> = leaves.query_map([table], |row| row.get(0)).unwrap().flatten().collect();
    overwrite(rig, leaves[leaves.len() / 2] as u64, 4096);
}

fn overwrite(rig: &Rig, at: u64, length: usize) {
    let file = std::fs::File::options().write(true).open(rig.path("hailer/hailer.db")).unwrap();
    file.write_all_at(&vec![0xab; length], at).unwrap();
}

#[test]
fn pruned_text_leaves_the_disk_and_the_file_shrinks() {
    let rig = Rig::serving("");
    for turn in 0..30 {
        rig.stop_event("old", &format!("{OLD_WORD} {turn} ").repeat(if turn % 2 == 0 { 3 } else { 5000 }));
    }
    let hook = rig.ask_bash("old", &format!("echo {OLD_WORD}"));
    rig.run(&["deny", &rig.pending_id(), OLD_WORD]).ok();
    hook.decision();
    rig.event("old", "SessionEnd", json!({}));
    rig.stop_event("new", "still wanted");
    assert_eq!(rig.list(&["search", "wanted"]).len(), 1);
    rig.stop(libc::SIGTERM);
    let age = "CREATE TEMP TABLE old AS SELECT id FROM sessions WHERE name = 'old';
               UPDATE events SET at = 1 WHERE session_id IN old; UPDATE sessions SET seen_at = 1 WHERE id IN old;
               UPDATE cards SET created_at = 1 WHERE session_id IN old; UPDATE requests SET opened_at = 1";
    rig.database().execute_batch(age).unwrap();
    let before = on_disk(&rig).len();
    assert!(holds_old_text(&rig));
    rig.start();
    wait_until("the text to go", || !holds_old_text(&rig) && on_disk(&rig).len() < before / 3);
    assert_eq!(rig.list(&["search", "wanted"]).len(), 1);
}

#[test]
fn what_the_first_release_pruned_or_still_holds_leaves_too() {
    for last_step in ["DELETE FROM events", "SELECT 1"] {
        let rig = Rig::new("");
        rig.write("hailer/hailer.db", std::fs::read(source("tests/fixtures/releases/0.1.0/hailer.db")).unwrap());
        let history = format!(
            "DELETE FROM events;
             WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
             INSERT INTO events (at, type, data) SELECT 1, 'old', json_quote('{OLD_WORD} ' || hex(randomblob(200))) FROM n;
             INSERT INTO search (rowid, words) SELECT id, data FROM events; {last_step}"
        );
        rig.database().execute_batch(&history).unwrap();
        let before = on_disk(&rig).len();
        assert!(holds_old_text(&rig));
        rig.start();
        wait_until("the text to go", || !holds_old_text(&rig) && on_disk(&rig).len() < before / 10);
    }
}

/// A size limit of zero fails every write, as a full disk does.
#[test]
fn a_disk_that_takes_no_more_is_not_ready_until_it_does() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    let limit = |bytes| {
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
        let pid = rig.with_service(Run::pid);
        assert_eq!(unsafe { libc::prlimit(pid, libc::RLIMIT_FSIZE, &limit, std::ptr::null_mut()) }, 0);
    };
    limit(0);
    assert_eq!([ready(&api), ready(&api)], [503, 503]);
    assert_has(&rig.run(&["status"]).ok(), &["! storage", "free some"]);
    limit(libc::RLIM_INFINITY);
    assert_eq!(ready(&api), 200);
    assert_eq!(rig.json(&["status"])["troubles"], json!({}));
}

#[test]
fn damage_is_reported_and_all_the_rest_is_recovered() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    for turn in 0..30 {
        rig.stop_event("shop", &format!("answer{turn}x"));
    }
    let hook = rig.ask_bash("shop", "make deploy");
    let id = rig.pending_id();
    assert_eq!((rig.list(&["search", "deploy"]).len(), ready(&api)), (1, 200));
    damage(&rig, "events");
    wait_until("the damage to be found", || ready(&api) == 503);
    assert_has(&rig.run(&["doctor"]).out, &["corrupt", "hailer recover"]);
    assert_has(&rig.run(&["recover"]).failed(), &["stop the service first"]);
    rig.stop(libc::SIGKILL);

    let damaged = on_disk(&rig);
    let said = rig.run(&["recover"]).ok();
    assert_has(&said, &["sessions (1)", "Not all could be read of: events."]);
    let kept = said.split_once("kept in ").unwrap().1.split_once(". Start").unwrap().0;
    assert!(["db", "db-wal"].map(|end| std::fs::read(format!("{kept}/hailer.{end}")).unwrap()).concat() == damaged);
    assert_has(&rig.run(&["recover"]).ok(), &["is sound"]);

    rig.start();
    assert_eq!(ready(&Api::of(&rig)), 200);
    assert_eq!(["answer0x", "answer29x"].map(|word| rig.list(&["search", word]).len()), [1, 1]);
    assert!(rig.list(&["search", "answer"]).len() >= 15);
    rig.run(&["allow", &id]).ok();
    assert_eq!(hook.decision()["behavior"], "allow");
}

#[test]
fn a_file_that_will_not_open_names_the_way_back() {
    let cut_short = |rig: &Rig| {
        let bytes = on_disk(rig);
        rig.write("hailer/hailer.db", &bytes[..bytes.len() - 4096]);
    };
    let lose_header = |rig: &Rig| overwrite(rig, 0, 100);
    let lose_all = |rig: &Rig| drop(rig.write("hailer/hailer.db", "garbage ".repeat(1000)));
    for (harm, sessions) in [(&cut_short as &dyn Fn(&Rig), 1), (&lose_header, 1), (&lose_all, 0)] {
        let rig = Rig::serving("");
        rig.stop_event("shop", "done");
        // A file that is in use ends with its latest rows. A new one ends with the tables' definitions.
        (0..10).for_each(|_| drop(rig.run(&["notify", &"news ".repeat(200)]).ok()));
        rig.stop(libc::SIGTERM);
        rig.database().execute_batch("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
        harm(&rig);
        assert_has(&rig.run(&["serve"]).failed(), &["corrupt", "hailer recover"]);
        assert_has(&rig.run(&["recover"]).ok(), &["kept in"]);
        rig.start();
        assert_eq!(rig.list(&["sessions", "--all"]).len(), sessions);
    }
}
