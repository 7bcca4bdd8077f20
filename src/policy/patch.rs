//! Codex's `apply_patch`, run as a command. It is an edit of the files that its patch names.

use super::Case;
use crate::model::{Act, ToolCall};
use serde_json::json;
use std::path::PathBuf;

const ADD: &str = "*** Add File: ";
const HEADS: [&str; 4] = [ADD, "*** Update File: ", "*** Delete File: ", "*** Move to: "];
const FOLDER_LIMIT: usize = 16;

/// Whether it is a patch that makes a file, as Write does.
pub(super) fn adds_file(call: &ToolCall) -> bool {
    call.name == "Edit" && call.input["command"].as_str().is_some_and(|patch| patch.contains(ADD))
}

impl Case<'_> {
    pub(super) fn as_edit(&self) -> Option<ToolCall> {
        let command = self.command().filter(|command| HEADS.iter().any(|head| command.contains(head)))?;
        let mut folders: Vec<PathBuf> = Vec::new();
        self.each_part(&mut |part| {
            for folder in part.folders.iter().filter(|_| matches!(part.program(), "apply_patch" | "applypatch")) {
                if folders.len() < FOLDER_LIMIT && !folders.iter().any(|known| known == folder) {
                    folders.push(folder.into());
                }
            }
        });
        // printf and `$'…'` spell their line breaks out.
        let lines = command.lines().filter(|line| !line.starts_with(['+', '-'])).flat_map(|line| line.split("\\n"));
        let names = lines.filter_map(|line| HEADS.iter().find_map(|head| line.trim().strip_prefix(head)));
        let files: Vec<PathBuf> = names.flat_map(|name| folders.iter().map(move |folder| folder.join(name))).collect();
        (!files.is_empty()).then(|| ToolCall {
            name: "Edit".into(),
            input: json!({ "command": command, "dangerouslyDisableSandbox": self.is_unsandboxed() }),
            act: Act::Write(files),
            ..ToolCall::default()
        })
    }
}
