//! Who a process is, where it came from, and whether it holds a terminal.

use crate::model::Process;
use std::{os::unix::fs::MetadataExt, path::Path};

#[derive(Clone, Debug)]
pub struct Info {
    pub process: Process,
    pub parent: i32,
    pub name: String,
    /// The device number of its controlling terminal.
    terminal: u64,
    in_foreground: bool,
}

/// None once it has exited, even while it lingers as a zombie.
#[cfg(target_os = "linux")]
pub fn info(pid: i32) -> Option<Info> {
    let stat = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    // The name may itself hold spaces and brackets.
    let (name, rest) = stat.split_once('(')?.1.rsplit_once(')')?;
    let fields: Vec<&str> = rest.split_whitespace().collect();
    let [state, parent, group, _, terminal, foreground, ..] = fields[..] else { return None };
    (!matches!(state, "Z" | "X")).then_some(Info {
        process: Process { pid, started: fields.get(19)?.parse().ok()? },
        parent: parent.parse().ok()?,
        name: name.into(),
        terminal: u64::from(terminal.parse::<i32>().ok()?.cast_unsigned()),
        in_foreground: group == foreground && state != "T",
    })
}

#[cfg(target_os = "macos")]
pub fn info(pid: i32) -> Option<Info> {
    let size = size_of::<libc::proc_bsdinfo>() as i32;
    // SAFETY: the struct is plain data, and the kernel writes at most `size` bytes of it.
    let bsd = unsafe {
        let mut bsd: libc::proc_bsdinfo = std::mem::zeroed();
        (libc::proc_pidinfo(pid, libc::PROC_PIDTBSDINFO, 0, (&raw mut bsd).cast(), size) == size).then_some(bsd)?
    };
    let name: Vec<u8> = bsd.pbi_comm.iter().take_while(|c| **c != 0).map(|c| *c as u8).collect();
    (bsd.pbi_status != libc::SZOMB).then(|| Info {
        process: Process { pid, started: bsd.pbi_start_tvsec * 1_000_000 + bsd.pbi_start_tvusec },
        parent: bsd.pbi_ppid as i32,
        name: String::from_utf8_lossy(&name).into(),
        terminal: u64::from(bsd.e_tdev),
        in_foreground: bsd.pbi_pgid == bsd.e_tpgid && bsd.pbi_status != libc::SSTOP,
    })
}

pub fn identify(pid: i32) -> Option<Process> {
    info(pid).map(|info| info.process)
}

pub fn own_pid() -> i32 {
    std::process::id().cast_signed()
}

pub fn own_uid() -> u32 {
    // SAFETY: geteuid takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}

pub fn is_alive(process: Process) -> bool {
    identify(process.pid) == Some(process)
}

/// The process itself, then its parent, and so on up.
pub fn lineage(pid: i32) -> impl Iterator<Item = Info> {
    std::iter::successors(info(pid), |child| info(child.parent)).take(256)
}

/// Its command line.
pub fn arguments(pid: i32) -> Vec<String> {
    let (line, gap) = match cfg!(target_os = "linux") {
        true => (std::fs::read(format!("/proc/{pid}/cmdline")), '\0'),
        false => {
            let ps = std::process::Command::new("ps").args(["-o", "args=", "-p", &pid.to_string()]).output();
            (ps.map(|ps| ps.stdout), ' ')
        }
    };
    String::from_utf8_lossy(&line.unwrap_or_default()).trim_end().split(gap).map(Into::into).collect()
}

/// The nearest of this process's first few ancestors that `fits`, with its command line.
pub fn find_caller(fits: impl Fn(&Info, &[String]) -> bool) -> Option<(Info, Vec<String>)> {
    let ancestors = lineage(own_pid()).skip(1).take(4);
    ancestors
        .map(|info| (arguments(info.process.pid), info))
        .find(|(line, info)| fits(info, line))
        .map(|(line, info)| (info, line))
}

/// Whether keys typed at `tty` now would reach this very process.
pub fn is_foreground_of(process: Process, tty: &Path) -> bool {
    let Ok(device) = tty.metadata() else { return false };
    info(process.pid)
        .is_some_and(|info| info.process == process && info.in_foreground && info.terminal == device.rdev())
}

/// Whether `tty` is its controlling terminal.
pub fn is_on(process: Process, tty: &Path) -> bool {
    let Ok(device) = tty.metadata() else { return false };
    info(process.pid).is_some_and(|info| info.process == process && info.terminal == device.rdev())
}

/// Where a shell would find `program`.
pub fn find_program(program: impl AsRef<Path>) -> Option<std::path::PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_runnable =
        |file: &std::path::PathBuf| file.metadata().is_ok_and(|found| found.is_file() && found.mode() & 0o111 != 0);
    std::env::split_paths(&path).map(|dir| dir.join(&program)).find(is_runnable)
}

/// When the process last read a key from its terminal. Linux keeps this to within 8 seconds.
pub fn last_input(process: Process) -> Option<crate::model::Time> {
    let terminal = std::fs::metadata(format!("/proc/{}/fd/0", process.pid)).ok()?;
    let is_its_own = info(process.pid).is_some_and(|info| info.terminal != 0 && info.terminal == terminal.rdev());
    crate::model::Time::from_timestamp(terminal.atime(), 0).filter(|_| is_its_own)
}

/// Sets back the time of a terminal's last input, so that a person's key right after hailer's is not lost in the same
/// 8 seconds.
pub fn note_next_input(tty: &Path) {
    use std::os::unix::fs::OpenOptionsExt;
    let terminal = std::fs::File::options().write(true).custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK).open(tty);
    let earlier = std::time::SystemTime::now() - std::time::Duration::from_secs(8);
    let _ = terminal.and_then(|terminal| terminal.set_times(std::fs::FileTimes::new().set_accessed(earlier)));
}

/// The latest such key among the programs that have the name of `server` and run in `folder`: its clients.
pub fn last_input_of_clients(server: Process, folder: &Path) -> Option<crate::model::Time> {
    let name = info(server.pid)?.name;
    let all = std::fs::read_dir("/proc").ok()?.flatten();
    let there = all.filter(|entry| entry.path().join("cwd").read_link().is_ok_and(|cwd| cwd == folder));
    let clients =
        there.filter_map(|entry| info(entry.file_name().to_str()?.parse().ok()?)).filter(|one| one.name == name);
    clients.filter_map(|client| last_input(client.process)).max()
}

/// Asks it to end, insists after a while, and returns once it is gone.
pub async fn end(process: Process) {
    for how in [libc::SIGTERM, libc::SIGKILL] {
        signal(process, how);
        for _ in 0..100 {
            if !is_alive(process) {
                return;
            }
            tokio::time::sleep(std::time::Duration::from_millis(30)).await;
        }
    }
}

/// Does nothing if the pid now belongs to another process.
pub fn signal(process: Process, signal: i32) {
    if is_alive(process) {
        // SAFETY: kill takes plain numbers.
        unsafe { libc::kill(process.pid, signal) };
    }
}

/// Has it start in a session of its own, and so with no terminal.
pub fn detach(command: &mut std::process::Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: setsid is async-signal-safe, and touches no memory.
    unsafe { command.pre_exec(|| if libc::setsid() < 0 { Err(std::io::Error::last_os_error()) } else { Ok(()) }) };
}

/// A detached child with all that it starts, which is killed when this is dropped.
pub struct Group(Option<u32>);

impl Group {
    pub fn of(leader: Option<u32>) -> Self {
        Self(leader)
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(leader) = self.0 {
            // SAFETY: it takes two numbers.
            unsafe { libc::killpg(leader.cast_signed(), libc::SIGKILL) };
        }
    }
}
