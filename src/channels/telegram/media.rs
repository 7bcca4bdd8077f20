//! Voice notes, photos and documents from the chat.

use super::{Telegram, UPLOAD_WITHIN, call};
use crate::{channels::SendError, model::Media, net};
use teloxide::{
    prelude::*,
    types::{FileId, FileMeta},
};

pub fn media_of(message: &Message) -> Option<Media> {
    let media = |file: &FileMeta, name: Option<&str>, is_audio| {
        // teloxide's stand-in for a size that was not given.
        let bytes = if file.size == u32::MAX { 0 } else { file.size.into() };
        Media { id: file.id.0.clone(), name: name.unwrap_or("file").into(), is_audio, bytes }
    };
    let photo = message
        .photo()
        .and_then(|sizes| sizes.iter().max_by_key(|size| u64::from(size.width) * u64::from(size.height)));
    (photo.map(|photo| media(&photo.file, Some("photo"), false)))
        .or_else(|| message.voice().map(|voice| media(&voice.file, None, true)))
        .or_else(|| message.audio().map(|audio| media(&audio.file, None, true)))
        .or_else(|| message.video().map(|video| media(&video.file, video.file_name.as_deref(), false)))
        .or_else(|| {
            let document = message.document()?;
            let is_audio = document.mime_type.as_ref().is_some_and(|kind| kind.type_() == "audio");
            Some(media(&document.file, document.file_name.as_deref(), is_audio))
        })
}

impl Telegram {
    pub(super) async fn download(&self, media: &Media, limit: usize) -> Result<Option<Vec<u8>>, SendError> {
        let file = call(self.bot.get_file(FileId(media.id.clone()))).await?;
        let url = self.section.api_url.join(&format!("/file/bot{}/{}", self.section.token.expose(), file.path));
        let response =
            self.bot.client().get(url).timeout(UPLOAD_WITHIN).send().await.map_err(|error| net::cause(&error))?;
        Ok(net::body(response, limit).await?)
    }
}
