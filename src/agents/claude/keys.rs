//! Which key does what, after the user's keybindings.json.

use crate::{
    agents::{Key, payload::items},
    terminal::keys::encode,
};
use serde_json::Value;

const DEFAULTS: [(&str, &str); 4] = [
    ("enter", "chat:submit"),
    ("ctrl+x enter", "chat:queueSubmit"),
    ("escape", "chat:cancel"),
    ("ctrl+s", "chat:stash"),
];

pub fn find(key: Key, file: &Value) -> Option<String> {
    let blocks = items(&file["bindings"]).filter(|block| block["context"] == "Chat");
    let own = blocks.filter_map(|block| block["bindings"].as_object()).flatten();
    let own = own.map(|(binding, action)| (binding.as_str(), action.as_str().unwrap_or_default()));
    let all: Vec<(String, &str)> =
        DEFAULTS.into_iter().chain(own).filter_map(|(binding, action)| Some((encode(binding)?, action))).collect();
    // Of several bindings for one key, the last holds.
    let does = |key: &str| all.iter().rfind(|(other, _)| other == key).map(|(_, action)| *action);
    let actions: &[&str] = match key {
        Key::Submit => &["chat:submit", "chat:queueSubmit"],
        Key::Interrupt => &["chat:cancel"],
        Key::Stash => &["chat:stash"],
    };
    actions.iter().find_map(|action| all.iter().map(|(key, _)| key).find(|key| does(key) == Some(action))).cloned()
}
