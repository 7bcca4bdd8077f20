//! Sending and editing a card's messages.

use super::{CALL_WITHIN, Telegram, UPLOAD_WITHIN, call, classify, message_key, parse_message_key, render, within};
use crate::{
    channels::{PHOTO_LIMIT, Parcel, SendError, UNATTACHED, rich::Rich},
    config::say,
};
use teloxide::{
    RequestError,
    prelude::*,
    types::{
        InlineKeyboardButton, InlineKeyboardMarkup, InputFile, LinkPreviewOptions, ParseMode, ReplyParameters, ThreadId,
    },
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
            let note = InputFile::memory(note?).file_name("summary.ogg");
            let send = |chat, topic| {
                let mut request = self.bot.send_voice(chat, note.clone()).disable_notification(true);
                request.message_thread_id = topic;
                request
            };
            return self.post(parcel, None, UPLOAD_WITHIN, send).await;
        }
        let link = parcel.link().map(|(_, link)| link);
        if !parcel.has_sent(UNATTACHED)
            && let Err(error) = self.attach_all(parcel, link.clone()).await
        {
            parcel.do_without_file(error)?;
        }
        if parcel.card.file.is_some() && !parcel.has_sent("file") {
            parcel.card.footer = say!(parcel.config, "no_files_here");
        }
        let layout = render::layout(&parcel.card, link, &parcel.cut_mark(!parcel.has_sent(UNATTACHED)));
        for (number, page) in layout.leading.iter().enumerate() {
            let part = format!("page {number}");
            if !parcel.has_sent(&part) && parcel.copy.handle.message.is_none() {
                self.write(parcel, page, Some(&part)).await?;
                self.pacer.ready().await;
                parcel.give_way()?;
            }
        }
        self.write(parcel, &layout.last, None).await
    }

    /// The whole goes first, so that Allow never shows before all that it allows.
    async fn attach_all(&self, parcel: &mut Parcel<'_>, link: Option<String>) -> Result<(), SendError> {
        if let Some((name, bytes)) = parcel.file()? {
            let is_photo = parcel.card.as_photo && bytes.len() <= PHOTO_LIMIT;
            let file = InputFile::memory(bytes).file_name(name);
            match if is_photo { Some(self.attach_photo(parcel, &file).await) } else { None } {
                // Telegram takes a very tall screenshot only as a document.
                None | Some(Err(SendError::Rejected(_) | SendError::Refused(_))) => {
                    self.attach(parcel, "file", file).await?
                }
                Some(sent) => sent?,
            }
        }
        for whole in render::layout(&parcel.card, link, &parcel.cut_mark(true)).attachments {
            let (part, name) = (whole.part(), whole.name);
            if !parcel.has_sent(&part) {
                self.attach(parcel, &part, InputFile::memory(whole.bytes().await?).file_name(name)).await?;
            }
        }
        Ok(())
    }

    async fn attach(&self, parcel: &mut Parcel<'_>, part: &str, file: InputFile) -> Result<(), SendError> {
        let send = |chat, topic| {
            let mut request = self.bot.send_document(chat, file.clone()).disable_notification(true);
            request.message_thread_id = topic;
            request
        };
        self.upload(parcel, part, send).await
    }

    async fn attach_photo(&self, parcel: &mut Parcel<'_>, file: &InputFile) -> Result<(), SendError> {
        let send = |chat, topic| {
            let mut request = self.bot.send_photo(chat, file.clone()).disable_notification(true);
            request.message_thread_id = topic;
            request
        };
        self.upload(parcel, "file", send).await
    }

    async fn upload<R: IntoFuture<Output = Result<Message, RequestError>>>(
        &self,
        parcel: &mut Parcel<'_>,
        part: &str,
        request: impl Fn(ChatId, Option<ThreadId>) -> R,
    ) -> Result<(), SendError> {
        let approval = parcel.approval_waits();
        tokio::select! {
            sent = self.post(parcel, Some(part), UPLOAD_WITHIN, request) => sent,
            gave_way = approval => Err(gave_way),
        }
    }

    /// Sends a new message, in the card's topic if it has one that still exists.
    async fn post<R: IntoFuture<Output = Result<Message, RequestError>>>(
        &self,
        parcel: &mut Parcel<'_>,
        part: Option<&str>,
        limit: std::time::Duration,
        request: impl Fn(ChatId, Option<ThreadId>) -> R,
    ) -> Result<(), SendError> {
        let chat = self.chat(parcel.bridge)?;
        let open = |name| async move {
            Some(message_key(chat, call(self.bot.create_forum_topic(chat, name)).await.ok()?.thread_id.0))
        };
        let mut thread = parcel.thread(self.section.topics, open).await?;
        loop {
            let topic = thread
                .as_deref()
                .and_then(parse_message_key)
                .filter(|(own, _)| *own == chat)
                .map(|(_, id)| ThreadId(id));
            self.pacer.spend().await;
            let sent = within(limit, request(chat, topic)).await?;
            if let Err(RequestError::MigrateToChatId(new)) = sent {
                self.chat_moved(parcel.bridge, new)?;
            }
            match (sent.map_err(classify), thread.take()) {
                (Err(SendError::Rejected(why)), Some(gone)) if why.contains("thread") || why.contains("TOPIC") => {
                    parcel.thread_is_gone(&gone)?;
                }
                (sent, _) => return sent.map(|sent| parcel.sent(part, &message_key(sent.chat.id, sent.id))),
            }
        }
    }

    async fn write(&self, parcel: &mut Parcel<'_>, page: &Rich, part: Option<&str>) -> Result<(), SendError> {
        match self.write_as(parcel, render::html(page), Some(ParseMode::Html), part).await {
            Err(SendError::Rejected(_)) => {}
            written => return written,
        }
        match self.write_as(parcel, page.text(), None, part).await {
            // Plain text within the limits is as likely to be refused for its chat as for itself.
            Err(SendError::Rejected(why)) if parcel.copy.handle.message.is_none() => Err(SendError::Refused(why)),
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
        if let Some((chat, message)) = parcel.copy.handle.message.as_deref().and_then(parse_message_key) {
            self.pacer.spend().await;
            let mut edit =
                self.bot.edit_message_text(chat, message, text).link_preview_options(NO_PREVIEW).reply_markup(keyboard);
            edit.parse_mode = mode;
            let is_old_chat = chat != self.chat(parcel.bridge)?;
            return match within(CALL_WITHIN, edit).await? {
                Ok(_) => Ok(()),
                Err(RequestError::MigrateToChatId(_)) => Err(SendError::Rejected("the group has a new id".into())),
                Err(RequestError::Api(error)) if is_old_chat && !error.to_string().contains("not modified") => {
                    Err(SendError::Rejected(error.to_string()))
                }
                Err(error) => match classify(error) {
                    SendError::Rejected(why) if why.contains("not modified") => Ok(()),
                    error => Err(error),
                },
            };
        }
        let mut send = self.bot.send_message(self.configured_chat(), text).link_preview_options(NO_PREVIEW);
        send.parse_mode = mode;
        send.disable_notification = (parcel.card.silent || part.is_some()).then_some(true);
        send.reply_markup = (!keyboard.inline_keyboard.is_empty()).then(|| keyboard.into());
        let quoted = parcel.card.to.as_ref().and_then(|to| parse_message_key(to.message.as_deref()?));
        send.reply_parameters = quoted.map(|(_, message)| ReplyParameters::new(message).allow_sending_without_reply());
        let addressed = |chat: ChatId, topic| {
            let mut send = send.clone();
            (send.chat_id, send.message_thread_id) = (chat.into(), topic);
            send
        };
        self.post(parcel, part, CALL_WITHIN, addressed).await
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
