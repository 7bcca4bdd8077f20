//! Things worth a second look before pressing Allow. A call with no mark is not thereby safe.

use super::{Case, paths, shell::Part};
use crate::model::Act;

/// Whether an argument is `long`, or a cluster of short options with one of `letters`.
fn has_flag(part: &Part, letters: &str, long: &str) -> bool {
    let is_cluster =
        |word: &str| word.starts_with('-') && !word.starts_with("--") && word.contains(|c| letters.contains(c));
    part.arguments().iter().any(|word| word.starts_with(long) || is_cluster(word))
}

fn is_git(part: &Part, verb: &str) -> bool {
    part.program() == "git" && part.arguments().iter().any(|word| word == verb)
}

fn deletes(part: &Part) -> bool {
    (part.program() == "rm" && has_flag(part, "rR", "--recursive"))
        || (part.program() == "find" && has_flag(part, "", "-delete"))
}

fn forces_push(part: &Part) -> bool {
    is_git(part, "push")
        && (has_flag(part, "f", "--force") || has_flag(part, "", "--mirror") || has_flag(part, "", "+"))
}

fn discards(part: &Part) -> bool {
    (is_git(part, "reset") && has_flag(part, "", "--hard")) || (is_git(part, "clean") && has_flag(part, "f", "--force"))
}

impl Case<'_> {
    /// Template keys, each of which names a risk and says why it is one.
    pub fn risks(&self) -> Vec<&'static str> {
        let any = |test: &dyn Fn(&Part) -> bool| self.script.iter().flat_map(|script| script.all_parts()).any(test);
        let runs = |programs: &[&str]| any(&|part| programs.contains(&part.program()));
        let interprets = runs(&["sh", "bash", "zsh", "dash", "eval", "source", "."])
            || any(&|part| {
                ["python", "python3", "node", "perl", "ruby"].contains(&part.program())
                    && part.arguments().iter().all(|word| word == "-")
            });
        let redirected =
            self.script.iter().filter(|_| self.call.subject().contains('>')).flat_map(|script| &script.files);
        let edited = self.call.paths().iter().filter(|_| matches!(self.call.act, Act::Write(_)));
        let mut written = edited.map(AsRef::as_ref).chain(redirected.map(std::path::Path::new));
        let risks = [
            ("risk_delete", any(&deletes)),
            ("risk_force_push", any(&forces_push)),
            ("risk_discard", any(&discards)),
            ("risk_sudo", runs(&["sudo", "doas", "su", "pkexec"])),
            ("risk_download", runs(&["curl", "wget"]) && interprets),
            (
                "risk_outside",
                written.any(|path| !paths::always(self.cwd, path, |real| real.starts_with(&self.project))),
            ),
            (
                "risk_secret",
                self.named_paths().any(|path| {
                    paths::ever(self.cwd, path, |real| {
                        paths::is_secret(real.strip_prefix(&self.project).unwrap_or(real))
                    })
                }),
            ),
        ];
        risks.into_iter().filter(|risk| risk.1).map(|risk| risk.0).collect()
    }
}
