//! Saving a text file that the owner has edited from afar.

use super::project_files::project_of;
use crate::{
    bridge::{Bridge, Work, requests},
    config::say,
    model::{Act, Actor, Refusal, Session, ToolCall},
    redact,
};
use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use std::{io::Write, os::unix::fs::MetadataExt, path::Path};

const EDIT_LIMIT: usize = 256 << 10;

/// Of a file as `get` gives it.
pub fn file_digest(bytes: &[u8]) -> String {
    hex::encode(&Sha256::digest(bytes)[..16])
}

/// The text and its line ending, if a browser's text box can hold the file without changing the rest of it.
pub fn editable(bytes: &[u8]) -> Option<(&str, &'static str)> {
    let text = std::str::from_utf8(bytes).ok().filter(|text| text.len() <= EDIT_LIMIT && !text.contains('\0'))?;
    match ["\r", "\n", "\r\n"].map(|ending| text.matches(ending).count()) {
        [0, ..] => Some((text, "\n")),
        [returns, feeds, both] if returns == both && feeds == both => Some((text, "\r\n")),
        _ => None,
    }
}

/// Nothing is awaited between the comparison and the write.
pub async fn save_file(
    bridge: &Bridge,
    session: &Session,
    name: &str,
    text: &str,
    digest: &str,
    by: &Actor,
) -> Result<()> {
    let (config, project) = (bridge.config(), project_of(bridge, session).await);
    ensure!(config.run.enabled, say!(config, "edit_is_off"));
    let (real, old) = (project.resolve(name)?.1, project.read(name, config.files.limit())?);
    let (_, ending) = editable(&old).with_context(|| project.why("edit_not_text", name))?;
    // The owner has seen masks in the secrets' place, and would write those.
    let is_unmasked = redact::masked_file(old.clone(), &project.own_secrets()).is_some_and(|shown| shown == old);
    ensure!(is_unmasked, project.why("edit_has_secret", name));
    ensure!(file_digest(&old) == digest, Refusal::TooLate(project.why("edit_changed", name)));
    let new = text.replace("\r\n", "\n").replace('\n', ending);
    ensure!(editable(new.as_bytes()).is_some(), project.why("edit_not_text", name));
    ensure!(!real.metadata()?.permissions().readonly(), project.why("edit_read_only", name));
    let input = serde_json::json!({ "file_path": real });
    let call = ToolCall { name: "Edit".into(), input, act: Act::Write(vec![real.clone()]), ..ToolCall::default() };
    let judge = |work: &Work| requests::judge_own(work, session, &project.tree, call, requests::OWN_EDIT, Some(by));
    if let Some(denial) = bridge.work(judge)? {
        bail!(say!(config, "edit_denied", why = denial.reason));
    }
    replace(&real, new.as_bytes()).with_context(|| format!("cannot write {name}, which is unchanged"))
}

/// By renaming, so that a full disk or a crash leaves the old file whole.
fn replace(file: &Path, bytes: &[u8]) -> Result<()> {
    let (old, mut new) = (file.metadata()?, tempfile::NamedTempFile::new_in(file.parent().unwrap_or(file))?);
    new.write_all(bytes)?;
    // Only root can give a file away, and then should.
    let _ = std::os::unix::fs::fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(file)?;
    Ok(())
}
