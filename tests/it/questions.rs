//! Questions and plans.

use crate::{claude::desk, support::*, telegram::rig};

pub fn two_questions() -> Value {
    let option = |label: &str| json!({ "label": label, "description": format!("about {label}") });
    json!({ "questions": [
        { "question": "Which database?", "header": "DB", "options": [option("SQLite"), option("Postgres")], "multiSelect": false },
        { "question": "Which extras?", "header": "Extras", "options": (["Auth", "Cache", "Logs", "Mail"].map(option)), "multiSelect": true },
    ]})
}

#[test]
fn the_real_agent_gets_two_answers_across_a_restart() {
    let (phone, desk) = desk();
    desk.claude().tool("AskUserQuestion", two_questions());
    let first = phone.open_card("Which database?");
    assert_has(&first.text, &["1/2", "SQLite: about SQLite"]);
    phone.press(&first, "SQLite");
    assert_has(&phone.press(&first, "Postgres"), &["moved on"]);
    phone.press(&phone.updated(&first, "2/2"), "Back");
    phone.press(&phone.updated(&first, "1/2"), "Postgres");
    let second = phone.updated(&first, "2/2");
    assert_has(&phone.press(&second, "Done"), &["at least one"]);
    for option in ["Logs", "Cache", "Auth", "Cache"] {
        phone.press(&second, option);
    }
    desk.rig.crash_and_restart();
    phone.card_where("the ticks", &|card| card.labels().starts_with(&["☑ Auth", "☐ Cache", "☑ Logs"]));
    phone.press(&second, "Done");
    assert_has(&desk.model.result("Postgres"), &["Auth, Logs"]);
    phone.updated(&first, "Answered by Owner");
}

#[test]
fn words_and_numbers_answer_too() {
    let (phone, rig) = rig();
    let hook = rig.ask_tool("app", "AskUserQuestion", two_questions());
    let card = phone.open_card("Which database?");
    assert_has(&rig.run(&["allow", &rig.pending_id()]).failed(), &["2 answer"]);
    phone.reply(&card, "DuckDB please");
    phone.say("1, 3");
    let answers = json!({ "Which database?": "DuckDB please", "Which extras?": "Auth, Logs" });
    assert_eq!(hook.decision()["updatedInput"]["answers"], answers);

    let hook = rig.ask_tool("app", "AskUserQuestion", two_questions());
    rig.run(&["answer", &rig.pending_id(), "DuckDB please", "Auth, Logs"]).ok();
    assert_eq!(hook.decision()["updatedInput"]["answers"], answers);
}

#[test]
fn the_real_agents_plan_is_sent_back_and_then_approved() {
    let (phone, desk) = desk();
    let claude = desk.claude_with("claude --permission-mode plan");
    // The agent tells the model which file the plan must be in.
    claude.prompt("hello");
    let context = desk.model.prompt("hello").context;
    let file = regex::Regex::new(r"/\S+/plans/\S+\.md").unwrap().find(&context).unwrap().as_str().to_owned();
    desk.rig.write(&file, "# The plan\n1. **Tear** it down\n");
    phone.card("is waiting");

    claude.tool("ExitPlanMode", json!({}));
    phone.reply(&phone.open_card("1. Tear it down"), "add tests first");
    desk.model.result("add tests first");
    phone.card("heard: result: add tests first");
    claude.tool("ExitPlanMode", json!({}));
    phone.press(&phone.open_card("1. Tear it down"), "accept edits");
    desk.model.result("approved");
    claude.shows("accept edits on");
}
