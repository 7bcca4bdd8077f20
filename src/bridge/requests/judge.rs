//! Applying the owner's rules and grants to a tool call.

use super::{answer_by_key, settle};
use crate::{
    bridge::{
        Work,
        hooks::{Study, shorten},
        sessions,
    },
    config::{Config, RuleAction},
    model::*,
    policy::{Case, Verdict},
};
use anyhow::Result;
use std::path::Path;

/// An offer must fit on the card whole, since it is shown before it is granted.
const OFFER_LIMIT: usize = 700;

/// In any mode, and whether or not the agent would ask.
///
/// An agent that names no project may have been started in a folder below it, so the repository's root counts too.
pub fn denied_by_rule(config: &Config, call: &ToolCall, cwd: &Path, project: &Path, is_named: bool) -> Option<Denial> {
    if !config.rules.iter().any(|rule| rule.action == RuleAction::Deny) {
        return None;
    }
    let caught = |project| Case::new(call, cwd, project).caught(config, RuleAction::Deny);
    let root = || project.ancestors().find(|folder| folder.join(".git").exists()).filter(|root| *root != project);
    let verdict = caught(project).or_else(|| if is_named { None } else { caught(root()?) });
    verdict.map(|verdict| denial_of(&verdict))
}

pub fn denial_of(verdict: &Verdict) -> Denial {
    let reason = verdict.reason.clone().unwrap_or_else(|| match verdict.by.first() {
        Some(rule) => format!("Denied by the user's {rule}."),
        None => "Denied: the user's rules allow only what they list.".into(),
    });
    Denial { by: if verdict.by.is_empty() { "the default".into() } else { verdict.by.join(", ") }, reason }
}

fn ruling(verdict: &Verdict) -> Settlement {
    let Denial { by, reason } = denial_of(verdict);
    let decision = if verdict.action == RuleAction::Allow { Decision::Allow } else { Decision::deny(Some(reason)) };
    Settlement { decision, by: Actor::new("rule", by), at: now() }
}

/// Puts a denial that the agent has been given in the audit trail.
pub fn record_denial(work: &Work, envelope: &Envelope, signal: &Signal, denial: &Denial) -> Result<()> {
    let (What::ToolStarting(call) | What::Asking { call, .. }) = &signal.what else { return Ok(()) };
    if work.db.request(&envelope.id)?.is_some() {
        return Ok(());
    }
    let mut request = Request {
        session: sessions::known(work, envelope, signal)?.map(|session| session.id),
        subagent: signal.subagent.clone(),
        cwd: signal.cwd.clone(),
        opened_at: envelope.at,
        ..Request::new(envelope.id.clone(), call.clone(), Ask::Permission { suggested: Vec::new() }, None)
    };
    shorten(&mut request.call, &signal.cwd);
    settle::settle(work, request, Decision::deny(Some(denial.reason.clone())), Actor::new("rule", &denial.by)).map(drop)
}

/// Settles the request if a rule or grant does, and opens it for the owner otherwise.
pub fn rule_or_ask(work: &Work, session: &Session, mut request: Request, study: Study) -> Result<()> {
    let (Ask::Permission { suggested }, Some(verdict)) = (&request.ask, &study.verdict) else {
        return settle::open(work, Some(session), request, study.blocks, &[]);
    };
    match verdict.action {
        RuleAction::Ask => {}
        _ if !request.let_go => {
            let Settlement { decision, by, .. } = ruling(verdict);
            return settle::settle(work, request, decision, by).map(drop);
        }
        _ if answer_by_key::can_press(work, &request)? => request.draft.pressing = Some(ruling(verdict)),
        _ => {}
    }
    let mut offers = match suggested.is_empty() {
        // The owner's own rule says to be asked each time.
        _ if !verdict.by.is_empty() => Vec::new(),
        true => study.offers.into_iter().map(Offer::Held).collect(),
        false => vec![Offer::Agent(suggested.clone())],
    };
    offers.retain(|offer| offer.lines().concat().len() <= OFFER_LIMIT);
    request.offers = offers;
    settle::open(work, Some(session), request, study.blocks, &study.risks)
}

/// Stores the grants that come with a decision, where hailer is the one to hold them.
pub(super) fn remember(work: &Work, request: &Request, decision: &Decision, by: &Actor) -> Result<()> {
    let (Decision::Remember { offer, always }, Some(session)) = (decision, settle::session_of(work, request)?) else {
        return Ok(());
    };

    let Offer::Held(scopes) = offer else { return Ok(()) };
    let only = (!always).then(|| session.id.clone());
    for scope in scopes {
        if !work.db.grants_for(&session.project, only.as_deref())?.iter().any(|grant| grant.scope == *scope) {
            let (scope, project) = (scope.clone(), session.project.clone());
            work.db.add_grant(&Grant {
                id: random_id(6),
                scope,
                project,
                session: only.clone(),
                by: by.name.clone(),
                at: now(),
            })?;
        }
    }
    Ok(())
}

/// The tools that `/run`, and an edit on the page, are audited as.
pub const OWN_COMMAND: &str = "run";
pub const OWN_EDIT: &str = "edit";

/// For a command or an edit of the owner's own, in a session's folder. Rules see it as `call`, and the audit trail
/// has it as `name`: a denial, or else `by`'s yes.
pub fn judge_own(
    work: &Work,
    session: &Session,
    folder: &Path,
    call: ToolCall,
    name: &str,
    by: Option<&Actor>,
) -> Result<Option<Denial>> {
    let denial = denied_by_rule(work.config, &call, folder, &session.project, true);
    let (decision, by) = match (&denial, by) {
        (Some(denial), _) => (Decision::deny(Some(denial.reason.clone())), Actor::new("rule", &denial.by)),
        (None, Some(by)) => (Decision::Allow, by.clone()),
        (None, None) => return Ok(None),
    };
    let (call, ask) = (ToolCall { name: name.into(), ..call }, Ask::Permission { suggested: Vec::new() });
    let request = Request {
        session: Some(session.id.clone()),
        cwd: folder.into(),
        ..Request::new(random_id(10), call, ask, None)
    };
    settle::settle(work, request, decision, by).map(|_| denial)
}
