//! Keeps the front ends from drifting apart: each has every verb, or a reason here why not.

use super::{ALL, Access};
use std::path::Path;

/// A folder in `src/`, and the verbs that it lacks, each group with its reason.
type FrontEnd = (&'static str, &'static [(&'static str, &'static str)]);

const FRONT_ENDS: [FrontEnd; 4] = [
    (
        "cli",
        &[
            ("Events", "`hailer events` reads the database, so that it works with the service stopped"),
            ("SetDefault", "a command always names its session"),
            ("Unsent", "`send` waits for the news"),
            ("Terminal Save", "at the desk there are tmux and an editor"),
            ("Projects", "a shell completes a folder's name"),
            ("History", "`export` prints the conversation"),
        ],
    ),
    (
        "channels/commands",
        &[
            (
                "Decide Request Reply Unsent Pending",
                "a card shows these, and its buttons answer; /pending brings one back",
            ),
            ("Notify", "it would come back to the same chat"),
            ("Events AwaitEvent Webhooks Deliveries RetryWebhooks", "for programs; /status shows a failing webhook"),
            ("Terminal Save", "a chat has no colours, and no box to edit a file in"),
            ("History Export", "too long for a chat, which has /last and /search"),
        ],
    ),
    ("web/api", &[("SetDefault", "a route always names its session"), ("AwaitEvent", "/events/stream does this")]),
    (
        "web/page",
        &[
            ("Decide Request Reply Pending", "a card shows these, and its buttons answer"),
            ("SetDefault", "a reply box belongs to its session"),
            ("Notify", "it would come back to the same person"),
            ("Events AwaitEvent Deliveries RetryWebhooks Webhooks", "for programs; the Health page shows each webhook"),
            ("Last", "the session's page shows its conversation"),
            ("Export", "it links to the API's route"),
            ("Screen", "it shows the same in colour"),
            ("Queue", "the conversation shows every reply that is on its way"),
            (
                "Setting Adjust Summary Related Route Catchup Btw Run",
                "its buttons and reply box give the chat's command, and it shows the card that answers",
            ),
        ],
    ),
];

fn source_of(folder: &Path) -> String {
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.map(|path| if path.is_dir() { source_of(&path) } else { std::fs::read_to_string(path).unwrap() }).collect()
}

/// Front ends name a verb as `verbs::Stop`, which is what this looks for.
#[test]
fn every_front_end_has_every_verb_or_a_reason() {
    let mut faults = Vec::new();
    for (folder, gaps) in FRONT_ENDS {
        let source = source_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder));
        let used: Vec<&str> = source
            .split("verbs::")
            .skip(1)
            .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next())
            .collect();
        for entry in ALL {
            let verb = (entry.type_name)().rsplit("::").next().unwrap();
            let has_reason = gaps.iter().any(|(verbs, _)| verbs.split_whitespace().any(|one| one == verb));
            let is_barred = entry.access == Access::Terminal && folder != "cli";
            match used.contains(&verb) {
                true if is_barred => faults.push(format!("{folder} has {verb}, which is for the terminal only")),
                true if has_reason => faults.push(format!("{folder} has {verb} now: take its reason out")),
                false if !has_reason && !is_barred => {
                    faults.push(format!("{folder} lacks {verb}: add it, or a reason"))
                }
                _ => {}
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_verb_is_listed_once() {
    let defined =
        source_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/verbs")).matches("\nimpl Verb for").count();
    let names: std::collections::HashSet<_> = ALL.iter().map(|entry| entry.name).collect();
    assert_eq!((names.len(), ALL.len()), (defined, defined));
}
