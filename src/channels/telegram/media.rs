//! Voice notes, photos and documents from the chat.

use super::{Telegram, UPLOAD_WITHIN, call};
use crate::{channels::SendError, model::Media, net};
use teloxide::{prelude::*, types::FileId};

impl Telegram {
    pub(super) async fn download(&self, media: &Media, limit: usize) -> Result<Option<Vec<u8>>, SendError> {
        let file = call(self.bot.get_file(FileId(media.id.clone()))).await?;
        let url = self.section.api_url.join(&format!("/file/bot{}/{}", self.section.token.expose(), file.path));
        let response =
            self.bot.client().get(url).timeout(UPLOAD_WITHIN).send().await.map_err(|error| net::cause(&error))?;
        Ok(net::body(response, limit).await?)
    }
}
