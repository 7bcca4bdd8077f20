//! Cards full of awkward text, for the renderers' property tests.

use crate::model::{Block, Card, CardKind};
use proptest::{collection::vec, prelude::*, sample::select};

const PIECES: &[&str] = &[
    "**",
    "*",
    "`",
    "```\n",
    "~~",
    "<b>",
    "</pre>",
    "&",
    "&amp;",
    "\"",
    "\\",
    "\n",
    "\n\n",
    "# ",
    "- ",
    "1. ",
    "> ",
    "| a | b |\n|-|-|\n",
    "[x](https://example.com/?a=\"1\"&b)",
    "[x](javascript:x)",
    "<at id=all></at>",
    "😀",
    "汉字",
    "word ",
    "    ",
    "**b** *i* ",
];

fn any_text() -> impl Strategy<Value = String> {
    let run =
        (select(PIECES), prop_oneof![12 => Just(1), 1 => 1..1500usize]).prop_map(|(piece, times)| piece.repeat(times));
    vec(run, 0..25).prop_map(|runs| runs.concat())
}

fn any_block(kinds: &'static [fn(String) -> Block]) -> impl Strategy<Value = Block> {
    (select(kinds), any_text()).prop_map(|(kind, text)| kind(text))
}

pub fn any_card() -> impl Strategy<Value = Card> {
    let kind = select(&[CardKind::Permission, CardKind::Plan, CardKind::Stop][..]);
    let blocks = vec(any_block(&[Block::Text, Block::Markdown, Block::Code, Block::Diff]), 0..4);
    let prompt = vec(any_block(&[Block::Text, Block::Code]), 0..3);
    (kind, "[a<&😀]{0,150}", blocks, prompt, "[a<&😀]{0,300}").prop_map(|(kind, title, blocks, prompt, footer)| Card {
        kind,
        subtitle: title.clone(),
        title,
        blocks,
        prompt,
        footer,
        ..Card::default()
    })
}
