//! Where a path really leads, and which paths deserve care.

use std::path::{Component, Path, PathBuf};

/// Follows `..` and symlinks, also to a file that does not exist yet. None for a loop of links.
pub fn resolve(path: &Path) -> Option<PathBuf> {
    let mut rest: Vec<PathBuf> = path.components().rev().map(|part| part.as_os_str().into()).collect();
    let (mut real, mut links) = (PathBuf::new(), 0);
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
fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidy, part| {
        match part {
            Component::ParentDir => drop(tidy.pop()),
            part => tidy.push(part),
        }
        tidy
    })
}

/// True if `test` holds wherever the path may lead. For allowing.
pub fn always(cwd: &Path, path: &Path, test: impl Fn(&Path) -> bool) -> bool {
    let path = crate::config::paths::expand(path, cwd);
    path.is_absolute() && [resolve(&path), resolve(&tidy(&path))].iter().all(|real| real.as_deref().is_some_and(&test))
}

/// True if `test` holds for the path as written, or anywhere it may lead. For catching.
pub fn ever(cwd: &Path, path: &Path, test: impl Fn(&Path) -> bool) -> bool {
    let path = crate::config::paths::expand(path, cwd);
    [resolve(&path), resolve(&tidy(&path)), Some(tidy(&path))].iter().flatten().any(|place| test(place))
}

pub fn is_secret(path: &Path) -> bool {
    const FOLDERS: &[&str] = &[".ssh", ".aws", ".gnupg", ".kube", ".docker", "secrets", ".secrets"];
    const NAMES: &[&str] = &[
        ".netrc",
        ".npmrc",
        ".pypirc",
        ".pgpass",
        ".envrc",
        ".git-credentials",
        ".htpasswd",
        "credentials",
        "credentials.json",
        ".credentials.json",
        "credentials.toml",
        "auth.json",
        "shadow",
        "hailer.db",
    ];
    const STARTS: &[&str] = &["id_rsa", "id_ed25519", "id_ecdsa", "id_dsa", ".env.", "secrets."];
    const ENDS: &[&str] =
        &[".env", ".pem", ".key", ".p12", ".pfx", ".jks", ".keystore", ".kdbx", ".tfstate", ".tfvars"];
    const HARMLESS: &[&str] = &[".example", ".sample", ".template", ".pub", ".rs", ".py", ".ts", ".js", ".go", ".md"];
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_name = NAMES.contains(&name.as_str())
        || STARTS.iter().any(|start| name.starts_with(start))
        || ENDS.iter().any(|end| name.ends_with(end));
    (by_name && !HARMLESS.iter().any(|end| name.ends_with(end)))
        || path.iter().any(|part| FOLDERS.iter().any(|folder| part.eq_ignore_ascii_case(folder)))
        || [".git/config", "hailer/config.toml"].iter().any(|end| path.ends_with(end))
}

/// Writing here runs code later or changes what the agent may do, so no grant for a folder reaches it.
pub fn is_protected(path: &Path) -> bool {
    const PARTS: &[&str] =
        &[".git", ".claude", ".codex", ".gemini", ".mcp.json", ".config", ".bashrc", ".zshrc", ".profile"];
    is_secret(path) || path.iter().any(|part| PARTS.iter().any(|name| part.eq_ignore_ascii_case(name)))
}
