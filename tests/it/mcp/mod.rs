//! Both MCP servers, with the official Python client and the real agents.

mod agents;
mod http;
mod register;
mod stdio;

use crate::support::*;

/// The client's word for how it connects, and the protocol version that it then speaks.
const VERSIONS: [(&str, &str); 2] = [("auto", "2026-07-28"), ("legacy", "2025-11-25")];

/// A kill in the middle of sending would have Telegram get the card twice.
fn crash_when_all_is_sent(rig: &Rig) {
    wait_until("the outbox to empty", || rig.json(&["status"])["channels"][0]["queued"] == 0);
    rig.crash_and_restart();
}

struct Client(Run);

impl Client {
    /// `job` says where the server is, and `calls` is a list of tools' names with their arguments.
    fn start(rig: &Rig, mut job: Value, mode: &str, calls: Value) -> Self {
        (job["mode"], job["calls"]) = (mode.into(), calls);
        let mut python = rig.command(tool("python/bin/python"));
        Self(Run::start(python.arg(source("tests/tools/mcp_client.py")), job.to_string().as_bytes()))
    }

    /// Line 0 has the version and the tools. Each call adds one.
    #[track_caller]
    fn line(&mut self, number: usize) -> Value {
        wait_for(&format!("the client's line {number}"), || {
            let is_running = self.0.is_running();
            let line = self.0.out().lines().nth(number).and_then(|line| serde_json::from_str(line).ok());
            assert!(is_running || line.is_some(), "{}{}", self.0.out(), self.0.err());
            line
        })
    }

    #[track_caller]
    fn answer(&mut self, number: usize) -> Value {
        let line = self.line(number);
        assert_eq!(line["failed"], false, "{line}");
        if line["data"].is_null() { line["text"].clone() } else { line["data"].clone() }
    }

    #[track_caller]
    fn refusal(&mut self, number: usize, parts: &[&str]) {
        let line = self.line(number);
        assert_eq!(line["failed"], true, "{line}");
        assert_has(line["text"].as_str().unwrap(), parts);
    }
}
