//! tmux, always addressed by socket and pane id.

use super::Screen;
use crate::model::{Pane, random_id};
use anyhow::{Context, Result, bail};
use std::{os::unix::fs::MetadataExt, path::Path, time::Duration};
use tmux_interface::{
    CapturePane, CopyMode, DisplayMessage, ListClients, LoadBuffer, NewSession, NewWindow, PasteBuffer, SendKeys, Tmux,
    TmuxCommand,
};

const TIMEOUT: Duration = Duration::from_secs(5);

/// The pane that this process runs in, by its environment.
pub fn own_pane() -> Option<Pane> {
    // "socket,server pid,session"; the socket's path may hold commas.
    let socket = std::env::var("TMUX").ok()?.rsplitn(3, ',').last()?.to_owned();
    let id = std::env::var("TMUX_PANE").ok()?;
    let is_pane_id = id.strip_prefix('%').is_some_and(|number| number.parse::<u32>().is_ok());
    (is_pane_id && !socket.is_empty()).then(|| Pane { socket: socket.into(), id })
}

/// Runs the commands in one tmux call, so that nothing else happens between them.
async fn run(socket: &Path, commands: Vec<TmuxCommand<'_>>, input: Option<&str>) -> Result<String> {
    // -u: under systemd there is often no locale, and tmux would replace all that is not ASCII.
    let tmux = Tmux::new().force_utf8().socket_path(socket.to_string_lossy());
    let mut command = tokio::process::Command::from(commands.into_iter().fold(tmux, Tmux::add_command).into_command());
    let output = crate::program::output(&mut command, input.unwrap_or_default().as_bytes(), TIMEOUT).await?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

fn describe<'a>(pane: &'a Pane, format: &'a str) -> TmuxCommand<'a> {
    DisplayMessage::new().print().target_pane(&pane.id).message(format).build()
}

pub async fn screen(pane: &Pane) -> Result<Screen> {
    let state = describe(pane, "#{cursor_x} #{cursor_y} #{cursor_flag} #{pane_synchronized} #{pane_tty}");
    let capture = CapturePane::new().stdout().escape_sequences().target_pane(&pane.id).build();
    let output = run(&pane.socket, vec![state, capture], None).await?;
    let (state, capture) = output.split_once('\n').unwrap_or_default();
    let [x, y, shown, synchronized, tty] = state.split(' ').collect::<Vec<_>>()[..] else {
        bail!("tmux: no such pane")
    };
    Ok(Screen {
        cursor: (x.parse()?, y.parse()?),
        shows_cursor: shown == "1",
        synchronized: synchronized == "1",
        tty: tty.into(),
        ..Screen::from_capture(capture)
    })
}

/// A bracketed paste.
pub async fn paste(pane: &Pane, text: &str) -> Result<()> {
    let buffer = format!("hailer-{}", random_id(8));
    let load = LoadBuffer::new().buffer_name(&buffer).path("-").build();
    let paste = PasteBuffer::new().bracket_codes().delete().buffer_name(&buffer).target_pane(&pane.id).build();
    run(&pane.socket, vec![load, paste], Some(text)).await.map(drop)
}

/// One key, by tmux's name for it. Copy mode is left first, since it would swallow the key.
pub async fn press(pane: &Pane, key: &str) -> Result<()> {
    let leave = CopyMode::new().cancel().target_pane(&pane.id).build();
    run(&pane.socket, vec![leave, SendKeys::new().target_pane(&pane.id).key(key).build()], None).await.map(drop)
}

/// tmux keeps its socket executable while any client is attached, which is far cheaper to look at than asking it.
/// A chmod can make it wrongly true, so nothing that guards typing may rely on it.
pub fn looks_detached(pane: &Pane) -> bool {
    pane.socket.metadata().is_ok_and(|socket| socket.mode() & 0o100 == 0)
}

/// How long since a key was pressed in a client that shows the pane. None when no client shows it.
pub async fn idle_time(pane: &Pane) -> Option<Duration> {
    let clients = ListClients::new().format("#{window_id} #{client_activity}").build();
    let output = run(&pane.socket, vec![describe(pane, "#{window_id}"), clients], None).await.ok()?;
    let mut lines = output.lines();
    let window = lines.next()?;
    let activity = lines.filter_map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
        [shown, at] if shown == window => chrono::DateTime::from_timestamp(at.parse().ok()?, 0),
        _ => None,
    });
    activity.max().map(crate::model::since)
}

/// Runs `program` in a new window of `session`, with no shell between, and returns its pane and its pid. Without a
/// socket, the default server is used. A server that this starts does not get the variables in `withheld`.
pub async fn open_window(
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
        crate::program::output(&mut command, &[], TIMEOUT).await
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
