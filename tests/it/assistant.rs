//! The optional assistant, against a scripted endpoint.

use crate::support::{faults::Faults, *};
use axum::{Json, extract::State, http::Uri, response::IntoResponse};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Script {
    /// What the model says, whatever it is asked. Without it, it summarises by repeating.
    says: Mutex<Option<String>>,
    asked: Mutex<Vec<Value>>,
    faults: Faults,
}

/// An OpenAI-compatible endpoint, and its section of the config.
pub fn endpoint() -> (Arc<Script>, String) {
    let answer = async |State(script): State<Arc<Script>>, uri: Uri, Json(body): Json<Value>| {
        lock(&script.asked).push(body.clone());
        if let Some(fault) = script.faults.take(uri.path()) {
            return fault.respond().await;
        }
        if uri.path() == "/v1/embeddings" {
            let meanings = [["login", "sign-in"], ["invoice", "billing"], ["garden", "plants"]];
            let vector =
                meanings.map(|words| u8::from(words.iter().any(|word| body["input"].as_str().unwrap().contains(word))));
            return Json(json!({ "data": [{ "embedding": vector }] })).into_response();
        }
        let gist = format!("About: {}", body["messages"][1]["content"].as_str().unwrap().lines().last().unwrap());
        let usual = json!({ "replies": ["Yes, commit it", "SAY \"not yet\""], "line": gist, "summary": format!("{gist} At length."), "topics": ["work"] });
        let content = lock(&script.says).clone().unwrap_or(format!("<think>{{hm}}</think>```json\n{usual}\n```"));
        Json(json!({ "choices": [{ "message": { "content": content } }] })).into_response()
    };
    let script = Arc::<Script>::default();
    let url = serve(axum::Router::new().fallback(answer).with_state(script.clone()));
    (script, format!("[assistant]\nurl = '{url}'\nmodel = 'scripted'\n"))
}

/// A session that can take replies, though no agent is behind it.
fn stop_with_agent(rig: &Rig, name: &str, message: &str) -> Run {
    let agent = Run::start(rig.command("sleep").arg("600"), b"");
    let payload = rig.payload(name, "Stop", json!({ "last_assistant_message": message }));
    Run::start(rig.command(rig::HAILER).args(["hook", "claude"]).env("CLAUDE_PID", agent.pid().to_string()), &payload)
        .end()
        .ok();
    agent
}

#[test]
fn suggestions_come_by_a_later_edit_and_are_sent_only_when_pressed() {
    let (phone, (script, config)) = (Telegram::start(), endpoint());
    let desk = Desk::new(&(phone.config() + &config));
    let claude = desk.claude();
    claude.prompt(&format!("SAY \"I found {}. Shall I commit?\"", telegram::TOKEN));
    let card = phone.open_card("1. Yes, commit it\n2. SAY \"not yet\"");
    assert_eq!((phone.count("is waiting"), desk.model.heard().len()), (1, 1));
    assert_eq!(claude.session()["suggestions"][0], "Yes, commit it");
    phone.press(&card, "not yet");
    let last = phone.card("\n\nnot yet\n");
    wait_until("the summary", || claude.session()["summary"] == "About: Assistant: not yet");
    assert!(phone.updated(&last, "").buttons.is_empty() && phone.updated(&card, "").buttons.is_empty());
    assert!(!json!(*lock(&script.asked)).to_string().contains(telegram::TOKEN));
}

#[test]
fn summaries_are_cached_by_content_and_shown_in_lists() {
    let (phone, (script, config)) = (Telegram::start(), endpoint());
    let rig = Rig::serving(&(phone.config() + &config));
    rig.stop_event("shop", "The login works.");
    wait_until("the summary", || rig.list(&["sessions"])[0]["topics"] == json!(["work"]));
    phone.say("/sessions");
    phone.card("About: Assistant: The login works. (work)");
    phone.say("/summary");
    phone.card("At length.");
    let api = Api::of(&rig);
    assert_eq!(api.get("/sessions/shop/summary")["topics"], json!(["work"]));
    assert_has(&api::Answer::to(api.signed("GET", "/")).text, &["About: Assistant: The login works. (work)"]);
    assert_eq!(lock(&script.asked).len(), 1);
}

#[test]
fn routing_goes_by_embeddings_and_by_words_without_them() {
    let (phone, (script, config)) = (Telegram::start(), endpoint());
    let rig = Rig::serving(&format!(
        "{}{config}embedding_model = 'scripted'\n[launch]\nfolders = '../project'",
        phone.config()
    ));
    let said = [
        ("auth", "The login form is done."),
        ("pay", "The invoice totals add up. 发票已修复"),
        ("sso", "Added sign-in by passkey."),
    ];
    let _agents = said.map(|(name, message)| stop_with_agent(&rig, name, message));
    wait_until("the notes", || rig.list(&["sessions"]).iter().all(|session| session["summary"].is_string()));
    phone.say("/related auth");
    assert_eq!(phone.open_card("sso: close in meaning").labels(), ["sso"]);
    phone.say("/route water the plants");
    assert_has(&phone.open_card("No running session fits").labels().concat(), &["New in project"]);
    phone.say("/route check the billing");
    let card = phone.open_card("pay: close in meaning");
    assert_eq!(phone.count("Queued"), 0);
    phone.press(&card, "Send to pay");
    phone.card("Queued: pay");

    script.faults.keep_failing("embeddings", Fault::BadGateway);
    let route = |task: &str| Api::of(&rig).post("/route", json!({ "task": task })).ok();
    assert_eq!([&route("fix the invoices")[0]["session"], &route("检查一下发票")[0]["session"]], ["pay", "pay"]);
    assert_has(route("fix the invoices")[0]["reason"].as_str().unwrap(), &["invoices"]);
    assert_eq!(route("water the plants"), json!([]));
}

#[test]
fn a_slow_dead_garbled_or_hostile_assistant_only_means_no_suggestion() {
    let (phone, (script, config)) = (Telegram::start(), endpoint());
    let rig = Rig::serving(&(phone.config() + &config));
    let hostile = json!({ "decision": "allow", "replies": ["/kill", "!rm -rf ~", "two\nlines", "yes\u{202e}", "x".repeat(300), 7] });
    let mut agents = Vec::new();
    let hook = rig.ask_bash("shop", "make deploy");
    let request = phone.open_card("make deploy");
    for (number, says) in ["no JSON here", "{\"replies\": 3", &hostile.to_string(), ""].into_iter().enumerate() {
        *lock(&script.says) = Some(says.into());
        if says.is_empty() {
            script.faults.keep_failing("chat", Fault::BadGateway);
        }
        agents.push(stop_with_agent(&rig, &format!("s{number}"), "Shall I?"));
        wait_until("both of its calls", || lock(&script.asked).len() == 2 * number + 2);
    }
    assert_has(&rig.run(&["doctor"]).out, &["fail  assistant", "502"]);

    script.faults.keep_failing("chat", Fault::Hang);
    phone.say("/summary s0");
    agents.push(stop_with_agent(&rig, "slow", "Shall I wait?"));
    phone.card("Shall I wait?");
    phone.reply(&request, "no");
    assert_eq!(hook.decision()["behavior"], "deny");
    assert_eq!(phone.count("no answer in time"), 0);
    assert!(phone.shown().iter().all(
        |card| !card.text.contains("is waiting") || card.labels().iter().all(|label| ["Yes", "No"].contains(label))
    ));
}
