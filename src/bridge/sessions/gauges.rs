//! How much is left: of a session's context, and of the plan's quota.

use crate::{
    bridge::{Work, alerts},
    config::{Config, say},
    model::*,
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const QUOTAS: &str = "quotas";
const WARN_AT: f64 = 90.0;

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct AccountQuota {
    /// The profile or the settings folder that tells it from another account. Empty for the usual one.
    pub account: String,
    #[serde(flatten)]
    pub quota: Quota,
}

/// Those that have not been reset since they were reported.
pub fn quotas(work: &Work) -> Result<Vec<AccountQuota>> {
    let mut all: Vec<AccountQuota> = work.db.setting(QUOTAS)?.unwrap_or_default();
    all.retain(|one| one.quota.resets_at > now());
    Ok(all)
}

pub fn quota_line(config: &Config, AccountQuota { account, quota }: &AccountQuota) -> String {
    let (used, resets) = (quota.used_percent.round() as i64, text::clock(quota.resets_at));
    say!(config, "quota_line", account = account, span = quota.span, used = used, resets = resets)
}

pub fn context_line(config: &Config, tokens: Option<u64>, percent: Option<u64>) -> Option<String> {
    Some(say!(config, "context_line", tokens = text::count(tokens?), percent = percent))
}

pub fn take_readings(work: &Work, readings: Readings) -> Result<()> {
    let all = work.db.sessions_of_conversation(&readings.conversation)?;
    let Some(before) = all.into_iter().find(Session::is_live) else { return Ok(()) };
    let mut session = before.clone();
    session.gauges.update(readings.gauges);
    if let Some(total) = readings.cost.filter(|total| *total >= 0.0 && *total != session.cost) {
        // A fork or a resumed conversation starts with what was spent before. A lower total is another conversation's.
        let is_prompted = !session.warming_up && !session.headline.is_empty();
        if is_prompted && total > session.cost {
            work.db.add_cost(&session.id, total - session.cost)?;
        }
        session.cost = total;
    }
    if session != before {
        work.db.save_session(&session)?;
    }
    let folder =
        session.origin.home.as_ref().and_then(|home| home.file_name()).map(|name| name.to_string_lossy().into());
    let account = session.choices.env.or(folder).unwrap_or_default();
    readings.quotas.into_iter().try_for_each(|quota| note_quota(work, AccountQuota { account: account.clone(), quota }))
}

fn note_quota(work: &Work, new: AccountQuota) -> Result<()> {
    let mut all = quotas(work)?;
    let known = all.iter().position(|one| (&one.account, &one.quota.span) == (&new.account, &new.quota.span));
    let old = known.map(|at| all.remove(at).quota);
    // Within one period it only grows, and a session at rest repeats what it last heard.
    let same_period = old.as_ref().filter(|old| new.quota.resets_at - old.resets_at < chrono::TimeDelta::minutes(30));
    let used = same_period.map(|old| old.used_percent);
    if new.quota.resets_at <= now() || used.is_some_and(|used| used >= new.quota.used_percent) || all.len() > 50 {
        return Ok(());
    }
    if new.quota.used_percent >= WARN_AT && used.is_none_or(|used| used < WARN_AT) {
        alerts::post(work, Card::notice(format!("⚠️ {}", quota_line(work.config, &new))))?;
    }
    all.push(new);
    work.db.set_setting(QUOTAS, &all)
}
