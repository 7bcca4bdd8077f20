//! A session's conversation reads as it went in the terminal.

use crate::support::{desk::Pane, *};

/// Waits for an export that holds `part`.
fn export_with(desk: &Desk, part: &str) -> String {
    wait_for(part, || Some(desk.rig.run(&["export", "project"]).ok()).filter(|export| export.contains(part)))
}

/// Has the agent say `answer`, and gives the export after that.
fn turn(desk: &Desk, pane: &Pane, answer: &str) -> String {
    let prompt = format!("SAY {}", json!(answer));
    pane.send(&prompt);
    export_with(desk, &format!("\n\n{answer}\n"));
    pane.becomes("waiting");
    export_with(desk, &format!("## You\n\n{prompt}\n"))
}

#[test]
fn a_prompt_during_a_tool_call_is_part_of_it() {
    let desk = Desk::new("");
    let claude = desk.claude_with("claude --permission-mode default --allowedTools Bash");
    desk.rig.write("project/slow.sh", "touch begun; until [ -e go ]; do sleep 0.1; done");
    claude.bash("sh slow.sh");
    desk.await_file("begun");
    claude.send("also update the changelog");
    desk.rig.write("project/go", "");
    let export = export_with(&desk, "## You\n\nalso update the changelog\n");
    assert_eq!(export.matches("## You").count(), 2, "{export}");
}

#[test]
fn claudes_prompts_read_as_they_were_typed() {
    let desk = Desk::new("");
    desk.rig.write("project/.claude/commands/tidy.md", "Tidy up $ARGUMENTS\nSAY \"tidied\"");
    let claude = desk.claude();
    claude.prompt("/tidy src");
    export_with(&desk, "tidied");
    claude.becomes("waiting");

    let pasted = "a pasted line\n".repeat(60) + "SAY \"read it\"";
    claude.paste(&pasted);
    claude.shows("Pasted text");
    claude.keys(&["Enter"]);
    export_with(&desk, "## Claude Code\n\nread it");
    claude.becomes("waiting");

    claude.prompt("/compact");
    claude.shows("Compacted");
    let export = turn(&desk, &claude, "go on");
    assert_has(&export, &["## You\n\n/tidy src\n", &format!("## You\n\n{pasted}\n")]);
    assert_eq!(export.matches("## You").count(), 3, "{export}");
}

#[test]
fn a_shell_command_at_claudes_prompt_reads_as_it_was_typed() {
    let desk = Desk::new("");
    let claude = desk.claude();
    claude.keys(&["-l", "!echo $((6*7))"]);
    claude.shows("echo $((6*7))");
    claude.keys(&["Enter"]);
    export_with(&desk, "heard: ");
    let export = export_with(&desk, "## You\n\n!echo $((6*7))\n");
    assert_eq!(export.matches("## You").count(), 1, "{export}");
}

#[test]
fn a_failed_turns_error_stays() {
    let desk = Desk::new("");
    let gemini = desk.gemini();
    gemini.send("FAIL 400");
    gemini.becomes("failed");
    assert_eq!(turn(&desk, &gemini, "try again").matches("API Error").count(), 1);
}

#[test]
fn it_starts_anew_after_clear() {
    let desk = Desk::new("");
    let claude = desk.claude();
    turn(&desk, &claude, "the old job");
    let old = claude.session()["agent_session_id"].clone();
    claude.prompt("/clear");
    wait_for("a new conversation", || (claude.session()["agent_session_id"] != old).then_some(()));
    let export = desk.rig.run(&["export", "project"]).ok();
    assert!(!export.contains("the old job"), "{export}");

    turn(&desk, &claude, "the new job");
    std::fs::remove_file(claude.session()["transcript_path"].as_str().unwrap()).unwrap();
    let export = export_with(&desk, "\n\nthe new job\n");
    assert!(!export.contains("the old job"), "{export}");
}
