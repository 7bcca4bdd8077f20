//! The work on a hook event that grows with its size or reads the disk: judging a call, and drawing its diff. It runs
//! off the service's thread, and leaves the event small.

use crate::{
    agents,
    bridge::{
        Bridge, alerts,
        requests::{call_blocks, denial_of, denied_by_rule},
        sessions,
        views::INPUT_LIMIT,
    },
    config::{Config, Paths, RuleAction},
    model::*,
    policy::{Case, Verdict},
    redact,
};
use anyhow::Result;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// An event up to this size costs less than a hop to another thread.
pub const SMALL_EVENT: usize = 8 << 10;
/// A prompt is only compared with replies and stored in part, and no reply is as long as this.
const PROMPT_LIMIT: usize = 100_000;
/// Bytes of JSON. An input can also be large by having very many parts.
const INPUT_BYTES: usize = 128 << 10;

/// The fields in which an edit quotes its file.
const FILE_TEXT: [&str; 5] = ["content", "old_string", "new_string", "edits", "command"];

/// What was found out about an event.
#[derive(Default)]
pub struct Study {
    /// Set when the hook is to deny the call.
    pub denial: Option<Denial>,
    /// For a request for permission.
    pub verdict: Option<Verdict>,
    pub risks: Vec<&'static str>,
    pub offers: Vec<Vec<Scope>>,
    /// The part of a request's card that shows the call or the plan.
    pub blocks: Vec<Block>,
    /// A Stop event's answer.
    pub answer: Ending,
}

/// All that a study needs from the service.
struct Setting {
    config: Arc<Config>,
    paths: Paths,
    agent: AgentKind,
    project: PathBuf,
    names_project: bool,
    grants: Vec<Grant>,
    /// A hook is waiting that can take a decision.
    hook_decides: bool,
}

/// `is_late`: its hook has long since left.
pub(super) async fn study(
    bridge: &Bridge,
    envelope: &Envelope,
    mut signal: Signal,
    size: usize,
    is_late: bool,
) -> Result<(Signal, Study)> {
    let config = bridge.config();
    let judges = match signal.what {
        What::Asking { .. } => true,
        What::ToolStarting(_) => config.rules.iter().any(|rule| rule.action == RuleAction::Deny),
        _ => false,
    };
    // A deny must not depend on the database.
    let session = judges.then(|| bridge.look(|work| sessions::known(work, envelope, &signal)).ok()).flatten().flatten();
    let project = session.as_ref().map_or_else(|| signal.project(&envelope.origin), |one| one.project.clone());
    let grants = match signal.what {
        What::Asking { .. } => bridge.store.read(|db| db.grants_for(&project, session.as_ref().map(|one| &*one.id))),
        _ => Ok(Vec::new()),
    };
    let setting = Setting {
        config,
        paths: bridge.paths.clone(),
        agent: envelope.agent,
        project,
        names_project: envelope.origin.project.is_some(),
        grants: grants.unwrap_or_default(),
        hook_decides: !is_late && agents::of(envelope.agent).capabilities().hook_decides,
    };
    let run = move || {
        let study = setting.study(&mut signal);
        (signal, study)
    };
    Ok(if judges || size > SMALL_EVENT { tokio::task::spawn_blocking(run).await? } else { run() })
}

impl Setting {
    fn study(&self, signal: &mut Signal) -> Study {
        let mut study = Study::default();
        match &mut signal.what {
            What::ToolStarting(call) => {
                study.denial = denied_by_rule(&self.config, call, &signal.cwd, &self.project, self.names_project);
                shorten(call, &signal.cwd);
            }
            What::Asking { call, ask: Ask::Permission { .. } } => study = self.permission(call, &signal.cwd),
            What::Asking { call, ask } => {
                if let Ask::Plan(plan) = ask {
                    let start = text::clip(plan, alerts::KEPT);
                    study.blocks = vec![self.put_aside(Block::Markdown(std::mem::replace(plan, start)))];
                }
                shorten(call, &signal.cwd);
            }
            What::ToolFinished(call) => shorten(call, &signal.cwd),
            What::Stopped { message, .. } | What::Failed { error: message } => {
                study.answer = alerts::answer(&self.config, &self.paths, std::mem::take(message));
            }
            What::Prompted { text, .. } | What::Blocked { message: text } => *text = text::clip(text, PROMPT_LIMIT),
            _ => {}
        }
        study
    }

    fn permission(&self, call: &mut ToolCall, cwd: &Path) -> Study {
        let case = Case::new(call, cwd, &self.project);
        let verdict = case.judge(&self.config, &self.grants);
        let mut study = Study::default();
        match verdict.action {
            RuleAction::Deny if self.hook_decides => study.denial = Some(denial_of(&verdict)),
            RuleAction::Allow if self.hook_decides => {}
            _ => {
                (study.risks, study.offers) = (case.risks(), case.offers());
                let is_write = matches!(call.act, Act::Write(_));
                let diff = is_write.then(|| agents::of(self.agent).diff(call, cwd)).flatten();
                study.blocks = call_blocks(&self.config, call, cwd, &self.project, diff);
            }
        }
        drop(case);
        shorten(call, cwd);
        let blocks = std::mem::take(&mut study.blocks).into_iter().map(|block| self.put_aside(block)).collect();
        Study { verdict: Some(verdict), blocks, ..study }
    }

    fn put_aside(&self, block: Block) -> Block {
        alerts::put_aside(&self.config, &self.paths, block)
    }
}

/// The call as it is stored, and as events show it. The card keeps all of it; a row that is read on every event should not.
pub fn shorten(call: &mut ToolCall, cwd: &Path) {
    let is_secret =
        |path: PathBuf| redact::is_secret(&path) || path.canonicalize().is_ok_and(|real| redact::is_secret(&real));
    if call.paths().iter().any(|path| is_secret(cwd.join(path))) {
        for key in FILE_TEXT {
            call.input.get_mut(key).into_iter().for_each(|text| *text = redact::MASK.into());
        }
    }
    if !call.is_form() {
        call.input = text::map_strings(&call.input, &|text| text::clip(text, INPUT_LIMIT));
    }
    let json = call.input.to_string();
    if json.len() > INPUT_BYTES {
        call.input = serde_json::json!({ "start": text::clip(&json, INPUT_LIMIT) });
    }
    if let Act::Shell(subject) | Act::Fetch(subject) = &mut call.act {
        *subject = text::clip(subject, alerts::KEPT);
    }
}
