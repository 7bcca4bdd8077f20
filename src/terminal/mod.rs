//! tmux and processes: the only layer that touches either.

pub mod git;
pub mod job;
pub mod jump;
pub mod keys;
pub mod process;
mod screen;
pub mod style;
pub mod tmux;
pub mod window;

pub use screen::Screen;

pub fn host_name() -> String {
    let mut name = [0u8; 256];
    // SAFETY: the length passed leaves the buffer's last NUL in place.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len() - 1) };
    let name = std::ffi::CStr::from_bytes_until_nul(&name).unwrap_or_default().to_string_lossy();
    name.split('.').next().unwrap_or_default().to_owned()
}
