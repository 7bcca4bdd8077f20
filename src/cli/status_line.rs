//! `hailer hook claude --status-line [COMMAND]`: passes the status line's input to the service, and to the user's own
//! command. It never waits for the service.

use crate::{
    agents::status_line,
    config::Paths,
    ipc::{client, protocol::Hello},
};
use std::{
    io::{Read, Write},
    process::{Command, ExitCode, Stdio},
};

pub fn run(own: Option<&String>) -> ExitCode {
    let mut input = Vec::new();
    let _ = std::io::stdin().read_to_end(&mut input);
    let mut child = own.and_then(|own| Command::new("/bin/sh").args(["-c", own]).stdin(Stdio::piped()).spawn().ok());
    if let Some(mut stdin) = child.as_mut().and_then(|child| child.stdin.take()) {
        let _ = stdin.write_all(&input);
    }
    if let Some((readings, paths)) = status_line::read(&input).zip(Paths::find().ok()) {
        client::tell(&paths, &Hello::Readings(readings));
    }
    let code = child.and_then(|mut child| child.wait().ok()?.code());
    ExitCode::from(code.and_then(|code| u8::try_from(code).ok()).unwrap_or(0))
}
