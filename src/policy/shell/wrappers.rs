//! Programs that run other commands, or change what later words mean.

use super::{BEYOND_PLAIN, Doubt, Part, Word, reader::Reader, simple::is_keyword};

/// How many guesses are made at where a wrapper's command starts.
const START_LIMIT: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Its arguments, or else its input, are a script.
    Shell,
    /// An argument may be a script.
    Script,
    /// It adds its input to a command's arguments.
    Feeder,
    /// Its arguments are a command.
    Prefix,
    /// The same, but it is a tool that rules allow by name, as in `uv run *`.
    Runner,
}

/// What sort of wrapper the words start with, and how many operands come before its command.
fn wrapper(words: &[Word]) -> Option<(Kind, usize)> {
    let second = words.get(1).map_or("", |word| &word.text);
    Some(match words.first()?.name() {
        "sh" | "bash" | "zsh" | "dash" | "ash" | "ksh" | "fish" | "csh" | "tcsh" | "source" | "." => (Kind::Shell, 0),
        "ssh" | "su" | "runuser" => (Kind::Shell, 1),
        "eval" | "trap" | "alias" | "watch" | "script" => (Kind::Script, 0),
        "flock" => (Kind::Script, 1),
        "env" if second.starts_with("-S") || second.starts_with("--split") => (Kind::Script, 0),
        // It only says where the program is.
        "command" if matches!(second, "-v" | "-V" | "-pv" | "-pV") => return None,
        "xargs" | "parallel" | "read" | "mapfile" | "readarray" => (Kind::Feeder, 0),
        "env" | "sudo" | "doas" | "pkexec" | "exec" | "command" | "builtin" | "coproc" | "busybox" | "nohup"
        | "time" | "timeout" | "gtimeout" | "nice" | "ionice" | "chrt" | "setsid" | "stdbuf" | "nsenter"
        | "unshare" | "strace" | "ltrace" | "caffeinate" | "unbuffer" | "noglob" | "nocorrect" | "repeat" => {
            (Kind::Prefix, 0)
        }
        "chroot" | "taskset" => (Kind::Prefix, 1),
        "find" if words.iter().any(is_exec) => (Kind::Prefix, 0),
        "npx" | "bunx" | "uvx" | "xvfb-run" => (Kind::Runner, 0),
        "uv" | "poetry" | "pipenv" | "pdm" | "conda" | "pixi" if second == "run" => (Kind::Runner, 1),
        "npm" | "pnpm" | "yarn" | "bundle" | "mise" if matches!(second, "exec" | "dlx") => (Kind::Runner, 1),
        "direnv" | "docker" | "podman" if second == "exec" => (Kind::Runner, 2),
        "python" | "python3" if second == "-m" => (Kind::Runner, 0),
        _ => return None,
    })
}

fn is_exec(word: &Word) -> bool {
    matches!(word.text.as_str(), "-exec" | "-execdir" | "-ok" | "-okdir")
}

fn is_amount(text: &str) -> bool {
    let digits = text.trim_end_matches(['s', 'm', 'h', 'd']);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') && digits != "."
}

/// How many of the first words are a bare `time` or `timeout 60`.
pub(super) fn timer_length(words: &[Word]) -> usize {
    let length = match words {
        [first, amount, ..] if first.text == "timeout" && is_amount(&amount.text) => 2,
        [first, ..] if first.text == "time" => 1,
        _ => 0,
    };
    if words.get(length).is_some_and(|next| !next.text.starts_with('-')) { length } else { 0 }
}

/// Why this command's words do not tell what it does.
pub(super) fn doubt(part: &Part) -> Option<Doubt> {
    let first = part.words.first()?;
    let has = |test: fn(&str) -> bool| part.arguments().iter().any(|word| test(&word.text));
    let changes_the_shell = match part.program() {
        "export" | "declare" | "typeset" | "local" | "readonly" | "unset" | "let" | "getopts" | "shopt" | "setopt"
        | "hash" | "enable" | "for" | "select" | "case" | "function" | "[[" | "compgen" | "fc" => true,
        "set" => {
            has(|text| text != "pipefail" && !(text.starts_with('-') && text[1..].chars().all(|c| "euxo".contains(c))))
        }
        // These evaluate an array subscript, and any substitution in it.
        "printf" | "test" | "wait" => has(|text| text.starts_with("-v") || text.starts_with("-p")),
        program => is_keyword(program),
    };
    if changes_the_shell {
        Some(BEYOND_PLAIN)
    } else if first.glob.is_some() || first.text.contains('=') {
        Some("a pattern as a program's name")
    } else {
        wrapper(part.words).filter(|(kind, _)| *kind != Kind::Runner).map(|_| "a wrapper that runs another command")
    }
}

/// The indexes at which a wrapped command may start. Any option may take a value, so some are wrong guesses.
fn starts(words: &[Word]) -> Vec<usize> {
    let mut starts = Vec::new();
    let Some((_, mut operands)) = wrapper(words) else { return starts };
    let mut is_find = words[0].name() == "find";
    for (at, word) in words.iter().enumerate().skip(1) {
        let (text, before) = (word.text.as_str(), &words[at - 1]);
        let is_setting = text.starts_with(['-', '{', '!']) || text.contains('=') || is_amount(text) || text == ".";
        if (is_find && !is_exec(before)) || is_setting {
            continue;
        }
        starts.push(at);
        let may_be_value = before.text.starts_with('-') && before.text != "--" && !before.text.contains('=');
        if word.name() == "find" {
            is_find = true;
        } else if let Some((_, more)) = wrapper(&words[at..]) {
            (operands, is_find) = (more, false);
        } else if !may_be_value && !is_find {
            let Some(left) = operands.checked_sub(1) else { break };
            operands = left;
        }
    }
    if starts.len() > START_LIMIT {
        starts.drain(START_LIMIT / 2..starts.len() - START_LIMIT / 2);
    }
    starts
}

impl Reader<'_, '_> {
    /// Shows what `outer` may run, and returns the likeliest.
    pub fn unwrap<'p>(&mut self, outer: &Part<'p>) -> Part<'p> {
        let Some((outer_kind, _)) = wrapper(outer.words) else { return *outer };
        let (folders, mut innermost) = (outer.acts_in(), *outer);
        let (mut kinds, mut script_at) = (Vec::new(), None);
        for at in [0].into_iter().chain(starts(outer.words)) {
            let words = &outer.words[at..];
            if at > 0 {
                innermost = Part { words, files: &[], is_wrapped: true, ..*outer };
                (self.all.visit)(&Part { folders: &folders, ..innermost });
            }
            let kind = wrapper(words).map(|(kind, _)| kind);
            if matches!(kind, Some(Kind::Shell | Kind::Script | Kind::Feeder)) && words[0].name() != "xargs" {
                script_at.get_or_insert(at);
            }
            kinds.extend(kind);
        }
        if outer_kind == Kind::Runner && script_at.is_some() {
            self.all.doubt("a wrapper that runs another command");
        }
        let scripts = script_at.into_iter().flat_map(|at| &outer.words[at + 1..]);
        for script in scripts.filter(|word| word.text.contains([' ', '\t', '\n', ';', '|', '&', '<', '>', '(', '`'])) {
            self.inner(&script.text, &folders, |inner| inner.list(false));
        }
        let last = innermost.words.last().map_or("", Word::name);
        let is_login = outer.program() == "sudo" && matches!(last, "-s" | "-i" | "sudo");
        if kinds.contains(&Kind::Shell) || is_login {
            self.runs_input = true;
            let piped = std::mem::take(&mut self.piped);
            let texts = piped.iter().map(|word| word.text.as_str()).skip_while(|text| text.starts_with(['-', '%']));
            let script = texts.collect::<Vec<_>>().join(" ").replace("\\n", "\n");
            self.inner(&script, &folders, |inner| inner.list(false));
        } else if kinds.contains(&Kind::Feeder) && !self.piped.is_empty() {
            let words = [innermost.words, &std::mem::take(&mut self.piped)].concat();
            (self.all.visit)(&Part { words: &words, is_wrapped: true, ..innermost });
        }
        innermost
    }
}
