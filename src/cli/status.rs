use super::output::{Format, cell};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::Result;

pub fn run(paths: &Paths, format: Format) -> Result<()> {
    format.value(&client::call(paths, Call::Status)?, |status| {
        let [version, pid, sessions, pending] = ["version", "pid", "sessions", "pending"].map(|key| cell(&status[key]));
        let mut lines = vec![format!(
            "hailer {version} is running (pid {pid}): {sessions} sessions, {pending} waiting for an answer"
        )];
        for channel in status["channels"].as_array().into_iter().flatten() {
            let state = if channel["ok"] == true { "ok" } else { "in trouble" };
            lines.push(format!("{}: {state}, {} queued", cell(&channel["name"]), channel["queued"]));
        }
        for webhook in status["webhooks"].as_array().into_iter().flatten() {
            lines.push(format!(
                "webhook {}: {}, {} queued",
                cell(&webhook["name"]),
                cell(&webhook["state"]),
                webhook["queued"]
            ));
        }
        lines.extend(status["web"].as_str().map(|url| format!("web: {url} (`hailer web` signs in)")));
        lines.extend(
            status["troubles"].as_object().into_iter().flatten().map(|(part, why)| format!("! {part}: {}", cell(why))),
        );
        lines.join("\n")
    });
    Ok(())
}
