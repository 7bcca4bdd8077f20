//! What a message of each type holds: its words, its files, and what cannot be passed on.

use super::wire::{Appointment, Element, Envelope, Location, Mention, Post, Todo, Vote, without_nulls};
use crate::{
    channels::{
        inbox::markdown::{self, joined},
        media::is_recording,
    },
    model::{Media, Message, Time},
};
use serde::Deserialize;

/// Feishu's own emoji that say yes or no: the sign, its name in rich text, and how plain text spells it.
const SIGNS: &[(&str, &str, &[&str])] = &[
    ("👍", "THUMBSUP", &["[赞]", "[讚]", "[Like]", "[ThumbsUp]"]),
    ("👎", "ThumbsDown", &["[踩]", "[Dislike]", "[ThumbsDown]"]),
    ("👌", "OK", &["[OK]"]),
    ("✅", "Yes", &["[Yes]"]),
    ("❌", "No", &["[No]"]),
];

/// `own_id` is the bot's open id, if that is known.
pub fn read(envelope: &Envelope, own_id: Option<&str>) -> Message {
    let mut reader = Reader { envelope, own_id, message: Message::default() };
    if reader.read().is_none() {
        reader.message.left_out.push(envelope.message_type.clone());
    }
    reader.message
}

/// As in "@other_bot /stop", which reaches a bot that may read everything in its group.
pub fn is_command_for_another(envelope: &Envelope, read: &Message, own_id: Option<&str>) -> bool {
    let Some(own_id) = own_id.filter(|_| !envelope.mentions.is_empty()) else { return false };
    let unnamed = |text: String, mention: &Mention| text.replace(&format!("@{}", mention.name), "");
    let words = envelope.mentions.iter().fold(read.text.clone(), unnamed);
    let is_addressed = read.text.starts_with('@') || words.split_whitespace().count() == 1;
    is_addressed && words.trim().starts_with('/') && envelope.mentions.iter().all(|one| one.id.open_id != own_id)
}

fn moment(label: &str, milliseconds: &str) -> String {
    let time = milliseconds.parse().ok().filter(|time| *time > 0).and_then(Time::from_timestamp_millis);
    time.map(|time| format!("{label}: {time}")).unwrap_or_default()
}

struct Reader<'a> {
    envelope: &'a Envelope,
    own_id: Option<&'a str>,
    message: Message,
}

impl Reader<'_> {
    /// None for a type that cannot be passed on, and for content of an unknown shape.
    fn read(&mut self) -> Option<()> {
        let content = without_nulls(serde_json::from_str(&self.envelope.content).ok()?);
        match self.envelope.message_type.as_str() {
            "text" => {
                let text = self.with_names(&Element::deserialize(content).ok()?.text);
                let sign = SIGNS.iter().find(|sign| sign.2.contains(&text.as_str()));
                (self.message.text, self.message.plain) = (text, sign.map(|sign| sign.0.into()));
            }
            "post" => {
                let post = Post::deserialize(content).ok()?;
                self.message.text = self.post(&post);
                self.message.plain = self.plain(&post).filter(|plain| *plain != self.message.text);
            }
            "image" => self.add_image(&Element::deserialize(content).ok()?),
            kind @ ("audio" | "file" | "media" | "video") => {
                let file = Element::deserialize(content).ok()?;
                self.add_file(&file, kind == "audio" || is_recording(&file.file_name, ""));
            }
            "location" => {
                let Location { name, latitude, longitude } = Location::deserialize(content).ok()?;
                self.describe([format!("[Location: latitude {latitude}, longitude {longitude}]"), name]);
            }
            "vote" => {
                let vote = Vote::deserialize(content).ok()?;
                let options = vote.options.iter().map(|option| format!("- {option}"));
                self.describe([format!("[Poll] {}", vote.topic)].into_iter().chain(options));
            }
            "todo" => {
                let todo = Todo::deserialize(content).ok()?;
                let summary = self.post(&todo.summary);
                self.describe([format!("[Task] {summary}"), moment("Due", &todo.due_time)]);
            }
            "calendar" | "general_calendar" | "share_calendar_event" => {
                let Appointment { summary, start_time, end_time } = Appointment::deserialize(content).ok()?;
                self.describe([format!("[Event] {summary}"), moment("From", &start_time), moment("To", &end_time)]);
            }
            // Feishu lets no bot download a sticker, a folder or merged messages, and sends only an id for the rest.
            _ => return None,
        }
        Some(())
    }

    fn describe(&mut self, lines: impl IntoIterator<Item = String>) {
        (self.message.text, self.message.is_described) = (joined(lines, "\n"), true);
    }

    /// Each mention as a name, but for the bot's own, which a group needs and the agent does not.
    fn with_names(&self, text: &str) -> String {
        let mut text = text.to_owned();
        // The last first, since "@_user_1" is also the start of "@_user_10".
        for (index, mention) in self.envelope.mentions.iter().enumerate().rev().filter(|one| !one.1.key.is_empty()) {
            let is_own = self.own_id.map_or(index == 0, |own| own == mention.id.open_id);
            text = text.replace(&mention.key, &if is_own { String::new() } else { format!("@{}", mention.name) });
        }
        text.trim().into()
    }

    fn post(&mut self, post: &Post) -> String {
        let mut lines = vec![markdown::between("# ", &post.title, "")];
        lines.extend(post.content.iter().map(|line| line.iter().map(|one| self.element(one)).collect::<String>()));
        post.files.iter().for_each(|file| self.add_file(file, false));
        self.with_names(&lines.join("\n"))
    }

    /// None where the bare words would say something else.
    fn plain(&self, post: &Post) -> Option<String> {
        let bare = |element: &Element| match element.tag.as_str() {
            "text" if !element.style.iter().any(|style| style == "lineThrough") => Some(element.text.clone()),
            "at" => Some(self.mention(element)),
            _ => None,
        };
        let lines = post.content.iter().map(|line| line.iter().map(bare).collect::<Option<String>>());
        let lines: Vec<String> = lines.collect::<Option<_>>()?;
        post.title.is_empty().then(|| self.with_names(&lines.join("\n")))
    }

    fn mention(&self, element: &Element) -> String {
        match self.envelope.mentions.iter().find(|one| [&one.key, &one.id.open_id].contains(&&element.user_id)) {
            Some(mention) => mention.key.clone(),
            None => markdown::between("@", &element.user_name, ""),
        }
    }

    fn element(&mut self, element: &Element) -> String {
        match element.tag.as_str() {
            "text" | "md" | "a" => {
                let text = markdown::link(&element.text, &element.href);
                return element.style.iter().fold(text, |text, style| markdown::styled(style, &text));
            }
            "at" => return self.mention(element),
            "code_block" => return markdown::fenced(&element.language, &element.text),
            "hr" => return "\n---".into(),
            "emotion" => {
                let sign = SIGNS.iter().find(|sign| sign.1.eq_ignore_ascii_case(&element.emoji_type));
                return sign.map_or_else(|| format!(":{}:", element.emoji_type), |sign| sign.0.into());
            }
            "img" => self.add_image(element),
            "media" | "audio" | "file" => self.add_file(element, false),
            unknown => self.message.left_out.push(unknown.into()),
        }
        element.text.clone()
    }

    fn add_image(&mut self, image: &Element) {
        self.add(&image.image_key, "image", "photo", false);
    }

    fn add_file(&mut self, file: &Element, is_audio: bool) {
        match file.file_name.as_str() {
            name if file.is_folder => self.message.left_out.push(format!("folder {name}")),
            "" => self.add(&file.file_key, "file", "file", is_audio),
            name => self.add(&file.file_key, "file", name, is_audio),
        }
    }

    /// Its id is the path to download it from.
    fn add(&mut self, key: &str, kind: &str, name: &str, is_audio: bool) {
        let id = format!("/im/v1/messages/{}/resources/{key}?type={kind}", self.envelope.message_id);
        // A file can be listed both in the text and beside it.
        if self.message.media.iter().all(|media| media.id != id) {
            self.message.media.push(Media { id, name: name.into(), is_audio, bytes: 0 });
        }
    }
}
