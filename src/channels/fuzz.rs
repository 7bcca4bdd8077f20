//! The channels' part of the fuzz targets.

use super::{feishu, ntfy, telegram};
use crate::model::{Block, Card, CardKind};
use prost::Message;

pub fn markdown(bytes: &[u8]) {
    // The first byte repeats the rest, so that short inputs reach the limits too.
    let Some((times, text)) = bytes.split_first() else { return };
    let text = String::from_utf8_lossy(text).repeat(usize::from(times % 8).pow(2) + 1);
    let card = Card { kind: CardKind::Stop, blocks: vec![Block::Markdown(text)], ..Card::default() };
    let mark = |missing| format!("cut {missing}");
    let layout = telegram::render::layout(&card, None, &mark);
    for page in layout.leading.iter().chain([&layout.last]) {
        assert!(!page.text().trim().is_empty());
        assert!(page.text().encode_utf16().count() <= 4096);
        assert!(telegram::render::html(page).len() <= 32768);
    }
    assert!(ntfy::render::text(&card, &mark).0.len() < 4096);
}

pub fn feishu_frames(bytes: &[u8]) {
    let mut joiner = feishu::frame::Joiner::default();
    for piece in bytes.split(|byte| *byte == 0xff) {
        let Ok(mut frame) = feishu::frame::Frame::decode(piece) else { continue };
        assert!(joiner.take(&mut frame).is_none_or(|payload| payload.len() <= bytes.len()));
    }
}
