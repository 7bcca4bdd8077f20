//! Time, memory and CPU, for the benchmarks.

use std::time::{Duration, Instant};

pub fn millis(span: Duration) -> f64 {
    span.as_secs_f64() * 1000.0
}

/// Lets the last step's aftermath finish, so that it is not charged to the next.
pub fn pause() -> Instant {
    std::thread::sleep(Duration::from_millis(25));
    Instant::now()
}

/// In MiB: resident now, the part of that which is its own, and resident at its peak.
pub fn memory(pid: i32) -> [f64; 3] {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let field = |name| status.split(name).nth(1).unwrap().split_whitespace().next().unwrap().parse::<f64>().unwrap();
    ["VmRSS:", "RssAnon:", "VmHWM:"].map(|name| field(name) / 1024.0)
}

pub fn cpu_nanos(pid: i32) -> f64 {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
    let stats = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).ok());
    stats.map(|stat| stat.split(' ').next().unwrap().parse::<f64>().unwrap()).sum()
}
