//! The second factor, with codes from `oathtool`.

use crate::support::{browser::Browser, *};

/// For the half minute that is so many from now.
fn code(rig: &Rig, enrolment: &Value, steps: i64) -> String {
    let at = format!("@{}", chrono::Utc::now().timestamp() + 30 * steps);
    let mut oathtool = rig.command(on_path("oathtool"));
    oathtool.args(["--totp", "--base32", "--now", &at, enrolment["secret"].as_str().unwrap()]);
    Run::start(&mut oathtool, b"").end().ok().trim().into()
}

fn give(browser: &mut Browser, code: &str) {
    browser.fill("Code", code);
    browser.run("await page.keyboard.press('Enter')");
}

#[test]
fn a_new_browser_needs_a_code_which_works_once() {
    let rig = Rig::serving("");
    let enrolment = rig.json(&["web", "totp"]);
    assert_has(enrolment["url"].as_str().unwrap(), &["otpauth://totp/hailer", enrolment["secret"].as_str().unwrap()]);
    assert_has(&rig.run(&["web", "totp"]).failed(), &["--reset"]);
    let (mut browser, code) = (Browser::signed_in(&rig), code(&rig, &enrolment, 0));
    browser.sees("authenticator app");
    assert_eq!(browser.run("return (await page.context().cookies()).length"), 0);
    give(&mut browser, &code);
    browser.sees("No sessions yet");

    let mut second = Browser::signed_in(&rig);
    give(&mut second, &code);
    second.sees("wrong, or has been used");
    let backup = enrolment["backup_codes"][0].as_str().unwrap();
    give(&mut second, &backup.to_uppercase());
    second.sees("No sessions yet");
    assert_has(&rig.run(&["tokens", "create", "--code", backup]).failed(), &["has been used"]);
}

#[test]
fn wrong_codes_lock_even_across_a_restart_and_only_the_terminal_resets() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    let old = rig.json(&["web", "totp"]);
    assert_has(&rig.run(&["tokens", "create"]).failed(), &["--code"]);
    for _ in 0..5 {
        assert_has(&rig.run(&["tokens", "create", "--code", "12345"]).failed(), &["wrong"]);
    }
    phone.card("Five wrong codes");
    rig.crash_and_restart();
    assert_has(&rig.run(&["tokens", "create", "--code", &code(&rig, &old, 0)]).failed(), &["Too many wrong codes"]);

    let new = rig.json(&["web", "totp", "--reset"]);
    phone.card("were reset");
    rig.run(&["tokens", "create", "--code", old["backup_codes"][0].as_str().unwrap()]).failed();
    rig.run(&["tokens", "create", "--code", &code(&rig, &new, 0)]).ok();
    rig.run(&["tokens", "create"]).ok();
    rig.run(&["web", "totp", "--off"]).ok();
    Browser::signed_in(&rig).sees("Five wrong codes");
}

#[test]
fn a_command_and_an_edit_need_a_code_once_in_ten_minutes() {
    let rig = Rig::serving("[run]\nenabled = true");
    rig.write("shop/notes.txt", "old\n");
    rig.stop_event("shop", "done");
    let mut browser = Browser::signed_in(&rig);
    let enrolment = rig.json(&["web", "totp"]);
    let by_api = "return page.evaluate(async () => (await fetch('/api/v1/sessions/shop/run', \
        { method: 'POST', body: JSON.stringify({ command: 'touch api', confirmed: true }) })).status)";
    assert_eq!(browser.run(by_api), 423);

    browser.open("/sessions/shop/steer");
    browser.fill("A shell command", "touch ran");
    browser.tap("Run");
    browser.tap("✅ Confirm");
    give(&mut browser, "000");
    browser.sees("wrong, or has been used");
    assert!(!rig.path("shop/ran").exists());
    give(&mut browser, &code(&rig, &enrolment, 0));
    browser.sees("Exit code 0");
    assert!(rig.path("shop/ran").exists() && !rig.path("shop/api").exists());
    assert_eq!(browser.run(by_api), 200);

    let age = "UPDATE settings SET body = json_set(body, '$.fresh', json(
        (SELECT json_group_object(key, strftime('%FT%TZ', 'now', '-601 seconds')) FROM json_each(body, '$.fresh'))))
        WHERE key = 'second_factor'";
    assert_eq!(rig.database().execute(age, []).unwrap(), 1);
    browser.open("/sessions/shop/file?path=notes.txt&edit=true");
    browser.fill("notes.txt", "new\n");
    browser.tap("Save");
    browser.sees("authenticator app");
    assert_eq!(rig.read("shop/notes.txt"), "old\n");
    give(&mut browser, &code(&rig, &enrolment, 1));
    browser.sees("Saved notes.txt");
    assert_eq!(rig.read("shop/notes.txt"), "new\n");
}
