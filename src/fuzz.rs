//! What `make fuzz` feeds arbitrary bytes to. None of it may panic, hang or run out of memory.

use crate::{
    agents, channels,
    model::{Act, AgentKind, Decision, ToolCall, What},
    policy,
    terminal::Screen,
};
use clap::ValueEnum;

type Target = (&'static str, fn(&[u8]));

/// Each has a folder of first inputs in tests/fuzz/.
const TARGETS: [Target; 5] = [
    ("shell", |bytes| policy::fuzz::judge_any_text(&String::from_utf8_lossy(bytes))),
    ("markdown", channels::fuzz::markdown),
    ("feishu", channels::fuzz::feishu_frames),
    ("screen", screen),
    ("payload", payload),
];

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static CHOSEN: std::sync::LazyLock<fn(&[u8])> = std::sync::LazyLock::new(|| {
        let name = std::env::var("HAILER_FUZZ_TARGET").unwrap_or_default();
        TARGETS.iter().find(|target| target.0 == name).expect("HAILER_FUZZ_TARGET names a target").1
    });
    CHOSEN(bytes);
});

/// The cursor's column and row, a line for the title, and the capture.
fn screen(bytes: &[u8]) {
    let [column, row, rest @ ..] = bytes else { return };
    let text = String::from_utf8_lossy(rest);
    let (title, capture) = text.split_once('\n').unwrap_or(("", &text));
    let mut screen = Screen::from_capture(capture);
    (screen.cursor, screen.title, screen.shows_cursor) =
        ((usize::from(column % 32), usize::from(row % 32)), title.into(), true);
    let call = ToolCall { act: Act::Shell("make".into()), ..ToolCall::default() };
    for agent in AgentKind::value_variants().iter().map(|kind| agents::of(*kind)) {
        let _ = (agent.activity(&screen), agent.view(&screen), agent.can_stash(&screen), agent.takes_prompts(&screen));
        let _ = agent.dialog(&screen).map(|dialog| dialog.might_ask_about(&call));
        assert!(agent.input_rows(&screen).is_none_or(|rows| screen.lines.get(rows).is_some()));
    }
}

fn payload(bytes: &[u8]) {
    for agent in AgentKind::value_variants().iter().map(|kind| agents::of(*kind)) {
        if let Ok(line) = serde_json::from_slice(bytes) {
            agent.record(&line);
        }
        let Ok(What::Asking { .. }) = agent.decode(bytes).map(|signal| signal.what) else { continue };
        for decision in [Decision::Allow, Decision::Answers(vec!["1".into(); 2]), Decision::deny(None)] {
            let answer = agent.answer(bytes, &decision).unwrap_or_else(|| "{}".into());
            assert!(serde_json::from_str::<serde::de::IgnoredAny>(&answer).is_ok());
        }
        assert_eq!(agent.answer(bytes, &Decision::Expired), None);
    }
}

#[test]
fn every_target_takes_its_first_inputs() {
    for (name, run) in TARGETS {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz").join(name);
        let inputs = std::fs::read_dir(folder).unwrap().map(|file| run(&std::fs::read(file.unwrap().path()).unwrap()));
        assert!(inputs.count() > 0, "{name}");
    }
}
