//! Permissions, questions and rules.

use super::*;

#[test]
fn it_is_allowed_across_a_crash_denied_with_a_reason_asked_and_replied_to() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    opencode.prompt(&bash("touch allowed.txt"));
    let card = phone.open_card("touch allowed.txt");
    assert_has(&card.text, &["OpenCode", "Bash"]);
    opencode.shows(DIALOG);
    desk.rig.crash_and_restart();
    assert!(!desk.has_file("allowed.txt"));
    phone.press(&card, "Allow");
    desk.await_file("allowed.txt");
    phone.updated(&card, "Allowed by Owner");
    assert_eq!(phone.count("wants to use"), 1);

    let write = calling("write", json!({ "filePath": "denied.txt", "content": "hello\n" }));
    phone.reply(&phone.card("is waiting"), &write);
    let card = phone.open_card("wants to use Write");
    assert_has(&card.text, &["denied.txt", "+hello"]);
    phone.reply(&card, "use staging instead");
    desk.model.result("use staging instead");
    phone.updated(&card, "Denied by Owner");
    opencode.becomes("waiting");
    assert_eq!((desk.has_file("denied.txt"), desk.model.count("use staging")), (false, 0));

    let option = |label: &str| json!({ "label": label, "description": format!("about {label}") });
    let questions = json!([
        { "question": "Which database?", "header": "DB", "options": (["SQLite", "Postgres"].map(option)) },
        { "question": "Which extras?", "header": "More", "options": (["Auth", "Logs"].map(option)), "multiple": true },
    ]);
    phone.say(&calling("question", json!({ "questions": questions })));
    let card = phone.open_card("SQLite: about SQLite");
    phone.press(&card, "Postgres");
    phone.reply(&phone.updated(&card, "2/2"), "1, 2");
    assert_has(&desk.model.result("Postgres"), &["Auth, Logs"]);
    opencode.becomes("waiting");

    // A reply is not typed, so it is no command, and leaves a draft alone.
    opencode.paste("half a thought");
    for text in ["!touch denied.txt", "/exit now", "two\nlines for @allowed.txt"] {
        opencode.send(text);
        assert_eq!(desk.model.prompt(text).prompt, text);
        phone.card(&format!("heard: {}", text.lines().next().unwrap()));
    }
    assert!(opencode.screen().contains("half a thought") && !desk.has_file("denied.txt"));
}

#[test]
fn an_answer_at_the_desk_closes_the_card_and_a_request_outwaits_the_service() {
    let (phone, desk) = desk_with("");
    let opencode = start_outside_tmux(&desk);
    opencode.prompt(&bash("touch desk.txt"));
    let card = phone.open_card("touch desk.txt");
    opencode.answer_dialog(DIALOG, "Enter");
    assert!(phone.updated(&card, "Allowed at the desk").buttons.is_empty());
    desk.await_file("desk.txt");
    phone.card("is waiting");

    opencode.prompt(&bash("touch refused.txt"));
    let card = phone.open_card("touch refused.txt");
    opencode.answer_dialog(DIALOG, "Escape");
    phone.updated(&card, "Answered at the desk");
    wait_until("rest", || desk.rig.list(&["sessions"])[0]["state"] == "waiting");

    desk.rig.stop(libc::SIGKILL);
    opencode.prompt(&bash("touch late.txt"));
    opencode.shows(DIALOG);
    desk.rig.start();
    let card = phone.open_card("touch late.txt");
    assert!(!desk.has_file("late.txt") && !desk.has_file("refused.txt"));
    phone.press(&card, "Allow");
    desk.await_file("late.txt");
}

#[test]
fn an_edit_shows_what_really_changes_and_no_secret() {
    let (phone, desk) = desk_with("");
    desk.rig.write("project/main.py", "first\n  real   line\nlast\n");
    desk.rig.write("project/.env", "HOST=plainword\nMODE=oldvalue\n");
    let opencode = start(&desk, "opencode");
    // OpenCode takes this old text for the line above, though the spaces differ.
    opencode.send(&calling("edit", json!({ "filePath": "main.py", "oldString": "real line", "newString": "new" })));
    let card = phone.open_card("wants to use Edit");
    assert_has(&card.text, &["main.py", "-  real   line"]);
    phone.press(&card, "Allow");
    wait_until("the edit", || desk.rig.read("project/main.py").contains("new"));
    opencode.becomes("waiting");

    opencode.send(&calling("edit", json!({ "filePath": ".env", "oldString": "MODE=old", "newString": "MODE=new" })));
    let card = phone.open_card("+MODE=newvalue");
    let stored = desk.rig.run(&["pending", "--json"]).ok();
    assert!(![&card.text, &stored].iter().any(|text| text.contains("plainword") || text.contains("oldvalue")));
    phone.press(&card, "Deny and stop");
    opencode.becomes("waiting");
    wait_until("the dialog to close", || !opencode.screen().contains(DIALOG));
    assert_eq!((desk.rig.read("project/.env").contains("oldvalue"), desk.model.heard().len()), (true, 3));

    let outside = desk.rig.write("elsewhere/notes.txt", "far away");
    opencode.send(&calling("read", json!({ "filePath": outside })));
    let card = phone.open_card("wants to use Read");
    assert_has(&card.text, &["elsewhere/notes.txt", "outside_the_project"]);
    phone.press(&card, "Allow");
    desk.model.result("far away");
}

#[test]
fn an_answer_is_remembered_and_a_question_can_be_turned_down() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    // This reply opens the first conversation.
    opencode.paste("half a thought");
    opencode.shows("half a thought");
    opencode.send(&bash("echo again"));
    let card = phone.open_card("wants to use Bash");
    phone.press(&card, "This session");
    phone.press(
        &phone.card_where("the offer", &|card| card.text.contains("/grants takes it back")),
        "Allow for this session",
    );
    phone.card("heard: result: again");
    opencode.send(&bash("echo again"));
    wait_until("the second answer", || phone.count("heard: result: again") == 2);
    assert_eq!(phone.count("wants to use"), 1);
    opencode.shows("half a thought");

    let question =
        json!({ "question": "Go on?", "header": "Next", "options": [{ "label": "Yes", "description": "" }] });
    opencode.send(&calling("question", json!({ "questions": [question] })));
    desk.rig.run(&["deny", &desk.rig.pending_id(), "ask me tomorrow"]).ok();
    desk.model.prompt("ask me tomorrow");
}

#[test]
fn a_denial_drops_the_other_requests_and_its_reason_still_arrives() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    let call = |command: &str| json!({ "name": "bash", "input": { "command": command } });
    opencode.send(&format!("TOOL {}", json!([call("touch one"), call("touch two")])));
    let ids = desk.rig.pending(2);
    let id = |name: &str| ids.iter().find(|one| one["summary"] == name).unwrap()["id"].as_str().unwrap();
    wait_until("both cards", || phone.count("wants to use") == 2);
    desk.rig.run(&["deny", id("touch two"), "not on a Friday"]).ok();
    phone.card("Denied by OpenCode");
    desk.model.prompt("not on a Friday");
    phone.card("heard:");
    assert!(!desk.has_file("one") && !desk.has_file("two"));
}

#[test]
fn rules_hold_also_for_a_subagent_and_a_deny_without_the_service() {
    let rules = "[[rule]]\naction = 'allow'\ntool = 'Bash'\ncommand = 'touch ruled*'\n\
        [[rule]]\naction = 'deny'\ntool = 'Read'\npath = 'private/**'\nreason = 'not that folder'";
    let (phone, desk) = desk_with(rules);
    desk.rig.write("project/private/plan.txt", "the plan");
    let opencode = start(&desk, "opencode");
    opencode.send(&bash("touch ruled.txt"));
    desk.await_file("ruled.txt");
    phone.card("is waiting");
    assert_eq!(phone.count("wants to use"), 0);

    opencode.send(&task(&bash("touch child.txt")));
    let card = phone.open_card("wants to use Bash");
    assert_has(&card.text, &["general", "touch child.txt"]);
    phone.press(&card, "Allow");
    desk.await_file("child.txt");
    phone.card("task_result");
    assert_eq!((phone.count("is waiting"), desk.rig.list(&["sessions", "--all"]).len()), (2, 1));

    // OpenCode would read this without asking.
    desk.rig.stop(libc::SIGKILL);
    opencode.prompt(&calling("read", json!({ "filePath": "private/plan.txt" })));
    assert!(!desk.model.result("not that folder").contains("the plan"));
}

#[test]
fn a_deny_holds_for_a_file_in_a_subagents_prompt_and_for_an_mcp_tool() {
    let rules = "[[rule]]\naction = 'deny'\ntool = 'Read'\npath = 'private/**'\nreason = 'not that folder'\n\
        [[rule]]\naction = 'deny'\ntool = 'mcp__hailer__*'\nreason = 'not that server'";
    let (_phone, desk) = desk_with(rules);
    desk.rig.run(&["install", "opencode", "--mcp"]).ok();
    let secret = desk.rig.write("project/private/plan.txt", "the hidden plan");
    let opencode = start(&desk, "opencode");
    opencode.send(&task(&format!("sum up @{}", secret.display())));
    desk.model.result("not that folder");
    opencode.becomes("waiting");
    opencode.send(&calling("hailer_notify", json!({ "text": "hello" })));
    desk.model.result("not that server");
    assert!(desk.model.heard().iter().all(|heard| !heard.context.contains("the hidden plan")));
}

#[test]
fn of_calls_with_one_id_none_is_allowed_as_another() {
    let (phone, desk) = desk_with("[[rule]]\naction = 'allow'\ntool = 'Write'\npath = 'src/**'");
    let opencode = start(&desk, "opencode");
    let write = |file: &str| json!({ "id": "call_0", "name": "write", "input": { "filePath": file, "content": "x" } });
    opencode.send(&format!("TOOL {}", json!([write("one.txt"), write("src/two.txt")])));
    phone.open_card("waits at a dialog");
    opencode.shows(DIALOG);
    desk.rig.run(&["stop", "project"]).ok();
    wait_until("the dialog to close", || !opencode.screen().contains(DIALOG));
    assert!(!desk.has_file("one.txt"));

    // One after another, they can be told apart.
    opencode.send(&format!("TOOL {}", write("src/three.txt")));
    desk.await_file("src/three.txt");
}

#[test]
fn what_was_said_reaches_the_model_when_a_denial_ends_its_turn() {
    let (phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    let call = |command: &str| json!({ "name": "bash", "input": { "command": command } });
    let both = format!("TOOL {}", json!([call("touch one"), call("touch two")]));
    let first_of_two = || desk.rig.pending(2)[0]["id"].as_str().unwrap().to_owned();
    opencode.send(&task(&both));
    desk.rig.run(&["deny", &first_of_two(), "not in a subagent"]).ok();
    phone.card("heard: not in a subagent");
    opencode.becomes("waiting");

    opencode.send(&both.replace("TOOL", "HOLD"));
    desk.model.prompt("HOLD");
    opencode.send("and mind the logs");
    opencode.shows("and mind the logs");
    desk.model.release();
    desk.rig.run(&["deny", &first_of_two()]).ok();
    assert_has(&desk.model.prompt("The user denied that").context, &["and mind the logs"]);
}

#[test]
fn the_keypad_tells_one_highlighted_option_from_another() {
    let (_phone, desk) = desk_with("");
    let opencode = start(&desk, "opencode");
    opencode.prompt(&bash("touch danger.txt"));
    opencode.shows(DIALOG);
    let digest = || desk.rig.json(&["screen", "project"])["digest"].as_str().unwrap().to_owned();
    let press = |key, digest: &str| desk.rig.run(&["key", "project", key, "--digest", digest]);
    // Its first moves change more than the colours.
    for _ in 0..5 {
        wait_until("the key to go in", || press("right", &digest()).code == Some(0));
    }
    let on_reject = digest();
    press("right", &on_reject).ok();
    assert_has(&press("enter", &on_reject).failed(), &["no key was sent"]);
    assert!(!desk.has_file("danger.txt"));
}
