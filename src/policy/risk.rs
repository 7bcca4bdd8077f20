//! Things worth a second look before pressing Allow. A call with no mark is not thereby safe.

use super::{Case, disk::Disk, flags::Arguments, named, shell::Part};
use crate::{model::Act, redact::is_secret};
use std::path::Path;

/// Past this many words of a call, no more of them are taken for paths.
const WORD_LIMIT: usize = 1000;

#[derive(Default)]
struct Marks {
    deletes: bool,
    forces_push: bool,
    discards: bool,
    is_privileged: bool,
    downloads: bool,
    interprets: bool,
    writes_outside: bool,
    touches_secret: bool,
}

fn discards(git: &Arguments) -> bool {
    match git.operands[..] {
        ["reset", ..] => git.has("--hard"),
        ["clean" | "rm", ..] | ["worktree", "remove", ..] => git.has("--force"),
        ["restore", ..] => !git.has("--staged") || git.has("--worktree"),
        ["switch", ..] => git.has("--force") || git.has("--discard-changes"),
        ["stash", "drop" | "clear", ..] => true,
        ["checkout", ref rest @ ..] => {
            let makes_branch = ["-b", "-B", "--orphan"].iter().any(|flag| git.has(flag));
            let names_files = rest.len() > 1 || rest.iter().any(|word| word.starts_with(['.', ':', '*']));
            ["--force", "--", "--ours", "--theirs"].iter().any(|flag| git.has(flag)) || (names_files && !makes_branch)
        }
        _ => false,
    }
}

/// The files that a well-known program changes.
fn written<'a>(part: &Part<'a>) -> Vec<&'a str> {
    let texts = || part.arguments().iter().map(|word| word.text.as_str());
    let values_of = |options: &[&str]| -> Vec<&'a str> {
        let next = texts().zip(texts().skip(1)).filter(|(option, _)| options.contains(option)).map(|pair| pair.1);
        let attached = texts().filter_map(|text| text.split_once('=')).filter(|(option, _)| options.contains(option));
        next.chain(attached.map(|pair| pair.1)).collect()
    };
    let operands = || Arguments::of(part).operands;
    match part.program() {
        "tee" | "touch" | "truncate" | "mkdir" | "rm" | "rmdir" | "unlink" | "shred" | "mv" | "chmod" | "chown" => {
            operands()
        }
        "cp" | "ln" | "install" | "rsync" | "scp" => match values_of(&["-t", "--target-directory"]) {
            folders if folders.is_empty() => operands().pop().into_iter().collect(),
            folders => folders,
        },
        // The first operand is the script.
        "sed" | "perl" if ["--in-place", "-i"].iter().any(|flag| Arguments::of(part).has(flag)) => {
            texts().filter(|text| !text.starts_with('-') && !text.is_empty()).skip(1).collect()
        }
        "dd" => values_of(&["of"]),
        "curl" | "sort" => values_of(&["-o", "-so", "-Lo", "-sLo", "-fsSLo", "--output"]),
        "wget" => values_of(&["-O", "-qO", "-P", "--output-document"]),
        "unzip" => values_of(&["-d"]),
        "tar" if texts().next().is_some_and(|mode| mode.contains('x')) => values_of(&["-C", "--directory"]),
        "git"
            if operands().first() == Some(&"config")
                && texts().any(|text| text == "--global")
                && operands().len() > 2 =>
        {
            vec!["~/.gitconfig"]
        }
        _ => Vec::new(),
    }
}

impl Marks {
    fn by_program(&mut self, part: &Part) {
        match part.program() {
            "rm" => self.deletes |= Arguments::of(part).has("--recursive"),
            "find" => self.deletes |= part.arguments().iter().any(|word| word.text == "-delete" || word.text == "rm"),
            "rsync" => self.deletes |= part.arguments().iter().any(|word| word.text.starts_with("--delete")),
            "git" => {
                let git = Arguments::of(part);
                let is_forced = git.flags.iter().any(|flag| flag.starts_with("--force") || flag == "--mirror");
                self.forces_push |= git.operands.first() == Some(&"push") && is_forced;
                self.discards |= discards(&git);
            }
            "sudo" | "doas" | "su" | "pkexec" | "runuser" => self.is_privileged = true,
            "curl" | "wget" => self.downloads = true,
            "sh" | "bash" | "zsh" | "dash" | "ksh" | "fish" | "eval" | "source" | "." => self.interprets = true,
            "python" | "python3" | "node" | "perl" | "ruby" => {
                self.interprets |= part.arguments().iter().all(|word| word.text == "-");
            }
            _ => {}
        }
    }
}

impl Case<'_> {
    /// Template keys, each of which names a risk and says why it is one.
    pub fn risks(&self) -> Vec<&'static str> {
        let (mut marks, mut disk, mut words) = (Marks::default(), Disk::new(), 0);
        for path in self.call.paths().iter().take(WORD_LIMIT) {
            marks.writes_outside |=
                matches!(self.call.act, Act::Write(_)) && self.is_outside(self.cwd, path, &mut disk);
            marks.touches_secret |= self.is_secret(self.cwd, path, &mut disk);
        }
        if self.command().is_none() {
            named::in_arguments(self.call, &mut |argument| {
                words += 1;
                marks.touches_secret |=
                    words < WORD_LIMIT && self.is_secret(self.cwd, argument.text.as_ref(), &mut disk);
            });
        }
        self.each_part(&mut |part| {
            marks.by_program(part);
            if words < WORD_LIMIT {
                words += part.arguments().len() + part.files.len();
                self.mark_files(part, &mut marks, &mut disk);
            }
        });
        let risks = [
            ("risk_delete", marks.deletes),
            ("risk_force_push", marks.forces_push),
            ("risk_discard", marks.discards),
            ("risk_sudo", marks.is_privileged),
            ("risk_download", marks.downloads && marks.interprets),
            ("risk_outside", marks.writes_outside),
            ("risk_secret", marks.touches_secret),
        ];
        risks.into_iter().filter(|risk| risk.1).map(|risk| risk.0).collect()
    }

    fn mark_files(&self, part: &Part, marks: &mut Marks, disk: &mut Disk) {
        let redirected = part.files.iter().filter(|file| file.is_written).map(|file| file.word.text.as_str());
        let targets: Vec<&str> = written(part).into_iter().chain(redirected).collect();
        for folder in part.folders.iter() {
            marks.writes_outside |= targets.iter().any(|path| self.is_outside(folder, path.as_ref(), disk));
            for word in named::words(part) {
                // `secrets` may as well be a subcommand.
                let is_file =
                    |text: &&str| !named::is_plain_word(text) || targets.contains(text) || folder.join(text).exists();
                let mut spellings = named::spellings(&word.text, part.program()).take(16).filter(is_file);
                marks.touches_secret |=
                    spellings.any(|path| self.is_secret(folder, path.trim_end_matches('*').as_ref(), disk));
                let found = word.glob.as_ref().map(|glob| disk.expand(folder, glob)).unwrap_or_default();
                marks.touches_secret |= found.iter().any(|path| self.is_secret(folder, path, disk));
            }
        }
    }

    fn is_outside(&self, folder: &Path, path: &Path, disk: &mut Disk) -> bool {
        let is_stream =
            ["/dev/null", "/dev/stdout", "/dev/stderr", "/dev/tty", "/dev/fd"].iter().any(|one| path.starts_with(one));
        // Only the first place is the path as written, which may reach the project through a link.
        let places = disk.places(folder, path);
        !is_stream && places.iter().skip(usize::from(places.len() > 1)).any(|place| !place.starts_with(&self.project))
    }

    fn is_secret(&self, folder: &Path, path: &Path, disk: &mut Disk) -> bool {
        disk.places(folder, path).iter().any(|place| is_secret(place.strip_prefix(&self.project).unwrap_or(place)))
    }
}
