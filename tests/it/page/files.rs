//! Changes, the file browser and the editor.

use super::commit;
use crate::support::{api::Answer, browser::Browser, *};
use std::os::unix::fs::PermissionsExt;

const TOKEN: &str = concat!("ghp_", "0123456789abcdefghijklmnopqrstuvwxyz");

#[test]
fn changes_and_files_are_shown_without_their_secrets() {
    let rig = Rig::serving("");
    for (name, text) in [("src/my cart.rs", "fn old() {}\n"), (".env", "A=1\n"), ("gone.txt", "bye\n")] {
        rig.write(&format!("shop/{name}"), text);
    }
    commit(&rig, "shop");
    rig.write("shop/src/my cart.rs", format!("fn new() {{}} // {TOKEN}\n"));
    rig.write("shop/.env", "A=hunter22\n");
    rig.write("shop/a&b #1.html", "<script>alert(1)</script>\n");
    std::fs::remove_file(rig.path("shop/gone.txt")).unwrap();
    rig.stop_event("shop", "done");
    let mut browser = Browser::signed_in(&rig);
    browser.open("/sessions/shop/changes");
    assert_eq!(browser.text(".change .call"), "gone.txt\nsrc/my cart.rs\na&b #1.html");
    assert_eq!(browser.text(".added .keyword").lines().next(), Some("fn"));
    let all = browser.text("main");
    assert!(all.contains("secret, so not shown: .env") && !all.contains("hunter22") && !all.contains(TOKEN), "{all}");

    browser.tap("Files");
    browser.sees("a&b #1.html");
    assert!(!browser.text(".list").contains(".env") && !browser.text(".list").contains(".git"));
    browser.tap("a&b #1.html");
    browser.sees("Download");
    assert_eq!(browser.text("pre.code"), "<script>alert(1)</script>\n");
    assert!(!browser.text("main").contains("Edit"), "editing is off");
    for path in [".env", "../hailer/config.toml"] {
        browser.open(&format!("/sessions/shop/file?path={path}"));
        browser.sees("stays on the machine");
    }
}

#[test]
fn an_edit_keeps_the_rest_of_the_file_and_is_refused_if_that_changed_meanwhile() {
    let rig = Rig::serving("[run]\nenabled = true");
    let file = rig.write("shop/go.sh", "\r\none\r\n\ttwo");
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o750)).unwrap();
    rig.stop_event("shop", "done");
    let mut browser = Browser::signed_in(&rig);
    browser.open("/sessions/shop/file?path=go.sh");
    browser.tap("Edit");
    browser.run("await page.locator('.editor textarea').press('Control+End'); await page.keyboard.type('!')");
    browser.tap("Save");
    browser.sees("Saved go.sh");
    assert_eq!(
        (rig.read("shop/go.sh").as_str(), file.metadata().unwrap().permissions().mode() & 0o777),
        ("\r\none\r\n\ttwo!", 0o750)
    );
    assert_eq!(rig.list(&["audit"])[0]["tool"], "edit");

    browser.tap("Edit");
    browser.fill("go.sh", "mine");
    rig.write("shop/go.sh", "the agent's");
    rig.stop_event("blog", "an event, which has the page look again");
    browser.until("document.title.startsWith('(2)')");
    browser.tap("Save");
    browser.sees("has changed since you opened it");
    assert_eq!(
        (rig.read("shop/go.sh"), browser.run("return page.inputValue('.editor textarea')")),
        ("the agent's".into(), json!("mine"))
    );
}

#[test]
fn a_save_is_refused_where_it_would_do_harm() {
    let rig = Rig::serving("[run]\nenabled = true\n[[rule]]\naction = 'deny'\ntool = 'Edit'\npath = 'prod.yml'");
    rig.stop_event("shop", "done");
    let with_secret = format!("key = {TOKEN}");
    let cases: [(&str, &[u8], &str); 5] = [
        ("keys.txt", with_secret.as_bytes(), "holds a secret"),
        ("latin.txt", b"caf\xe9", "only UTF-8"),
        ("mixed.txt", b"a\r\nb\n", "line ending"),
        ("prod.yml", b"a: 1", "Denied by"),
        ("off.txt", b"a", "Editing is off"),
    ];
    for (name, bytes, why) in cases {
        let file = rig.write(&format!("shop/{name}"), bytes);
        if name == "off.txt" {
            rig.configure("");
            rig.run(&["reload"]).ok();
        }
        let api = Api::of(&rig);
        let digest = &api.get(&format!("/sessions/shop/file?path={name}"))["digest"];
        let body = json!({ "path": name, "text": "new", "digest": digest });
        assert_has(&Answer::to(api.signed("PUT", "/api/v1/sessions/shop/file").json(&body)).text, &[why]);
        assert_eq!(std::fs::read(file).unwrap(), bytes);
    }
}
