use super::verb::{Access, Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, alerts, replies, sessions},
    config::{paths, say},
    model::{Block, Card, CardKind, Session, text},
};
use anyhow::{Result, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

const FILES: usize = 10;

/// Send a notice to the chat channels.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notify {
    pub text: String,
    pub files: Vec<PathBuf>,
    /// The caller's working folder, from which relative paths count.
    pub folder: PathBuf,
    /// The caller is an agent, even if hailer knows no session of it. `folder` then stands for its project.
    pub by_agent: bool,
}

impl Verb for Notify {
    type Output = Notified;
    const NAME: &'static str = "notify";
    const SCOPE: TokenScope = TokenScope::Steer;
    const ACCESS: Access = Access::Anyone;

    async fn here(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Self::Output> {
        ensure!(self.files.len() <= FILES, say!(bridge.config(), "too_many_notice_files", limit = FILES));
        let session = bridge.look(|work| sessions::of_caller(work, caller.pid, &self.folder))?;
        let stand_in = self.by_agent.then(|| stand_in_at(&self.folder));
        let agent = session.as_ref().or(stand_in.as_ref());
        // All are read first, so that a refusal means that nothing was sent.
        let mut contents = Vec::new();
        for file in &self.files {
            contents.push(sessions::file_to_send(bridge, agent, &self.folder.join(file)).await?);
        }
        if agent.is_some() {
            alerts::allow_notices(bridge, session.as_ref(), contents.len().max(1))?;
        }
        let mut cards = Vec::new();
        for (file, bytes) in self.files.iter().zip(contents) {
            cards.push(file_card(bridge, file, &bytes)?);
        }
        let files = cards.len();
        match cards.first_mut() {
            None => cards.push(Card::notice(self.text)),
            Some(first) if !self.text.is_empty() => first.blocks.insert(0, Block::Text(self.text)),
            Some(_) => {}
        }
        bridge.work(|work| {
            let title = format!("🔔 {}", session.as_ref().map_or_else(|| work.host(), |session| session.name.clone()));
            let subtitle = session.as_ref().map(|session| alerts::place(work, session, None)).unwrap_or_default();
            for (place, card) in cards.into_iter().enumerate() {
                let session = session.as_ref().map(|session| session.id.clone());
                let (title, subtitle) = (title.clone(), subtitle.clone());
                alerts::post(work, Card { title, subtitle, session, silent: place > 0, ..card })?;
            }
            let channels = alerts::channels_for(work, CardKind::Notice)?.into_iter().map(Into::into).collect();
            Ok(Notified { channels, files })
        })
    }
}

/// Desktop apps start their MCP servers in the home folder, or in `/`. Neither is a project, so only the temp folder is open.
fn stand_in_at(folder: &Path) -> Session {
    let holds_home = paths::home().and_then(|home| Ok(home.canonicalize()?)).is_ok_and(|home| home.starts_with(folder));
    let project = if holds_home { PathBuf::new() } else { folder.into() };
    Session { name: "this agent".into(), ..Session::new(Default::default(), project) }
}

fn file_card(bridge: &Bridge, file: &Path, bytes: &[u8]) -> Result<Card> {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let name = text::one_line(&text::reveal(&bridge.config().mask(&name)), 100);
    let (saved, is_image) = replies::save_file(bridge, &name, bytes)?;
    Ok(Card {
        // As a photo, a GIF would lose its movement.
        as_photo: is_image && saved.extension().is_some_and(|ending| ending != "gif"),
        file: Some((saved, name.clone())),
        ..Card::notice(format!("📎 {name}"))
    })
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Notified {
    /// Those that take notices.
    pub channels: Vec<String>,
    /// How many files go with it.
    #[serde(default)]
    pub files: usize,
}
