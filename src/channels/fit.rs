//! Fitting blocks into a channel's room. What is cut is always marked, and kept whole to attach.

use super::SendError;
use crate::model::Block;
use sha2::{Digest, Sha256};
use std::path::PathBuf;

/// The whole of a block that was cut.
#[derive(Debug)]
pub struct Whole {
    pub name: &'static str,
    /// Only its start, if it is in `file`.
    pub text: String,
    pub file: Option<PathBuf>,
}

impl Whole {
    pub fn of(block: &Block) -> Self {
        Self { name: block.file_name(), text: block.text().into(), file: block.whole().map(|whole| whole.file.clone()) }
    }

    /// Names this content, so that a redraw does not attach it again.
    pub fn part(&self) -> String {
        hex::encode(&Sha256::digest(&self.text)[..8])
    }

    pub async fn bytes(self) -> Result<Vec<u8>, SendError> {
        let Some(file) = self.file else { return Ok(self.text.into()) };
        tokio::fs::read(file).await.map_err(|error| SendError::Rejected(format!("a long text is gone: {error}")))
    }
}

/// The longest start of `text` whose characters cost at most `room`.
pub fn head(text: &str, room: usize, cost: impl Fn(char) -> usize) -> &str {
    let mut used = 0;
    let end = text.char_indices().find(|(_, c)| {
        used += cost(*c);
        used > room
    });
    &text[..end.map_or(text.len(), |(index, _)| index)]
}

pub struct Room<'a> {
    pub size: usize,
    pub cost: fn(char) -> usize,
    /// Words the mark that follows a cut block, given how many characters are missing.
    pub mark: &'a (dyn Fn(usize) -> String + Sync),
}

impl Room<'_> {
    pub fn measure(&self, text: &str) -> usize {
        text.chars().map(self.cost).sum()
    }

    /// Short blocks stay whole, and the long ones share what is left evenly.
    pub fn fit(&self, blocks: &[Block]) -> (Vec<Block>, Vec<Whole>) {
        let gap = self.measure("\n\n");
        let beyond = |block: &Block| block.whole().map_or(0, |whole| whole.missing);
        // A long block never fits.
        let size = |block: &Block| self.measure(block.text()) + gap + block.whole().map_or(0, |_| self.size);
        let sizes: Vec<usize> = blocks.iter().map(size).collect();
        let mut ascending = sizes.clone();
        ascending.sort_unstable();
        let (mut left, mut share) = (self.size, usize::MAX);
        for (index, size) in ascending.into_iter().enumerate() {
            if size > left / (sizes.len() - index) {
                share = left / (sizes.len() - index);
                break;
            }
            left -= size;
        }
        let (mut shown, mut cut) = (Vec::new(), Vec::new());
        for (block, size) in
            blocks.iter().zip(sizes).filter(|(block, _)| beyond(block) > 0 || !block.text().trim().is_empty())
        {
            if size <= share {
                shown.push(block.clone());
                continue;
            }
            let text = block.text();
            let kept = head(
                text,
                share.saturating_sub(self.measure(&(self.mark)(text.len() + beyond(block))) + 2 * gap),
                self.cost,
            );
            shown.push(block.with_text(kept.into()));
            shown.push(Block::Text((self.mark)(text[kept.len()..].chars().count() + beyond(block))));
            cut.push(Whole::of(block));
        }
        (shown, cut)
    }
}
