//! `/diff` and `/get`.

use crate::support::*;

pub fn git(rig: &Rig, folder: &str, script: &str) -> String {
    let setup = "git init -q; git config user.name test; git config user.email test@example.com;";
    Run::start(rig.command("sh").current_dir(rig.path(folder)).args(["-ec", &format!("{setup}{script}")]), b"")
        .end()
        .ok()
}

#[test]
fn diff_shows_changes_and_new_files_but_no_secret_and_runs_nothing_from_the_repository() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    rig.write("shop/a.txt", "old\n");
    rig.write("shop/.env", "PASS=before\n");
    rig.stop_event("shop", "done");
    phone.say("/diff");
    phone.card("not a git repository");
    let traps = "echo '* filter=x diff=x' > .git/info/attributes; for key in filter.x.clean diff.x.textconv diff.external core.fsmonitor; do git config $key 'touch ../ran; cat'; done; git config filter.x.required true";
    git(
        &rig,
        "shop",
        &format!(
            "git add .; git commit -qm first; echo new > a.txt; echo PASS=after > .env; echo fresh > b.txt; echo hunter2 > id_rsa; {traps}"
        ),
    );
    phone.say("/diff");
    let text = phone.card("± shop").text;
    assert_has(&text, &["+2 −1", "-old\n+new", "+fresh", "not shown: .env"]);
    assert!(!text.contains("PASS=") && !text.contains("hunter2") && !rig.path("ran").exists());
}

#[test]
fn get_sends_project_files_and_nothing_else() {
    let (telegram, feishu) = (Telegram::start(), Feishu::start());
    let rig = Rig::serving(&(telegram.config() + &feishu.config()));
    rig.write("shop/my notes.txt", format!("remember the milk {}", telegram::TOKEN));
    rig.write("shop/logo.png", rig.picture("png"));
    rig.write("outside.txt", "hunter2");
    rig.write("shop/.env", "hunter2");
    Run::start(
        rig.command("sh")
            .args(["-c", "cd ../shop; ln -s ../outside.txt out; ln -s .env harmless; ln -s .. up; mkfifo pipe"]),
        b"",
    )
    .end()
    .ok();
    rig.stop_event("shop", "done");
    for phone in [&telegram as &dyn Phone, &feishu] {
        phone.say("/get my notes.txt");
        assert!(!phone.card("remember the milk").text.contains(telegram::TOKEN));
        phone.say("/get shop logo.png");
        phone.card("📄 logo.png");
        assert_eq!(phone.files(), [std::fs::read(rig.path("shop/logo.png")).unwrap()]);
    }
    let outside = rig.path("outside.txt").display().to_string();
    let refusals = [
        ("../outside.txt", "leads out"),
        (&outside, "leads out"),
        ("out", "leads out"),
        ("up/outside.txt", "leads out"),
        (".env", "may hold secrets"),
        ("harmless", "may hold secrets"),
        ("pipe", "is not a plain file"),
    ];
    for (path, why) in refusals {
        telegram.say(&format!("/get {path}"));
        telegram.card(&format!("{path} {why}"));
    }
    assert_eq!((telegram.count("hunter2"), telegram.files().len()), (0, 1));
}

#[test]
fn a_huge_diff_is_cut_and_says_so() {
    let (phone, rig) = crate::telegram::rig();
    rig.write("shop/data.txt", "");
    git(&rig, "shop", "git add .; git commit -qm first; echo fresh > new.txt");
    rig.write("shop/data.txt", format!("{}\n", "row ".repeat(19)).repeat(500_000));
    rig.stop_event("shop", "done");
    phone.say("/diff");
    assert_has(&phone.card("± shop").text, &["over 2 MB", "+row row"]);
    let changes = Api::of(&rig).get("/sessions/shop/diff");
    assert_eq!(changes["cut"], true);
    assert_has(changes["diff"].as_str().unwrap(), &["row \n@@ cut here", "+fresh"]);
}
