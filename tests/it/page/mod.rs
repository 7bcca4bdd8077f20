//! The page, in real Chromium.

mod codes;
mod conversation;
mod files;
mod inbox;
mod looks;
mod push;
mod steering;
mod whole_job;

use crate::support::{browser::Browser, *};

fn send(browser: &mut Browser, text: &str) {
    browser.fill("Reply", text);
    browser.run("await tap(page.locator('#reply .send')); await page.locator('#reply:not([aria-busy])').waitFor()");
}

fn git(rig: &Rig, folder: &str, arguments: &str) {
    let mut git = rig.command(on_path("git"));
    git.current_dir(rig.path(folder)).args(["-c", "user.name=t", "-c", "user.email=t@example.com"]);
    assert!(git.args(arguments.split(' ')).output().unwrap().status.success());
}

/// Commits what is in that folder.
pub fn commit(rig: &Rig, folder: &str) {
    ["init", "add .", "commit -m start"].iter().for_each(|arguments| git(rig, folder, arguments));
}

/// Claude Code's records for a call and its result.
pub fn call(id: &str, name: &str, input: Value, output: &str, is_error: bool) -> [Value; 2] {
    let result = json!({ "type": "tool_result", "tool_use_id": id, "content": output, "is_error": is_error });
    [
        said("assistant", json!([{ "type": "tool_use", "id": id, "name": name, "input": input }])),
        said("user", json!([result])),
    ]
}

pub fn said(role: &str, content: Value) -> Value {
    let usage = (role == "assistant").then(|| json!({ "input_tokens": 4200, "output_tokens": 900 }));
    let message = json!({ "id": fastrand::u64(..).to_string(), "content": content, "usage": usage });
    json!({ "type": role, "timestamp": chrono::Utc::now(), "message": message })
}

/// A session that has finished a turn, with these records as its transcript.
pub fn with_transcript(rig: &Rig, name: &str, records: &[Value], answer: &str) {
    let lines: String = records.iter().map(|record| format!("{record}\n")).collect();
    let path = rig.write(&format!("{name}.jsonl"), lines);
    rig.event(name, "Stop", json!({ "last_assistant_message": answer, "transcript_path": path }));
}
