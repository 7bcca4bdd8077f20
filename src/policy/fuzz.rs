//! One entry for property tests and fuzzers.

use super::Case;
use crate::{
    config::{Config, Paths, RuleAction},
    model::{Act, ToolCall},
};
use std::{path::Path, sync::LazyLock};

const RULES: &str = r#"
policy.preset = "read-only"
rule = [
    { action = "allow", command = "good *" },
    { action = "allow", command = "cd *" },
    { action = "ask", command = "git push *--force*" },
    { action = "deny", command = "evil *" },
    { action = "deny", command = "rm -rf *", project = "/nowhere/*" },
    { action = "deny", path = "{**/.env,config/*.y[a]ml}" },
]
"#;

/// Reads and judges any text as a command, which is never run. Panics if a promise that holds for all text is broken.
pub fn judge_any_text(command: &str) {
    static CONFIG: LazyLock<Config> = LazyLock::new(|| {
        Config::parse(RULES, &Paths { config_dir: "/nowhere".into(), state_dir: "/nowhere".into() }).unwrap()
    });
    let project = Path::new("/nowhere/project");
    let call = |command: String| ToolCall { name: "Bash".into(), act: Act::Shell(command), ..ToolCall::default() };
    let (alone, after_evil) = (call(command.into()), call(format!("evil x\n{command}")));
    let case = Case::new(&alone, project, project);
    assert_eq!(case.judge(&Config::default(), &[]).action, RuleAction::Ask, "decided without a rule: {command:?}");
    let verdict = case.judge(&CONFIG, &[]);
    assert_eq!(verdict.action == RuleAction::Deny, case.caught(&CONFIG, RuleAction::Deny).is_some(), "{command:?}");
    assert!(verdict.action != RuleAction::Allow || !verdict.by.is_empty(), "allowed by nothing: {command:?}");
    assert!(case.risks().iter().all(|key| key.starts_with("risk_")));
    assert_eq!(case.offers().len(), 1, "no grant for {command:?}");
    assert_eq!(Case::new(&after_evil, project, project).judge(&CONFIG, &[]).action, RuleAction::Deny, "{command:?}");
}
