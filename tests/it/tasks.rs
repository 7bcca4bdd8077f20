//! Background tasks, with the real Claude Code.

use crate::{
    launch::{desk, environment},
    support::{model::calling, *},
};

#[test]
fn a_task_asks_reports_its_cost_and_takes_a_follow_up() {
    let phone = Telegram::start();
    let desk = desk(&phone, "");
    phone.say(&format!("/task project {}", calling("Bash", json!({ "command": "touch allowed.txt" }))));
    let card = phone.open_card("touch allowed.txt");
    let running = desk.rig.list(&["sessions"]).remove(0);
    assert!(
        running["task"] == true && !environment(&running).contains(telegram::TOKEN) && !desk.has_file("allowed.txt")
    );
    phone.press(&card, "Allow");
    let result = phone.card("heard: result");
    assert!(desk.has_file("allowed.txt") && result.text.contains(" · $0.0"));

    phone.reply(&result, "/cost is only a word here");
    phone.card("/cost is only a word here");
    assert_has(&desk.model.prompt("/cost").context, &["touch allowed.txt"]);
    assert_eq!((phone.count("is waiting"), desk.rig.list(&["sessions"]).len()), (2, 1));

    // The model was called twice in the first turn and once in the second, each time with the same tokens.
    let turns = Api::of(&desk.rig).get("/events?type=session.waiting");
    let [first, second] = [0, 1].map(|turn| turns[turn]["data"]["cost_usd"].as_f64().unwrap());
    assert!((first / second - 2.0).abs() < 0.01, "{first} {second}");
    let usage = desk.rig.json(&["usage"])["sessions"][0].take();
    assert_eq!(
        [&usage["input"], &usage["output"], &usage["cost_usd"]],
        [&json!(30), &json!(15), &json!(first + second)]
    );
}

#[test]
fn tasks_are_capped_stopped_and_resumed_after_a_restart() {
    let phone = Telegram::start();
    let desk = desk(&phone, "max_tasks = 1");
    desk.rig.run(&["task", "project", "first\nHOLD 1"]).ok();
    desk.model.prompt("first");
    phone.say("/task project second\nHOLD 2");
    phone.card("project-2 starts when another task");
    assert_eq!(desk.model.count("second"), 0);
    phone.say("/stop project");
    phone.card("Interrupted project");
    desk.model.prompt("second");

    let pid = desk.rig.list(&["sessions"])[1]["pid"].clone();
    desk.rig.crash_and_restart();
    let card = phone.open_card("cut off");
    assert!(card.text.contains("project-2") && !std::path::Path::new(&format!("/proc/{pid}/cwd")).exists());
    desk.model.release();
    phone.press(&card, "Resume");
    assert_has(&desk.model.prompt("Continue where").context, &["second"]);
    phone.card("project-2 is waiting");
    assert_eq!(phone.count("the turn failed"), 1);
}
