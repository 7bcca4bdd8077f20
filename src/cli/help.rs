//! `hailer --help`: the commands in groups, and an example for each that needs one.

use clap::Command;

const GROUPS: &[(&str, &str)] = &[
    ("Set up", "setup install uninstall serve status doctor reload recover fleet completions"),
    ("Answer", "top pending allow deny answer send web mute unmute"),
    ("Look", "sessions catchup last screen diff ls get export search usage summary related route"),
    ("Steer", "new task resume fork stop kill rename model effort mode btw key run"),
    ("Send later", "queue send-now withdraw later schedule"),
    ("Be asked less", "rules grants audit"),
    ("For scripts and agents", "notify ask mcp events webhooks tokens transcribe hook"),
];

/// Each is shown in the help of its command. The first few are also in the main help.
const EXAMPLES: &[&str] = &[
    "setup",
    "pending",
    "deny 4k7m use staging instead",
    "send shop run the tests again",
    "setup ntfy",
    "install claude",
    "install claude --mcp",
    "install codex --project ~/code/shop",
    "install service",
    "uninstall claude",
    "allow 4k7m",
    "answer 4k7m Postgres 'Auth, Mail'",
    "send --queue shop then update the changelog",
    "mute 2h",
    "get shop src/main.rs",
    "search flaky test",
    "new shop fix the login bug",
    "new shop --agent codex --worktree",
    "task shop update the dependencies",
    "resume shop",
    "model shop sonnet",
    "mode shop plan",
    "btw shop which files have you changed",
    "key shop enter",
    "run shop 'git status'",
    "later shop 07:00 carry on",
    "schedule add '0 9 * * 1-5' --project shop sum up the new issues",
    "rules check 'cargo test --all'",
    "audit --decision deny --since 7d",
    "notify the backup is done",
    "notify --file report.pdf --file chart.png",
    "ask 'Deploy now?'",
    "ask 'Deploy where?' --option staging --option production",
    "events --follow --type 'request.*'",
    "tokens create my-assistant --scope steer",
    "fleet invite gpubox",
    "transcribe note.ogg",
];
const IN_MAIN_HELP: usize = 4;

fn examples<'a>(lines: impl Iterator<Item = &'a &'a str>) -> Option<String> {
    let lines: String = lines.map(|line| format!("\n  hailer {line}")).collect();
    (!lines.is_empty()).then(|| format!("Examples:{lines}"))
}

/// clap lists all commands under one heading, so the list is made here.
pub fn improved(command: Command) -> Command {
    let row = |name: &str| Some(format!("  {name:<12} {}\n", command.find_subcommand(name)?.get_about()?));
    let group =
        |(title, names): &(&str, &str)| format!("{title}:\n{}\n", String::from_iter(names.split(' ').flat_map(row)));
    let groups: String = GROUPS.iter().map(group).collect();
    let first = examples(EXAMPLES[..IN_MAIN_HELP].iter()).unwrap_or_default();
    let template = format!(
        "{{about}}. Start with `hailer setup`.\n\n{{usage-heading}} {{usage}}\n\n{first}\n\n{groups}Options:\n{{options}}\n\n\
         `hailer COMMAND --help` explains one command.\n"
    );
    command.help_template(template).mut_subcommands(|one| {
        match examples(EXAMPLES.iter().filter(|line| line.split(' ').next() == Some(one.get_name()))) {
            Some(own) => one.after_help(own),
            None => one,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn undescribed(command: &Command) -> Vec<String> {
        let bare = command.get_arguments().filter(|one| !one.is_hide_set() && one.get_help().is_none());
        let inner = command.get_subcommands().filter(|one| !one.is_hide_set()).flat_map(undescribed);
        bare.map(|one| format!("{} {}", command.get_name(), one.get_id())).chain(inner).collect()
    }

    #[test]
    fn every_command_is_in_one_group_every_argument_is_described_and_every_example_parses() {
        let all = crate::cli::definition();
        let mut shown: Vec<&str> =
            all.get_subcommands().filter(|one| !one.is_hide_set()).map(Command::get_name).collect();
        let mut grouped: Vec<&str> = GROUPS.iter().flat_map(|group| group.1.split(' ')).collect();
        shown.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(shown, grouped);
        assert_eq!(undescribed(&all), [""; 0]);
        for example in EXAMPLES {
            let words = shlex::split(&format!("hailer {example}")).unwrap();
            all.clone().try_get_matches_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
        }
    }
}
