//! Taking the person who runs this process to a pane.

use super::{
    process,
    tmux::{describe, is_terminal_of, own_pane, own_server, run},
};
use crate::model::Pane;
use anyhow::{Context, Result, bail, ensure};
use std::{os::unix::process::CommandExt, path::Path};
use tmux_interface::{ListClients, SelectPane, SelectWindow, SwitchClient};

pub enum Jump {
    /// Their tmux client shows the pane now.
    Switched,
    /// The same, but this process runs in a popup, which covers it.
    UnderPopup,
    /// The pane is selected in its session. No client shows this process, so there was none to move.
    Selected,
    /// They are outside tmux, so it takes [`attach`].
    Outside(Pane),
}

pub async fn to(pane: Pane) -> Result<Jump> {
    let found = run(&pane.socket, vec![describe(&pane, "#{pane_id}")], None).await.context("cannot reach its pane")?;
    ensure!(found.trim() == pane.id, "its pane is gone");
    let Some((socket, session)) = own_server() else { return Ok(Jump::Outside(pane)) };
    if !is_same(&socket, &pane.socket) {
        let socket = pane.socket.to_string_lossy();
        let socket = shlex::try_quote(&socket)?;
        bail!("its pane is on another tmux server. From outside tmux: tmux -S {socket} attach -t {}", pane.id);
    }
    let window = own_window().await?;
    let Some(client) = client_showing(&pane.socket, window.as_deref().unwrap_or(&format!("${session}"))).await? else {
        let select =
            vec![SelectWindow::new().target_window(&pane.id).build(), SelectPane::new().target_pane(&pane.id).build()];
        return run(&pane.socket, select, None).await.map(|_| Jump::Selected);
    };
    run(&pane.socket, vec![SwitchClient::new().target_client(client).target_session(&pane.id).build()], None).await?;
    Ok(if window.is_some() { Jump::Switched } else { Jump::UnderPopup })
}

/// Turns this process into a tmux client. It returns only if that fails.
pub fn attach(pane: &Pane) -> anyhow::Error {
    let mut tmux = std::process::Command::new("tmux");
    let error = tmux.arg("-S").arg(&pane.socket).args(["attach-session", "-t", &pane.id]).exec();
    anyhow::Error::new(error).context("cannot run tmux")
}

fn is_same(one: &Path, other: &Path) -> bool {
    one == other || one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// None in a popup, which has no pane, though it may have inherited the name of one.
async fn own_window() -> Result<Option<String>> {
    let (Some(pane), Some(process)) = (own_pane(), process::identify(process::own_pid())) else { return Ok(None) };
    if !is_terminal_of(&pane, process).await.unwrap_or(false) {
        return Ok(None);
    }
    Ok(Some(run(&pane.socket, vec![describe(&pane, "#{window_id}")], None).await?.trim().into()))
}

/// Of the clients that show this session or window, the one last used. Left to itself, tmux may pick any other.
async fn client_showing(socket: &Path, id: &str) -> Result<Option<String>> {
    let format = "#{client_activity} #{session_id} #{window_id} #{client_name}";
    let clients = run(socket, vec![ListClients::new().format(format).build()], None).await?;
    let showing = clients.lines().filter_map(|line| {
        let [activity, session, window, name] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else { return None };
        (id == session || id == window).then_some((activity.parse::<u64>().ok()?, name))
    });
    Ok(showing.max().map(|(_, name)| name.into()))
}
