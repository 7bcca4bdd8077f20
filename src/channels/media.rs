//! Turning a message's voice notes into text, and its photos and documents into saved files.

use super::{Channel, SendError};
use crate::{
    bridge::{Bridge, replies},
    config::say,
    model::{Media, Message},
    net::Backoff,
    voice,
    voice::Fault,
};
use anyhow::{Result, anyhow, bail};

/// With the backoff between them, about a minute.
const TRIES: usize = 9;

pub async fn resolve(bridge: &Bridge, channel: &dyn Channel, mut message: Message) -> Result<Message> {
    for media in std::mem::take(&mut message.media) {
        let (path, is_image) = replies::save_file(bridge, &media.name, &fetch(bridge, channel, &media).await?)?;
        if media.is_audio {
            let heard = hear(bridge, &path).await;
            let _ = std::fs::remove_file(path);
            message.text = format!("{}\n{}", message.text, heard?).trim().into();
            (message.spoken, message.plain) = (true, None);
            message.held |= bridge.config().voice.confirm;
        } else if is_image {
            message.images.push(path);
        } else {
            message.files.push(path);
        }
    }
    Ok(message)
}

async fn fetch(bridge: &Bridge, channel: &dyn Channel, media: &Media) -> Result<Vec<u8>> {
    let config = bridge.config();
    let (mut backoff, mut tries) = (Backoff::default(), 0);
    loop {
        tries += 1;
        let fetched = if media.bytes > config.files.limit() as u64 {
            Ok(None)
        } else {
            channel.fetch(media, config.files.limit()).await
        };
        match fetched {
            Ok(Some(bytes)) => return Ok(bytes),
            Ok(None) => bail!(say!(config, "file_too_big", limit = config.files.max_megabytes)),
            Err(SendError::Later { .. }) if tries < TRIES => tokio::time::sleep(backoff.next_delay()).await,
            Err(error) => bail!(say!(config, "file_failed", why = error.to_string())),
        }
    }
}

pub async fn hear(bridge: &Bridge, file: &std::path::Path) -> Result<String> {
    let config = bridge.config();
    let mut sessions = bridge.store.read(|db| db.live_sessions())?;
    sessions.sort_by_key(|session| std::cmp::Reverse(session.seen_at));
    let names: Vec<String> = sessions.into_iter().take(3).map(|session| session.name).collect();
    let heard = voice::transcribe(&config, &bridge.paths, file, &names).await;
    heard.map(|transcript| transcript.text).map_err(|fault| {
        anyhow!(match fault {
            Fault::NoSpeech => say!(config, "voice_no_speech"),
            Fault::Broken => say!(config, "voice_broken"),
            Fault::TooLong(limit) => say!(config, "voice_too_long", limit = limit),
            Fault::NoModel(_) => say!(config, "voice_no_model"),
            Fault::Other(why) => say!(config, "voice_failed", why = why),
        })
    })
}

/// An audio file that comes with no words is taken for a recording of them. With words, it is what they are about.
pub fn is_recording(name: &str, words: &str) -> bool {
    let name = name.to_lowercase();
    words.is_empty() && [".ogg", ".oga", ".opus", ".m4a", ".mp3", ".wav"].iter().any(|ending| name.ends_with(ending))
}
