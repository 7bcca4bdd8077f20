//! One-time codes from an authenticator app, which the owner may ask for on top of a sign-in.

use crate::{
    bridge::{Bridge, Work, alerts},
    config::say,
    model::{Card, Refusal, Time, now, random_id, random_key, since, text},
};
use anyhow::{Result, bail, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::{collections::BTreeMap, time::Duration};
use totp_rs::Totp;

const SETTING: &str = "second_factor";
const BACKUP_CODES: usize = 10;
/// How long one code covers whoever gave it.
const FRESH_FOR: Duration = Duration::from_secs(600);
/// After so many wrong codes in a row, each further one doubles a wait that starts at half a minute.
const FREE_TRIES: u32 = 5;
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct State {
    secret: Vec<u8>,
    /// The half minute of the last code that was taken. Neither it nor an earlier one is taken again.
    last_step: u64,
    /// The hashes of those that are left.
    backup_codes: Vec<String>,
    failures: u32,
    locked_until: Option<Time>,
    /// When each browser, or the terminal, last gave a code.
    fresh: BTreeMap<String, Time>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Enrolment {
    /// For an authenticator app, as a QR code.
    pub url: String,
    /// For typing into one.
    pub secret: String,
    pub backup_codes: Vec<String>,
}

fn totp(secret: &[u8], account: &str) -> Result<Totp> {
    let builder = totp_rs::Builder::new().with_secret(secret.to_vec()).with_skew(1).with_issuer(Some("hailer"));
    Ok(builder.with_account_name(account.replace(':', "-")).build()?)
}

/// Apps and people put spaces and hyphens in codes.
fn bare(code: &str) -> String {
    code.chars().filter(|c| !c.is_whitespace() && *c != '-').collect::<String>().to_lowercase()
}

fn hash(code: &str) -> String {
    hex::encode(Sha256::digest(bare(code)))
}

pub fn is_on(work: &Work) -> Result<bool> {
    Ok(work.db.setting::<State>(SETTING)?.is_some())
}

/// Takes the place of any earlier enrolment.
pub fn enrol(work: &Work) -> Result<Enrolment> {
    turn_off(work)?;
    let secret = random_key()[..20].to_vec();
    let totp = totp(&secret, &work.host())?;
    let backup_codes: Vec<_> = (0..BACKUP_CODES).map(|_| [(); 3].map(|()| random_id(4)).join("-")).collect();
    let hashes = backup_codes.iter().map(|code| hash(code)).collect();
    work.db.set_setting(SETTING, &State { secret, backup_codes: hashes, ..State::default() })?;
    Ok(Enrolment { url: totp.to_url()?, secret: totp.secret().to_base32(), backup_codes })
}

/// The phone hears of it, in case it was not the owner.
pub fn turn_off(work: &Work) -> Result<()> {
    if is_on(work)? {
        alerts::post(work, Card::notice(say!(work.config, "code_reset")))?;
    }
    work.db.clear_setting(SETTING)
}

/// Refuses, unless the second factor is off or `who` has just given a code.
pub fn require(work: &Work, who: &str) -> Result<()> {
    let Some(state) = work.db.setting::<State>(SETTING)? else { return Ok(()) };
    let is_fresh = state.fresh.get(who).is_some_and(|at| *at <= now() && since(*at) < FRESH_FOR);
    ensure!(is_fresh, Refusal::NeedsCode(say!(work.config, "code_needed")));
    Ok(())
}

/// Spends a code. A wrong one is counted, so this is a transaction of its own.
pub fn check(bridge: &Bridge, code: &str) -> Result<()> {
    let complaint = bridge.work(|work| {
        let Some(mut state) = work.db.setting::<State>(SETTING)? else { return Ok(None) };
        if let Some(wait) = state.locked_until.and_then(|until| (until - now()).to_std().ok()) {
            return Ok(Some(say!(work.config, "code_locked", span = text::duration(wait))));
        }
        let is_right = state.spend(code)?;
        state.failures = if is_right { 0 } else { state.failures.saturating_add(1) };
        let wait = state.failures.checked_sub(FREE_TRIES).map(|over| Duration::from_secs(30 << over.min(10)));
        state.locked_until = wait.map(|wait| now() + wait.min(LONGEST_WAIT));
        if state.failures == FREE_TRIES {
            alerts::post(work, Card::notice(say!(work.config, "code_guessed")))?;
        }
        work.db.set_setting(SETTING, &state)?;
        Ok((!is_right).then(|| say!(work.config, "code_wrong")))
    })?;
    complaint.map_or(Ok(()), |why| bail!(Refusal::NeedsCode(why)))
}

/// For after [`check`].
pub fn note_given(work: &Work, who: &str) -> Result<()> {
    let Some(mut state) = work.db.setting::<State>(SETTING)? else { return Ok(()) };
    state.fresh.retain(|_, at| since(*at) < FRESH_FOR);
    state.fresh.insert(who.into(), now());
    work.db.set_setting(SETTING, &state)
}

impl State {
    fn spend(&mut self, code: &str) -> Result<bool> {
        let step = totp(&self.secret, "owner")?.check(&bare(code), now().timestamp().cast_unsigned());
        if let Some(step) = step.filter(|step| *step > self.last_step) {
            self.last_step = step;
            return Ok(true);
        }
        let backup = self.backup_codes.iter().position(|known| *known == hash(code));
        Ok(backup.map(|at| self.backup_codes.remove(at)).is_some())
    }
}
