//! Running Whisper.

use super::{Fault, Hearing, Transcript, audio::RATE};
use anyhow::{Context, Result, ensure};
use std::time::Instant;
use whisper_rs::{FullParams, SamplingStrategy, WhisperContext, WhisperState};

/// Whisper's window is 30 s. A longer note is cut at its quietest moment between these two.
const CUT_BETWEEN: std::ops::Range<usize> = 18 * RATE..27 * RATE;
const MOMENT: usize = RATE / 10;
/// In characters a second. A transcript with more than this ran on after the speech had ended.
const FASTEST_SPEECH: usize = 30;

fn loudness(samples: &[f32]) -> f32 {
    (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt()
}

/// Speech rises and falls. Silence and steady noise do not, and Whisper would invent words for them.
fn has_speech(samples: &[f32]) -> bool {
    let mut levels: Vec<f32> = samples.chunks_exact(MOMENT / 2).map(loudness).collect();
    levels.sort_by(f32::total_cmp);
    levels.len() >= 4 && levels[levels.len() - 2] > (levels[levels.len() / 10] * 2.0).max(0.002)
}

fn windows(mut samples: &[f32]) -> Vec<&[f32]> {
    let mut windows = Vec::new();
    while samples.len() > CUT_BETWEEN.end + RATE {
        let level = |at: &usize| loudness(&samples[*at..at + MOMENT * 2]);
        let quietest =
            CUT_BETWEEN.step_by(MOMENT).min_by(|a, b| level(a).total_cmp(&level(b))).unwrap_or(CUT_BETWEEN.end);
        let (window, rest) = samples.split_at(quietest + MOMENT);
        windows.push(window);
        samples = rest;
    }
    windows.push(samples);
    windows
}

/// One thread too many makes it many times slower, so cores that others are using are left to them.
fn free_cores() -> usize {
    let others = || {
        std::thread::sleep(std::time::Duration::from_millis(2));
        let load = std::fs::read_to_string("/proc/loadavg").ok()?;
        load.split([' ', '/']).nth(3)?.parse::<usize>().ok()?.checked_sub(1)
    };
    let busy = (0..5).filter_map(|_| others()).min().unwrap_or(0);
    cores().saturating_sub(busy).clamp(1, 8)
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, Into::into)
}

fn settings<'a>(samples: &[f32], threads: usize, language: &'a str) -> FullParams<'a, 'a> {
    let mut settings = FullParams::new(SamplingStrategy::Greedy { best_of: 1 });
    settings.set_n_threads(threads as i32);
    settings.set_language(Some(language));
    // Encode only as much of the window as there is sound. Without the margin it repeats and invents sentences.
    settings.set_audio_ctx((samples.len().div_ceil(320) + 128).clamp(512, 1500) as i32);
    settings.set_no_timestamps(true);
    settings.set_print_progress(false);
    settings
}

fn detect_language(state: &mut WhisperState, samples: &[f32], threads: usize) -> Result<&'static str> {
    unsafe extern "C" fn stop(
        _: *mut whisper_rs::WhisperSysContext,
        _: *mut whisper_rs::WhisperSysState,
        _: *mut std::ffi::c_void,
    ) -> bool {
        false
    }
    // A new state detects on the whole window. A run that stops before encoding leaves it trimmed, with the sound loaded.
    let mut trim = settings(samples, threads, "en");
    // SAFETY: the callback touches nothing.
    unsafe { trim.set_start_encoder_callback(Some(stop)) };
    state.full(trim, samples)?;
    whisper_rs::get_lang_str(state.lang_detect(0, threads)?.0).context("cannot tell the language")
}

/// Whether it is one phrase over and over, the last time perhaps cut short.
fn repeats_itself(text: &str) -> bool {
    let letters: Vec<char> = text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    (1..=letters.len() * 2 / 3).any(|length| letters.starts_with(&letters[length..]))
}

pub fn transcribe(samples: &[f32], job: &Hearing) -> Result<Transcript, Fault> {
    let spoken: Vec<&[f32]> = windows(samples).into_iter().filter(|window| has_speech(window)).collect();
    if spoken.is_empty() { Err(Fault::NoSpeech) } else { Ok(recognise(&spoken, job)?) }
}

fn recognise(windows: &[&[f32]], job: &Hearing) -> Result<Transcript> {
    whisper_rs::install_logging_hooks();
    let threads = job.threads.map_or_else(free_cores, |threads| threads.min(cores()));
    let model = WhisperContext::new_with_params(&job.model, Default::default()).ok();
    let model = model.with_context(|| {
        format!("{} is not a Whisper model in ggml format: run `hailer setup voice`", job.model.display())
    })?;
    let mut state = model.create_state()?;
    let started = Instant::now();
    let language = match job.language.as_str() {
        "auto" | "en" if !model.is_multilingual() => "en",
        "auto" => detect_language(&mut state, windows[0], threads)?,
        language => language,
    };
    ensure!(
        whisper_rs::get_lang_id(language).is_some(),
        "Whisper knows no language \"{language}\": check voice.language"
    );
    ensure!(
        language == "en" || model.is_multilingual(),
        "this model knows only English: choose one without .en in its name"
    );
    // Unprompted, it writes Chinese in traditional characters.
    let prompt =
        if language == "zh" { format!("{} 以下是普通话的句子。", job.prompt) } else { job.prompt.clone() };
    let mut text = String::new();
    for window in windows {
        let mut hear = |mut settings: FullParams| {
            settings.set_initial_prompt(&prompt);
            state.full(settings, window)?;
            anyhow::Ok(state.as_iter().filter_map(|segment| segment.to_str_lossy().ok()).collect::<String>())
        };
        let mut heard = hear(settings(window, threads, language))?;
        // A trimmed window can make it write a short note twice. Only the whole one tells that from a real "no, no".
        if repeats_itself(&heard) || heard.chars().count() > FASTEST_SPEECH * window.len().div_ceil(RATE) {
            let mut untrimmed = settings(window, threads, language);
            untrimmed.set_audio_ctx(0);
            heard = hear(untrimmed)?;
        }
        text += &heard;
    }
    Ok(Transcript { text, language: language.into(), seconds: started.elapsed().as_secs_f64() })
}

#[cfg(test)]
mod tests {
    use super::repeats_itself;

    #[test]
    fn a_doubled_note_is_noticed_in_any_script() {
        for doubled in [" Go ahead. Go ahead.", "Run tests, run tests, run", "继续。继续。"] {
            assert!(repeats_itself(doubled), "{doubled}");
        }
        for single in ["", "Go ahead.", "test the test runner", "继续"] {
            assert!(!repeats_itself(single), "{single}");
        }
    }
}
