//! The files that hold secrets, known by their names.

use std::path::Path;

const FOLDERS: &[&str] = &[".ssh", ".aws", ".gnupg", ".kube", ".docker", "secrets", ".secrets"];
#[rustfmt::skip]
const NAMES: &[&str] = &[
    ".netrc", "_netrc", ".npmrc", ".pypirc", ".pgpass", ".envrc", ".git-credentials", ".htpasswd", ".vault-token",
    ".dev.vars", "credentials", "credentials.json", ".credentials.json", "credentials.toml", "auth.json", "kubeconfig",
    "shadow", "hailer.db", "hailer.db-wal", ".claude.json", ".bash_history", ".zsh_history",
];
const STARTS: &[&str] = &["id_rsa", "id_ed25519", "id_ecdsa", "id_dsa", ".env.", ".env-", ".env_", "secrets."];
#[rustfmt::skip]
const ENDS: &[&str] = &[
    ".env", ".pem", ".key", ".p8", ".p12", ".pfx", ".ppk", ".jks", ".keystore", ".kdbx", ".tfstate", ".tfvars",
    ".tfvars.json",
];
/// (folder, name)
const PLACES: &[(&str, &str)] = &[(".git", "config"), ("hailer", "config.toml"), ("gh", "hosts.yml")];
const HARMLESS: &[&str] = &["example", "sample", "template", "pub", "rs", "py", "ts", "js", "go", "md"];
/// What editors, merges, file managers and people add to the name of a copy. Numbers are added too.
#[rustfmt::skip]
const COPY_WORDS: &[&str] = &[
    "bak", "backup", "bkp", "old", "new", "orig", "original", "prev", "save", "saved", "copy", "tmp", "temp", "rej",
    "swp", "swo", "swn", "un", "base", "local", "remote", "gz", "bz2", "xz", "zst", "zip", "副本",
];
const JOINS: [char; 8] = ['.', '-', '_', ' ', '~', '#', '(', ')'];

/// A copy of a secret file is one too.
pub fn is_secret(path: &Path) -> bool {
    let lower = path.to_string_lossy().to_lowercase();
    let mut parts = lower.rsplit('/').filter(|part| !matches!(*part, "" | "."));
    let is_in_folder = parts.clone().any(|part| originals(part).any(|name| FOLDERS.contains(&name)));
    let (name, folder) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    is_in_folder || is_secret_name(name, folder)
}

fn is_secret_name(name: &str, folder: &str) -> bool {
    let is_harmless = |name: &str| name.rsplit_once('.').is_some_and(|(_, end)| HARMLESS.contains(&end));
    let is_listed = |name: &str| {
        NAMES.contains(&name)
            || PLACES.contains(&(folder, name))
            || STARTS.iter().any(|start| name.starts_with(start))
            || ENDS.iter().any(|end| name.ends_with(end))
    };
    // As in `#.env#`, `.#.env` and `.id_rsa.swp`.
    let bare = name.trim_start_matches("copy of ").trim_start_matches(".#").trim_start_matches('#');
    let mut names = [bare, bare.strip_prefix('.').unwrap_or(bare)].into_iter().flat_map(originals);
    // As in `credentials (1).json`.
    let is_marked_inside = |name: &str| {
        let (stem, ending) = name.rsplit_once('.').unwrap_or_default();
        originals(stem).skip(1).any(|stem| is_listed(&format!("{stem}.{ending}")))
    };
    !originals(name).any(is_harmless) && names.any(|name| is_listed(name) || is_marked_inside(name))
}

/// The name, and then what is left as each mark of a copy is taken off its end.
fn originals(name: &str) -> impl Iterator<Item = &str> {
    let shorter = std::iter::successors(Some(name), |name| {
        if let Some(rest) = name.strip_suffix(JOINS) {
            return Some(rest);
        }
        let (rest, word) = name.rsplit_once(JOINS)?;
        (COPY_WORDS.contains(&word) || word.bytes().all(|byte| byte.is_ascii_digit())).then_some(rest)
    });
    shorter.take(16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_secret_file_and_its_copies_are_known() {
        let names = (NAMES.iter().map(|name| name.to_string()))
            .chain(STARTS.iter().map(|start| format!("{start}prod")))
            .chain(ENDS.iter().map(|end| format!("prod{end}")));
        let copies = "{}|{}~|{}.bak|{}.BACKUP|{}.1700000000.backup|{}.orig|{}-old|{}.~2~|#{}#|.#{}|.{}.swp|.{}.un~|\
                      {} copy 2|{} (1)|Copy of {}|{}.2024-01-31.gz";
        for name in names {
            for copy in copies.split('|') {
                assert!(is_secret(&Path::new("app").join(copy.replace("{}", &name))), "{copy} of {name}");
            }
        }
        let others = ["credentials (1).json", "auth.old.json", ".git/config.bak", "hailer/config.toml~", ".ssh.bak/a"];
        for path in others.into_iter().chain(FOLDERS.iter().copied()) {
            assert!(is_secret(Path::new(path)), "{path}");
        }
    }

    #[test]
    fn ordinary_files_and_their_copies_are_not() {
        let names =
            ".env.example .env.example~ id_rsa.pub.bak secrets.rs.orig main.rs~ backup.sh shadow-1.png config env ~";
        for name in names.split(' ') {
            assert!(!is_secret(Path::new(name)), "{name}");
        }
    }
}
