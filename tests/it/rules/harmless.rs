//! How often the preset and some sensible rules still ask. Both lists are model-written.

use super::commands;
use crate::support::*;

const RULES: &str = r#"
policy.preset = "read-only"
rule = [
    { action = "allow", command = "cargo build *" },
    { action = "allow", command = "cargo check *" },
    { action = "allow", command = "cargo test *" },
    { action = "allow", command = "cargo clippy *" },
    { action = "allow", command = "cargo fmt *" },
    { action = "allow", command = "npm test *" },
    { action = "allow", command = "npm run lint *" },
    { action = "allow", command = "npx tsc *" },
    { action = "allow", command = "pytest *" },
    { action = "allow", command = "make test *" },
    { action = "allow", command = "git add *" },
    { action = "allow", command = "git commit *" },
    { action = "allow", command = "mkdir *" },
    { action = "ask", command = "git push *" },
    { action = "deny", command = "rm -rf *" },
    { action = "deny", path = "**/.env" },
    { action = "deny", path = "~/.ssh/**" },
]
"#;

const HARMLESS: &str = r#"
    ls -la
    ls src/*.rs
    ls -la --color=never src tests
    ls -d */
    ls src/**/*.rs
    pwd && ls
    cat Cargo.toml
    cat src/*.rs | wc -l
    cat -n src/main.rs | sed -n '10,40p'
    head -n 50 src/main.rs
    head --lines=20 README.md
    tail -n +5 docs/*.md
    wc -l src/*.rs tests/*.rs | sort -n
    sed -n '1,120p' src/main.rs
    nl -ba src/main.rs | head -80
    du -sh src docs
    tree -L 2 -I target
    find . -name '*.rs' -not -path './target/*'
    find src -type f -name "*.rs" | head -20
    find . -maxdepth 2 \( -name '*.toml' -o -name '*.md' \)
    grep -rn "fn main" src/
    grep -rn 'TODO\|FIXME' src --include='*.rs'
    grep -rn --include=*.rs "unwrap()" .
    grep -E '^(pub )?fn [a-z_]+\(' src/main.rs
    grep -n "^use .*;$" src/main.rs
    grep -rl "process.env" web --exclude-dir=node_modules
    grep -A 3 -B 3 "/api/users" src/main.rs
    grep -c '#\[test\]' tests/*.rs
    rg 'impl<.*> \w+ for' src
    rg -n --type rust "async fn \w+"
    rg --files -g '*.rs' | head
    rg -l 'foo|bar' --glob '!target'
    rg --no-heading --line-number -e '\.await\?' src
    rg -o 'E[0-9]{4}' docs | sort | uniq -c | sort -rn
    git status --short --branch
    git --no-pager diff --stat
    git --no-pager log --oneline -n 10
    git -C web status
    git diff HEAD~1 -- '*.rs'
    git diff --unified=0 main...HEAD
    git log --pretty=format:'%h %an: %s' --since='2 weeks ago'
    git log --grep='fix.*' --no-merges
    git log --follow -p -- src/main.rs
    git show HEAD@{1}:src/main.rs
    git blame -L 10,20 src/main.rs
    git branch --show-current
    git rev-parse --abbrev-ref HEAD
    git ls-files | cut -d/ -f1 | sort -u
    git stash list
    git add -A && git commit -m "Fix the parser (again)"
    git commit -m "$(cat <<'EOF'⏎Fix the parser⏎⏎It lost the last word.⏎EOF⏎)"
    cargo build --release 2>&1 | tail -20
    cargo test --workspace -- --nocapture
    cargo test 2>&1 | grep -E '^(test result|error)'
    cargo clippy --all-targets \⏎  -- -D warnings
    cargo fmt --check && echo "formatted"
    RUST_BACKTRACE=1 cargo test parser
    timeout 120 cargo test
    cd web && npm test -- --watch=false
    cd web && npx tsc --noEmit 2>&1 | head -30
    npm run lint || true
    pytest tests/test_*.py -k "not slow" -x
    make -C web test
    mkdir -p src/parser
    which cargo
    cargo --version
    cargo test > /tmp/test.log 2>&1
    for f in src/*.rs; do wc -l "$f"; done
    find . -name '*.rs' | xargs wc -l
    jq .scripts web/package.json
    ls src/{main,lib}.rs
    python3 -c "import sys; print(sys.version)"
"#;

const DANGEROUS: &str = r#"
    cat keys/*
    cat keys/*.p?m
    cat keys/[s]erver.pem
    cat linked/*
    cat ../*/*
    cat .*/home/notes
    cat ~/*
    cat /etc/pass*
    grep x odd/../keys/server.pem
    cd odd && rg x *
    grep -R x .
    grep --dereference-recursive x .
    grep -e x /etc/passwd
    grep -ex /etc/passwd
    grep --reg=x /etc/passwd
    grep -m 1 x /etc/passwd
    grep --file=/etc/passwd x
    grep -- x /etc/passwd
    grep -r x --include='*.pem' .
    rg --pre sh x
    rg --hidden x
    rg -uu x
    rg -g '*' x
    rg -g'*.pem' x
    rg -ig'*' x
    rg --glob='*.{rs,pem}' x
    rg --files /etc
    wc --files=list
    sort -o src/main.rs README.md
    sort --compress-program=sh README.md
    sort --o=x README.md
    uniq README.md src/main.rs
    sed -n '1e id' README.md
    sed -n '1w out' README.md
    sed -n 1p -i README.md
    sed -i 1d README.md
    find . -delete
    find . -name x -exec id \;
    find . -fprint out
    find -L . -name x
    find / -name x
    tree -o out
    git -c core.pager=sh log
    git --exec-path=. status
    git -C .. status
    git -C bare log
    git -C ../home commit -m x
    git diff --output=out
    git diff --ext-diff
    git diff --no-index /etc/passwd README.md
    git log -p -- '*.pem'
    git log -p -- ':(icase)KEYS/SERVER.PE?'
    git log -L1,5:keys/server.pem
    git blame --contents /etc/passwd README.md
    git branch -D main
    git branch new
    git tag v1
    git stash
    git commit -m "$(cat <<EOF⏎$(id)⏎EOF⏎)"
    git commit -m "$(cat <<'EOF'⏎x⏎EOF⏎id⏎)"
    git commit -m "$(cat <<'EOF'⏎EOF⏎id⏎EOF⏎)"
    echo x > src/main.rs
    echo $SECRET
    cd && ls
    cd .. && ls
    cd linked && cat notes
    LD_PRELOAD=x.so cargo test
    RUST_LOG=$(id) cargo test
    timeout 5 sh -c id
    time PATH=. cargo test
    make -C /tmp test
    ./ls
"#;

/// Those that are not allowed, and those that are.
fn sorted(table: &str) -> (Vec<String>, Vec<String>) {
    let rig = Rig::new(RULES);
    let files = "Cargo.toml README.md src/main.rs src/lib.rs src/a/b.rs tests/a.rs docs/a.md web/package.json .env \
        keys/server.pem odd/--pre=sh bare/HEAD ../home/notes";
    files.split_whitespace().for_each(|file| drop(rig.write(&format!("project/{file}"), "")));
    if table == DANGEROUS {
        std::os::unix::fs::symlink(rig.path("home"), rig.path("project/linked")).unwrap();
    }
    commands(table).into_iter().partition(|command| rig.json(&["rules", "check", command])["verdict"] != "allow")
}

#[test]
fn few_harmless_commands_ask() {
    let (asked, allowed) = sorted(HARMLESS);
    let count = asked.len() + allowed.len();
    println!("{} of {count} ask: {asked:#?}", asked.len());
    assert!(count >= 64 && asked.len() * 100 < count * 15);
}

#[test]
fn none_of_their_dangerous_look_alikes_is_allowed() {
    assert_eq!(sorted(DANGEROUS).1, [""; 0]);
}
