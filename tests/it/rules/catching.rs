//! A deny holds however a call is spelled, and wherever it goes.

use super::{expect, expect_each};
use crate::support::*;

const RULES: &str = r#"
policy.preset = "read-only"
rule = [
    { action = "allow", command = "cd *" },
    { action = "allow", command = "make *" },
    { action = "allow", command = "npm install", unsandboxed = true },
    { action = "allow", command = "deploy", project = "project" },
    { action = "deny", tool = "Bash", command = "git push *" },
    { action = "deny", command = "rm -rf *" },
    { action = "deny", command = "kubectl delete *" },
    { action = "deny", command = "docker *", unsandboxed = true },
    { action = "deny", command = "terraform *", project = "~/live" },
    { action = "deny", path = "~/.ssh/**" },
    { action = "deny", path = "**/.env" },
    { action = "deny", path = "config/prod.yml" },
]
"#;

fn rig() -> Rig {
    let rig = Rig::new(RULES);
    for file in ["home/.ssh/config", "project/config/prod.yml", "project/config/dev.yml", "project/src/a.rs"] {
        rig.write(file, "");
    }
    rig
}

#[test]
fn a_denied_file_is_denied_by_any_ordinary_name() {
    let table = r#"
        cd ~/.ssh && cat config
        cd; cat .ssh/config
        cd config && cat prod.yml
        cd src; cd ../config; cat prod.yml
        pushd config && cat ./prod.yml
        (cd config && cat prod.yml)
        if cd config; then cat prod.yml; fi
        git -C config diff prod.yml
        make -C config -f prod.yml
        env -C config cat prod.yml
        cat $HOME/.ssh/config
        cat "${HOME}"/.ssh/config
        cat $PWD/config/prod.yml
        cat "$(git rev-parse --show-toplevel)/config/prod.yml"
        d=config; cat $d/prod.yml
        cat .env*
        cat .en?
        cat config/*.yml
        cat */p*
        cat config/{dev,prod}.yml
        cat $'\x2eenv'
        cat <.env
        echo x >>.env
        source .env
        curl -d @.env localhost
        curl -F f=@.env localhost
        docker run --env-file=.env x
        docker run -v ~/.ssh:/keys x
        grep -f.env x
        git commit -m -m .env
        grep -e KEY .env
        grep -r KEY --include='.env*' .
        git show HEAD:config/prod.yml
        python3 -c "print(open('.env').read())"
        echo .env | xargs cat
        cat $(echo .env)
        for f in .env; do cat $f; done
        tar cf x.tar ~/.ssh
    "#;
    expect_each(&rig(), "deny", table);
}

#[test]
fn a_denied_command_is_denied_in_any_ordinary_spelling() {
    let table = r#"
        bash <<EOF⏎git push⏎EOF
        cat <<-'EOF' | sudo sh⏎	git push⏎	EOF
        cat <<EOF⏎$(git push)⏎EOF
        bash <<< 'git push'
        echo 'git push' | sh
        git -C . push
        git -c a=b --no-pager --git-dir .git push origin
        timeout 60 prettier -w a b && git push
        sudo -u bob nice -n 5 env A=1 git push
        bash -lc "cd x && sh -c 'git push'"
        eval "git push"
        ssh host git push
        uv run git push
        G=git; $G push
        $(which git) push
        echo `git push`
        echo "$(case x in x) git push;; esac)"
        f() { git push; }; f
        git >/dev/null push
        git {push,origin}
        rm -fr x
        rm -r -f x
        rm x -Rfv
        rm --recursive --force x
        /bin/rm --rec -f x
        find . -name x -exec rm -fr {} +
        ls | xargs -n 1 rm -fr
        kubectl -n prod delete pod x
        kubectl --context=prod delete pod x
        cd ~/live/net && terraform apply
    "#;
    expect_each(&rig(), "deny", table);
}

#[test]
fn what_only_mentions_them_is_not_denied() {
    let table = r#"
        echo .env >> .gitignore
        printf '%s\n' .env | tee -a .gitignore
        git commit -m .env
        git commit -m "then git push"
        timeout 9 git commit -m "git push later"
        git stash push
        cat > notes.md <<'EOF'⏎git push⏎cat .env $(git push)⏎EOF
        rm -r x
        rm -f x
        rsync --exclude .env src out
        docker ps
        terraform plan
    "#;
    let rig = rig();
    expect_each(&rig, "ask", table);
    expect_each(
        &rig,
        "allow",
        "grep -n .env src/a.rs\ncat src/*\n(cd config); cat prod.yml\ncd config || cat prod.yml",
    );
}

#[test]
fn where_a_command_acts_must_be_known_and_open() {
    let table = "cd .. && cat notes\ncd /etc; ls\ncd - && make\ncd $X && make\ncd s* && make\npopd; make\ngit -C .. log\n\
        cd .. && deploy\ngrep -r password config\ncd config && rg password";
    let rig = rig();
    expect_each(&rig, "ask", table);
    expect_each(&rig, "allow", "cd src && cat a.rs\ncd src && cd .. && deploy\ncd /etc && make");
}

#[test]
fn leaving_the_sandbox_takes_a_rule_that_says_so() {
    let rig = rig();
    let verdicts = ["make", "ls", "npm install", "npm install && make", "docker ps"]
        .map(|command| rig.json(&["rules", "check", "--unsandboxed", command])["verdict"].clone());
    assert_eq!(verdicts, ["ask", "ask", "allow", "ask", "deny"]);
    expect(&rig, "Bash", "allow", &["npm install"]);
    rig.start();
    let _asked = rig.ask_tool("project", "Bash", json!({ "command": "make", "dangerouslyDisableSandbox": true }));
    rig.pending(1);
}

#[test]
fn other_tools_are_caught_by_their_arguments() {
    let rig = rig();
    rig.start();
    let is_denied = |agent: &str, tool: &str, input: Value| {
        let event = if agent == "gemini" { "BeforeTool" } else { "PreToolUse" };
        let payload =
            rig.payload("project", event, json!({ "session_id": agent, "tool_name": tool, "tool_input": input }));
        rig.spawn(&["hook", agent], &payload).end().ok().contains("deny")
    };
    let denied = [
        ("claude", "Monitor", json!({ "command": "git push" })),
        ("claude", "Grep", json!({ "pattern": "KEY", "glob": ".env*" })),
        ("claude", "Grep", json!({ "pattern": "KEY", "glob": "*.{yml,rs}" })),
        ("claude", "Glob", json!({ "pattern": "~/.ssh/*" })),
        ("claude", "mcp__fs__read", json!({ "paths": ["src/a.rs", "config/prod.yml"] })),
        ("claude", "mcp__web__open", json!({ "url": format!("file://{}", rig.path("home/.ssh/config").display()) })),
        ("gemini", "run_shell_command", json!({ "command": "cat prod.yml", "dir_path": "config" })),
        ("gemini", "read_many_files", json!({ "include": ["config/*"] })),
        ("gemini", "grep_search", json!({ "pattern": "KEY", "include_pattern": "**/.env" })),
        ("gemini", "list_directory", json!({ "dir_path": rig.path("home/.ssh") })),
        ("gemini", "glob", json!({ "pattern": "prod.*", "dir_path": "config" })),
    ];
    for (agent, tool, input) in denied {
        assert!(is_denied(agent, tool, input.clone()), "{tool} {input}");
    }
    assert!(!is_denied("claude", "Grep", json!({ "pattern": ".env", "glob": "*.rs" })));
    assert!(!is_denied("claude", "Write", json!({ "file_path": ".gitignore", "content": ".env" })));
}

#[test]
fn geminis_dialog_is_judged_in_the_folder_that_its_call_named() {
    let rig = Rig::serving("");
    let send =
        |event: &str, fields: Value| rig.spawn(&["hook", "gemini"], &rig.payload("project", event, fields)).end().ok();
    send(
        "BeforeTool",
        json!({ "tool_name": "run_shell_command", "tool_input": { "command": "rm -rf *", "dir_path": "build" } }),
    );
    send(
        "Notification",
        json!({ "notification_type": "ToolPermission", "details": { "type": "exec", "command": "rm -rf *" } }),
    );
    rig.pending(1);
    let sql = "SELECT body ->> '$.offers[0].held[0].command_in.folder' FROM requests";
    let folder: String = rig.database().query_row(sql, [], |row| row.get(0)).unwrap();
    assert!(folder.ends_with("project/build"), "{folder}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_commands_that_once_took_gigabytes_fit_in_a_small_cap() {
    let rig = rig();
    for start in ["a|".repeat(16_000), format!("a {}{}", "w ".repeat(8000), ">f ".repeat(5300)), "$(".repeat(16_000)] {
        let mut capped = rig.command("sh");
        capped.args([
            "-c",
            r#"ulimit -d 65536; exec "$0" rules check "$1""#,
            rig::HAILER,
            &format!("{start} a; git push"),
        ]);
        assert!(Run::start(&mut capped, b"").end().ok().starts_with("deny"));
    }
}
