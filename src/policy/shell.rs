//! What a shell command would run. Only syntax that is known to be plain counts as understood.

use tree_sitter::{Node, Parser};

/// Programs that run whatever their arguments name, or change what later words mean.
const WRAPPERS: &[&str] = &[
    "sh",
    "bash",
    "zsh",
    "dash",
    "ksh",
    "fish",
    "csh",
    "tcsh",
    "busybox",
    "env",
    "xargs",
    "parallel",
    "sudo",
    "doas",
    "su",
    "pkexec",
    "eval",
    "exec",
    "source",
    ".",
    "command",
    "builtin",
    "coproc",
    "trap",
    "alias",
    "hash",
    "enable",
    "nohup",
    "time",
    "timeout",
    "nice",
    "ionice",
    "chrt",
    "taskset",
    "setsid",
    "stdbuf",
    "watch",
    "flock",
    "chroot",
    "nsenter",
    "unshare",
    "script",
    "strace",
    "ltrace",
    "ssh",
    "let",
    "read",
    "mapfile",
    "readarray",
];
const PLAIN: &[&str] = &[
    "program",
    "list",
    "pipeline",
    "subshell",
    "negated_command",
    "redirected_statement",
    "command",
    "command_name",
    "word",
    "number",
    "string",
    "string_content",
    "raw_string",
    "concatenation",
    "comment",
    "file_descriptor",
];
const PLAIN_TOKENS: &[&str] = &["&&", "||", ";", "|", "|&", "&", "(", ")", "!", "\"", ">", ">>", "&>", ">&", "<"];
const SIZE_LIMIT: usize = 32 << 10;
const DEPTH_LIMIT: usize = 4;
/// How far into a wrapper's arguments its command is looked for.
const WRAPPER_WORDS: usize = 16;

/// One simple command.
#[derive(Clone, Debug)]
pub struct Part {
    pub source: String,
    /// With quotes and escapes taken off.
    pub words: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Script {
    /// Every command in it, those inside substitutions included.
    pub parts: Vec<Part>,
    /// What its wrappers may run. Good for catching a command, never for allowing one.
    pub wrapped: Vec<Part>,
    /// Files that it redirects to or from.
    pub files: Vec<String>,
    /// Why the parts do not tell all that it does.
    pub opaque: Option<&'static str>,
}

impl Part {
    /// Without its folder.
    pub fn program(&self) -> &str {
        self.words.first().and_then(|first| first.rsplit('/').next()).unwrap_or_default()
    }

    pub fn arguments(&self) -> &[String] {
        self.words.get(1..).unwrap_or_default()
    }

    fn is_wrapper(&self) -> bool {
        let has = |flags: &[&str]| self.arguments().iter().any(|word| flags.iter().any(|flag| word.starts_with(flag)));
        match self.program() {
            "find" => has(&["-exec", "-ok"]),
            // These evaluate an array subscript, and any substitution in it.
            "printf" | "test" => has(&["-v"]),
            program => WRAPPERS.contains(&program),
        }
    }
}

impl Script {
    pub fn parse(source: &str) -> Self {
        Self::parse_at(source, 0)
    }

    pub fn all_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().chain(&self.wrapped)
    }

    fn parse_at(source: &str, depth: usize) -> Self {
        let mut script = Self::default();
        // bash joins a continued line, even inside a word; the grammar does not.
        let joined = source.replace("\\\n", "");
        if joined.len() != source.len() {
            script.doubt("a line continuation");
            script.wrapped = Self::read(&joined, depth).parts;
        }
        if source.contains(|c: char| (c.is_control() || c.is_whitespace()) && !matches!(c, ' ' | '\t' | '\n')) {
            script.doubt("a control or invisible character");
        }
        let mut read = Self::read(source, depth);
        read.wrapped.append(&mut script.wrapped);
        read.opaque = script.opaque.or(read.opaque).or(read.parts.is_empty().then_some("no command"));
        read
    }

    fn read(source: &str, depth: usize) -> Self {
        let mut script = Self::default();
        let mut parser = Parser::new();
        let is_ready = source.len() <= SIZE_LIMIT && parser.set_language(&tree_sitter_bash::LANGUAGE.into()).is_ok();
        // The grammar's scanner hands characters to C's isdigit, and crashes on high ones. Offsets stay the same.
        let ascii: Vec<u8> = source.bytes().map(|byte| if byte.is_ascii() { byte } else { b'x' }).collect();
        let Some(tree) = is_ready.then(|| parser.parse(&ascii, None)).flatten() else {
            script.doubt("more text than is parsed");
            script.guess(source);
            return script;
        };
        if tree.root_node().has_error() {
            script.guess(source);
            script.doubt("syntax that does not parse");
        }
        let (mut stack, mut covered) = (vec![tree.root_node()], 0);
        while let Some(node) = stack.pop() {
            script.visit(node, source, depth);
            if node.child_count() == 0 {
                // The grammar skips some text, such as an escaped space, that bash does not.
                if !source.get(covered..node.start_byte()).unwrap_or_default().trim().is_empty() {
                    script.doubt("syntax that does not parse");
                }
                covered = node.end_byte();
            }
            stack.extend(node.children(&mut node.walk()).collect::<Vec<_>>().into_iter().rev());
        }
        if !source.get(covered..).unwrap_or_default().trim().is_empty() {
            script.doubt("syntax that does not parse");
        }
        script
    }

    /// Where parsing fails, a rough split still lets a deny rule catch what it can.
    fn guess(&mut self, source: &str) {
        let words =
            |line: &str| line.split_whitespace().take(64).map(|word| word.replace(['\'', '"', '\\'], "")).collect();
        let lines: std::collections::BTreeSet<&str> = source.split([';', '&', '|', '\n', '(', ')', '`']).collect();
        self.wrapped.extend(lines.into_iter().map(|line| Part { source: String::new(), words: words(line) }));
    }

    fn doubt(&mut self, why: &'static str) {
        self.opaque.get_or_insert(why);
    }

    fn visit(&mut self, node: Node, source: &str, depth: usize) {
        let text = |node: Node| source.get(node.byte_range()).unwrap_or_default();
        let words_of = |field| {
            node.children_by_field_name(field, &mut node.walk()).map(|word| unquote(text(word))).collect::<Vec<_>>()
        };
        match node.kind() {
            "command" => {
                let part = Part { source: text(node).into(), words: [words_of("name"), words_of("argument")].concat() };
                self.check(&part, node, source);
                if part.is_wrapper() {
                    self.unwrap(&part, depth);
                }
                self.parts.push(part);
            }
            "file_redirect" => {
                let harmless =
                    ["2>&1", ">&2", "1>&2", ">/dev/null", "1>/dev/null", "2>/dev/null", "&>/dev/null", "</dev/null"];
                let targets = words_of("destination");
                if targets.len() != 1 || !harmless.contains(&text(node).replace(' ', "").as_str()) {
                    self.doubt("a redirection to or from a file");
                    // The grammar takes arguments after a redirection for more of its targets.
                    let longer = self.parts.last().map(|part| Part {
                        words: [&part.words, targets.get(1..).unwrap_or_default()].concat(),
                        ..part.clone()
                    });
                    self.wrapped.extend(longer);
                    self.files.extend(targets);
                }
            }
            "word" if text(node).contains(['{', '}', '$', '`', '\n']) => self.doubt("an expansion"),
            // Inside a word, bash takes it for text and runs what follows.
            "comment"
                if !source
                    .get(..node.start_byte())
                    .unwrap_or("?")
                    .chars()
                    .next_back()
                    .is_none_or(char::is_whitespace) =>
            {
                self.doubt("a `#` inside a word")
            }
            "string_content" if text(node).contains(['$', '`']) => self.doubt("an expansion"),
            kind if PLAIN.contains(&kind) || (!node.is_named() && PLAIN_TOKENS.contains(&kind)) => {}
            "command_substitution" | "process_substitution" => self.doubt("a substitution"),
            "variable_assignment" | "declaration_command" => self.doubt("a variable assignment"),
            "simple_expansion" | "expansion" | "arithmetic_expansion" | "brace_expression" => {
                self.doubt("an expansion")
            }
            "heredoc_redirect" | "herestring_redirect" => self.doubt("a here-document"),
            _ => self.doubt("shell syntax beyond plain commands"),
        }
    }

    /// A second reading of the words must agree with the grammar's.
    fn check(&mut self, part: &Part, node: Node, source: &str) {
        let children: Vec<Node> = node.children(&mut node.walk()).collect();
        let spans_lines = children
            .windows(2)
            .any(|pair| source.get(pair[0].end_byte()..pair[1].start_byte()).is_none_or(|gap| gap.contains('\n')));
        let is_plain = children.iter().all(|child| PLAIN.contains(&child.kind()));
        if is_plain
            && (spans_lines
                || (!part.source.contains(['$', '`']) && shlex::split(&part.source).as_ref() != Some(&part.words)))
        {
            self.doubt("syntax that does not parse");
        }
        if part.words.first().is_some_and(|program| program.contains(['*', '?', '[', '='])) {
            self.doubt("a pattern as a program's name");
        }
    }

    fn unwrap(&mut self, part: &Part, depth: usize) {
        self.doubt("a wrapper that runs another command");
        for start in 1..part.words.len().min(WRAPPER_WORDS) {
            self.wrapped.push(Part { source: String::new(), words: part.words[start..].into() });
        }
        for script in part
            .arguments()
            .iter()
            .filter(|word| depth < DEPTH_LIMIT && word.contains([' ', ';', '\n']))
            .take(WRAPPER_WORDS)
        {
            let mut inner = Self::parse_at(script, depth + 1);
            self.wrapped.extend(inner.parts.into_iter().chain(inner.wrapped));
            self.files.append(&mut inner.files);
        }
    }
}

fn unquote(word: &str) -> String {
    shlex::split(word).filter(|words| words.len() == 1).and_then(|mut words| words.pop()).unwrap_or_else(|| word.into())
}
