//! The Steer tab, and tasks, with the real Claude Code.

use super::send;
use crate::support::{browser::Browser, *};

#[test]
fn a_session_is_set_stopped_queued_for_and_forked() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    let pane = desk.claude();
    pane.send("the parrot is called Polly");
    phone.card("heard: the parrot");
    let steer = format!("/sessions/{}/steer", pane.session()["id"].as_str().unwrap());
    let mut browser = Browser::signed_in(&desk.rig);

    for (setting, choice, outcome) in [("Model", "Sonnet", "model: Sonnet"), ("Mode", "plan", "mode: plan")] {
        browser.open(&steer);
        browser.run(&format!("await tap(page.getByRole('button', {{ name: '{setting}', exact: true }}))"));
        browser.run(&format!("await tap(page.locator('.card button', {{ hasText: '{choice}' }}).first())"));
        browser.sees(outcome);
    }
    pane.send("HOLD 1");
    let heard = desk.model.prompt("HOLD 1");
    assert_has(&heard.model, &["sonnet"]);
    assert_has(&heard.context.to_lowercase(), &["plan mode is active"]);

    browser.open(&steer);
    browser.fill("A prompt for after this turn", r#"SAY "written""#);
    browser.tap("Queue");
    wait_until("the queue", || desk.rig.list(&["queue", "project"]).len() == 1);
    browser.tap("Stop");
    browser.sees("Interrupted");
    assert_eq!(desk.model.count("written"), 0);
    browser.tap("Talk");
    browser.run("await tap(page.locator('.unsent button[value=send_now]'))");
    phone.card("\n\nwritten");

    browser.open(&steer);
    browser.fill("A prompt for later", "check the build");
    browser.fill("When", "soon");
    browser.tap("Send later");
    browser.sees("Give a time such as");
    browser.fill("When", "2h");
    browser.tap("Send later");
    browser.sees("Scheduled for");
    browser.open("/schedules");
    browser.sees("check the build");

    browser.open(&steer);
    browser.tap("Fork");
    browser.run("await page.locator('#title', { hasText: 'project-2' }).waitFor()");
    send(&mut browser, "try another way");
    assert_has(&desk.model.prompt("try another way").context, &["Polly"]);
    assert!(!pane.screen().contains("try another way"));
}

#[test]
fn a_task_is_started_allowed_and_answered() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    let mut browser = Browser::signed_in(&desk.rig);
    browser.tap("New");
    browser.fill("First prompt", &model::calling("Bash", json!({ "command": "touch allowed.txt" })));
    browser.tap("Run as a task");
    browser.tap("✅ Allow");
    desk.await_file("allowed.txt");
    browser.sees("heard: result");
    assert_eq!(desk.rig.list(&["sessions"])[0]["task"], true);
}
