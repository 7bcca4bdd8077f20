//! `hailer top`, in real tmux at 80 by 24.

mod jump;

use crate::{
    questions::two_questions,
    support::{desk::Pane, fleet::Nats, rig::HAILER, *},
};

fn small_shell(desk: &Desk) -> Pane<'_> {
    let pane = desk.shell();
    pane.tmux("resize-window", &["-x", "80", "-y", "24"]);
    pane
}

fn top(desk: &Desk) -> Pane<'_> {
    let pane = small_shell(desk);
    pane.run(&format!("{HAILER} top"));
    pane.shows("q quit");
    pane
}

/// Once `text` is the thing shown, and the key is offered.
#[track_caller]
fn allow(top: &Pane, text: &str) {
    top.shows(text);
    top.shows("a allow");
    top.keys(&["a"]);
}

/// Enter is refused just after the selection has changed by itself, so a person presses it again.
#[track_caller]
fn enter(top: &Pane, outcome: &str) {
    top.keys(&["Enter"]);
    wait_until(outcome, || {
        let screen = top.screen();
        if screen.contains("press Enter again") {
            top.keys(&["Enter"]);
        }
        screen.contains(outcome)
    });
}

#[test]
fn it_approves_the_real_agents_request_and_replies() {
    let desk = Desk::new("");
    let (claude, top) = (desk.claude(), top(&desk));
    top.shows("> project");
    claude.bash("touch approved");
    top.shows("│ touch approved");
    // A reply has to wait for the dialog, and its news comes later.
    top.keys(&["r"]);
    top.paste("SAY \"all done\"");
    top.shows("all done");
    enter(&top, "d deny");
    allow(&top, "│ touch approved");
    desk.await_file("approved");
    top.shows("│ all done");
    top.shows("Delivered");
    assert_eq!(desk.rig.list(&["audit"])[0]["channel"], "cli");
}

#[test]
fn a_key_goes_to_the_request_that_it_was_meant_for() {
    let desk = Desk::new("");
    let (rig, top) = (&desk.rig, top(&desk));
    let plan = rig.ask_tool("planner", "ExitPlanMode", json!({ "plan": "1. Tear it down" }));
    top.shows("│ 1. Tear it down");
    let mut urgent = rig.ask_bash("shop", "rm -rf build");
    top.shows("2 to answer");
    assert_has(top.screen().lines().nth(2).unwrap(), &["> planner"]);

    top.keys(&["Up", "a"]);
    top.shows("Not allowed");
    top.shows("a allow");
    top.paste("a\rd\rq");
    top.shows("The paste was ignored");
    top.shows("a allow");
    top.keys(&["-l", "a banana"]);
    top.shows("Not allowed: too soon");
    assert!(urgent.is_running());

    // The reason was for a request that is settled meanwhile, so it must not reach the one that is left.
    top.keys(&["d", "too risky"]);
    top.shows("too risky");
    let id = rig.pending(2)[1]["id"].as_str().unwrap().to_owned();
    rig.run(&["allow", &id]).ok();
    top.shows("has left the list");
    enter(&top, "Already settled");
    rig.pending(1);
    top.keys(&["Escape"]);
    top.shows("q quit");
    top.keys(&["Up"]);
    top.shows("a approve");
    top.keys(&["d"]);
    top.paste("add tests\nfirst");
    top.shows("  first");
    enter(&top, "Sent back");
    assert_has(plan.decision()["message"].as_str().unwrap(), &["add tests\nfirst"]);
}

#[test]
fn nothing_is_allowed_before_its_end_has_been_in_view() {
    let desk = Desk::new("");
    let (rig, top) = (&desk.rig, top(&desk));
    // Longer than an event keeps, and than a card does.
    let content: String = (0..3000).map(|number| format!("line number {number}\n")).collect();
    let write = || rig.ask_tool("app", "Write", json!({ "file_path": rig.path("app/big"), "content": content }));
    let hook = write();
    top.shows("more lines (Space)");
    top.keys(&["a"]);
    top.shows("there is more to read");
    top.keys(&["Space"]);
    top.shows("+line number 20");
    top.keys(&["End"]);
    allow(&top, "+line number 2999");
    assert_eq!(hook.decision()["behavior"], "allow");

    top.keys(&["C-c"]);
    let _hook = write();
    rig.pending(1);
    for file in std::fs::read_dir(rig.path("hailer/long-texts")).unwrap() {
        std::fs::remove_file(file.unwrap().path()).unwrap();
    }
    let top = self::top(&desk);
    top.shows("more lines");
    top.keys(&["End", "a"]);
    top.shows("more characters cannot be shown");
    top.shows("not all of it can be shown");
}

#[test]
fn an_agents_text_is_shown_as_text_at_any_size() {
    let desk = Desk::new("");
    let (rig, top) = (&desk.rig, top(&desk));
    let command = format!("echo \u{1b}]2;owned\u{7}\u{1b}[2J\u{202e}x\u{200b}\necho {}; reboot", "漢".repeat(100));
    let hook = rig.ask_bash("商店", &command);
    top.shows("│ echo ⟨U+001B⟩]2;owned⟨U+0007⟩⟨U+001B⟩[2J⟨U+202E⟩x⟨U+200B⟩");
    assert!(!top.tmux("display-message", &["-p", "#{pane_title}"]).contains("owned"));
    top.tmux("resize-window", &["-x", "20", "-y", "5"]);
    top.shows("small.");
    top.keys(&["a"]);
    for (width, height) in [(41, 24), (132, 50), (80, 24)] {
        top.tmux("resize-window", &["-x", &width.to_string(), "-y", &height.to_string()]);
        wait_until("all of the command", || {
            let screen = top.screen();
            let body: String = screen.lines().filter(|line| line.starts_with(['│', '↪'])).collect();
            screen.lines().any(|line| line == "─".repeat(width)) && body.matches('漢').count() == 100
        });
    }
    top.keys(&["d"]);
    enter(&top, "Denied");
    assert_eq!(hook.decision()["behavior"], "deny");
    rig.stop_event("商店", "first \u{1b}[31mred\nlast");
    top.shows("│ first ⟨U+001B⟩[31mred");
    top.keys(&["r", "hello"]);
    enter(&top, "tmux");
    assert_has(&top.screen(), &["Reply to", "hello"]);
}

#[test]
fn questions_plans_and_asks_are_answered() {
    let desk = Desk::new("");
    let (rig, top) = (&desk.rig, top(&desk));
    let hook = rig.ask_tool("app", "AskUserQuestion", two_questions());
    top.shows("│ 2. Postgres: about Postgres");
    top.keys(&["2"]);
    top.shows("(•) 2. Postgres");
    enter(&top, "Question 2 of 2");
    enter(&top, "Choose an option");
    top.keys(&["Left", "DuckDB 2"]);
    top.shows("your own: DuckDB 2");
    top.keys(&["Enter", "3", "2", "1", "2", "Tracing"]);
    enter(&top, "Answered");
    let answers = json!({ "Which database?": "DuckDB 2", "Which extras?": "Auth, Logs, Tracing" });
    assert_eq!(hook.decision()["updatedInput"]["answers"], answers);

    let plan = rig.ask_tool("app", "ExitPlanMode", json!({ "plan": "1. Tear it down" }));
    top.shows("A with edits");
    top.keys(&["A"]);
    top.shows("accepting edits");
    assert_eq!(plan.decision()["behavior"], "allow");

    let ask = rig.spawn(&["ask", "Deploy?"], b"");
    top.shows("1 to answer");
    top.keys(&["Up"]);
    top.shows("│ Deploy?");
    top.keys(&["g"]);
    top.shows("has no session");
    allow(&top, "│ Deploy?");
    assert_eq!(ask.end().code, Some(0));
}

#[test]
fn an_answer_that_starts_with_an_options_number_is_sent_whole() {
    let desk = Desk::new("");
    let top = top(&desk);
    let ask = desk.rig.spawn(&["ask", "How many?", "--option", "4", "--option", "8"], b"");
    top.shows("How many?");
    enter(&top, "Question 1 of 1");
    top.keys(&["-l", "2 or 16"]);
    top.shows("your own: 2 or 16");
    enter(&top, "Answered");
    assert_eq!(ask.end().ok().trim(), "2 or 16");
}

#[test]
fn a_summary_and_suggestions_appear_and_one_is_sent() {
    let desk = Desk::new(&crate::assistant::endpoint().1);
    let (claude, top) = (desk.claude(), top(&desk));
    claude.prompt("SAY \"Shall I commit?\"");
    top.shows("│ 1. Yes, commit it");
    top.shows("│ About: Assistant: Shall I commit?");
    top.keys(&["1"]);
    top.shows("Reply to project");
    enter(&top, "Delivered");
    desk.model.prompt("Yes, commit it");
}

#[test]
fn it_outlives_the_service() {
    let desk = Desk::prepare("");
    let (rig, top) = (&desk.rig, top(&desk));
    top.shows("hailer serve");
    rig.start();
    top.shows("No sessions");
    let hook = rig.ask_bash("app", "make deploy");
    top.shows("a allow");
    rig.stop(libc::SIGKILL);
    top.shows("service down");
    top.keys(&["a"]);
    top.shows("Not allowed: the service does not answer");
    top.keys(&["d"]);
    enter(&top, "Not sent: the service is not running");
    top.keys(&["Escape"]);
    rig.start();
    allow(&top, "1 to answer");
    assert_eq!(hook.decision()["behavior"], "allow");
}

#[test]
fn a_members_request_is_shown_whole_and_answered_from_the_hub() {
    let desk = Desk::prepare("host = 'laptop'");
    desk.rig.become_hub(Nats::Current);
    let (member, top) = (desk.rig.member("gpubox", ""), top(&desk));
    let hook = member.ask_bash("shop", &format!("{}echo the last line", "echo some padding\n".repeat(2000)));
    top.shows("> shop@gpubox");
    top.shows("more lines");
    top.keys(&["g"]);
    top.shows("Cannot jump: it runs on gpubox");
    top.keys(&["End"]);
    allow(&top, "│ echo the last line");
    assert_eq!(hook.decision()["behavior"], "allow");
    member.stop_event("shop", "Built.\nAnd shipped.");
    top.shows("│ Built.");
    member.stop(libc::SIGTERM);
    top.shows("shop@gpubox  offline");
}

#[test]
fn the_terminal_is_given_back_on_every_exit() {
    let desk = Desk::new("");
    assert_has(&desk.rig.run(&["top"]).failed(), &["needs a terminal", "ssh -t"]);
    let start = format!("stty -g >before; sh -c 'echo $$ >pid; exec {HAILER} top'; stty -g >after; echo ended $?");
    for way in ["q", "Escape", "C-c", "TERM", "HUP", "INT"] {
        let pane = small_shell(&desk);
        pane.run(&start);
        pane.shows("No sessions");
        match way {
            "q" | "Escape" | "C-c" => pane.keys(&[way]),
            _ => {
                let kill = format!("kill -{way} $(cat pid)");
                Run::start(desk.rig.command("sh").args(["-c", &kill]), b"").end().ok();
            }
        }
        pane.shows("ended 0");
        assert_eq!(desk.rig.read("project/before"), desk.rig.read("project/after"));
        assert_eq!(pane.tmux("display-message", &["-p", "#{alternate_on} #{cursor_flag}"]), "0 1\n");
    }
}

#[test]
fn an_agent_is_refused_even_with_a_terminal() {
    let desk = Desk::new("");
    let claude = desk.claude();
    claude.bash(&format!("script -qec '{HAILER} top' /dev/null"));
    let id = desk.rig.pending_id();
    let mut waiting = desk.rig.ask_bash("other", "cat the-private-plan");
    desk.rig.pending(2);
    desk.rig.run(&["allow", &id]).ok();
    assert!(!desk.model.result("an agent may not answer").contains("the-private-plan"));
    assert!(waiting.is_running());
}
