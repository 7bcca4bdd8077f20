//! The programs that only look, and the options with which that stays true.

pub struct Program {
    /// For git, the verbs.
    pub names: &'static str,
    /// Short options that run, write or follow something.
    pub unsafe_letters: &'static str,
    /// Short options after which the rest of the word is a value.
    pub valued_letters: &'static str,
    /// A list of the safe ones, since programs accept an unsafe one by any prefix.
    pub long: &'static str,
}

const fn program(
    names: &'static str,
    unsafe_letters: &'static str,
    valued_letters: &'static str,
    long: &'static str,
) -> Program {
    Program { names, unsafe_letters, valued_letters, long }
}

pub const PROGRAMS: &[Program] = &[
    program(
        "ls",
        "",
        "",
        "all almost-all classify color directory group-directories-first human-readable recursive reverse size sort \
         time-style",
    ),
    program("pwd cd true which basename dirname realpath nl tr", "", "", ""),
    program("cat", "", "", "number show-all"),
    program("head tail", "", "", "bytes lines quiet"),
    program("wc", "", "", "bytes chars lines words"),
    program("stat", "", "c", "format"),
    program("cut", "", "d", "characters delimiter fields"),
    program("du", "LX", "", "all human-readable max-depth summarize"),
    program("sort", "oT", "kt", "human-numeric-sort key numeric-sort reverse unique"),
    program("uniq", "", "", "count"),
    program("tree", "loRH", "", "dirsfirst gitignore noreport"),
    program(
        "grep egrep fgrep",
        "RfS",
        "e",
        "after-context before-context color context count exclude exclude-dir extended-regexp files-with-matches \
         files-without-match fixed-strings ignore-case include invert-match line-number max-count no-filename \
         only-matching perl-regexp quiet recursive regexp with-filename word-regexp",
    ),
    program(
        "rg",
        "Lfzu.",
        "egtT",
        "after-context before-context case-sensitive color column context count count-matches files files-with-matches \
         files-without-match fixed-strings glob heading ignore-case invert-match json line-number max-columns max-count \
         max-depth multiline no-filename no-heading no-line-number only-matching pcre2 quiet regexp smart-case sort stats \
         type type-not vimgrep with-filename word-regexp",
    ),
];

pub const GIT: &[Program] = &[
    program("status", "", "", "branch ignored long porcelain short untracked-files"),
    program(
        "diff log show shortlog",
        "O",
        "SG",
        "abbrev-commit after all author before cached check color date decorate diff-filter exit-code first-parent \
         follow format graph grep ignore-all-space left-right max-count merge-base merges name-only name-status no-color \
         no-ext-diff no-merges no-patch numstat oneline patch pretty quiet reverse shortstat since staged stat summary \
         unified until word-diff",
    ),
    program("blame", "S", "L", "date line-porcelain porcelain"),
    program("ls-files", "X", "", "cached deleted exclude-standard modified others"),
    program("rev-parse", "", "", "abbrev-ref git-dir is-inside-work-tree short show-toplevel verify"),
    program("describe merge-base rev-list", "O", "", "abbrev always count left-right tags"),
];

/// With any other word, these change something.
pub const GIT_LISTS: &[(&str, &str)] = &[
    ("branch", "-a -r -v -vv -av -avv --all --remotes --list --show-current --merged --no-merged"),
    ("tag", "-l --list"),
    ("stash list", ""),
    ("worktree list", ""),
];

/// The parts of a `find` expression that only select or print.
pub const FIND_PLAIN: &str = "( ) ! -not -o -or -a -and -empty -prune -print -print0 -executable";
pub const FIND_VALUED: &str = "-name -iname -path -ipath -regex -type -maxdepth -mindepth -size -mtime -mmin";

pub fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|one| one == word)
}
