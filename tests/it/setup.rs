//! The guided first run.

use crate::support::*;

#[test]
fn only_the_code_pairs_and_the_result_works() {
    let phone = Telegram::start();
    let rig = Rig::new("# mine\nhost = \"laptop\"\n");
    phone.message_from(666, None, json!({ "text": "/start" }));
    let setup =
        rig.spawn(&["setup", "--api-url", &phone.url], format!("1:wrong\n{}\ny\nn\n", telegram::TOKEN).as_bytes());
    let code = wait_for("the link", || Some(setup.out().split_once("?start=")?.1.split_once('\n')?.0.to_owned()));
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
    assert_eq!(phone.shown().len(), 2);
}
