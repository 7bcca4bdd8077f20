//! Sending and editing a card's messages.

use super::{CALL_WITHIN, Telegram, UPLOAD_WITHIN, call, classify, message_key, parse_message_key, render, within};
use crate::channels::{Parcel, SendError, fit::Whole, rich::Rich};
use teloxide::{
    RequestError,
    prelude::*,
    types::{InlineKeyboardButton, InlineKeyboardMarkup, InputFile, LinkPreviewOptions, ParseMode, ReplyParameters},
};

/// Telegram would otherwise fetch the URLs in a command before anyone has approved it.
const NO_PREVIEW: LinkPreviewOptions = LinkPreviewOptions {
    is_disabled: true,
    url: None,
    prefer_small_media: false,
    prefer_large_media: false,
    show_above_text: false,
};

impl Telegram {
    pub(super) async fn send(&self, parcel: &mut Parcel<'_>) -> Result<(), SendError> {
        if let Some(note) = parcel.voice_note() {
            self.pacer.spend().await;
            let request =
                self.bot.send_voice(self.chat(parcel.bridge)?, InputFile::memory(note?).file_name("summary.ogg"));
            let sent = self.follow_move(parcel, within(UPLOAD_WITHIN, request.disable_notification(true)).await?)?;
            parcel.sent(None, &message_key(sent.chat.id, sent.id));
            return Ok(());
        }
        let link = parcel.link().map(|(_, link)| link);
        let mut layout = render::layout(&parcel.card, link.clone(), &parcel.cut_mark(true));
        // The whole goes first, so that Allow never shows before all that it allows.
        for whole in std::mem::take(&mut layout.attachments) {
            match self.attach(parcel, whole).await {
                Err(SendError::Rejected(_)) => {
                    layout = render::layout(&parcel.card, link.clone(), &parcel.cut_mark(false));
                }
                sent => sent?,
            }
        }
        for (number, page) in layout.leading.iter().enumerate() {
            let part = format!("page {number}");
            if !parcel.has_sent(&part) && parcel.copy.handle.message.is_none() {
                self.write(parcel, page, Some(&part)).await?;
            }
        }
        self.write(parcel, &layout.last, None).await
    }

    async fn attach(&self, parcel: &mut Parcel<'_>, whole: Whole) -> Result<(), SendError> {
        let part = whole.part();
        if parcel.has_sent(&part) {
            return Ok(());
        }
        self.pacer.spend().await;
        let file = InputFile::memory(whole.text).file_name(whole.name);
        let request = self.bot.send_document(self.chat(parcel.bridge)?, file).disable_notification(true);
        let sent = self.follow_move(parcel, within(UPLOAD_WITHIN, request).await?)?;
        parcel.sent(Some(&part), &message_key(sent.chat.id, sent.id));
        Ok(())
    }

    async fn write(&self, parcel: &mut Parcel<'_>, page: &Rich, part: Option<&str>) -> Result<(), SendError> {
        match self.write_as(parcel, render::html(page), Some(ParseMode::Html), part).await {
            Err(SendError::Rejected(_)) => self.write_as(parcel, page.text(), None, part).await,
            written => written,
        }
    }

    async fn write_as(
        &self,
        parcel: &mut Parcel<'_>,
        text: String,
        mode: Option<ParseMode>,
        part: Option<&str>,
    ) -> Result<(), SendError> {
        let keyboard = if part.is_none() { keyboard(parcel)? } else { InlineKeyboardMarkup::default() };
        self.pacer.spend().await;
        if let Some((chat, message)) = parcel.copy.handle.message.as_deref().and_then(parse_message_key) {
            let mut edit =
                self.bot.edit_message_text(chat, message, text).link_preview_options(NO_PREVIEW).reply_markup(keyboard);
            edit.parse_mode = mode;
            return match within(CALL_WITHIN, edit)
                .await?
                .map_err(|error| (matches!(error, RequestError::MigrateToChatId(_)), classify(error)))
            {
                // It already looks right, or it is gone: there is nothing left to update.
                Err((true, _)) | Ok(_) => Ok(()),
                Err((_, SendError::Rejected(why)))
                    if why.contains("not modified") || why.contains("to edit not found") =>
                {
                    Ok(())
                }
                Err((_, error)) => Err(error),
            };
        }
        let chat = self.chat(parcel.bridge)?;
        let mut send = self.bot.send_message(chat, text).link_preview_options(NO_PREVIEW);
        send.parse_mode = mode;
        send.disable_notification = (parcel.card.silent || part.is_some()).then_some(true);
        send.reply_markup = (!keyboard.inline_keyboard.is_empty()).then(|| keyboard.into());
        let quoted = parcel.card.to.as_ref().and_then(|to| parse_message_key(to.message.as_deref()?));
        send.reply_parameters = quoted.map(|(_, message)| ReplyParameters::new(message).allow_sending_without_reply());
        let sent = self.follow_move(parcel, within(CALL_WITHIN, send).await?)?;
        parcel.sent(part, &message_key(sent.chat.id, sent.id));
        Ok(())
    }

    fn follow_move<T>(&self, parcel: &Parcel, result: Result<T, RequestError>) -> Result<T, SendError> {
        if let Err(RequestError::MigrateToChatId(new)) = result {
            self.chat_moved(parcel.bridge, new)?;
        }
        result.map_err(classify)
    }

    /// For `hailer setup`, which has no outbox.
    pub async fn greet(&self, text: String) -> Result<(), SendError> {
        call(self.bot.send_message(self.configured_chat(), text)).await.map(drop)
    }
}

fn keyboard(parcel: &Parcel) -> anyhow::Result<InlineKeyboardMarkup> {
    let button =
        |action: &crate::model::Action| Ok(InlineKeyboardButton::callback(&action.label, parcel.token(&action.verb)?));
    let rows = parcel.card.actions.iter().map(|row| row.iter().map(button).collect());
    Ok(InlineKeyboardMarkup { inline_keyboard: rows.collect::<anyhow::Result<_>>()? })
}
