//! What a message holds: its words, its files, and what cannot be passed on.

use super::{
    entities::{Entity, as_markdown},
    fields,
    wire::{Content, File, Item, User},
};
use crate::{
    channels::{inbox::markdown::joined, media::is_recording},
    model::{Media, Message, Part},
};
use serde::Deserialize;

/// In UTF-16 units. The apps cut a longer text up.
const LIMIT: usize = 4096;
/// They cut at a line's end where they find one, so a part can be this short.
const NEAR_LIMIT: usize = 3500;

/// What a message has beside its words.
#[derive(Default)]
pub struct Extras {
    media: Vec<Media>,
    lasting_ids: Vec<String>,
    pub left_out: Vec<String>,
}

impl Extras {
    /// `name` is for a file that has none.
    pub fn add(&mut self, file: &File, name: &str, is_audio: bool) {
        let name = file.file_name.as_deref().unwrap_or(name).into();
        self.media.push(Media { id: file.file_id.clone(), name, is_audio, bytes: file.file_size });
        self.lasting_ids.push(file.file_unique_id.clone());
    }

    pub fn add_photo(&mut self, sizes: &[File]) {
        if let Some(largest) = sizes.iter().max_by_key(|size| u64::from(size.width) * u64::from(size.height)) {
            self.add(largest, "photo", false);
        }
    }
}

impl User {
    fn name(&self) -> String {
        joined([self.first_name.clone(), self.last_name.clone()], " ")
    }
}

impl Content {
    /// `id` is the message's, and `sender` its writer's.
    pub fn read(&self, id: &str, sender: i64) -> Message {
        let mut extras = Extras { left_out: fields::left_out(&self.others), ..Extras::default() };
        let words = self.words(&mut extras);
        let described = self.described(&mut extras);
        self.add_files(&words, &mut extras);
        let excerpt = self.excerpt(sender, &mut extras);
        let is_described = described.is_some();
        let text = joined([words].into_iter().chain(described), "\n");
        let seam = self.seam(&text);
        Message {
            plain: self.plain().filter(|plain| *plain != text),
            parts: vec![Part { id: id.into(), text: text.clone(), files: extras.lasting_ids }],
            text,
            excerpt,
            is_described,
            forwarded: self.author(),
            // Scheduled or automatic, so nobody has looked at the session just now.
            held: self.is_from_offline,
            awaits_more: seam.is_some() || self.media_group_id.is_some(),
            seam,
            album: self.media_group_id.clone(),
            media: extras.media,
            left_out: extras.left_out,
            ..Message::default()
        }
    }

    fn words(&self, extras: &mut Extras) -> String {
        let text = match &self.rich_message {
            Some(rich) => rich.as_markdown(extras),
            None => as_markdown(&self.text, &self.entities),
        };
        // A preview stays when its link is deleted from the text.
        let url = &self.link_preview_options.url;
        let address = url.split_once("://").map_or(url.as_str(), |(_, address)| address).trim_end_matches('/');
        if text.contains(address) { text } else { joined([text, url.clone()], "\n") }
    }

    fn plain(&self) -> Option<String> {
        match &self.sticker {
            Some(sticker) => Some(sticker.emoji.clone()),
            None if self.text.is_empty() || self.entities.iter().any(Entity::changes_meaning) => None,
            None => Some(self.text.clone()),
        }
    }

    /// A cut at the very limit can fall inside a word. An earlier one took the place of a line break.
    fn seam(&self, markdown: &str) -> Option<String> {
        match self.text.encode_utf16().count() {
            ..NEAR_LIMIT => None,
            _ if markdown.ends_with(char::is_whitespace) => Some(String::new()),
            LIMIT.. if !markdown.ends_with('`') => Some(String::new()),
            _ => Some("\n".into()),
        }
    }

    fn author(&self) -> Option<String> {
        let names = match &self.forward_origin {
            Some(origin) => vec![origin.sender_user.name(), origin.sender_user_name.clone(), origin.chat.title.clone()],
            None => vec![self.via_bot.as_ref().or(self.sender_business_bot.as_ref())?.name()],
        };
        Some(names.into_iter().find(|name| !name.is_empty()).unwrap_or_else(|| "somebody".into()))
    }

    fn add_files(&self, words: &str, extras: &mut Extras) {
        // A live photo comes as a photo too, and an animation as a document, for older bots.
        let still = self.live_photo.as_ref().map(|live| &live.photo).filter(|still| !still.is_empty());
        extras.add_photo(still.unwrap_or(&self.photo));
        let document = self.document.as_ref().filter(|_| self.animation.is_none());
        for video in [&self.live_photo, &self.animation, &self.video, &self.video_note].into_iter().flatten() {
            extras.add(video, "video.mp4", false);
        }
        for (file, name) in [(self.audio.as_ref(), "audio.mp3"), (document, "file")] {
            let Some(file) = file else { continue };
            let is_speech = is_recording(file.file_name.as_deref().unwrap_or(name), words);
            extras.add(file, name, is_speech && self.media_group_id.is_none());
        }
        self.voice.iter().for_each(|voice| extras.add(voice, "voice", true));
    }

    /// Words for what is neither text nor a file.
    fn described(&self, extras: &mut Extras) -> Option<String> {
        let item = |item: &Item| as_markdown(&item.text, &item.text_entities);
        let mut lines = Vec::new();
        if let Some(sticker) = &self.sticker {
            extras.left_out.push("sticker picture".into());
            lines.extend((!sticker.emoji.is_empty()).then(|| format!("[Sticker: {}]", sticker.emoji)));
        }
        if let Some(list) = &self.checklist {
            lines.push(format!("[Checklist] {}", as_markdown(&list.title, &list.title_entities)));
            let tick = |task: &Item| if task.completion_date == 0 { ' ' } else { 'x' };
            lines.extend(list.tasks.iter().map(|task| format!("- [{}] {}", tick(task), item(task))));
        }
        if let Some(poll) = &self.poll {
            lines.push(format!("[Poll] {}", poll.question));
            lines.push(as_markdown(&poll.description, &poll.description_entities));
            lines.extend(poll.options.iter().map(|option| format!("- {}", item(option))));
            lines.push(as_markdown(&poll.explanation, &poll.explanation_entities));
            let mut media =
                poll.options.iter().map(|option| &option.media).chain([&poll.media, &poll.explanation_media]);
            extras.left_out.extend(media.any(Option::is_some).then(|| "poll media".into()));
        }
        if let Some(contact) = &self.contact {
            let name = joined([contact.first_name.clone(), contact.last_name.clone()], " ");
            lines.extend([format!("[Contact: {name}, {}]", contact.phone_number), contact.vcard.clone()]);
        }
        lines.extend(self.dice.as_ref().map(|dice| format!("[Dice: {} shows {}]", dice.emoji, dice.value)));
        lines.extend(self.venue.as_ref().map(|venue| format!("[Place: {}, {}]", venue.title, venue.address)));
        if let Some(location) = self.venue.as_ref().map(|venue| &venue.location).or(self.location.as_ref()) {
            lines.push(location.to_string());
            extras.left_out.extend(location.live_period.map(|_| "live location updates".into()));
        }
        (!lines.is_empty()).then(|| joined(lines, "\n"))
    }

    /// The words that were picked to quote, or else all of somebody else's message. The agent knows the others.
    fn excerpt(&self, sender: i64, extras: &mut Extras) -> Option<String> {
        if let Some(quote) = &self.quote {
            return Some(as_markdown(&quote.text, &quote.entities));
        }
        extras.left_out.extend(self.external_reply.as_ref().map(|_| "message from another chat".into()));
        let quoted = self.reply_to_message.as_ref().filter(|quoted| quoted.forum_topic_created.is_none())?;
        quoted.from.as_ref().filter(|user| !user.is_bot && user.id != sender)?;
        let theirs = Self::deserialize(&quoted.content).ok()?.read("", sender);
        extras.left_out.extend((!theirs.media.is_empty()).then(|| "file in the quoted message".into()));
        Some(theirs.text).filter(|text| !text.is_empty())
    }
}
