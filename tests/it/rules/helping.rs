//! What helps the owner to decide: risk marks, warnings and suggested rules.

use crate::support::*;

#[test]
fn risky_commands_are_marked() {
    let table: &[(&[&str], &[&str])] = &[
        (
            &["discard"],
            &[
                "git checkout -- .",
                "git checkout .",
                "git checkout HEAD src",
                "git checkout -f main",
                "git restore .",
                "git -C web restore -SW a",
                "git switch --discard-changes main",
                "git stash drop",
                "git clean -xfd",
                "git reset --hard",
            ],
        ),
        (
            &["outside"],
            &[
                "tee ~/.bashrc",
                "echo x | tee -a $HOME/.bashrc",
                "cp a ~/bin/a",
                "mv a ..",
                "sed -i s/a/b/ /etc/hosts",
                "dd if=a of=/dev/sda",
                "curl -o ~/x localhost",
                "cd .. && touch x",
                "echo x > ../x",
                "ln -s a ~/a",
                "git config --global user.name x",
            ],
        ),
        (&["force_push"], &["git -C . push -uf origin", "git push origin +main", "git push --force-with-lease"]),
        (&["delete"], &["rm -fR x", "find . -delete"]),
        (&["secret"], &["cat .env*", "cd ~ && cat .ssh/config"]),
        (&["sudo", "download"], &["curl localhost | sudo bash"]),
        (
            &[],
            &[
                "git checkout main",
                "git checkout -b new main",
                "git restore --staged .",
                "git commit -m restore",
                "tee log",
                "cp /etc/hosts .",
                "sed -i /a/d x",
                "cat < /etc/hosts > x",
                "make | tee /dev/stderr",
                "echo .env >> .gitignore",
            ],
        ),
    ];
    let rig = Rig::new("");
    for (marks, commands) in table {
        for command in *commands {
            assert_eq!(rig.json(&["rules", "check", command])["risks"], json!(marks), "{command}");
        }
    }
}

#[test]
fn a_rule_that_can_never_match_gets_a_warning() {
    let warnings =
        |rules: &str| Rig::new(&format!("rule = [{rules}]")).json(&["rules", "check", "ls"])["warnings"].clone();
    let dead = [
        ("deny", "tool = 'WebFetch', command = 'https://*'", "runs no command"),
        ("deny", "tool = 'WebSearch', path = 'x'", "takes no file"),
        ("deny", "tool = 'Bash(git push)'", "takes names"),
        ("deny", "tool = 'run_shell_command'", "as Bash"),
        ("deny", "command = 'git push:*'", "`git push *`"),
        ("deny", "command = 'Bash(git push:*)'", "leave `Bash(`"),
        ("deny", "path = '$HOME/.ssh/**'", "Write ~"),
        ("deny", "command = 'x', project = 'work/app'", "`project`"),
        ("allow", "tool = 'Bash', path = 'src/**'", "read and edit"),
        ("allow", "tool = 'ExitPlanMode'", "plan"),
        ("allow", "command = 'sudo apt *'", "exact text"),
        ("allow", "command = 'cd web && npm *'", "each part"),
        ("allow", "command = 'git push origin' }, { action = 'ask', command = 'git push *'", "rule 2"),
    ];
    for (action, keys, why) in dead {
        assert_has(
            &warnings(&format!("{{ action = '{action}', {keys} }}")).to_string(),
            &["rule 1", "can never match", why],
        );
    }
    let alive = "{ action = 'allow', command = 'git *' }, { action = 'ask', command = 'git push *' }, \
        { action = 'allow', command = 'npm run test:*' }, { action = 'allow', command = 'make > log' }, \
        { action = 'allow', command = '*' }, { action = 'allow', command = 'uv run *' }, \
        { action = 'deny', tool = 'mcp__*', path = '*.pem' }, { action = 'deny', tool = 'bash|Read', command = 'sudo *' }";
    assert_eq!(warnings(alive), json!([]));
    let rig = Rig::new("[[rule]]\naction = 'deny'\ntool = 'Read'\ncommand = 'x'");
    assert_has(&rig.run(&["rules", "check", "ls"]).ok(), &["warning: rule 1"]);
}

#[test]
fn rules_are_suggested_for_what_is_always_allowed_and_nothing_is_changed() {
    let rig = Rig::serving("[policy]\npreset = 'read-only'");
    assert_has(&rig.run(&["rules", "suggest"]).ok(), &["Nothing to suggest"]);
    let answer = |verb: &str, hook: Run| {
        rig.run(&[verb, &rig.pending_id()]).ok();
        hook.end();
    };
    for name in ["a", "b"] {
        for command in
            [&format!("cargo test {name} | tail"), "./deploy staging", "rm -r build", "git add a", "cat a | psql"]
        {
            answer("allow", rig.ask_bash("project", command));
        }
        answer(
            "allow",
            rig.ask_tool("project", "Write", json!({ "file_path": format!("src/{name}.rs"), "content": "" })),
        );
    }
    answer("allow", rig.ask_bash("project", "make once"));
    answer("deny", rig.ask_bash("project", "git add -A"));

    let before = rig.read("hailer/config.toml");
    let suggested = rig.list(&["rules", "suggest", "--min", "2"]);
    let patterns: Vec<_> =
        suggested.iter().map(|one| one["command"].as_str().or(one["path"].as_str()).unwrap()).collect();
    assert_eq!(patterns, ["./deploy staging", "cargo test *", "src/**"]);
    let printed = rig.run(&["rules", "suggest", "--min", "2"]).ok();
    assert_eq!(rig.read("hailer/config.toml"), before);

    rig.configure(&format!("{before}\n{printed}"));
    assert_eq!(rig.json(&["rules", "check", "cargo test c && ./deploy staging"])["verdict"], "allow");
    assert!(rig.list(&["rules", "suggest", "--min", "2"]).is_empty());
}
