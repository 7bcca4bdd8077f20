//! Speech to text and back. The heavy work runs in a child process, one job at a time, so that a crash cannot hurt
//! the service and the memory is given back.

#[cfg(feature = "voice")]
mod audio;
pub mod cpu;
pub mod download;
#[cfg(feature = "voice")]
mod opus;
#[cfg(feature = "voice")]
mod whisper;

use crate::{
    config::{Config, Paths, Speech},
    net, program,
};
use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::{
    path::{Path, PathBuf},
    time::Duration,
};
use tokio::{process::Command, sync::Mutex};

/// Whisper spells these right once it has seen them. As a list they leave ordinary speech alone; as sentences they do not.
const WORDS: &str = "git, commit, rebase, pull request, cargo, clippy, npm, pytest, JSON, API, README, refactor";
const SERVER_WITHIN: Duration = Duration::from_secs(120);

#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
pub enum Fault {
    #[error("no speech was heard in it")]
    NoSpeech,
    #[error("it is not audio that can be read (Ogg/Opus, WebM, m4a, mp3 or wav)")]
    Broken,
    #[error("it is longer than the limit of {0} seconds (voice.max_length)")]
    TooLong(u64),
    #[error("there is no Whisper model at {0}: run `hailer setup voice`")]
    NoModel(String),
    #[error("{0}")]
    Other(String),
}

impl From<anyhow::Error> for Fault {
    fn from(error: anyhow::Error) -> Self {
        Self::Other(format!("{error:#}"))
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Transcript {
    pub text: String,
    pub language: String,
    /// Spent on recognition alone, without decoding or loading the model.
    pub seconds: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Hearing {
    file: PathBuf,
    model: PathBuf,
    language: String,
    prompt: String,
    threads: Option<usize>,
    max_seconds: u64,
}

#[derive(Serialize, Deserialize)]
pub enum Job {
    Hear(Hearing),
    /// Rewrites the audio file as Ogg/Opus.
    Encode(PathBuf),
}

impl Job {
    /// Runs in the child.
    #[cfg(feature = "voice")]
    pub fn run(self) -> Result<Transcript, Fault> {
        match self {
            Self::Hear(job) => whisper::transcribe(&audio::decode(&job.file, job.max_seconds)?, &job),
            Self::Encode(file) => {
                let encoded = opus::encode(&audio::decode(&file, 300)?)?;
                Ok(std::fs::write(file, encoded)
                    .map(|()| Transcript::default())
                    .context("cannot write the voice note")?)
            }
        }
    }

    #[cfg(not(feature = "voice"))]
    pub fn run(self) -> Result<Transcript, Fault> {
        Err(Fault::Other(
            "this hailer was built without voice: install it with the default features, or set a url".into(),
        ))
    }

    async fn in_child(self, limit: Duration) -> Result<Transcript, Fault> {
        // Two jobs at once take several times as long as one after the other.
        static TURN: Mutex<()> = Mutex::const_new(());
        let _turn = TURN.lock().await;
        let run = async {
            // The link still works after an upgrade has replaced the file.
            let own = if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { std::env::current_exe()? };
            let output =
                program::output(Command::new(own).arg0("hailer").arg("voice-job"), &serde_json::to_vec(&self)?, limit)
                    .await?;
            anyhow::Ok(serde_json::from_slice(&output)?)
        };
        run.await.context("the speech process failed")?
    }
}

pub fn model_path(config: &Config, paths: &Paths) -> PathBuf {
    config.voice.model.clone().unwrap_or_else(|| paths.models().join(download::DEFAULT.file))
}

/// `names` are words that this speaker is likely to use, such as their projects'.
pub async fn transcribe(config: &Config, paths: &Paths, file: &Path, names: &[String]) -> Result<Transcript, Fault> {
    let voice = &config.voice;
    let words: Vec<&str> = [WORDS].into_iter().chain(voice.words.iter().chain(names).map(String::as_str)).collect();
    let prompt = words.join(", ").replace('\0', "") + ".";
    let mut transcript = if voice.url.is_some() {
        on_server(config, file, prompt).await.context("the transcription server failed")?
    } else {
        cpu::check()?;
        let model = model_path(config, paths);
        if cfg!(feature = "voice") && !model.is_file() {
            return Err(Fault::NoModel(model.display().to_string()));
        }
        let (language, max_seconds) = (voice.language.clone(), voice.max_length.0.as_secs());
        let job =
            Job::Hear(Hearing { file: file.into(), model, language, prompt, threads: voice.threads, max_seconds });
        job.in_child(voice.max_length.0 * 3 + Duration::from_secs(120)).await?
    };
    transcript.text = without_tags(&transcript.text);
    if transcript.text.contains(char::is_alphanumeric) { Ok(transcript) } else { Err(Fault::NoSpeech) }
}

async fn on_server(config: &Config, file: &Path, prompt: String) -> Result<Transcript> {
    use reqwest::multipart::{Form, Part};
    let voice = &config.voice;
    let bytes = tokio::fs::read(file).await?;
    // Servers go by the name's ending.
    let marks: [(usize, &[u8], _); 4] =
        [(0, b"OggS", "ogg"), (0, b"RIFF", "wav"), (4, b"ftyp", "m4a"), (0, b"\x1a\x45\xdf\xa3", "webm")];
    let ending =
        marks.into_iter().find(|(at, mark, _)| bytes.get(*at..at + 4) == Some(mark)).map_or("mp3", |mark| mark.2);
    let model = voice.model.as_ref().map_or("whisper-1".into(), |name| name.display().to_string());
    let mut form = Form::new()
        .text("model", model)
        .text("prompt", prompt)
        .part("file", Part::bytes(bytes).file_name(format!("note.{ending}")));
    if voice.language != "auto" {
        form = form.text("language", voice.language.clone());
    }
    let request = net::openai(
        voice.url.as_ref().context("no url")?,
        "/audio/transcriptions",
        &voice.api_key,
        config.proxy.as_ref(),
    )?;
    let answer: Value = serde_json::from_slice(&net::fetch(request.multipart(form), SERVER_WITHIN, 1 << 20).await?)?;
    Ok(Transcript { text: answer["text"].as_str().context("its answer has no text")?.into(), ..Transcript::default() })
}

/// Whisper writes what is not speech as `[BLANK_AUDIO]`, `(water running)` or `*sigh*`.
fn without_tags(text: &str) -> String {
    let tags = regex::Regex::new(r"\[[^\]]*\]|\([^)]*\)|（[^）]*）|\*[^*]*\*|♪").expect("a valid pattern");
    tags.replace_all(text, " ").split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Writes `text`, spoken, to `file` as Ogg/Opus: the one format that every channel plays as a voice note.
pub async fn speak(config: &Config, speech: &Speech, text: &str, file: &Path) -> Result<()> {
    let audio = match (&speech.url, speech.command.split_first()) {
        (None, Some((program, arguments))) => {
            program::output(Command::new(program).args(arguments), text.as_bytes(), SERVER_WITHIN).await?
        }
        (url, _) => {
            let (model, voice) =
                (speech.model.as_deref().unwrap_or("tts-1"), speech.voice.as_deref().unwrap_or("alloy"));
            let request =
                net::openai(url.as_ref().context("no url")?, "/audio/speech", &speech.api_key, config.proxy.as_ref())?;
            net::fetch(
                request.json(&json!({ "model": model, "voice": voice, "input": text, "response_format": "opus" })),
                SERVER_WITHIN,
                10 << 20,
            )
            .await?
        }
    };
    let is_opus = audio.starts_with(b"OggS") && audio.get(28..36) == Some(b"OpusHead");
    tokio::fs::write(file, audio).await?;
    if !is_opus {
        Job::Encode(file.into()).in_child(SERVER_WITHIN).await?;
    }
    Ok(())
}
