//! Applying the owner's rules and grants to a tool call.

use super::Work;
use crate::{
    config::{RuleAction, say},
    model::*,
    policy::{Case, Verdict},
};
use anyhow::{Result, ensure};

/// An offer must fit on the card whole, since it is shown before it is granted.
const OFFER_LIMIT: usize = 700;

impl Work<'_> {
    /// Before a tool runs, in any mode: the reason to block it, if a deny rule gives one.
    pub(super) fn block_if_denied(&self, session: &Session, request: Request) -> Result<Option<String>> {
        if !self.config.rules.iter().any(|rule| rule.action == RuleAction::Deny) {
            return Ok(None);
        }
        let caught = Case::new(&request.call, &request.cwd, &session.project).caught(self.config, RuleAction::Deny);
        let Some(verdict) = caught else { return Ok(None) };
        let reason = self.denial(&verdict);
        self.settle_by_rule(request, &verdict).map(|()| Some(reason))
    }

    /// Settles the request if a rule or grant does, and opens it for the owner otherwise.
    pub(super) fn rule_or_ask(&self, session: &Session, mut request: Request, diff: Option<String>) -> Result<()> {
        let Ask::Permission { suggested } = &request.ask else {
            return self.open_request(Some(session), request, diff, &[]);
        };
        let case = Case::new(&request.call, &request.cwd, &session.project);
        let verdict = case.judge(self.config, &self.db.grants_for(&session.project, Some(&session.id))?);
        match verdict.action {
            RuleAction::Ask => {}
            _ if !request.let_go => return self.settle_by_rule(request, &verdict),
            _ if self.can_press(&request)? => request.draft.pressing = Some(self.ruling(&verdict)),
            _ => {}
        }
        let risks = case.risks();
        let mut offers = match suggested.is_empty() {
            // The owner's own rule says to be asked each time.
            _ if !verdict.by.is_empty() => Vec::new(),
            true => case.offers().into_iter().map(Offer::Held).collect(),
            false => vec![Offer::Agent(suggested.clone())],
        };
        offers.retain(|offer| offer.lines().concat().len() <= OFFER_LIMIT);
        request.offers = offers;
        self.open_request(Some(session), request, diff, &risks)
    }

    fn denial(&self, verdict: &Verdict) -> String {
        verdict.reason.clone().unwrap_or_else(|| match verdict.by.first() {
            Some(rule) => format!("Denied by the user's {rule}."),
            None => "Denied: the user's rules allow only what they list.".into(),
        })
    }

    fn ruling(&self, verdict: &Verdict) -> Settlement {
        let decision = if verdict.action == RuleAction::Allow {
            Decision::Allow
        } else {
            Decision::deny(Some(self.denial(verdict)))
        };
        let by = if verdict.by.is_empty() { "the default".into() } else { verdict.by.join(", ") };
        Settlement { decision, by: Actor::new("rule", by), at: now() }
    }

    fn settle_by_rule(&self, mut request: Request, verdict: &Verdict) -> Result<()> {
        let Settlement { decision, by, .. } = self.ruling(verdict);
        super::requests::shorten_input(&mut request);
        self.settle(request, decision, by).map(drop)
    }

    /// Stores the grants that come with a decision, where hailer is the one to hold them.
    pub(super) fn remember(&self, request: &Request, decision: &Decision, by: &Actor) -> Result<()> {
        let (Decision::Remember { offer, always }, Some(session)) = (decision, self.session_of(request)?) else {
            return Ok(());
        };

        let Offer::Held(scopes) = offer else { return Ok(()) };
        let only = (!always).then(|| session.id.clone());
        for scope in scopes {
            if !self.db.grants_for(&session.project, only.as_deref())?.iter().any(|grant| grant.scope == *scope) {
                let (scope, project) = (scope.clone(), session.project.clone());
                self.db.add_grant(&Grant {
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

    pub fn revoke(&self, id: &str) -> Result<()> {
        ensure!(self.db.revoke_grant(id)?, Refusal::Unknown(say!(self.config, "no_such_grant", id = id)));
        Ok(())
    }
}
