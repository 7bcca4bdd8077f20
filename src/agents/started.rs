//! The folder that a call was started in, for agents that name it then and leave it out when they ask about the call.

use crate::model::{ToolCall, What};
use std::{
    collections::VecDeque,
    sync::{Mutex, PoisonError},
};

/// A call that has been started and has not finished.
struct Started {
    conversation: String,
    key: String,
    folder: String,
}

static STARTED: Mutex<VecDeque<Started>> = Mutex::new(VecDeque::new());
const STARTED_LIMIT: usize = 256;

/// Takes note of an event. For a request, gives the folders that equal calls were started in: none if the start was missed.
/// `folder_of` is None for calls that need no such note.
pub fn folders(conversation: &str, what: &What, folder_of: impl Fn(&ToolCall) -> Option<String>) -> Vec<String> {
    let mut started = STARTED.lock().unwrap_or_else(PoisonError::into_inner);
    let is_of = |one: &Started, call: &ToolCall| one.conversation == conversation && one.key == call.key;
    let mut folders = Vec::new();
    match what {
        What::ToolStarting(call) => {
            if let Some(folder) = folder_of(call) {
                started.push_front(Started { conversation: conversation.into(), key: call.key.clone(), folder });
                started.truncate(STARTED_LIMIT);
            }
        }
        What::Asking { call, .. } => {
            folders.extend(started.iter().filter(|one| is_of(one, call)).map(|one| one.folder.clone()));
            folders.dedup();
        }
        What::ToolFinished(call) => {
            let folder = folder_of(call);
            if let Some(at) = started.iter().position(|one| is_of(one, call) && Some(&one.folder) == folder.as_ref()) {
                started.remove(at);
            }
        }
        What::Prompted { .. } | What::Ended => started.retain(|one| one.conversation != conversation),
        _ => {}
    }
    folders
}
