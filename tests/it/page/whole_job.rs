//! A whole job with the real Claude Code, through the page alone.

use super::{commit, send};
use crate::support::{browser::Browser, model::calling, *};

const SPEECH: &str = "/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-0880.wav";

fn at_rest(browser: &mut Browser) {
    browser.run("await page.locator('#title .waiting').waitFor()");
}

fn whole_job(size: &str) {
    let model = tool("ggml-base.bin");
    let desk = Desk::prepare_launch(&format!("[voice]\nmodel = {model:?}\nlanguage = 'en'\nthreads = 1"), "");
    let project = desk.rig.path("project");
    desk.rig.write("project/build/keep.txt", "kept\n");
    commit(&desk.rig, "project");
    desk.rig.start();
    let mut browser = Browser::start(&desk.rig, size, SPEECH);

    browser.tap("New");
    browser.fill(
        "First prompt",
        &calling("Write", json!({ "file_path": project.join("total.py"), "content": "def total(): pass\n" })),
    );
    browser.tap("Model, mode and more");
    browser.run("await page.locator('[name=mode]').selectOption('default')");
    browser.tap("Start");
    browser.tap("✅ Allow");
    desk.await_file("total.py");
    browser.sees("done, decided by");
    at_rest(&mut browser);

    send(&mut browser, &calling("Bash", json!({ "command": "rm -rf build" })));
    browser.fill("Reason", "not that one");
    browser.tap("❌ Deny");
    browser.run("await page.locator('.tool.denied').waitFor()");
    assert_has(&browser.text(".tool.denied"), &["rm -rf build", "denied by", "browser", "not that one"]);
    assert!(desk.has_file("build/keep.txt"));
    browser.sees("heard: result: not that one");
    at_rest(&mut browser);

    let options = json!([{ "label": "Postgres", "description": "big" }, { "label": "SQLite", "description": "small" }]);
    let question =
        json!({ "question": "Which database?", "header": "Storage", "options": options, "multiSelect": false });
    send(&mut browser, &calling("AskUserQuestion", json!({ "questions": [question] })));
    browser.run("await tap(page.locator('.choice', { hasText: 'SQLite' }))");
    browser.tap("Submit");
    browser.run(
        "await page.locator('.tool', { hasText: 'Which database?' }).getByText('SQLite', { exact: true }).waitFor()",
    );
    at_rest(&mut browser);

    // One of the agent's own menus, which only the keypad leaves.
    send(&mut browser, "/cmd model");
    browser.tap("Terminal");
    browser.sees("Select model");
    assert_ne!(browser.run("return page.locator('#screen [class*=ink-]').count()"), 0);
    browser.run("await page.locator('#keypad .key-esc').click(); await page.getByText('Select model').waitFor({ state: 'detached' })");
    browser.tap("Talk");

    browser.run("await page.locator('.record').click(); await page.locator('.record[aria-pressed=true]').waitFor()");
    // The clip plays in real time, and takes three seconds.
    browser.run("await page.waitForTimeout(4500); await page.locator('.record').click()");
    browser.until("document.querySelector('#reply textarea').value.includes('young man')");
    browser.run("await tap(page.locator('#reply .send'))");
    desk.model.prompt("young man");
    browser.until("!document.querySelector('#reply textarea').value");

    browser.run("await page.locator('#reply textarea').pressSequentially('see @bu')");
    browser.tap("@build/");
    browser.tap("@build/keep.txt");
    assert_eq!(browser.run("return page.inputValue('#reply textarea')"), "see @build/keep.txt ");
    browser.fill("Reply", "/di");
    browser.tap("uncommitted changes");
    browser.run("await tap(page.locator('#reply .send')); await page.locator('.card .added', { hasText: 'def total' }).waitFor()");
    assert_eq!(desk.model.count("/diff"), 0);
    browser.tap("Changes");
    browser.run("await page.locator('.change', { hasText: 'total.py' }).locator('.added .keyword').first().waitFor()");

    browser.tap("Steer");
    browser.tap("End the session");
    browser.tap("Confirm");
    browser.tap("Resume");
    browser.run("await page.locator('#reply').waitFor()");
    assert_eq!(desk.rig.list(&["sessions"]).len(), 1);
}

#[test]
fn on_a_phone() {
    whole_job("phone");
}

#[test]
fn at_a_desk() {
    whole_job("desk");
}
