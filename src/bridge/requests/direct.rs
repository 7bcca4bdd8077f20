//! What scripts and agents ask through `hailer ask`.

use super::settle;
use crate::{
    bridge::{Bridge, alerts, sessions},
    model::{Ask, Choice, Process, Question, Request, ToolCall},
};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::path::{Path, PathBuf};

const TEXT_LIMIT: usize = 2000;
const OPTIONS: usize = 12;
const OPTION_LIMIT: usize = 100;

/// A question that takes one of its options, or any words.
#[derive(Serialize, Deserialize)]
pub struct DirectQuestion {
    pub id: String,
    pub text: String,
    pub options: Vec<String>,
    pub waiter: Option<Process>,
    pub folder: PathBuf,
    /// The caller is an agent, even if hailer knows no session of it.
    pub by_agent: bool,
}

fn request(id: &str, text: &str, ask: Ask, waiter: Option<Process>) -> Request {
    let call = ToolCall { name: "ask".into(), input: json!({ "text": text }), ..ToolCall::default() };
    Request { direct: true, ..Request::new(id.into(), call, ask, waiter) }
}

pub fn open_confirmation(
    bridge: &Bridge,
    id: &str,
    text: &str,
    waiter: Option<Process>,
    caller: Option<i32>,
) -> Result<()> {
    bridge.work(|work| {
        if work.db.request(id)?.is_some() {
            return Ok(());
        }
        if let Some(session) = sessions::of_caller(work, caller, Path::new(""))? {
            alerts::allow_question(bridge, Some(&session))?;
        }
        settle::open(work, None, request(id, text, Ask::Confirm(text.into()), waiter), Vec::new(), &[])
    })
}

/// It belongs to the session that `caller` runs inside, if any.
pub fn open_question(bridge: &Bridge, asked: &DirectQuestion, caller: Option<i32>) -> Result<()> {
    let DirectQuestion { id, text, options, waiter, folder, by_agent } = asked;
    let fits = |text: &String, limit| !text.trim().is_empty() && text.chars().count() <= limit;
    ensure!(fits(text, TEXT_LIMIT), "the question must have 1 to {TEXT_LIMIT} characters");
    ensure!(options.len() <= OPTIONS, "a question can have {OPTIONS} options at most");
    ensure!(options.iter().all(|one| fits(one, OPTION_LIMIT)), "an option must have 1 to {OPTION_LIMIT} characters");
    let options = options.iter().map(|label| Choice { label: label.clone(), description: String::new() }).collect();
    let question = Question { text: text.clone(), header: String::new(), options, multiple: false, field: None };
    bridge.work(|work| {
        // One that lost its connection asks again under the same id.
        if work.db.request(id)?.is_some() {
            return Ok(());
        }
        let session = sessions::of_caller(work, caller, folder)?.filter(|session| session.is_live());
        if *by_agent || session.is_some() {
            alerts::allow_question(bridge, session.as_ref())?;
        }
        let request = Request {
            session: session.as_ref().map(|session| session.id.clone()),
            ..request(id, text, Ask::Questions(vec![question]), *waiter)
        };
        settle::open(work, session.as_ref(), request, Vec::new(), &[])
    })
}
