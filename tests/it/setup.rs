//! The guided first run.

use crate::support::*;

#[test]
fn only_the_code_pairs_and_the_result_works() {
    let phone = Telegram::start();
    let rig = Rig::new("# mine\nhost = \"laptop\"\n");
    phone.say("/start");
    let setup =
        rig.spawn(&["setup", "--api-url", &phone.url], format!("1:wrong\n{}\ny\nn\n", telegram::TOKEN).as_bytes());
    let code = wait_for("the link", || Some(setup.out().split_once("?start=")?.1.split_once('\n')?.0.to_owned()));
    phone.card("open the link");
    wait_until("a word in the terminal", || setup.out().contains("without the code"));
    phone.message_from(666, None, json!({ "text": "/start guess" }));
    phone.say(&format!("/start {code}"));
    let ended = setup.end();
    assert_has(&ended.err, &["refuses the token"]);
    assert_has(&ended.ok(), &["https://t.me/hailer_test_bot?start=", "█"]);
    phone.card("is paired");
    assert_has(&rig.read("hailer/config.toml"), &["# mine", "chat_id = 42", "allowed_users = [42]"]);
    assert_has(&rig.read("home/.claude/settings.json"), &["hook claude"]);

    rig.start();
    let hook = rig.ask_bash("app", "ls");
    phone.press(&phone.open_card("laptop"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
    assert_eq!(phone.shown().len(), 3);
}

/// With this, setup offers no speech model.
const VOICE: &str = "[voice]\nurl = 'http://127.0.0.1:9/'\n";

#[test]
fn it_asks_for_folders_and_ends_with_an_answer_from_the_phone() {
    let phone = Telegram::start();
    let rig = Rig::new(&(phone.config() + VOICE));
    rig.write("home/my code/shop/README", "");
    // Keep the token and the chat; hooks; no service; folders, twice; the test.
    let setup = rig.spawn(&["setup", "telegram"], b"y\ny\ny\nn\n~/cdoe\n~/my code/\n\n");
    phone.tap(&phone.open_card("a test from hailer setup"), "Allow");
    assert_has(
        &setup.end().ok(),
        &["There is no folder", "Your Allow came back", "Run `hailer serve`", "are held back"],
    );
    rig.run(&["status"]).failed();
    rig.start();
    assert_has(&Api::of(&rig).get("/projects").to_string(), &["my code/shop"]);
}

#[test]
fn the_page_alone_and_a_service_that_does_not_start() {
    let rig = Rig::new(VOICE);
    rig.script("bin/systemctl", "echo 'Failed to connect to bus: No medium found' >&2; exit 1");
    let setup = rig.spawn(&["setup", "page"], b"phone\nhttps://laptop.example\nn\ny\n\ny\n");
    wait_until("the question", || setup.out().contains("Press Allow on the page"));
    rig.run(&["allow", &rig.pending_id()]).ok();
    let ended = setup.end();
    assert_has(
        &ended.out,
        &["not an address", "https://laptop.example/login", "No medium found", "Your Allow came back"],
    );
    assert!(!ended.out.contains("Done"));
    assert_has(&ended.failed(), &["the service is not running"]);
}

#[test]
fn the_command_line_is_kind_to_a_newcomer() {
    let rig = Rig::new("");
    assert_has(&rig.run(&["--help"]).ok(), &["Set up:\n  setup", "Answer:\n", "Examples:\n  hailer setup"]);
    assert_has(&rig.run(&["notify", "--help"]).ok(), &["hailer notify --file"]);
    for command in [&["sessions"][..], &["ask", "x"], &["transcribe", "nothing.ogg"]] {
        assert!(!rig.run(command).failed().contains("os error"));
    }
    assert_has(
        &Rig::new("[presence]\naway_afer = '5s'\n").run(&["setup", "telegram"]).failed(),
        &["line 2", "away_afer"],
    );
    rig.run(&["install", "--project", "claude"]).ok();
    assert_has(&rig.read("project/.claude/settings.local.json"), &["hook claude"]);
    rig.run(&["uninstall", "--project", "claude"]).ok();
    assert!(!rig.read("project/.claude/settings.local.json").contains("hook claude"));

    rig.start();
    rig.stop_event("app", "done");
    let ended = rig.spawn(&["kill", "app"], b"\n").end();
    assert_has(&ended.out, &["[y/N]"]);
    assert_has(&ended.failed(), &["nothing was ended"]);
}
