//! The tmux windows that hailer opens for agents.

use super::tmux::{TIMEOUT, describe, own_pane, run};
use crate::{model::Pane, program};
use anyhow::{Context, Result, bail};
use std::path::Path;
use tmux_interface::{CapturePane, KillPane, NewSession, NewWindow, SetOption, ShowEnvironment, Tmux, TmuxCommand};

const KEEP: &str = "remain-on-exit";

/// Runs `program` in a new window of `session`, with no shell between, and returns its pane and its pid. Without a
/// socket, the default server is used. A server that this starts does not get the variables in `withheld`.
pub async fn open(
    socket: Option<&Path>,
    session: &str,
    title: &str,
    program: [&str; 3],
    withheld: &[std::ffi::OsString],
) -> Result<(Pane, i32)> {
    const FORMAT: &str = "#{pane_id} #{pane_pid} #{socket_path}";
    let call = async |order: TmuxCommand<'_>| {
        let mut tmux = Tmux::new().force_utf8();
        tmux.socket_path = socket.map(Path::to_string_lossy);
        let mut command = tokio::process::Command::from(tmux.add_command(order).into_command());
        for name in withheld {
            command.env_remove(name);
        }
        program::output(&mut command, &[], TIMEOUT).await
    };
    let exact = format!("={session}:");
    let window = NewWindow::new().detached().target_window(&exact).window_name(title).print().format(FORMAT).build();
    let first = NewSession::new().detached().session_name(session).width(100).height(40);
    let first = first.window_name(title).print().format(FORMAT).build();
    // The session, or the whole server, may come or go between two calls.
    let mut opened = Ok(Vec::new());
    for mut order in [window.clone(), first.clone(), window, first] {
        for word in program {
            order.push_param(word);
        }
        opened = call(order).await;
        if opened.is_ok() {
            break;
        }
    }
    let output = String::from_utf8_lossy(&opened?).into_owned();
    let [id, pid, socket] = output.trim_end().splitn(3, ' ').collect::<Vec<_>>()[..] else {
        bail!("tmux opened no window")
    };
    Ok((Pane { socket: socket.into(), id: id.into() }, pid.parse().context("tmux opened no window")?))
}

/// A variable that new windows of that server get.
pub async fn variable(socket: Option<&Path>, name: &str) -> Option<String> {
    let mut tmux = Tmux::new().force_utf8();
    tmux.socket_path = socket.map(Path::to_string_lossy);
    let mut command = tmux.add_command(ShowEnvironment::new().global().build()).into_command().into();
    let all = String::from_utf8(program::output(&mut command, &[], TIMEOUT).await.ok()?).ok()?;
    all.lines().find_map(|line| Some(line.strip_prefix(name)?.strip_prefix('=')?.into()))
}

/// Has this process's pane stay after it exits, so that a failed start can still be read.
pub async fn keep_own() {
    let Some(pane) = own_pane() else { return };
    let keep = SetOption::new().pane().target_pane(&pane.id).option(KEEP).value("on").build();
    let _ = run(&pane.socket, vec![keep], None).await;
}

/// Undoes [`keep_own`].
pub async fn release(pane: &Pane) -> Result<()> {
    let unset = SetOption::new().pane().unset().target_pane(&pane.id).option(KEEP).build();
    run(&pane.socket, vec![unset], None).await.map(drop)
}

/// Closes a kept pane whose program has exited, and returns what it showed. None while tmux is still reading from it.
pub async fn close_dead(pane: &Pane) -> Result<Option<String>> {
    let capture = CapturePane::new().stdout().join().start_line("-100").target_pane(&pane.id).build();
    let output = run(&pane.socket, vec![describe(pane, "#{pane_dead}"), capture], None).await?;
    let Some(text) = output.strip_prefix("1\n") else { return Ok(None) };
    let _ = run(&pane.socket, vec![KillPane::new().target_pane(&pane.id).build()], None).await;
    Ok(Some(text.into()))
}
