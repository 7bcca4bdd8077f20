//! The Unix socket between the service and the hooks and commands of the same user.

pub mod client;
pub mod protocol;
pub mod server;
pub mod spool;

use std::{io, path::Path};

/// Binds or connects. A socket's address holds about 100 bytes, so a deeper one is reached through its open folder.
fn at_socket<T>(path: &Path, act: impl Fn(&Path) -> io::Result<T>) -> io::Result<T> {
    use std::os::fd::AsRawFd;
    match path.parent().zip(path.file_name()) {
        Some((dir, name)) if cfg!(target_os = "linux") && path.as_os_str().len() > 100 => {
            let dir = std::fs::File::open(dir)?;
            act(&Path::new("/proc/self/fd").join(dir.as_raw_fd().to_string()).join(name))
        }
        _ => act(path),
    }
}
