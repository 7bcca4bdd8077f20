//! Where a path really leads, and which paths deserve care.

use crate::redact::is_secret;
use std::path::{Component, Path, PathBuf};

/// The kernel takes no longer path.
pub const LENGTH_LIMIT: usize = 4096;

/// Follows `..` and symlinks, also to a file that does not exist yet. None for a loop of links, or an overlong path.
pub fn resolve(path: &Path) -> Option<PathBuf> {
    resolve_from(PathBuf::new(), path)
}

/// The same, from a folder that is resolved already.
pub(super) fn resolve_from(mut real: PathBuf, path: &Path) -> Option<PathBuf> {
    if path.as_os_str().len() > LENGTH_LIMIT {
        return None;
    }
    let mut rest: Vec<PathBuf> = path.components().rev().map(|part| part.as_os_str().into()).collect();
    let mut links = 0;
    while let Some(part) = rest.pop() {
        match part.components().next() {
            Some(Component::ParentDir) => drop(real.pop()),
            Some(Component::CurDir) | None => {}
            Some(_) => {
                real.push(part);
                if let Ok(target) = real.read_link() {
                    links += 1;
                    if links > 40 {
                        return None;
                    }
                    real.pop();
                    rest.extend(target.components().rev().map(|part| part.as_os_str().into()));
                }
            }
        }
    }
    Some(real)
}

/// Takes `..` out by the letter, as Node does before it opens a file.
pub(super) fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidy, part| {
        match part {
            Component::ParentDir => drop(tidy.pop()),
            part => tidy.push(part),
        }
        tidy
    })
}

pub(super) fn goes_up(path: &Path) -> bool {
    path.components().any(|part| part == Component::ParentDir)
}

/// True if `test` holds wherever the path may lead. For allowing.
pub fn always(cwd: &Path, path: &Path, test: impl Fn(&Path) -> bool) -> bool {
    let path = crate::config::paths::expand(path, cwd);
    let holds = |path: &Path| resolve(path).is_some_and(|real| test(&real));
    path.is_absolute() && holds(&path) && (!goes_up(&path) || holds(&tidy(&path)))
}

/// Whether `folder` is in the project's place in any git worktree of its repository.
pub(super) fn is_in_worktree_of(project: &Path, folder: &Path) -> bool {
    let places = place_in_repository(project).zip(place_in_repository(folder));
    places.is_some_and(|(own, other)| own.0 == other.0 && other.1.starts_with(own.1))
}

/// The same folder in its repository's first worktree.
pub(super) fn in_first_worktree(folder: &Path) -> Option<PathBuf> {
    let (git, below) = place_in_repository(folder).filter(|(git, _)| git.ends_with(".git"))?;
    Some(git.parent()?.iter().chain(below).collect())
}

/// The repository's own `.git`, and the way to `folder` from the top of its worktree.
fn place_in_repository(folder: &Path) -> Option<(PathBuf, &Path)> {
    let tree = folder.ancestors().find(|tree| tree.join(".git").exists())?;
    Some((shared_git_folder(tree)?, folder.strip_prefix(tree).ok()?))
}

/// In a further worktree, `.git` is a file that names `worktrees/NAME` in the first one's `.git`.
fn shared_git_folder(tree: &Path) -> Option<PathBuf> {
    let git = tree.join(".git");
    if !git.metadata().is_ok_and(|found| found.is_file() && found.len() <= LENGTH_LIMIT as u64) {
        return resolve(&git);
    }
    let own = resolve(&tree.join(std::fs::read_to_string(git).ok()?.trim().strip_prefix("gitdir: ")?))?;
    Some(own.parent().filter(|list| list.ends_with("worktrees"))?.parent()?.into())
}

/// Writing here runs code later or changes what the agent may do, so no grant for a folder reaches it.
pub fn is_protected(path: &Path) -> bool {
    const PARTS: &[&str] = &[
        ".git",
        ".claude",
        ".codex",
        ".gemini",
        ".opencode",
        "opencode.json",
        "opencode.jsonc",
        ".mcp.json",
        ".config",
        ".bashrc",
        ".zshrc",
        ".profile",
    ];
    is_secret(path) || path.iter().any(|part| PARTS.iter().any(|name| part.eq_ignore_ascii_case(name)))
}
