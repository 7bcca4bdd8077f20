//! `/ls` and `/run`.

use crate::support::*;

const RUN: &str = "[run]\nenabled = true\ntimeout = '2s'\n[[rule]]\naction = 'deny'\ntool = 'Bash'\ncommand = 'rm *'\n";

fn shop(config: &str) -> Rig {
    let rig = Rig::serving(config);
    rig.write("shop/README", "read me");
    rig.stop_event("shop", "done");
    rig
}

#[test]
fn ls_browses_by_buttons_under_the_rules_of_get() {
    let phone = Telegram::start();
    let rig = shop(&phone.config());
    for name in [".env", ".git/config", ".ssh/id_rsa", "my \"docs\"/a note.txt"] {
        rig.write(&format!("shop/{name}"), "a few words");
    }
    (0..20).for_each(|number| drop(rig.write(&format!("shop/many/{number:02}"), "")));
    std::os::unix::fs::symlink(rig.path("home"), rig.path("shop/out")).unwrap();
    phone.say("/ls");
    let card = phone.open_card("3 item(s)");
    assert_eq!(card.labels(), ["📁 many", "📁 my \"docs\"", "README"]);
    phone.press(&card, "docs");
    let card = phone.updated(&card, "1 item(s)");
    phone.press(&card, "a note.txt");
    assert_ne!(phone.card("a few words").id, card.id);
    phone.say("/ls many");
    let card = phone.open_card("20 item(s)");
    phone.press(&card, "More");
    phone.card_where("the second page", &|shown| shown.labels().contains(&"19"));
    for (path, why) in
        [("..", "leads out"), ("out", "leads out"), (".git", "secret"), (".ssh", "secret"), ("README", "not a folder")]
    {
        assert_has(&rig.run(&["ls", "shop", path]).failed(), &[why]);
    }
}

#[test]
fn run_is_off_until_turned_on_and_needs_a_press_that_shows_it_whole() {
    let phone = Telegram::start();
    let rig = shop(&phone.config());
    assert_has(&rig.run(&["run", "--yes", "shop", "touch oops"]).failed(), &["[run]"]);
    rig.configure(&format!("{}{RUN}", phone.config()));
    rig.run(&["reload"]).ok();
    assert_eq!(Api::of(&rig).post("/sessions/shop/run", json!({ "command": "touch oops" })).status, 428);
    assert_has(&rig.run(&["run", "shop", "touch oops"]).failed(), &["--yes"]);
    phone.say(&format!("/run touch oops # {}", "x".repeat(2000)));
    phone.card("at most 2000 characters");
    phone.say("/run touch oops; rm README");
    phone.card("It was not run");

    phone.say("/run echo once >> count\ncat README \u{202e}");
    let question = phone.open_card("Run this in");
    assert_has(&question.text, &["echo once >> count\ncat README ⟨U+202E⟩"]);
    assert!(!rig.path("shop/count").exists());
    phone.press(&question, "Confirm");
    phone.press(&question, "Confirm");
    assert_has(&phone.card("Exit code 1").text, &["read me"]);
    assert_eq!((rig.read("shop/count").as_str(), rig.path("shop/oops").exists()), ("once\n", false));
    let audit: Vec<_> = rig
        .list(&["audit"])
        .iter()
        .map(|line| format!("{} {} {}", line["tool"], line["decision"], line["channel"]))
        .collect();
    assert_eq!(audit, [r#""run" "deny" "rule""#, r#""run" "allow" "telegram""#]);
}

#[test]
fn run_has_no_terminal_and_keeps_to_its_limits() {
    let phone = Telegram::start();
    let mut rig = Rig::new(&format!("{}{RUN}", phone.config()));
    rig.env.push(("COPY".into(), telegram::TOKEN.into()));
    rig.start();
    rig.write("shop/token", telegram::TOKEN);
    rig.stop_event("shop", "done");
    let run = |command: &str| -> Value {
        serde_json::from_str(&rig.run(&["run", "--yes", "--json", "shop", command]).out).unwrap()
    };
    let finished = run("cat; tty; echo \"[$COPY]\"; cat token >&2; exit 7");
    assert_has(finished["output"].as_str().unwrap(), &["not a tty", "[]"]);
    assert!(finished["exit_code"] == 7 && !finished.to_string().contains(telegram::TOKEN), "{finished}");
    assert_has(run("yes")["note"].as_str().unwrap(), &["1 MiB"]);
    for (command, note) in [("sleep 600 & echo $!; wait", "ended after 2s"), ("sleep 600 & echo $!", "Exit code 0")] {
        let finished = run(command);
        assert_has(finished["note"].as_str().unwrap(), &[note]);
        let left = format!("/proc/{}/cwd", finished["output"].as_str().unwrap().trim());
        wait_until("its child to end", || !std::path::Path::new(&left).exists());
    }
}

#[test]
fn run_follows_the_agent_into_a_worktree() {
    let rig = shop(RUN);
    crate::project::git(&rig, "shop", "git add .; git commit -qm first; git worktree add -q ../side");
    rig.event("shop", "Stop", json!({ "cwd": rig.path("side") }));
    assert_has(&rig.run(&["run", "shop", "pwd"]).failed(), &["/side"]);
    assert_eq!(rig.run(&["run", "--yes", "shop", "basename $PWD"]).ok().trim(), "side");
}

#[test]
fn a_long_run_holds_up_no_other_command() {
    let phone = Telegram::start();
    let rig = shop(&format!("{}[run]\nenabled = true\ntimeout = '10m'\n", phone.config()));
    phone.say("/run mkfifo gate; cat gate");
    phone.press(&phone.open_card("Run this in"), "Confirm");
    wait_until("its start", || rig.path("shop/gate").exists());
    phone.say("/get README");
    phone.card("read me");
    rig.write("shop/gate", "through");
    assert_has(&phone.card("Exit code 0").text, &["through"]);
}
