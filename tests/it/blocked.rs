//! Whatever an agent is blocked on, the phone hears of it, and can answer.

use crate::{
    claude::desk,
    support::{desk::Pane, model::calling, phone::Shown, *},
};

fn with_form_server(desk: &Desk) -> Pane<'_> {
    let server = json!({ "command": "node", "args": [source("tests/tools/form_server.cjs")] });
    let config = desk.rig.write("mcp.json", json!({ "mcpServers": { "forms": server } }).to_string());
    let options = format!("--mcp-config {} --allowedTools mcp__forms__ask", config.display());
    desk.claude_with(&format!("claude --permission-mode default {options}"))
}

fn ask(claude: &Pane, properties: Value, required: &[&str]) {
    let schema = json!({ "type": "object", "properties": properties, "required": required });
    claude.tool("mcp__forms__ask", json!({ "message": "Where to?", "requestedSchema": schema }));
}

/// Presses a key on a card that carries the screen, again if the screen had changed, until the card shows `then`.
fn use_keypad(phone: &Telegram, card: &Shown, key: &str, then: &str) {
    wait_until(then, || {
        let before = phone.updated(card, "");
        phone.press(&before, key);
        let after = phone.card_where("the next screen", &|one| one.id == card.id && one.text != before.text);
        after.text.contains(then) || !after.text.contains("no key was sent")
    });
    phone.updated(card, then);
}

#[test]
fn a_forms_simple_fields_are_answered_from_the_phone_and_checked() {
    let (phone, desk) = desk();
    let claude = with_form_server(&desk);
    let fields = json!({
        "env": { "type": "string", "title": "Place", "oneOf": [{ "const": "stg", "title": "Staging" }, { "const": "prd", "title": "Live" }] },
        "copies": { "type": "integer", "minimum": 1, "maximum": 5 },
        "force": { "type": "boolean" },
        "note": { "type": "string" },
    });
    ask(&claude, fields, &["env", "force"]);
    let card = phone.open_card("The MCP server forms asks: Where to?");
    assert_eq!(claude.session()["state"], "question");
    phone.reply(&card, "the moon");
    phone.card("takes one of its options");
    phone.press(&card, "Live");
    phone.reply(&phone.updated(&card, "copies"), "9");
    phone.card("a whole number, at least 1, at most 5");
    phone.reply(&card, "1");
    phone.press(&phone.updated(&card, "3/4"), "No");
    phone.press(&phone.updated(&card, "4/4"), "Skip");
    desk.model.result(r#"{"action":"accept","content":{"env":"prd","copies":1,"force":false}}"#);
    phone.card("is waiting");

    ask(&claude, json!({ "reason": { "type": "string" } }), &["reason"]);
    phone.press(&phone.open_card("reason"), "Decline");
    desk.model.result(r#""action":"decline""#);
    assert_eq!(phone.count("waits at a dialog"), 0);
}

#[test]
fn a_form_moves_to_the_screen_for_the_keypad_and_for_someone_at_the_desk() {
    let (phone, desk) = desk();
    let claude = with_form_server(&desk);
    ask(&claude, json!({ "first": { "type": "string" } }), &[]);
    let card = phone.open_card("first");
    phone.press(&card, "Screen and keypad");
    phone.updated(&card, "requests your input");
    use_keypad(&phone, &card, "Esc", "Answered with the keypad by Owner");
    desk.model.result(r#""action":"cancel""#);
    phone.card("is waiting");

    ask(&claude, json!({ "second": { "type": "string" } }), &[]);
    let card = phone.open_card("second");
    let _person = claude.attach();
    claude.answer_dialog("requests your input", "Escape");
    phone.updated(&card, "at the desk");
    assert_eq!(phone.count("waits at a dialog"), 0);
}

#[test]
fn a_dialog_that_no_hook_describes_gets_one_card_with_the_screen() {
    for hides_status in [false, true] {
        let (phone, desk) = desk();
        if hides_status {
            desk.hide_status_file();
        }
        let claude = with_form_server(&desk);
        ask(&claude, json!({ "tags": { "type": "array", "items": { "type": "string", "enum": ["a", "b"] } } }), &[]);
        let card = phone.open_card("waits at a dialog");
        assert_has(&card.text, &["requests your input", "Where to?"]);
        assert!(!card.silent);
        assert_eq!(desk.rig.pending(1)[0]["kind"], "dialog");
        phone.reply(&card, "yes");
        phone.card("shows a dialog or a menu");
        desk.rig.crash_and_restart();
        use_keypad(&phone, &card, "Esc", "Answered with the keypad");
        desk.model.result(r#""action":"cancel""#);
        phone.card("Delivered");
        assert_eq!(phone.count("waits at a dialog"), 1);
    }
}

#[test]
fn outside_tmux_such_a_dialog_is_announced_too() {
    for hides_status in [false, true] {
        let (phone, desk) = desk();
        if hides_status {
            desk.hide_status_file();
        }
        desk.rig.script("bin/plain", "exec env -u TMUX -u TMUX_PANE \"$@\"");
        let server = json!({ "command": "node", "args": [source("tests/tools/form_server.cjs")] });
        desk.rig.write("project/mcp.json", json!({ "mcpServers": { "forms": server } }).to_string());
        let terminal = desk.shell();
        terminal.run("plain claude --permission-mode default --mcp-config mcp.json --allowedTools mcp__forms__ask");
        terminal.shows("for agents");
        ask(&terminal, json!({ "tags": { "type": "array", "items": { "type": "string", "enum": ["a"] } } }), &[]);
        let card = phone.card("waits at a dialog");
        assert_has(&card.text, &["only at the terminal"]);
        terminal.answer_dialog("requests your input", "Escape");
        phone.updated(&card, "Answered at the desk");
    }
}

#[test]
fn a_folder_is_trusted_from_the_phone_after_new() {
    let phone = Telegram::start();
    let desk = crate::launch::desk(&phone, "");
    desk.merge(
        "home/.claude.json",
        json!({ "projects": { desk.rig.path("project").to_str().unwrap(): { "hasTrustDialogAccepted": false } } }),
    );
    phone.say("/new project first words");
    let card = phone.open_card("Trust this folder?");
    use_keypad(&phone, &card, "↓", "❯ Yes");
    phone.press(&phone.updated(&card, "❯ Yes"), "Enter");
    phone.card("heard: first words");
    phone.updated(&card, "Answered with the keypad");
    assert_eq!(phone.count("waits at a dialog"), 1);
}

#[test]
fn a_commands_result_is_shown_with_the_keypad() {
    let (phone, desk) = desk();
    let claude = desk.claude();
    phone.say("/cmd cost");
    let card = phone.open_card("Total code changes");
    use_keypad(&phone, &card, "Esc", "for shortcuts");
    phone.say("after the dialog");
    phone.card("heard:");
    assert_has(&desk.rig.run(&["send", "--command", "project", "cost"]).ok(), &["Total code changes"]);
    assert_eq!((claude.session()["state"].as_str(), phone.count("waits at a dialog")), (Some("waiting"), 0));
}

#[test]
fn codex_with_its_own_reviewer_asks_nobody() {
    let (phone, desk) = desk();
    desk.configure_codex("approvals_reviewer = 'auto_review'");
    desk.codex("codex --no-daemon").prompt(&crate::codex::escalated("touch reviewed.txt"));
    phone.card("is waiting");
    assert_eq!((phone.count("wants to use"), desk.rig.list(&["audit"]).len()), (0, 0));
}

#[test]
fn codexs_question_gets_a_card_with_the_screen() {
    let (phone, desk) = desk();
    let codex = desk.codex("codex --no-daemon");
    // Until its session has started, Codex drops a change of mode, though it announces it.
    codex.prompt("hello");
    phone.card("heard: hello");
    codex.press_until("BTab", "Plan mode", |screen| screen.contains("Plan mode (shift+tab"));
    let options = json!([{ "label": "Tea", "description": "hot" }, { "label": "Juice", "description": "cold" }]);
    let question = json!({ "id": "drink", "header": "Drink", "question": "Which drink?", "options": options });
    codex.prompt(&calling("request_user_input", json!({ "questions": [question] })));
    let card = phone.open_card("waits at a dialog");
    assert_has(&card.text, &["Which drink?"]);
    phone.press(&card, "Enter");
    desk.model.result("Tea");
}

#[test]
fn a_command_that_waits_for_input_inside_gemini_gets_one_card() {
    let (phone, desk) = desk();
    let gemini = desk.gemini();
    let command = "printf 'Continue? [y/N] '; read answer";
    gemini.send(&format!("TOOL {}", json!({ "name": "run_shell_command", "input": { "command": command } })));
    phone.press(&phone.open_card("wants to use Bash"), "Allow");
    wait_until("the command to be seen waiting", || gemini.screen().contains("Tab to focus"));
    let card = phone.open_card("waits at a dialog");
    assert_has(&card.text, &["Continue? [y/N]"]);
    phone.press(&card, "Refresh");
    desk.rig.run(&["stop", "project"]).ok();
    assert_eq!(phone.count("waits at a dialog"), 1);
}
