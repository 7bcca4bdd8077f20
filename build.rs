//! Two ways of linking that make every hook call start sooner. Each is skipped where it is not available.

use std::{env, fs, path::PathBuf, process::Command};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=CXX");
    let target = env::var("TARGET").unwrap_or_default();
    if !target.ends_with("linux-gnu") || env::var("HOST") != Ok(target) {
        return;
    }
    if glibc_version().is_some_and(|version| version >= (2, 36)) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
    // Whisper asks for libstdc++, and the linker takes the first that it finds.
    if let Some(folder) = env::var_os("CARGO_FEATURE_VOICE").and_then(|_| folder_with_static_libstdcxx()) {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
}

fn printed_by(program: &str, argument: &str) -> Option<String> {
    let output = Command::new(program).arg(argument).output().ok()?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}

fn glibc_version() -> Option<(u32, u32)> {
    let text = printed_by("getconf", "GNU_LIBC_VERSION")?;
    let mut numbers = text.strip_prefix("glibc ")?.split('.').map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

fn folder_with_static_libstdcxx() -> Option<PathBuf> {
    let archive = printed_by(&env::var("CXX").unwrap_or_else(|_| "c++".into()), "-print-file-name=libstdc++.a")?;
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    fs::write(folder.join("libstdc++.a"), fs::read(archive).ok()?).ok()?;
    Some(folder)
}
