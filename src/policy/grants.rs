//! What a remembered yes covers, and which ones to offer.

use super::{Case, Piece, paths, shell::Folders};
use crate::model::{Act, Grant, Scope};
use std::path::Path;

/// No card has room for more.
const PIECE_LIMIT: usize = 64;

fn site_of(url: &str) -> Option<String> {
    Some(crate::config::HttpUrl::parse(url)?.0.origin().ascii_serialization())
}

/// Release 0.1.0 stored `cd build && rm -rf *` as two grants at once. The second was not seen in the project's root.
fn followed_a_cd(grant: &Grant, all: &[Grant]) -> bool {
    let is_cd = |one: &Grant| matches!(&one.scope, Scope::Command(text) if text.starts_with("cd ") || text.starts_with("pushd "));
    let is_just_before = |one: &Grant| one.id != grant.id && (0..500).contains(&(grant.at - one.at).num_milliseconds());
    matches!(grant.scope, Scope::Command(_)) && all.iter().any(|one| is_cd(one) && is_just_before(one))
}

impl Case<'_> {
    pub(super) fn grant_for<'g>(&self, piece: Piece, grants: &'g [Grant]) -> Option<&'g Grant> {
        grants.iter().find(|grant| self.covers(&grant.scope, piece) && !followed_a_cd(grant, grants))
    }

    fn covers(&self, scope: &Scope, piece: Piece) -> bool {
        match (scope, piece, &self.call.act) {
            (Scope::Command(command), ..) => !self.is_unsandboxed() && self.is_as_seen(piece, command, &self.project),
            (Scope::CommandIn { command, folder, unsandboxed }, ..) => {
                (*unsandboxed || !self.is_unsandboxed()) && self.is_as_seen(piece, command, folder)
            }
            (Scope::Folder(folder), Piece::Path(path), Act::Write(_)) => paths::always(self.cwd, path, |real| {
                real.strip_prefix(folder).is_ok_and(|rest| !paths::is_protected(rest))
            }),
            (Scope::Site(site), Piece::Url(url), _) => site_of(url).as_ref() == Some(site),
            (Scope::Tool(name), Piece::Tool, Act::Other) => *name == self.call.name && !self.is_unsandboxed(),
            _ => false,
        }
    }

    /// The same text, in the same folder, with nothing fed to it.
    fn is_as_seen(&self, piece: Piece, command: &str, folder: &Path) -> bool {
        let is_there = |folders: &Folders| folders.always(|real| real == folder);
        match piece {
            Piece::Whole(text) => text == command && is_there(&self.start()),
            Piece::Command(part) => part.source == command && !part.is_fed() && is_there(part.folders),
            _ => false,
        }
    }

    /// The grants worth offering, narrowest first. Each entry would have covered this very call.
    pub fn offers(&self) -> Vec<Vec<Scope>> {
        let pieces = self.pieces();
        if pieces.len() > PIECE_LIMIT {
            return Vec::new();
        }
        let mut offers = match &self.call.act {
            Act::Shell(command) => {
                let folder = self.start().iter().next().and_then(paths::resolve);
                let (command, unsandboxed) = (command.trim().into(), self.is_unsandboxed());
                folder.map(|folder| vec![Scope::CommandIn { command, folder, unsandboxed }]).into_iter().collect()
            }
            Act::Write(files) => {
                let first = files.first().and_then(|file| paths::resolve(&self.cwd.join(file))).unwrap_or_default();
                let mut folders: Vec<&Path> =
                    first.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.project)).collect();
                if folders.len() > 3 {
                    folders.drain(2..folders.len() - 1);
                } else if folders.is_empty() {
                    folders.extend(first.parent().filter(|folder| !self.project.starts_with(folder)));
                }
                folders.retain(|folder| !paths::is_protected(folder.strip_prefix(&self.project).unwrap_or(folder)));
                folders.into_iter().map(|folder| vec![Scope::Folder(folder.into())]).collect()
            }
            Act::Fetch(urls) => {
                let sites: std::collections::BTreeSet<String> = urls.split_whitespace().filter_map(site_of).collect();
                vec![sites.into_iter().map(Scope::Site).collect()]
            }
            Act::Read(_) => Vec::new(),
            Act::Other => vec![vec![Scope::Tool(self.call.name.clone())]],
        };
        offers.retain(|scopes| pieces.iter().all(|piece| scopes.iter().any(|scope| self.covers(scope, *piece))));
        offers
    }
}
