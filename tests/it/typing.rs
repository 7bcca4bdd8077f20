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

const AWKWARD: &str = "do not commit it:\n!touch oops\nthanks";

#[test]
fn no_line_of_a_reply_acts_as_a_key_whatever_happens_between_two_tmux_calls() {
    let (_phone, desk) = desk();
    let claude = desk.claude();
    let mischief = ["copy-mode", "choose-tree", "clock-mode"].map(|mode| format!("$TMUX_CALL {mode} -t {}", claude.id));
    for (number, before_each_call) in mischief.iter().enumerate() {
        desk.wrap_tmux(before_each_call);
        let text = format!("{AWKWARD} {number}");
        assert_has(&desk.rig.run(&["send", "project", &text]).ok(), &["Delivered"]);
        assert_eq!(desk.model.prompt(&text).prompt.trim(), text);
        claude.becomes("waiting");
    }
    assert_eq!((desk.model.heard().len(), desk.has_file("oops")), (3, false));
}

#[test]
fn a_tmux_call_that_fails_before_or_after_it_acts_is_made_again_and_types_once() {
    let (_phone, desk) = desk();
    let claude = desk.claude();
    let every_other = "rmdir \"$HOME/failed\" 2>/dev/null || { mkdir \"$HOME/failed\";";
    for (number, failure) in ["exit 1; }", "/usr/bin/tmux \"$@\"; exit 1; }"].iter().enumerate() {
        desk.wrap_tmux(&format!("{every_other} {failure}"));
        let text = format!("{AWKWARD} {number}");
        assert_has(&desk.rig.run(&["send", "project", &text]).ok(), &["Delivered"]);
        assert_eq!(desk.model.prompt(&text).prompt.trim(), text);
        claude.becomes("waiting");
    }
    assert_eq!((desk.model.heard().len(), desk.tmux(&["list-buffers"], "")), (2, String::new()));
}

#[test]
fn a_shell_that_takes_the_agents_place_after_the_last_look_gets_nothing() {
    let (_phone, desk) = desk();
    let terminal = desk.shell();
    terminal.run("exec dash");
    terminal.run("claude --permission-mode default");
    terminal.shows("for agents");
    let (pid, id) = (&terminal.session()["pid"], &terminal.id);
    let is_shell = format!("[ $($TMUX_CALL display -p -t {id} '#{{pane_current_command}}') = dash ]");
    desk.wrap_tmux(&format!("case \"$*\" in *paste*) kill -9 {pid}; until {is_shell}; do :; done;; esac"));
    desk.rig.run(&["send", "project", "one\ntouch oops\ntwo"]).failed();
    terminal.keys(&["C-j", "touch marker", "C-j"]);
    desk.await_file("marker");
    assert!(!desk.has_file("oops"));
}

#[test]
fn a_key_pressed_just_before_the_paste_is_not_sent_with_the_reply() {
    let (_phone, desk) = desk();
    let claude = desk.claude();
    let (pane, once) = (&claude.id, desk.rig.path("typed"));
    desk.wrap_tmux(&format!(
        r#"case "$*" in *paste-buffer*) if mkdir {once:?} 2>/dev/null; then
             $TMUX_CALL send-keys -t {pane} 'my own words'
             until $TMUX_CALL capture-pane -p -t {pane} | grep -q 'my own words'; do sleep 0.05; done
           fi;; esac"#
    ));
    desk.rig.run(&["send", "project", "from the phone"]);
    assert_eq!(desk.model.prompt("from the phone").prompt.trim(), "from the phone");
    claude.shows("my own words");
}

#[test]
fn a_dialog_that_waits_behind_a_draft_keeps_its_card() {
    for hides_status in [false, true] {
        let phone = Telegram::start();
        let desk = Desk::new(&phone.config());
        if hides_status {
            desk.hide_status_file();
        }
        let claude = desk.claude();
        claude.keys(&["half a thought"]);
        claude.shows("half a thought");
        let ask = |file: &str| {
            claude
                .send(&format!("TOOL {}", json!({ "name": "Bash", "input": { "command": format!("touch {file}") } })));
            claude.shows("clear your message");
            wait_until("the dialog to be seen", || {
                let seen = "SELECT count(*) FROM requests WHERE open AND body ->> 'dialog_seen'";
                desk.rig.database().query_row(seen, [], |row| row.get(0)) == Ok(1)
            });
            phone.open_card(&format!("touch {file}"))
        };
        phone.press(&ask("by-hook"), "Allow");
        desk.await_file("by-hook");
        claude.becomes("waiting");

        // Once its hook has gone, only a key can answer, and the draft must not get that key.
        let card = ask("by-key");
        let hook = "SELECT body ->> '$.waiter.pid' FROM requests WHERE open";
        unsafe { libc::kill(desk.rig.database().query_row(hook, [], |row| row.get(0)).unwrap(), libc::SIGKILL) };
        phone.press(&phone.updated(&card, "Deny ends the turn"), "Allow");
        desk.await_file("by-key");
        claude.becomes("waiting");
        assert_eq!((desk.model.count("half a thought"), phone.count("waits at a dialog")), (0, 0));
    }
}

#[test]
fn a_draft_that_cannot_be_set_aside_can_be_cleared_from_the_phone() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    gemini.keys(&["left over"]);
    gemini.shows("left over");
    phone.say("from the train");
    phone.press(&phone.open_card("has a draft"), "Screen");
    phone.press(&phone.open_card("left over"), "Clear line");
    assert!(!desk.model.prompt("from the train").prompt.contains("left over"));
}
