use super::output::{Format, age};
use crate::{
    config::Paths,
    ipc::{calls::Call, client},
};
use anyhow::Result;

pub fn run(paths: &Paths, format: Format) -> Result<()> {
    let requests = client::call(paths, Call::Pending)?;
    format.table(&requests, "Nothing waits for an answer.", ["ID", "SESSION", "FOR", "TOOL", "ASKS"], |one| {
        let field = |key: &str| one[key].clone();
        [field("id"), field("session_name"), age(&one["opened_at"]), field("tool"), field("summary")]
    });
    Ok(())
}
