//! A card says enough to decide, and shows all that it holds.

use crate::{project::git, questions::two_questions, support::*};
use std::io::Write;

fn says(rig: &Rig, text: &str) {
    let line = json!({ "type": "assistant", "message": { "content": [{ "type": "text", "text": text }] } });
    let file = std::fs::File::options().create(true).append(true).open(rig.path("transcript.jsonl"));
    writeln!(file.unwrap(), "{line}").unwrap();
}

fn prompt(rig: &Rig, session: &str, text: &str) {
    let fields = json!({ "prompt": text, "transcript_path": rig.path("transcript.jsonl"), "cwd": rig.path("shop") });
    rig.event(session, "UserPromptSubmit", fields);
}

#[test]
fn a_request_carries_its_task_and_the_agents_reason_on_every_channel() {
    let (telegram, feishu, ntfy) = (Telegram::start(), Feishu::start(), Ntfy::start());
    let rig = Rig::serving(&[telegram.config(), feishu.config(), ntfy.config()].concat());
    rig.write("shop/a", "");
    git(&rig, "shop", "git checkout -qb fix/imports");
    prompt(&rig, "shop", "ok\n> a quote\n```\ncode\n```\nMend the import error\nIt began on Monday.");
    ["continue", "Yes, please."].iter().for_each(|stock| prompt(&rig, "shop", stock));
    says(&rig, "The **build** folder holds stale bytecode.\n\n```\nls\n```");
    let _hook = rig.ask_bash("shop", "rm -rf build");
    for phone in [&telegram as &dyn Phone, &feishu, &ntfy] {
        let text = phone.open_card("rm -rf build").text;
        assert_has(
            &text,
            &["Task: Mend the import error", "said: The build folder holds stale bytecode. ls", "fix/imports"],
        );
        assert!(!text.contains("Monday") && text.matches("shop").count() == 1, "{text}");
    }
    assert_has(
        telegram.calls("SendMessage")[0]["text"].as_str().unwrap(),
        &["<pre>rm -rf build</pre>\n\n<blockquote>"],
    );
}

#[test]
fn words_that_reach_the_transcript_late_come_by_an_edit() {
    let (phone, rig) = crate::telegram::rig();
    prompt(&rig, "shop", "Pick a database");
    let _hook = rig.ask_tool("shop", "AskUserQuestion", two_questions());
    let card = phone.open_card("Which database?");
    says(&rig, &format!("{} Postgres costs more. TOKEN=hunter2hunter2", "Filler. ".repeat(500)));
    let text = phone.updated(&card, "Postgres costs more. TOKEN=•••").text;
    assert!(text.find("costs more") < text.find("Which database?") && text.len() < 1500, "{text}");
    assert_eq!(phone.shown().len(), 1);
}

#[test]
fn the_real_agents_reason_is_on_its_card() {
    let (phone, desk) = crate::claude::desk();
    let call =
        json!({ "name": "Bash", "input": { "command": "rm -rf build" }, "after": "Stale bytecode shadows my change." });
    desk.claude().prompt(&format!("Mend the import\nTOOL {call}"));
    assert_has(&phone.open_card("said: Stale bytecode shadows my change.").text, &["Task: Mend the import"]);
}

#[test]
fn paths_start_at_the_project_unless_they_leave_it() {
    let (phone, rig) = crate::telegram::rig();
    let outside = rig.path("shop/../elsewhere").display().to_string();
    for (path, shown) in [(rig.path("shop/src/a.rs").display().to_string(), "src/a.rs"), (outside.clone(), &outside)] {
        let _hook = rig.ask_tool("shop", "Write", json!({ "file_path": path, "content": "x" }));
        phone.open_card(&format!("\n{shown}\n"));
    }
}

#[test]
fn sessions_in_one_project_are_told_apart_by_their_tasks() {
    let (phone, rig) = crate::telegram::rig();
    prompt(&rig, "one", "Add a cart");
    rig.stop_event("one", "First answer.");
    assert!(!phone.card("First answer.").text.contains("Task"));
    prompt(&rig, "two", "Fix the login");
    phone.say("/sessions");
    assert_has(&phone.card("shop-2 · working").text, &["Fix the login"]);
    rig.stop_event("two", "Second answer.");
    assert_has(&phone.card("Second answer.").text, &["shop-2", "Task: Fix the login"]);
}

#[test]
fn quick_replies_are_on_every_channel_and_reach_the_agent() {
    let (telegram, feishu, ntfy) = (Telegram::start(), Feishu::start(), Ntfy::start());
    let channels = [telegram.config(), feishu.config(), ntfy.config()].concat();
    let desk =
        Desk::new(&format!("quick_replies = ['Never']\n{channels}[projects.project]\nquick_replies = ['Ship it']\n"));
    let claude = desk.claude();
    let turns: [(&dyn Phone, _, &[&str], _); 3] = [
        (&telegram, "Shall I push?", &["Yes", "No", "Ship it"], "No"),
        (&feishu, "Which branch?", &["Ship it"], "Ship it"),
        (&ntfy, "Want a tag?", &["Yes", "No", "Ship it"], "Yes"),
    ];
    for (phone, answer, labels, label) in turns {
        claude.send(&format!("SAY {}", json!(answer)));
        let card = phone.card_where(answer, &|card| card.text.contains(answer) && !card.buttons.is_empty());
        assert_eq!(card.labels(), labels);
        phone.tap(&card, label);
        telegram.card(&format!("heard: {label}"));
    }
    assert_eq!(desk.rig.list(&["sessions"])[0]["suggestions"], json!([]));
}

#[test]
fn a_table_or_much_inline_code_takes_three_messages_at_most() {
    let rows: String = (0..200).map(|row| format!("| `row{row}` | **{row}** |\n")).collect();
    let code: String = (0..1000).map(|word| format!("`w{word}` ")).collect();
    for (answer, last) in [(format!("| a | b |\n|-|-|\n{rows}"), "row199"), (code, "w999")] {
        let (phone, rig) = crate::telegram::rig();
        rig.stop_event("shop", &answer);
        phone.card(last);
        assert!(phone.shown().len() <= 3 && phone.files().is_empty());
    }
}

#[test]
fn outcomes_and_failures_are_put_in_words() {
    let (phone, rig) = crate::telegram::rig();
    for (plan, label, outcome) in
        [("one", "Approve", "Approved by Owner"), ("two", "Keep planning", "Sent back to planning by Owner (telegram)")]
    {
        let _hook = rig.ask_tool("shop", "ExitPlanMode", json!({ "plan": format!("step {plan}") }));
        let card = phone.open_card(&format!("step {plan}"));
        phone.press(&card, label);
        assert!(!phone.updated(&card, outcome).text.contains("the user"));
    }
    rig.event("blog", "StopFailure", json!({ "error": "unknown", "last_assistant_message": "API Error: 400" }));
    assert!(!phone.card("API Error: 400").text.contains("unknown"));
    rig.event("wiki", "StopFailure", json!({ "error": "unknown" }));
    phone.card("gave no reason");
}

#[test]
fn search_shows_plain_words_and_marks_the_match() {
    let (telegram, feishu) = (Telegram::start(), Feishu::start());
    let rig = Rig::serving(&(telegram.config() + &feishu.config()));
    rig.stop_event("shop", "## Result\n\nThe **Checkout** in `src/__init__.py` works.");
    telegram.say("/search checkout");
    telegram.card("Result The Checkout in src/__init__.py works.");
    assert_has(telegram.calls("SendMessage").pop().unwrap()["text"].as_str().unwrap(), &["The <b>Checkout</b> in"]);
    feishu.say("/search checkout");
    feishu.card("Result The «Checkout» in src/__init__.py works.");
}
