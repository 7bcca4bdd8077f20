//! Reading a project with git. An agent can write the repository's config, so nothing that it names is run.

use crate::program;
use anyhow::Result;
use std::{
    path::{Path, PathBuf},
    time::Duration,
};

async fn git(project: &Path, settings: &[String], arguments: &[&str]) -> Result<String> {
    let mut command = tokio::process::Command::new("git");
    command.current_dir(project).args([
        "--no-optional-locks",
        "-c",
        "core.fsmonitor=false",
        "-c",
        "core.quotePath=false",
    ]);
    command.args(settings.iter().flat_map(|setting| ["--config-env", setting])).env("HAILER_NOTHING", "");
    let output = program::output(command.args(arguments), &[], Duration::from_secs(60)).await?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

fn names(list: &str) -> impl Iterator<Item = &str> {
    list.split_terminator('\0')
}

#[derive(serde::Serialize)]
pub struct Changes {
    pub diff: String,
    /// Changed, and left out of the diff.
    pub hidden: Vec<String>,
    pub untracked: Vec<String>,
}

/// What is not committed under `project`.
pub async fn changes(project: &Path, is_hidden: impl Fn(&Path) -> bool) -> Result<Changes> {
    git(project, &[], &["rev-parse", "--git-dir"]).await?;
    let filters = git(project, &[], &["config", "-z", "--name-only", "--get-regexp", r"^filter\."]).await;
    let off: Vec<String> = names(&filters.unwrap_or_default()).map(|key| format!("{key}=HAILER_NOTHING")).collect();
    let base = match git(project, &off, &["rev-parse", "--verify", "HEAD"]).await {
        Ok(head) => head,
        Err(_) => git(project, &off, &["hash-object", "-t", "tree", "--stdin"]).await?,
    };
    let plain = "diff --relative --no-color --no-ext-diff --no-textconv --no-renames --submodule=short --ignore-submodules=dirty";
    let diff: Vec<&str> = plain.split(' ').chain([base.trim()]).collect();
    let changed = git(project, &off, &[&diff[..], &["--name-only", "-z"]].concat()).await?;
    let hidden: Vec<String> = names(&changed).filter(|name| is_hidden(Path::new(name))).map(Into::into).collect();
    let excluded: Vec<String> = hidden.iter().map(|name| format!(":(exclude,literal){name}")).collect();
    let rest: Vec<&str> = diff.into_iter().chain(["--", "."]).chain(excluded.iter().map(String::as_str)).collect();
    let untracked = git(project, &off, &["ls-files", "--others", "--exclude-standard", "-z"]).await?;
    Ok(Changes {
        diff: git(project, &off, &rest).await?,
        hidden,
        untracked: names(&untracked).map(Into::into).collect(),
    })
}

/// A fresh worktree on a new branch, in the project's `.worktrees`, which ignores itself.
pub async fn add_worktree(project: &Path, name: &str) -> Result<PathBuf> {
    let (tree, branch) = (format!(".worktrees/{name}"), format!("hailer/{name}"));
    git(project, &[], &["-c", "core.hooksPath=/dev/null", "worktree", "add", "-b", &branch, &tree]).await?;
    let ignore = std::fs::File::create_new(project.join(".worktrees/.gitignore"));
    let _ = ignore.and_then(|mut file| std::io::Write::write_all(&mut file, b"*\n"));
    Ok(project.join(tree))
}
