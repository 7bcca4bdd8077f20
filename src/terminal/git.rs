//! Reading a project with git. An agent can write the repository's config, so nothing that it names is run.

use crate::program;
use anyhow::{Context, Result};
use std::{
    path::{Path, PathBuf},
    process::Stdio,
    time::Duration,
};
use tokio::{io::AsyncReadExt, process::Command};

const PATIENCE: Duration = Duration::from_secs(60);
/// More is no use on a phone, and every byte of it is stored with its card.
pub const DIFF_LIMIT: usize = 2_000_000;

fn command(project: &Path, settings: &[String], arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.current_dir(project).args([
        "--no-optional-locks",
        "-c",
        "core.fsmonitor=false",
        "-c",
        "core.quotePath=false",
    ]);
    command.args(settings.iter().flat_map(|setting| ["--config-env", setting])).env("HAILER_NOTHING", "");
    command.args(arguments);
    command
}

async fn git(project: &Path, settings: &[String], arguments: &[&str]) -> Result<String> {
    let output = program::output(&mut command(project, settings, arguments), &[], PATIENCE).await?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

/// The output's first `limit` bytes, and whether there were more. git is then ended.
async fn start_of(mut command: Command, limit: usize) -> Result<(Vec<u8>, bool)> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).kill_on_drop(true);
    let mut child = command.spawn().context("cannot run git")?;
    let (pipe, mut output) = (child.stdout.take().context("cannot read from git")?, Vec::new());
    let read = async {
        pipe.take(limit as u64 + 1).read_to_end(&mut output).await?;
        anyhow::Ok(output.len() > limit || child.wait().await?.success())
    };
    if !tokio::time::timeout(PATIENCE, read).await.ok().context("git did not finish in time")?? {
        // Once more, to hear why.
        output = program::output(&mut command, &[], PATIENCE).await?;
    }
    let is_cut = output.len() > limit;
    output.truncate(limit);
    Ok((output, is_cut))
}

fn names(list: &str) -> impl Iterator<Item = &str> {
    list.split_terminator('\0')
}

#[derive(serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Changes {
    pub diff: String,
    /// The diff is only the start of a longer one.
    #[serde(default)]
    pub cut: bool,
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
    let (diff, cut) = start_of(command(project, &off, &rest), DIFF_LIMIT).await?;
    let mut diff = String::from_utf8_lossy(&diff).into_owned();
    if cut {
        // Half a secret might not be known as one.
        diff.truncate(diff.rfind('\n').map_or(0, |end| end + 1));
    }
    Ok(Changes { diff, cut, hidden, untracked: names(&untracked).map(Into::into).collect() })
}

/// A fresh worktree on a new branch, in the project's `.worktrees`, which ignores itself.
pub async fn add_worktree(project: &Path, name: &str) -> Result<PathBuf> {
    let (tree, branch) = (format!(".worktrees/{name}"), format!("hailer/{name}"));
    git(project, &[], &["-c", "core.hooksPath=/dev/null", "worktree", "add", "-b", &branch, &tree]).await?;
    let ignore = std::fs::File::create_new(project.join(".worktrees/.gitignore"));
    let _ = ignore.and_then(|mut file| std::io::Write::write_all(&mut file, b"*\n"));
    Ok(project.join(tree))
}

/// Takes back a worktree that [`add_worktree`] has just made, with its branch.
pub async fn remove_worktree(project: &Path, name: &str) -> Result<()> {
    git(project, &[], &["worktree", "remove", "--force", &format!(".worktrees/{name}")]).await?;
    git(project, &[], &["-c", "core.hooksPath=/dev/null", "branch", "-D", &format!("hailer/{name}")]).await.map(drop)
}

/// The worktree of the project's repository that `folder` is in, if that is not the project's own.
pub async fn other_worktree(project: &Path, folder: &Path) -> Option<PathBuf> {
    let list = git(project, &[], &["worktree", "list", "--porcelain"]).await.ok()?;
    let trees: Vec<PathBuf> =
        list.lines().filter_map(|line| Path::new(line.strip_prefix("worktree ")?).canonicalize().ok()).collect();
    let around = |folder: &Path| {
        let folder = folder.canonicalize().ok()?;
        trees.iter().filter(|tree| folder.starts_with(tree)).max_by_key(|tree| tree.as_os_str().len())
    };
    around(folder).filter(|tree| Some(*tree) != around(project)).cloned()
}

/// The branch that `folder` is on, or the start of its commit. It is read from the files, since a card waits for it.
pub fn branch(folder: &Path) -> Option<String> {
    let read = |file: PathBuf| {
        let is_small = file.metadata().is_ok_and(|found| found.is_file() && found.len() < 4096);
        is_small.then(|| std::fs::read_to_string(file).ok()).flatten()
    };
    let tree = folder.ancestors().find(|tree| tree.join(".git").exists())?;
    // In a worktree or a submodule, `.git` is a file that names the real one.
    let link = read(tree.join(".git"));
    let own = link.as_deref().and_then(|link| link.trim().strip_prefix("gitdir: ")).unwrap_or(".git");
    let head = read(tree.join(own).join("HEAD"))?;
    match head.trim().strip_prefix("ref: refs/heads/") {
        // A repository that keeps its refs in a table names no branch here.
        Some(".invalid") => None,
        Some(name) => Some(name.into()),
        None => head.get(..7).filter(|start| start.bytes().all(|byte| byte.is_ascii_hexdigit())).map(Into::into),
    }
}
