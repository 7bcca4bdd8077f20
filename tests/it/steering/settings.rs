//! A session's model, effort and mode, with the real agents.

use crate::support::*;

#[test]
fn the_chosen_model_and_effort_reach_the_endpoint_and_leave_the_defaults_alone() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    let pane = desk.claude();
    pane.send("first");
    phone.card("heard: first");
    let settings = desk.rig.read("home/.claude/settings.json");

    phone.say("/model");
    let picker = phone.open_card("project · model:");
    assert!(picker.labels().iter().any(|label| label.starts_with('●')), "{picker:?}");
    phone.press(&picker, "Sonnet");
    phone.updated(&picker, "model: Sonnet");
    phone.say("/effort low");
    phone.card("effort: low");
    phone.say("second");
    let heard = desk.model.prompt("second");
    assert!(heard.model.contains("sonnet") && heard.effort == "low", "{} {}", heard.model, heard.effort);
    assert!(!desk.model.prompt("first").model.contains("sonnet"));
    pane.becomes("waiting");

    assert_has(&desk.rig.run(&["model", "project", "sonet"]).failed(), &["nothing changed", "Sonnet"]);
    assert_eq!(desk.rig.json(&["model", "project"])["value"], "Sonnet");
    assert_eq!(desk.rig.read("home/.claude/settings.json"), settings);
}

#[test]
fn plan_mode_is_entered_and_left_and_a_mode_that_stops_asking_needs_a_press() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    let (pane, api) = (desk.claude(), Api::of(&desk.rig));
    phone.say("/mode plan");
    phone.card("mode: plan");
    pane.send("think it over");
    assert_has(&desk.model.prompt("think it over").context.to_lowercase(), &["plan mode is active"]);
    phone.card("heard: think it over");
    assert_eq!(desk.rig.json(&["mode", "project", "default"])["value"], "default");

    assert_eq!(api.post("/sessions/project/settings/mode", json!({ "value": "accept-edits" })).status, 428);
    assert_has(&desk.rig.run(&["mode", "project", "accept-edits"]).failed(), &["without asking", "--yes"]);
    phone.say("/mode accept-edits");
    let question = phone.open_card("without asking");
    assert_eq!(api.get("/sessions/project/settings/mode")["value"], "default");
    phone.press(&question, "Confirm");
    phone.card("mode: accept-edits");
    pane.shows("accept edits on");
    assert_has(&desk.rig.run(&["mode", "project", "bypass", "--yes"]).failed(), &["It is in accept-edits mode"]);

    // Neither a draft nor a dialog gets a key.
    pane.keys(&["half a thought"]);
    pane.shows("half a thought");
    assert_has(&desk.rig.run(&["mode", "project", "plan"]).failed(), &["draft"]);
    pane.keys(&["C-u"]);
    pane.bash("curl localhost:1");
    desk.rig.pending(1);
    assert_has(&desk.rig.run(&["mode", "project", "plan"]).failed(), &["middle of a turn"]);
    desk.rig.pending(1);
}

#[test]
fn new_and_task_take_a_model_an_effort_and_a_mode() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    for (options, example) in [("--model sonet", "sonnet"), ("--effort lots", "high"), ("--mode fast", "plan")] {
        phone.say(&format!("/new project {options} hi"));
        assert_has(&phone.card(options.split(' ').nth(1).unwrap()).text, &["nothing changed", example]);
    }
    assert!(desk.rig.list(&["sessions"]).is_empty());
    phone.say("/new project —model sonnet --effort=low --mode plan in a window");
    let heard = desk.model.prompt("in a window");
    assert!(heard.model.contains("sonnet") && heard.effort == "low", "{} {}", heard.model, heard.effort);
    assert_has(&heard.context.to_lowercase(), &["plan mode is active"]);

    phone.say("/task project --model haiku --mode accept-edits as a task");
    let question = phone.open_card("without asking");
    assert_eq!(desk.rig.list(&["sessions"]).len(), 1);
    phone.press(&question, "Confirm");
    assert_has(&desk.model.prompt("as a task").model, &["haiku"]);
}

#[test]
fn codex_and_gemini_change_their_mode_and_say_what_they_cannot() {
    let desk = Desk::new("");
    let (codex, gemini) = (desk.codex("codex --no-daemon"), desk.gemini());
    codex.prompt("hello");
    codex.shows("heard: hello");
    codex.becomes("waiting");
    for pane in [codex, gemini] {
        let id = pane.session()["id"].as_str().unwrap().to_owned();
        for mode in ["plan", "default"] {
            assert_eq!(desk.rig.json(&["mode", &id, mode])["value"], mode);
            assert_eq!(desk.rig.json(&["mode", &id])["value"], mode);
        }
        assert_has(&desk.rig.run(&["model", &id, "other"]).failed(), &["cannot change the model", "--model"]);
        assert_has(&desk.rig.run(&["btw", &id, "why?"]).failed(), &["has no btw"]);
    }
}

#[test]
fn codex_and_gemini_start_with_what_was_chosen_whatever_their_usual_arguments() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    desk.codex("codex --no-daemon").keys(&["C-c"]);
    desk.rig.run(&["install", "gemini"]).ok();
    let usual = "arguments = { codex = ['-m', 'usual'], gemini = ['--model=usual', '--yolo'], ";
    desk.rig.configure(&desk.rig.read("hailer/config.toml").replace("arguments = { ", usual));
    desk.rig.run(&["reload"]).ok();

    phone.say("/new project --codex --mode plan hi");
    phone.card("Try one of these: default.");
    phone.say("/new project --codex --model chosen-model --effort High hi codex");
    let heard = desk.model.prompt("hi codex");
    assert_eq!([heard.model, heard.effort], ["chosen-model", "high"]);

    phone.say("/new project --gemini --effort high hi");
    phone.card("Gemini CLI has no effort");
    phone.say("/new project --gemini --model gemini-2.5-pro --mode plan hi gemini");
    assert_eq!(desk.model.prompt("hi gemini").model, "gemini-2.5-pro");
    phone.card("heard: hi gemini");
    assert_eq!(desk.rig.json(&["mode", "project-2"])["value"], "plan");
}

#[test]
fn a_side_question_is_answered_and_stays_out_of_the_conversation() {
    let phone = Telegram::start();
    let desk = Desk::new(&phone.config());
    let pane = desk.claude();
    pane.send("first");
    phone.card("heard: first");
    let lines: Vec<_> = (1..=60).map(|number| format!("r{number}")).collect();
    phone.say(&format!("/btw SAY {}", json!(lines.join("\n\n"))));
    let answer = phone.card("💭 project").text;
    assert_eq!(answer.split_whitespace().filter(|word| word.starts_with('r')).collect::<Vec<_>>(), lines);
    pane.send("second");
    assert!(!desk.model.prompt("second").context.contains("r60"));
}

#[test]
fn help_is_short_and_leads_to_every_command() {
    let phone = Telegram::start();
    let _rig = Rig::serving(&phone.config());
    phone.say("/help");
    let help = phone.open_card("/catchup");
    assert!(help.text.lines().count() < 20, "{}", help.text);
    let menu = wait_for("the menu", || phone.calls("SetMyCommands").pop());
    for command in menu["commands"].as_array().unwrap() {
        assert_has(&help.text, &[&format!("/{}", command["command"].as_str().unwrap())]);
    }
    phone.press(&help, "Steering");
    phone.updated(&help, "/later 2h");
}

#[test]
fn a_task_tells_its_mode_and_takes_a_change_from_its_next_turn() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    desk.rig.run(&["task", "project", "first"]).ok();
    phone.card("heard: first");
    assert_eq!(desk.rig.json(&["mode", "project"])["value"], "default");
    assert_eq!(desk.rig.json(&["mode", "project", "PLAN"])["value"], "plan");
    desk.rig.run(&["model", "project", "sonnet"]).ok();
    desk.rig.run(&["send", "project", "second"]).ok();
    let heard = desk.model.prompt("second");
    assert!(heard.model.contains("sonnet") && heard.context.to_lowercase().contains("plan mode is active"));
}

#[test]
fn the_menus_are_worked_in_a_small_pane_in_vim_mode() {
    let desk = Desk::new("");
    desk.merge("home/.claude.json", json!({ "editorMode": "vim" }));
    let pane = desk.shell();
    pane.tmux("resize-window", &["-x", "59", "-y", "20"]);
    pane.run("claude --permission-mode default");
    pane.send("first");
    pane.shows("heard: first");
    pane.becomes("waiting");
    pane.leave_insert_mode();
    for (setting, value) in
        [("model", "Haiku"), ("model", "Sonnet"), ("effort", "max"), ("effort", "low"), ("mode", "plan")]
    {
        assert_eq!(desk.rig.json(&[setting, "project", value])["value"], value);
        assert_eq!(desk.rig.json(&[setting, "project"])["value"], value);
    }
    pane.tmux("resize-window", &["-x", "45", "-y", "30"]);
    for value in ["high", "low"] {
        assert_eq!(desk.rig.json(&["effort", "project", value])["value"], value);
    }
    assert!(!desk.rig.read("home/.claude/settings.json").contains("effort"));
    pane.send("HOLD 1");
    let heard = desk.model.prompt("HOLD 1");
    assert!(heard.model.contains("sonnet") && heard.effort == "low", "{} {}", heard.model, heard.effort);
    // Closing the side question's panel must not interrupt the turn.
    assert_has(&desk.rig.run(&["btw", "project", r#"SAY "aside""#]).ok(), &["aside"]);
    desk.model.release();
    pane.shows("released");
}
