//! Every way in which typing into the real Claude Code can go wrong.

use crate::{claude::desk, support::*};

#[test]
fn awkward_text_arrives_exactly_and_once() {
    let (_phone, desk) = desk();
    let _claude = desk.claude();
    let long: String = (0..400).map(|number| format!("word{number} ")).collect();
    let lines: Vec<String> = (0..12).map(|number| format!("line {number}")).collect();
    let texts = [
        "!touch shell.txt",
        "/etc/hosts is just text",
        "❤️ 👩\u{200d}💻",
        "ends with a backslash \\",
        "mention @project",
        "汉字, émoji 😀; $(id) `id` \"quotes\"",
        "first\n\nthird",
        long.trim(),
        &lines.join("\n"),
    ];
    for text in texts {
        assert_has(&desk.rig.run(&["send", "project", text]).ok(), &["Delivered"]);
        assert_eq!(desk.model.prompt(text).prompt.trim(), text);
        wait_until("the turn to end", || desk.rig.list(&["sessions"])[0]["state"] == "waiting");
        assert_eq!(desk.model.count(text), 1);
    }
    for (text, heard) in [("/exit", "\\/exit"), ("quit", "\\quit"), ("zero\u{200b}width", "zerowidth")] {
        desk.rig.run(&["send", "project", text]).ok();
        desk.model.prompt(heard);
    }
    desk.rig.run(&["send", "project", "a\u{1b}[201~\r!touch shell.txt"]).ok();
    desk.model.prompt("a[201~\n!touch shell.txt");
    assert!(!desk.has_file("shell.txt"));
}

#[test]
fn a_draft_is_kept_and_copy_mode_is_left() {
    let (_phone, desk) = desk();
    let claude = desk.claude();
    claude.keys(&["half a thought", "Home"]);
    claude.shows("half a thought");
    claude.tmux("copy-mode", &[]);
    assert_has(&desk.rig.run(&["send", "project", "from the phone"]).ok(), &["Delivered"]);
    assert_eq!(desk.model.prompt("from the phone").prompt.trim(), "from the phone");
    claude.shows("half a thought");
    assert_eq!(desk.model.count("half a thought"), 0);
}

#[test]
fn a_reply_waits_for_a_picker_for_shell_mode_and_for_the_foreground() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("/model");
    claude.shows("enter to save");
    phone.say("after the picker");
    phone.card("shows a dialog or a menu");
    claude.keys(&["Escape"]);
    desk.model.prompt("after the picker");
    phone.card("is waiting");

    claude.keys(&["!"]);
    claude.shows("for shell mode");
    assert_has(&desk.rig.run(&["send", "project", "touch shell.txt"]).ok(), &["Queued"]);
    claude.keys(&["BSpace"]);
    phone.card("heard: touch shell.txt");

    claude.keys(&["C-z"]);
    claude.shows("Stopped");
    phone.say("touch suspended.txt");
    phone.card("not in the foreground");
    claude.run("fg");
    phone.card("heard: touch suspended.txt");
    assert!(!desk.has_file("shell.txt") && !desk.has_file("suspended.txt"));
}

#[test]
fn a_reply_in_the_middle_of_a_turn_is_confirmed_and_heard() {
    let (_phone, desk) = desk();
    let claude = desk.claude();
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    assert_has(&desk.rig.run(&["send", "project", "one more thing"]).ok(), &["Delivered"]);
    desk.model.release();
    desk.model.prompt("one more thing");
}

#[test]
fn a_headless_run_inside_a_pane_does_not_take_it_over() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    claude.bash("claude -p inner");
    phone.press(&phone.open_card("claude -p inner"), "Allow");
    phone.reply(&phone.card("heard: result: heard: inner"), "for the outer one");
    claude.shows("heard: for the outer one");
    assert_eq!(phone.count("project-2"), 0);
}
