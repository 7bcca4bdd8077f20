//! The set-ups that people really have. In each, a reply arrives exactly and once, Allow works, `/stop` stops, and the
//! state shown is the true one.

use crate::{
    claude::desk,
    support::{desk::Pane, model::calling, *},
};

const AWKWARD: &str = "do not commit it:\n!touch oops\n/exit\n\n汉字 and thanks";

#[derive(Clone, Copy, Default, PartialEq)]
enum Agent {
    #[default]
    Claude,
    Codex,
    Gemini,
}

#[derive(Clone, Copy, Default)]
struct SetUp {
    agent: Agent,
    /// Variables for the agent alone.
    env: &'static str,
    /// Before the hooks are installed.
    prepare: Option<fn(&Desk)>,
    /// Once the agent runs.
    arrange: Option<fn(&Pane)>,
    /// Before each thing that the phone does.
    disturb: Option<fn(&Pane)>,
    /// The key that submits a prompt, if it is not Enter.
    submit: Option<&'static str>,
    /// Claude Code cannot write its status file.
    hides_status: bool,
}

fn start<'a>(desk: &'a Desk, set_up: &SetUp) -> Pane<'a> {
    if let Some(prepare) = set_up.prepare {
        prepare(desk);
    }
    if set_up.hides_status {
        desk.hide_status_file();
        desk.rig.write("home/elsewhere/sessions", "");
    }
    let pane = match set_up.agent {
        Agent::Claude => desk.claude_with(&format!("{} claude --permission-mode default", set_up.env)),
        Agent::Codex => desk.codex(&format!("{} codex --no-daemon", set_up.env)),
        Agent::Gemini => desk.gemini_with(&format!("{} gemini", set_up.env)),
    };
    if set_up.agent == Agent::Codex {
        // It has no session before its first prompt.
        pane.paste("hello");
        pane.shows("› hello");
        pane.keys(&[set_up.submit.unwrap_or("Enter")]);
        desk.model.prompt("hello");
    }
    if let Some(arrange) = set_up.arrange {
        arrange(&pane);
    }
    pane
}

fn check(set_up: SetUp) {
    let (phone, desk) = desk();
    let pane = start(&desk, &set_up);
    let say = |text: &str| {
        set_up.disturb.inspect(|disturb| disturb(&pane));
        phone.say(text);
    };
    let mut turns = usize::from(set_up.agent == Agent::Codex);
    let mut turn_ends = |more| {
        turns += more;
        wait_until("the turn's card", || phone.count("is waiting") >= turns);
        assert_eq!((pane.session()["state"].as_str(), phone.count("is waiting")), (Some("waiting"), turns));
    };
    let run = |command: &str| match set_up.agent {
        Agent::Claude => calling("Bash", json!({ "command": command })),
        Agent::Codex => crate::codex::escalated(command),
        Agent::Gemini => calling("run_shell_command", json!({ "command": command })),
    };
    turn_ends(0);

    say(AWKWARD);
    assert_eq!(
        desk.model
            .prompt("do not commit")
            .prompt
            .lines()
            .skip_while(|line| !line.starts_with("do not"))
            .collect::<Vec<_>>()
            .join("\n")
            .trim(),
        AWKWARD
    );
    turn_ends(1);

    say(&run("touch allowed.txt"));
    let card = phone.open_card("wants to use");
    assert_eq!(pane.session()["state"], "needs_approval");
    set_up.disturb.inspect(|disturb| disturb(&pane));
    phone.press(&card, "Allow");
    desk.await_file("allowed.txt");
    turn_ends(1);

    // Codex leaves a command that has started running when its turn is interrupted.
    if set_up.agent == Agent::Codex {
        say("to be stopped\nHOLD 1");
        desk.model.prompt("to be stopped");
    } else {
        desk.rig.script("project/long", "echo $$ > pid.new; mv pid.new pid; exec sleep 600");
        say(&run("./long"));
        phone.press(
            &phone.card_where("the request", &|card| {
                card.text.contains("./long") && card.labels().concat().contains("Allow")
            }),
            "Allow",
        );
        desk.await_file("pid");
    }
    pane.becomes("working");
    say("/stop");
    phone.card("Interrupted");
    turn_ends(0);
    if set_up.agent != Agent::Codex {
        let process = format!("/proc/{}/cwd", desk.rig.read("project/pid").trim());
        wait_until("the command to end", || !std::path::Path::new(&process).exists());
    }

    say("for the desk to stop\nHOLD 2");
    desk.model.prompt("for the desk to stop");
    pane.becomes("working");
    pane.interrupt();
    pane.becomes("waiting");
    say("/queue and on");
    desk.model.prompt("and on");
    turn_ends(1);
    assert_eq!((desk.model.count("do not commit"), desk.has_file("oops")), (1, false));
    assert_eq!((phone.count("⚠️"), phone.count("waits at a dialog"), desk.rig.list(&["sessions"]).len()), (0, 0, 1));
}

fn scroll_back(pane: &Pane) {
    pane.tmux("copy-mode", &[]);
}

fn claude_vim(desk: &Desk) {
    desk.merge("home/.claude.json", json!({ "editorMode": "vim" }));
}

fn gemini_vim(desk: &Desk) {
    desk.merge("home/.gemini/settings.json", json!({ "general": { "vimMode": true } }));
}

fn codex_vim(pane: &Pane) {
    pane.becomes("waiting");
    pane.prompt("/vim ");
    wait_until("vim mode", || ["INSERT", "NORMAL"].iter().any(|mode| pane.screen().contains(mode)));
}

/// Adds a hook that has each turn go on three times before it may end.
fn gate(desk: &Desk, file: &str, event: &str, word: &str) {
    let verdict = json!({ "decision": word, "reason": "go on" });
    let count = "cat >/dev/null; echo >> \"$HOME/stops\"; [ $(($(wc -l < \"$HOME/stops\") % 4)) = 0 ]";
    let script = desk.rig.script("bin/gate", &format!("{count} || {{ sleep 0.7; echo '{verdict}'; }}"));
    desk.merge(file, json!({ "hooks": { event: [{ "hooks": [{ "type": "command", "command": script }] }] } }));
}

fn narrow_and_titled(pane: &Pane) {
    pane.tmux("resize-window", &["-x", "59", "-y", "30"]);
    pane.prompt("/rename aaaaaaaaa bbbbbbbbb ccccccccc ddddddddd eeeeeeeee ffffff");
    pane.shows("ffffff ─");
}

fn config_elsewhere(desk: &Desk) {
    desk.rig.run(&["uninstall", "claude"]).ok();
    desk.move_claudes_config("home/elsewhere");
}

const CODEX_REBOUND: &str = "tui.keymap = { composer.submit = 'ctrl-y', editor.yank = [] }";

fn rebind_gemini(desk: &Desk, home: &str) {
    let keys = json!([{ "command": "-input.submit", "key": "enter" }, { "command": "input.submit", "key": "alt+s" }]);
    desk.rig.write(&format!("{home}/.gemini/keybindings.json"), keys.to_string());
}

/// Enter is rebound there alone, so a reply arrives only if hailer reads that folder.
fn codex_elsewhere(desk: &Desk) {
    let usual = desk.rig.read("home/.codex/config.toml");
    desk.rig.write("home/elsewhere/config.toml", format!("{CODEX_REBOUND}\n{usual}"));
    desk.install_in("codex", "CODEX_HOME", "home/elsewhere");
}

/// As `codex_elsewhere`.
fn gemini_elsewhere(desk: &Desk) {
    desk.rig.write("home/elsewhere/.gemini/settings.json", desk.rig.read("home/.gemini/settings.json"));
    rebind_gemini(desk, "home/elsewhere");
    desk.install_in("gemini", "GEMINI_CLI_HOME", "home/elsewhere");
}

fn hook_lines_of_the_first_release(desk: &Desk) {
    let lines = std::fs::read_to_string(source("tests/fixtures/hooks-0.1.0.json")).unwrap();
    desk.rig.write("home/.claude/settings.json", lines.replace("hailer hook", &format!("{} hook", rig::HAILER)));
}

macro_rules! table {
    ($agent:ident, $hides_status:literal: $($name:ident { $($field:ident: $value:expr),* })*) => {$(
        #[test]
        fn $name() {
            check(SetUp { agent: Agent::$agent, hides_status: $hides_status, $($field: $value,)* ..SetUp::default() });
        }
    )*};
}

macro_rules! claude_table {
    ($hides_status:literal) => {
        table! { Claude, $hides_status:
            copy_mode { disturb: Some(scroll_back) }
            tree_mode_and_the_inline_renderer {
                env: "CLAUDE_CODE_NO_FLICKER=0",
                disturb: Some(|pane| drop(pane.tmux("choose-tree", &[])))
            }
            vim_insert_mode { prepare: Some(claude_vim) }
            vim_normal_mode_in_copy_mode {
                prepare: Some(claude_vim),
                disturb: Some(|pane| {
                    pane.tmux("copy-mode", &["-q"]);
                    pane.leave_insert_mode();
                    scroll_back(pane);
                })
            }
            narrow_titled { arrange: Some(narrow_and_titled) }
            narrow_titled_inline { env: "CLAUDE_CODE_NO_FLICKER=0", arrange: Some(narrow_and_titled) }
            another_stop_hook { prepare: Some(|desk| gate(desk, "home/.claude/settings.json", "Stop", "block")) }
            enter_rebound {
                prepare: Some(|desk| {
                    let keys = json!({ "enter": "chat:newline", "ctrl+x enter": null, "ctrl+enter": "chat:submit", "ctrl+s": null, "alt+s": "chat:stash" });
                    desk.merge("home/.claude/keybindings.json", json!({ "bindings": [{ "context": "Chat", "bindings": keys }] }));
                })
            }
            config_folder_elsewhere { env: "CLAUDE_CONFIG_DIR=~/elsewhere", prepare: Some(config_elsewhere) }
            earlier_hook_lines { prepare: Some(hook_lines_of_the_first_release) }
        }
    };
}

mod claude {
    use super::*;
    claude_table!(false);
}

mod claude_without_status_file {
    use super::*;
    claude_table!(true);
}

mod codex {
    use super::*;
    table! { Codex, false:
        copy_mode { disturb: Some(scroll_back) }
        vim { arrange: Some(codex_vim) }
        narrow { arrange: Some(|pane| drop(pane.tmux("resize-window", &["-x", "59", "-y", "30"]))) }
        another_stop_hook { prepare: Some(|desk| gate(desk, "home/.codex/hooks.json", "Stop", "block")) }
        enter_rebound { prepare: Some(|desk| desk.configure_codex(CODEX_REBOUND)), submit: Some("C-y") }
        config_folder_elsewhere { env: "CODEX_HOME=~/elsewhere", prepare: Some(codex_elsewhere), submit: Some("C-y") }
    }
}

mod gemini {
    use super::*;
    table! { Gemini, false:
        copy_mode { disturb: Some(scroll_back) }
        vim_insert_mode { prepare: Some(gemini_vim) }
        vim_normal_mode { prepare: Some(gemini_vim), arrange: Some(|pane| pane.leave_insert_mode()) }
        narrow_and_no_title {
            prepare: Some(|desk| desk.merge("home/.gemini/settings.json", json!({ "ui": { "hideWindowTitle": true } }))),
            arrange: Some(|pane| drop(pane.tmux("resize-window", &["-x", "59", "-y", "30"])))
        }
        another_stop_hook { prepare: Some(|desk| gate(desk, "home/.gemini/settings.json", "AfterAgent", "deny")) }
        enter_rebound { prepare: Some(|desk| rebind_gemini(desk, "home")) }
        config_folder_elsewhere { env: "GEMINI_CLI_HOME=~/elsewhere", prepare: Some(gemini_elsewhere) }
    }
}
