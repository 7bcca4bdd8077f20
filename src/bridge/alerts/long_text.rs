//! Keeping very long texts out of the database, whose rows are read on the thread that serves every session.

use super::post::safe_block;
use crate::{
    bridge::Bridge,
    config::{Config, Paths, paths::create_private_dir},
    model::{Block, Ending, WholeText, random_id, text},
};
use std::{io::Write, os::unix::fs::OpenOptionsExt};

/// More characters than any channel shows of one card.
pub const KEPT: usize = 24_000;

/// The block as it is if it is short. Otherwise its start, with all of it made safe to show and put in a file.
pub fn put_aside(config: &Config, paths: &Paths, block: Block) -> Block {
    if block.text().chars().nth(KEPT).is_none() {
        return block;
    }
    let safe = safe_block(config, &block);
    drop(block);
    let Some((end, _)) = safe.text().char_indices().nth(KEPT) else { return safe };
    let (start, rest) = safe.text().split_at(end);
    let file = paths.long_texts().join(random_id(20));
    let written = create_private_dir(&paths.long_texts()).and_then(|()| {
        std::fs::File::options().write(true).create_new(true).mode(0o600).open(&file)?.write_all(safe.text().as_bytes())
    });
    // Without the file, the card still says how much is missing, and that it is not attached.
    if let Err(error) = written {
        tracing::warn!("cannot keep a long text in {}: {error}", file.display());
        let _ = std::fs::remove_file(&file);
    }
    safe.with_text(start.into()).starting(Some(WholeText { file, missing: rest.chars().count() }))
}

/// A turn's ending with that answer.
pub fn answer(config: &Config, paths: &Paths, message: String) -> Ending {
    let block = put_aside(config, paths, Block::Markdown(message));
    Ending { message: block.text().into(), whole: block.whole().cloned(), ..Ending::default() }
}

pub async fn answer_of(bridge: &Bridge, message: String) -> Ending {
    let (config, paths, start) = (bridge.config(), bridge.paths.clone(), text::clip(&message, KEPT));
    let answer = tokio::task::spawn_blocking(move || answer(&config, &paths, message)).await;
    answer.unwrap_or(Ending { message: start, ..Ending::default() })
}
