//! Every page, checked by axe-core in both themes. A picture of each is left in target/screenshots.

use super::{call, commit, said, with_transcript};
use crate::support::{browser::Browser, *};

const CART: &str =
    "/// What the customer pays.\npub fn total(cart: &Cart) -> Cents {\n    cart.items.iter().map(price).sum()\n}\n";

/// The hooks wait for as long as they are kept.
fn fill(desk: &Desk) -> Vec<Run> {
    let rig = &desk.rig;
    rig.write("shop/src/cart.rs", CART);
    rig.write("api/src/login.py", "def expired(token):\n    return token.until < now()\n");
    commit(rig, "api");
    rig.write("api/src/login.py", "def expired(token, clock):\n    # Tests pass a frozen clock.\n    return token.until < clock.now(\"utc\") - 5\n");
    let edit = json!({ "file_path": "src/login.py", "old_string": "def expired(token):", "new_string": "def expired(token, clock):" });
    let records = [
        &[said("user", json!("Why is the login test flaky?"))][..],
        &call("1", "Bash", json!({ "command": "pytest tests/login_test.py" }), "1 failed, 11 passed", true),
        &call("2", "Bash", json!({ "command": "rm -rf build" }), "The user doesn't want to proceed.", true),
        &call("3", "Edit", edit, "updated", false),
    ];
    let answer = "It compared two clocks. I froze time, and **200 runs** pass.\n\n```python\nclock = Frozen(\"12:00\")  # fixed\n```\n\nShall I commit?";
    with_transcript(rig, "api", &records.concat(), answer);
    rig.run(&["schedule", "add", "0 9 * * 1-5", "--session", "api", "check the build"]).ok();
    let change = json!({ "file_path": "src/cart.rs", "old_string": ".sum()", "new_string": ".sum::<Cents>() - cart.discount()" });
    let first = rig.ask_tool("shop", "Edit", change);
    rig.pending(1);
    let options = json!([{ "label": "Postgres", "description": "In production" }, { "label": "SQLite", "description": "No server" }]);
    let questions =
        json!({ "questions": [{ "question": "Which database?", "header": "Storage", "options": options }] });
    let hooks =
        vec![first, rig.ask_bash("blog", "git push --force"), rig.ask_tool("importer", "AskUserQuestion", questions)];
    rig.pending(3);
    rig.run(&["notify", "The nightly backup is done."]).ok();
    hooks
}

fn look(browser: &mut Browser, name: &str) {
    let overflow =
        "return page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth)";
    assert_eq!(browser.run(overflow), 0, "{name} is too wide");
    let covered = "return page.evaluate(() => [...document.querySelectorAll('#foot button')].filter((button) => {
        const { x, y, width, height } = button.getBoundingClientRect();
        return !button.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }).map((button) => button.outerHTML))";
    assert_eq!(browser.run(covered), json!([]), "{name}");
    browser.run(&format!(
        "await page.evaluate({})",
        json!(std::fs::read_to_string(tool("node_modules/axe-core/axe.min.js")).unwrap())
    ));
    for theme in ["dark", "light"] {
        let faults = browser.run(&format!(
            "await page.emulateMedia({{ colorScheme: '{theme}' }});
            await page.screenshot({{ path: {} }});
            const {{ violations }} = await page.evaluate(() => axe.run({{ preload: false, resultTypes: ['violations'] }}));
            return violations.filter((one) => ['serious', 'critical'].includes(one.impact)).flatMap((one) => one.nodes.map((node) => [node.html, node.failureSummary]))",
            json!(source(&format!("target/screenshots/{name}-{theme}.png")))
        ));
        assert_eq!(faults, json!([]), "{name}, {theme}");
    }
}

/// Gives all the text that was shown.
fn every_page(size: &str, language: &str) -> String {
    let desk = Desk::prepare("");
    let folders = [desk.rig.path("project"), desk.rig.path("api")];
    desk.rig.write("api/README.md", "# API\n");
    desk.rig.configure(&format!(
        "host = 'laptop'\nlanguage = '{language}'\n[run]\nenabled = true\n[launch]\nfolders = {folders:?}"
    ));
    desk.rig.start();
    let (_claude, _hooks) = (desk.claude(), fill(&desk));
    let (mut browser, mut texts) = (Browser::start(&desk.rig, size, ""), String::new());
    let request = format!("/requests/{}", desk.rig.pending(3)[1]["id"].as_str().unwrap());
    let lists = ["sessions", "new", "usage", "schedules", "grants", "audit", "status", "more"]
        .map(|name| (name, format!("/{name}")));
    let tabs = ["changes", "files", "steer"].map(|name| (name, format!("/sessions/api/{name}")));
    let others = [
        ("inbox", "/"),
        ("request", &request),
        ("search", "/search?text=clocks"),
        ("session", "/sessions/api"),
        ("terminal", "/sessions/project/terminal"),
        ("steer-all", "/sessions/project/steer"),
        ("file", "/sessions/api/file?path=src/login.py"),
        ("edit", "/sessions/api/file?path=src/login.py&edit=true"),
    ];
    for (name, path) in others.map(|(name, path)| (name, path.to_owned())).into_iter().chain(lists).chain(tabs) {
        browser.open(&path);
        browser.run("await page.locator('#main').waitFor(); await page.locator('details').evaluateAll((all) => all.forEach((one) => (one.open = true)))");
        look(&mut browser, &format!("{size}-{language}-{name}"));
        texts += &browser.text("body");
    }
    browser.run("await page.context().clearCookies(); await page.reload()");
    look(&mut browser, &format!("{size}-{language}-sign-in"));
    texts
}

#[test]
fn on_a_phone() {
    assert_has(&every_page("phone", "en"), &["Inbox", "Tokens by day", "check the build", "Claude Code v"]);
}

#[test]
fn at_a_desk_in_chinese() {
    let texts = every_page("desk", "zh");
    assert_has(&texts, &["收件箱", "每日 token", "已拒绝"]);
    let english: toml::Table = toml::from_str(include_str!("../../../templates/page.en.toml")).unwrap();
    let sentences = english.values().filter_map(|text| text.as_str()).filter(|text| text.contains(' '));
    assert_eq!(sentences.filter(|text| texts.contains(text)).collect::<Vec<_>>(), [""; 0]);
}
