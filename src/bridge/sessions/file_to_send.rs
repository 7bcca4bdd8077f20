//! Which files a notice may carry.

use super::project_files::project_of;
use crate::{
    bridge::Bridge,
    config::paths,
    model::{AgentKind, Session},
};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// The file, masked. An agent's must be in its project or in the temp folder. Nobody's may be a secret one.
pub async fn file_to_send(bridge: &Bridge, agent: Option<&Session>, file: &Path) -> Result<Vec<u8>> {
    let anywhere = Session::new(AgentKind::default(), "/".into());
    let (mut project, file) = (project_of(bridge, agent.unwrap_or(&anywhere)).await, file.to_owned());
    tokio::task::spawn_blocking(move || {
        let name = file.to_str().context("a file's name is not UTF-8")?;
        let real = file.canonicalize().with_context(|| format!("cannot read {name}"))?;
        if !project.tree.canonicalize().is_ok_and(|tree| real.starts_with(tree)) {
            project.tree = temp_folder_of(&real).with_context(|| project.why("file_not_theirs", name))?;
        }
        let bytes = project.masked_file(name)?;
        ensure!(!bytes.is_empty(), project.why("file_empty", name));
        Ok(bytes)
    })
    .await?
}

/// The service's own idea of it counts, since an agent can set its `TMPDIR` to anything.
fn temp_folder_of(file: &Path) -> Option<PathBuf> {
    let home = paths::home().ok().and_then(|home| home.canonicalize().ok());
    // A container's home can be under /tmp.
    let hides_home = |temp: &Path| home.as_ref().is_some_and(|home| home.starts_with(temp) && file.starts_with(home));
    let temps = [std::env::temp_dir(), "/tmp".into()];
    temps.iter().flat_map(|temp| temp.canonicalize()).find(|temp| file.starts_with(temp) && !hides_home(temp))
}
