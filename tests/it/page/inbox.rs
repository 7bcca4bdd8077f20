//! Requests, replies and notices.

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
    browser.tap("Talk");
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

#[test]
fn every_kind_of_request_is_answered() {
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

    browser.sees("Add an RSS feed");
    assert_has(browser.run("return page.innerText('.diff .added')").as_str().unwrap(), &["discount"]);
    browser.tap("This session");
    browser.tap("Edits in src/");
    assert_eq!(edit.decision()["behavior"], "allow");
    browser.tap("SQLite");
    browser.tap("Submit");
    assert_eq!(question.decision()["updatedInput"]["answers"]["Which database should the importer use?"], "SQLite");
    browser.tap("Approve and accept edits");
    assert_eq!(plan.decision()["updatedPermissions"][0]["mode"], "acceptEdits");
    phone.card("(web)");
    browser.open("/more");
    browser.tap("Sign out");
    browser.sees("To sign in");
}

#[test]
fn notices_are_shown_finished_cards_are_dismissed_and_the_title_counts_what_waits() {
    let rig = Rig::serving("");
    let mut browser = Browser::signed_in(&rig);
    rig.run(&["notify", "the backup is done"]).ok();
    rig.stop_event("shop", "All finished.");
    let _hook = rig.ask_bash("blog", "rm -rf build");
    browser.until("document.title.startsWith('(2) ')");
    assert_eq!(browser.run("return page.locator('.risky .yes, .risky .dismiss').count()"), 0);
    browser.run("await page.locator('.risky .safe', { hasText: 'Deny' }).waitFor()");
    for text in ["the backup is done", "All finished."] {
        let card = format!("page.locator('.card', {{ hasText: {} }})", json!(text));
        browser.run(&format!("await tap({card}.getByLabel('Dismiss')); await {card}.waitFor({{ state: 'detached' }})"));
    }
    browser.until("document.title.startsWith('(1) ')");
    rig.event("shop", "UserPromptSubmit", json!({ "prompt": "again" }));
    rig.stop_event("shop", "Finished again.");
    browser.run("await page.locator('.card', { hasText: 'Finished again.' }).waitFor()");
}

#[test]
fn schedules_grants_mute_search_and_names_are_managed_from_the_page() {
    let rig = Rig::serving("");
    let mut browser = Browser::signed_in(&rig);
    let hook = rig.ask_bash("shop", "make test");
    browser.tap("Always…");
    browser.tap("Allow always");
    assert_eq!(hook.decision()["behavior"], "allow");
    browser.open("/grants");
    browser.tap("Revoke");
    browser.sees("No answer is remembered");
    assert!(rig.list(&["grants"]).is_empty());

    browser.open("/schedules");
    browser.fill("cron line", "61 * * * *");
    browser.fill("Prompt", "check the build");
    browser.tap("Add a schedule");
    browser.sees("0 9 * * 1-5");
    browser.fill("cron line", "0 9 * * 1-5");
    browser.tap("Add a schedule");
    browser.tap("Pause");
    browser.run("await page.locator('.aside', { hasText: 'paused' }).waitFor()");
    assert_eq!(rig.list(&["schedule"])[0]["prompt"], "check the build");

    browser.open("/more");
    browser.tap("Mute 1h");
    browser.sees("Muted until");
    browser.tap("Unmute");
    browser.sees("Sound is on");

    browser.open("/sessions/shop/steer");
    browser.fill("Name", "store");
    browser.tap("Rename");
    browser.until("document.title.includes('store')");
    rig.stop_event("shop", "The pelican has landed.");
    browser.open("/search");
    browser.fill("Words from", "pelican");
    browser.run(
        "await page.keyboard.press('Enter'); await page.locator('main a', { hasText: 'pelican has landed' }).click()",
    );
    browser.until("location.pathname.startsWith('/sessions/')");
}

#[test]
fn on_a_wide_screen_keys_move_between_sessions_and_none_answers() {
    let rig = Rig::serving("");
    rig.stop_event("api", "one");
    let _hook = rig.ask_bash("shop", "make deploy");
    rig.pending(1);
    let mut browser = Browser::at_desk(&rig);
    for (key, shown) in [("j", "api"), ("j", "shop"), ("k", "api"), ("k", "shop"), ("i", "Inbox")] {
        browser.run(&format!("await page.waitForLoadState(); await page.keyboard.press('{key}')"));
        browser.until(&format!(
            "document.querySelector('h1').textContent.startsWith('{shown}') && document.readyState == 'complete'"
        ));
    }
    browser.run("for (const key of ['a', 'y', 'Enter', '?']) await page.keyboard.press(key)");
    browser.sees("Next and previous session");
    rig.pending(1);
}

#[test]
fn many_hidden_tabs_keep_their_count_and_leave_room_for_a_press() {
    let rig = Rig::serving("");
    let mut browser = Browser::signed_in(&rig);
    browser.run(
        "for (let count = 0; count < 7; count++) {
            const tab = await page.context().newPage();
            await tab.addInitScript(() => Object.defineProperty(document, 'hidden', { value: true }));
            await tab.goto(page.url());
        }",
    );
    let hook = rig.ask_bash("app", "make deploy");
    browser.run(
        "for (const tab of page.context().pages().filter((tab) => tab.url() === page.url())) await tab.waitForFunction(() => document.title.startsWith('(1)'))",
    );
    browser.tap("Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
}
