//! tmux, always addressed by socket and pane id.

use super::{Screen, process};
use crate::{
    model::{Pane, Process, Time, random_id},
    program,
};
use anyhow::{Result, bail};
use std::{
    io::ErrorKind,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::Duration,
};
use tmux_interface::{
    CapturePane, CopyMode, DeleteBuffer, DisplayMessage, IfShell, ListClients, LoadBuffer, Tmux, TmuxCommand,
};

pub(super) const TIMEOUT: Duration = Duration::from_secs(5);
const RETRY_AFTER: [Duration; 2] = [Duration::from_millis(30), Duration::from_millis(250)];

/// The pane that this process runs in, by its environment.
pub fn own_pane() -> Option<Pane> {
    pane_by(|name| std::env::var(name).ok())
}

/// The socket of the server that this process runs under, and its session's number. A popup has these, and no pane.
pub(super) fn own_server() -> Option<(PathBuf, String)> {
    let variable = std::env::var("TMUX").ok()?;
    let [session, _, socket] = variable.rsplitn(3, ',').collect::<Vec<_>>()[..] else { return None };
    Some((socket.into(), session.into()))
}

/// The pane that another process of this user's runs in.
pub fn pane_of(other: Process) -> Option<Pane> {
    let all = std::fs::read(format!("/proc/{}/environ", other.pid)).ok()?;
    let all = String::from_utf8_lossy(&all);
    pane_by(|name| all.split('\0').find_map(|one| one.strip_prefix(name)?.strip_prefix('=')).map(Into::into))
}

fn pane_by(variable: impl Fn(&str) -> Option<String>) -> Option<Pane> {
    // "socket,server pid,session"; the socket's path may hold commas.
    let socket = variable("TMUX")?.rsplitn(3, ',').last()?.to_owned();
    let id = variable("TMUX_PANE")?;
    let is_pane_id = id.strip_prefix('%').is_some_and(|number| number.parse::<u32>().is_ok());
    (is_pane_id && !socket.is_empty()).then(|| Pane { socket: socket.into(), id })
}

/// Runs the commands in one tmux call. A call that fails is made again, so they must be safe to repeat.
pub(super) async fn run(socket: &Path, commands: Vec<TmuxCommand<'_>>, input: Option<&str>) -> Result<String> {
    let mut pauses = RETRY_AFTER.iter();
    loop {
        // -u: under systemd there is often no locale, and tmux would replace all that is not ASCII.
        let tmux = Tmux::new().force_utf8().socket_path(socket.to_string_lossy());
        let mut command = commands.iter().cloned().fold(tmux, Tmux::add_command).into_command().into();
        match (program::output(&mut command, input.unwrap_or_default().as_bytes(), TIMEOUT).await, pauses.next()) {
            (Ok(output), _) => return Ok(String::from_utf8_lossy(&output).into_owned()),
            (Err(_), Some(pause)) => tokio::time::sleep(*pause).await,
            (Err(error), None) => return Err(error),
        }
    }
}

pub(super) fn describe<'a>(pane: &'a Pane, format: &'a str) -> TmuxCommand<'a> {
    DisplayMessage::new().print().target_pane(&pane.id).message(format).build()
}

/// Where a key would land: which program is in front, and where it has put its cursor.
const FOCUS: &str = "#{cursor_x} #{cursor_y} #{cursor_flag} #{pane_synchronized} #{pane_input_off} #{pane_dead} \
                     #{alternate_on} #{pane_pid} #{pane_current_command}";

pub async fn screen(pane: &Pane) -> Result<Screen> {
    let capture = CapturePane::new().stdout().escape_sequences().target_pane(&pane.id).build();
    let commands = vec![describe(pane, FOCUS), describe(pane, "#{pane_tty} #{pane_title}"), capture];
    let output = run(&pane.socket, commands, None).await?;
    let [focus, names, capture] = output.splitn(3, '\n').collect::<Vec<_>>()[..] else { bail!("tmux: no such pane") };
    let [x, y, shown, synchronized, ..] = focus.split(' ').collect::<Vec<_>>()[..] else { bail!("tmux: no such pane") };
    let (tty, title) = names.split_once(' ').unwrap_or((names, ""));
    Ok(Screen {
        title: title.trim().into(),
        cursor: (x.parse()?, y.parse()?),
        shows_cursor: shown == "1",
        synchronized: synchronized == "1",
        tty: tty.into(),
        focus: focus.into(),
        ..Screen::from_capture(capture)
    })
}

/// Pastes into the pane if it is still as `seen`. False if it is not, and then nothing was sent.
///
/// The brackets that mark a paste are sent by hand, because tmux leaves its own out in copy mode and after a reset of
/// the pane. Without them each character acts as a key, and each line break as Enter.
pub async fn paste(pane: &Pane, seen: &Screen, text: &str) -> Result<bool> {
    let (id, buffer) = (&pane.id, format!("hailer-{}", random_id(8)));
    let paste = format!(
        "send-keys -t {id} -H 1b 5b 32 30 30 7e ; paste-buffer -r -b {buffer} -t {id} ; send-keys -t {id} -H 1b 5b 32 30 31 7e"
    );
    let text: String = text.chars().filter(|c| !c.is_control() || matches!(c, '\n' | '\t')).collect();
    send_if_unmoved(pane, seen, &paste, Some((&buffer, &text))).await
}

/// Presses one key, by tmux's name for it or from [`super::keys::encode`], if the pane is still as `seen`. False if it is not.
pub async fn press(pane: &Pane, seen: &Screen, key: &str) -> Result<bool> {
    send_if_unmoved(pane, seen, &format!("send-keys -t {} {key}", pane.id), None).await
}

/// tmux itself makes the check, in the same step as `orders`, so nothing can happen in between. The step leaves a mark
/// on the pane, so a call that failed can be made again without sending twice.
async fn send_if_unmoved(pane: &Pane, seen: &Screen, orders: &str, buffer: Option<(&str, &str)>) -> Result<bool> {
    let mark = random_id(8);
    let focus = seen.focus.replace('#', "##").replace(',', "#,").replace('}', "#}");
    let is_unmoved = format!("#{{==:#{{pane_in_mode}} {FOCUS},0 {focus}}}");
    let condition = format!("#{{&&:{is_unmoved},#{{!=:#{{@hailer_sent}},{mark}}}}}");
    let orders = format!("set-option -p -t {} @hailer_sent {mark} ; {orders}", pane.id);
    let mut commands = vec![
        // Copy mode and its like would swallow the keys.
        CopyMode::new().cancel().target_pane(&pane.id).build(),
        IfShell::new().not_execute().target_pane(&pane.id).shell_command(condition).command(orders).build(),
        describe(pane, "#{@hailer_sent}"),
    ];
    if let Some((name, _)) = buffer {
        commands.insert(0, LoadBuffer::new().buffer_name(name).path("-").build());
        commands.push(DeleteBuffer::new().buffer_name(name).build());
    }
    Ok(run(&pane.socket, commands, buffer.map(|(_, text)| text)).await?.trim() == mark)
}

/// Whether the process has that pane for its terminal. An editor passes `TMUX_PANE` on to terminals of its own.
pub async fn is_terminal_of(pane: &Pane, process: Process) -> Result<bool> {
    // The editor can outlive that tmux server.
    let connected = tokio::net::UnixStream::connect(&pane.socket).await.map(drop);
    if connected.is_err_and(|error| matches!(error.kind(), ErrorKind::ConnectionRefused | ErrorKind::NotFound)) {
        return Ok(false);
    }
    let tty = run(&pane.socket, vec![describe(pane, "#{pane_tty}")], None).await?;
    Ok(process::is_on(process, Path::new(tty.trim())))
}

/// The last key that a person may have pressed in a pane.
#[derive(Default)]
pub struct LastKey {
    /// In a client that shows its window. None when no client does.
    pub in_client: Option<Time>,
    /// When its program last read any input, hailer's too, if a `tmux -CC` client is attached. tmux counts no keys of
    /// those.
    pub read_at: Option<Time>,
}

pub async fn last_key(pane: &Pane) -> Result<LastKey> {
    let format = "#{client_control_mode} #{session_id} #{window_id} #{client_activity}";
    let commands =
        vec![describe(pane, "#{session_id} #{window_id} #{pane_tty}"), ListClients::new().format(format).build()];
    let output = run(&pane.socket, commands, None).await?;
    let mut lines = output.lines().map(|line| line.split(' ').collect::<Vec<_>>());
    let [session, window, tty] = lines.next().unwrap_or_default()[..] else { bail!("tmux: no such pane") };
    let mut last = LastKey::default();
    for client in lines {
        let [is_control, its_session, its_window, activity] = client[..] else { continue };
        if its_window == window {
            last.in_client = last.in_client.max(Time::from_timestamp(activity.parse()?, 0));
        }
        if is_control == "1" && its_session == session {
            last.read_at = std::fs::metadata(tty).ok().and_then(|tty| Time::from_timestamp(tty.atime(), 0));
        }
    }
    Ok(last)
}

/// The oldest tmux that can leave any mode and check a pane in one step.
pub const OLDEST: (u32, u32) = (3, 2);

/// Major and minor, from what `tmux -V` prints. None for a build that names no number.
pub fn version(printed: &str) -> Option<(u32, u32)> {
    let number = printed.split_whitespace().nth(1)?.trim_start_matches("next-");
    let mut parts = number.split(|c: char| !c.is_ascii_digit()).map(str::parse);
    Some((parts.next()?.ok()?, parts.next()?.ok()?))
}
