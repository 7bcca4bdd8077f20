//! The web inbox, in real Chromium at a phone's size.

use crate::support::{browser::Browser, *};

#[test]
fn with_no_bot_a_person_approves_the_real_claude_code_and_replies_with_an_image() {
    let desk = Desk::new("");
    let mut browser = Browser::signed_in(&desk.rig);
    let claude = desk.claude();
    claude.bash("touch allowed.txt");
    browser.sees("touch allowed.txt");
    // Enter in the empty field must not press the form's first button.
    browser.run("await page.getByLabel('Reason').press('Enter')");
    desk.rig.pending(1);
    browser.tap("Allow");
    desk.await_file("allowed.txt");

    browser.sees("is waiting");
    browser.fill("Reply", r#"SAY "All **green** now""#);
    browser.tap("Send");
    browser.run("await page.locator('.prose strong', { hasText: 'green' }).waitFor()");
    browser.tap("is waiting");
    browser.run("await page.locator('details.tool', { hasText: 'touch allowed.txt' }).waitFor()");
    browser.tap("Terminal");
    browser.sees("❯");
    let picture = desk.rig.write("shot.png", desk.rig.picture("png"));
    browser.run(&format!("await page.locator('#reply input').setInputFiles({})", json!(picture)));
    browser.fill("Reply", "what is this?");
    browser.tap("Send");
    assert_eq!(desk.model.prompt("what is this?").images, 1);
    let export = browser.run("return page.evaluate(() => fetch(location + '/export').then((answer) => answer.text()))");
    assert_has(export.as_str().unwrap(), &["## You", "All **green** now", "touch allowed.txt"]);
}

#[test]
fn markup_stays_text_and_a_page_that_lost_its_connection_catches_up() {
    let rig = Rig::serving("");
    let mut browser = Browser::signed_in(&rig);
    let markup = "<img src=x onerror=alert(1)><script>alert(2)</script>";
    rig.stop_event("shop", &format!("{markup}\n\n[link](javascript:alert(3)) ![pixel](http://127.0.0.2/p.png)"));
    let hook = rig.ask_tool("blog", markup, json!({ markup: markup }));
    rig.pending(1);
    browser.sees(markup);
    browser.fill("Reason", markup);
    browser.tap("Deny");
    assert_eq!(hook.decision()["message"], markup);
    for path in ["/sessions/shop", "/sessions", "/audit", "/"] {
        browser.open(path);
        assert_eq!(browser.run("return page.locator('main :is(img, script, [href^=javascript])').count()"), 0);
    }

    let address = rig.json(&["status"])["web"].as_str().unwrap().replace("http://", "");
    rig.configure(&format!("[web]\nlisten = '{address}'"));
    rig.stop(libc::SIGKILL);
    browser.sees("Offline");
    rig.stop_event("shop", "said while away");
    rig.start();
    browser.sees("said while away");
}

/// Leaves a picture of each page, in both themes, in target/screenshots.
#[test]
fn every_kind_of_request_is_answered_and_every_page_fits_a_phone() {
    let (phone, receiver) = (Telegram::start(), Receiver::start());
    let rig = Rig::serving(&format!("host = 'laptop'\n{}{}", phone.config(), receiver.config("deploys", "")));
    let mut browser = Browser::signed_in(&rig);
    let source_file = "pub fn total(cart: &Cart) -> Cents {\n    cart.items.iter().map(price).sum()\n}\n";
    rig.write("shop/src/cart.rs", source_file);
    let change = json!({ "file_path": "src/cart.rs", "old_string": ".sum()", "new_string": ".sum::<Cents>() - cart.discount()" });
    let edit = rig.ask_tool("shop", "Edit", change);
    rig.pending(1);
    let options = json!([{ "label": "Postgres", "description": "Already in production" }, { "label": "SQLite", "description": "No server to run" }]);
    let questions =
        json!([{ "question": "Which database should the importer use?", "header": "Storage", "options": options }]);
    let question = rig.ask_tool("importer", "AskUserQuestion", json!({ "questions": questions }));
    let plan =
        rig.ask_tool("blog", "ExitPlanMode", json!({ "plan": "## Add an RSS feed\n1. Render `feed.xml`\n2. Link it" }));
    rig.event("api", "UserPromptSubmit", json!({ "prompt": "Why is the login test flaky?" }));
    rig.stop_event(
        "api",
        "It compared two clocks. I froze time in `login_test.py`, and **200 runs** pass.\n\nShall I commit?",
    );
    rig.pending(3);

    let look = |browser: &mut Browser, name: &str, path: &str| {
        browser.open(path);
        assert_eq!(browser.run("return page.evaluate(() => document.documentElement.scrollWidth)"), 390, "{name}");
        for theme in ["dark", "light"] {
            let file = json!(source(&format!("target/screenshots/{name}-{theme}.png")));
            browser.run(&format!(
                "await page.emulateMedia({{ colorScheme: '{theme}' }}); await page.screenshot({{ path: {file} }})"
            ));
        }
    };
    for (name, path) in [("session", "/sessions/api"), ("sessions", "/sessions"), ("status", "/status"), ("inbox", "/")]
    {
        look(&mut browser, name, path);
    }
    assert_has(browser.run("return page.innerText('.diff .added')").as_str().unwrap(), &["discount"]);
    browser.tap("This session");
    browser.tap("Edits in src/");
    assert_eq!(edit.decision()["behavior"], "allow");
    browser.tap("SQLite");
    look(&mut browser, "question", "/");
    browser.tap("SQLite");
    browser.tap("Submit");
    assert_eq!(question.decision()["updatedInput"]["answers"]["Which database should the importer use?"], "SQLite");
    look(&mut browser, "plan", "/");
    browser.tap("Approve and accept edits");
    assert_eq!(plan.decision()["updatedPermissions"][0]["mode"], "acceptEdits");
    look(&mut browser, "audit", "/audit");
    phone.card("(web)");
    browser.open("/status");
    browser.tap("Sign out");
    browser.sees("To sign in");
    look(&mut browser, "sign-in", "/");
}
