//! Delayed prompts and schedules, across crashes and changes of the clock.

use crate::support::*;

/// The clock's offset that makes it this time now.
fn offset_to(time: &str) -> String {
    let wanted = chrono::DateTime::parse_from_rfc3339(time).unwrap().timestamp();
    format!("{:+}", wanted - chrono::Utc::now().timestamp())
}

fn next(rig: &Rig) -> String {
    rig.list(&["schedule"])[0]["next"].as_str().unwrap().into()
}

#[test]
fn a_delayed_prompt_arrives_once_across_a_kill() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    let pane = desk.claude();
    for bad in ["/later soon go", "/later 25:00 go", "/later 2h"] {
        let before = phone.count("/later 2h run the tests");
        phone.say(bad);
        wait_until("an example", || phone.count("/later 2h run the tests") > before);
    }
    phone.say("/later 2h project 3 min is short, never mind");
    let card = phone.open_card("\n3 min is short, never mind");
    phone.press(&card, "Remove");
    phone.updated(&card, "Nothing is scheduled");

    phone.say("/later 4s now it is time");
    phone.open_card("now it is time");
    desk.rig.crash_and_restart();
    phone.card("heard: now it is time");
    desk.rig.crash_and_restart();
    pane.send("afterwards");
    desk.model.prompt("afterwards");
    assert_eq!((desk.model.count("now it is time"), desk.rig.list(&["schedule"]).len()), (1, 0));
}

#[test]
fn a_schedule_runs_once_across_clock_jumps_and_never_overlaps() {
    let phone = Telegram::start();
    let schedule = "[[schedule]]\nname = 'hourly'\ncron = '0 * * * *'\nsession = 'project'\nprompt = 'HOLD 1'\n";
    let mut desk = Desk::prepare(&format!("{}{schedule}", phone.config()));
    desk.rig.env.push(("TZ".into(), "UTC".into()));
    desk.rig.start_with_clock("+0");
    let (rig, pane) = (&desk.rig, desk.claude());
    // Five were missed.
    rig.set_clock("+5h");
    desk.model.prompt("HOLD 1");
    rig.set_clock("+6h");
    phone.card("Its last run has not finished");
    let due = next(rig);
    rig.set_clock("+0");
    desk.model.release();
    phone.card("released");
    rig.crash_and_restart();
    pane.send("afterwards");
    phone.card("heard: afterwards");
    assert_eq!((desk.model.count("HOLD 1"), next(rig)), (1, due));

    assert_has(&rig.run(&["schedule", "remove", "hourly"]).failed(), &["in the config"]);
    rig.run(&["schedule", "pause", "hourly"]).ok();
    rig.crash_and_restart();
    assert_eq!(rig.list(&["schedule"])[0]["paused"], true);
    rig.run(&["schedule", "run", "hourly"]).ok();
    wait_until("the second run", || desk.model.count("HOLD 1") == 2);
    rig.configure(&phone.config());
    wait_until("it to go with its lines", || rig.list(&["schedule"]).is_empty());
}

#[test]
fn daylight_saving_neither_drops_nor_doubles_a_run_and_a_long_sleep_is_told() {
    let phone = Telegram::start();
    let mut rig = Rig::new(&phone.config());
    rig.env.push(("TZ".into(), "CET-1CEST,M3.5.0,M10.5.0/3".into()));
    rig.start_with_clock(&offset_to("2030-03-30T12:00:00Z"));
    rig.stop_event("shop", "done");
    rig.run(&["schedule", "add", "30 2 * * *", "--session", "shop", "good night"]).ok();
    // 02:30 is skipped that night, so it runs when the clock lands on 03:00.
    assert_eq!(next(&rig), "2030-03-31T01:00:00Z");
    rig.set_clock(&offset_to("2030-10-26T12:00:00Z"));
    assert_has(&phone.card("Skipped “good night”").text, &["while hailer was not running"]);
    // 02:30 comes twice that night.
    assert_eq!(next(&rig), "2030-10-27T00:30:00Z");
    rig.set_clock(&offset_to("2030-10-27T00:30:01Z"));
    wait_until("the run", || next(&rig) == "2030-10-28T01:30:00Z");
    // One that goes by intervals goes on through the hour that is repeated.
    assert_eq!(
        rig.json(&["schedule", "add", "*/30 * * * *", "--session", "shop", "hi"])["next"],
        "2030-10-27T01:00:00Z"
    );
}

#[test]
fn a_task_is_scheduled_from_the_phone_and_bad_lines_change_nothing() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    for line in ["61 9 * * *", "0 9 30 2 *", "* * * *"] {
        assert_has(&desk.rig.run(&["schedule", "add", line, "--project", "project", "go"]).failed(), &["0 9 * * 1-5"]);
    }
    phone.say("/schedule every day go");
    phone.card("names no time");
    phone.say("/schedule “0 9 * * 1-5” /task project --model haiku check the build");
    let card = phone.open_card("check the build");
    assert_eq!(Api::of(&desk.rig).get("/schedules").as_array().unwrap().len(), 1);
    phone.press(&card, "Run now");
    assert_has(&desk.model.prompt("check the build").model, &["haiku"]);
    phone.card("heard: check the build");
    phone.press(&phone.updated(&card, "Last:"), "Pause");
    phone.updated(&card, "paused");

    let rig = Rig::new("[[schedule]]\nname = 'n'\ncron = 'daily'\nsession = 'shop'\nprompt = 'go'\n");
    assert_has(&rig.run(&["serve"]).failed(), &["line 3", "schedule.cron", "0 9 * * 1-5"]);
}

#[test]
fn a_usage_limit_offers_to_continue_unless_the_session_has_gone_on() {
    let phone = Telegram::start();
    let mut desk = Desk::prepare(&phone.config());
    desk.rig.env.push(("TZ".into(), "UTC".into()));
    desk.rig.start_with_clock("+0");
    let pane = desk.claude();
    let resets = chrono::Utc::now() + chrono::TimeDelta::hours(2);
    let hit_the_limit = |nth: usize| {
        pane.send(&format!("LIMIT {}", json!(format!("usage limit {nth}, resets {}", resets.format("%-I:%M%P")))));
        let card = phone.card_where("the offer", &|card| {
            card.text.contains(&format!("limit {nth}")) && card.labels().concat().contains("Continue at")
        });
        phone.press(&card, &format!("Continue at {}", resets.format("%H:%M")));
        wait_until("the delayed prompt", || desk.rig.list(&["schedule"]).len() == nth);
    };
    // The second failure is a later turn than the first offer's.
    hit_the_limit(1);
    hit_the_limit(2);
    desk.rig.set_clock("+3h");
    phone.card("has gone on without it");
    desk.model.prompt("The usage limit is reset");
    assert_eq!((pane.screen().matches("limit is reset").count(), desk.rig.list(&["schedule"]).len()), (1, 0));
}

#[test]
fn a_line_with_seconds_is_refused_and_not_read_as_another_time() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    rig.stop_event("shop", "done");
    for (typed, line) in [("0 0 9 * * 1-5", "0 0 9 * * 1-5"), ("0 0 9 * * MON", "* MON"), ("'0 0 9 * * 2'", "* * 2")] {
        phone.say(&format!("/schedule {typed} check"));
        phone.card(&format!("{line}” names no time"));
    }
    phone.say("/schedule add 0 9 * * mon-fri 3 tests fail");
    phone.open_card("3 tests fail");
    let all = rig.list(&["schedule"]);
    assert_eq!((all.len(), &all[0]["cron"], &all[0]["prompt"]), (1, &json!("0 9 * * mon-fri"), &json!("3 tests fail")));
}

#[test]
fn a_scheduled_task_has_its_own_name_and_replaces_its_last_run() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(
        &phone,
        "[[schedule]]\nname = 'ci'\ncron = '@yearly'\nproject = 'project'\nprompt = 'look'\n",
    );
    let names = || desk.rig.list(&["sessions"]).iter().map(|one| one["name"].clone()).collect::<Vec<_>>();
    let run = |nth: usize| {
        desk.rig.run(&["schedule", "run", "ci"]).ok();
        wait_until("its answer", || phone.count("heard: look") == nth);
        phone.card("heard: look")
    };
    let first = run(1);
    run(2);
    assert_eq!(names(), ["project-ci"]);
    phone.reply(&first, "and then?");
    phone.card("heard: and then?");
    assert_eq!(names(), ["project-ci", "project-ci-2"]);
}

#[test]
fn a_schedule_whose_session_has_ended_says_so_once() {
    let phone = Telegram::start();
    let mut rig = Rig::new(&phone.config());
    rig.start_with_clock("+0");
    rig.stop_event("shop", "done");
    rig.event("shop", "SessionEnd", json!({ "reason": "other" }));
    rig.run(&["schedule", "add", "0 * * * *", "--session", "shop", "any news?"]).ok();
    for time in ["+1h", "+2h"] {
        let due = next(&rig);
        rig.set_clock(time);
        wait_until("its time", || next(&rig) != due);
    }
    rig.run(&["notify", "that is all"]).ok();
    phone.card("that is all");
    assert_has(&phone.card("shop has ended").text, &["any news?"]);
    assert_eq!(phone.count("shop has ended"), 1);
}

#[test]
fn a_mistyped_model_in_the_config_is_told_before_its_time_comes() {
    let schedule =
        "[[schedule]]\nname = 'nightly'\ncron = '@daily'\nproject = 'shop'\nprompt = 'go'\nmodel = 'sonet'\n";
    let rig = Rig::serving("");
    rig.configure(schedule);
    assert_has(&rig.run(&["reload"]).failed(), &["nightly", "sonet", "sonnet"]);
    assert!(rig.list(&["schedule"]).is_empty());
    assert_has(&Rig::new(schedule).run(&["serve"]).failed(), &["nightly", "sonnet"]);
}

#[test]
fn a_schedule_follows_a_rename_and_prompts_no_namesake_in_another_project() {
    let rig = Rig::serving("");
    rig.stop_event("shop", "done");
    assert_has(
        &rig.run(&["schedule", "add", "@daily", "--session", "shop", "/compact"]).failed(),
        &["cannot run /compact"],
    );
    let schedule = rig.json(&["schedule", "add", "@daily", "--session", "shop", "tidy up"]);
    rig.run(&["rename", "shop", "store"]).ok();
    assert_eq!(rig.list(&["schedule"])[0]["session"], "store");
    rig.event("shop", "SessionEnd", json!({}));
    rig.event("other", "Stop", json!({ "cwd": rig.path("other/store"), "last_assistant_message": "done" }));
    assert_has(&rig.run(&["schedule", "run", schedule["id"].as_str().unwrap()]).failed(), &["in another project"]);
}

#[test]
fn a_mistyped_option_schedules_and_starts_nothing() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    phone.say("/new project --modle opus --mode plan refactor it");
    phone.card("no option --modle");
    phone.say("/schedule @daily /task project —mdoe plan go");
    phone.card("no option —mdoe");
    assert!(desk.rig.list(&["sessions"]).is_empty() && desk.rig.list(&["schedule"]).is_empty());
}
