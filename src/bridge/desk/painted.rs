//! A session's terminal in colour, made narrow for a phone.

use super::{keypad, screen};
use crate::{
    bridge::Bridge,
    model::Session,
    terminal::style::{Run, Style},
};
use anyhow::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Painted {
    pub lines: Vec<Vec<Run>>,
    /// What a key is pressed with.
    pub digest: String,
}

/// A secret can span several colours. So the text is the masked screen's, and a line that a mask changed has none.
pub async fn painted(bridge: &Bridge, session: &Session) -> Result<Painted> {
    let screen = screen::own_screen(bridge, session).await?.1;
    let snapshot = screen::snapshot(bridge, &screen);
    let (mut lines, mut row) = (Vec::<Vec<Run>>::new(), 0);
    for line in snapshot.text.lines() {
        let same = screen.lines.iter().zip(&screen.runs).enumerate().skip(row).find(|(_, (plain, _))| *plain == line);
        let mut runs = match same {
            Some((at, (_, runs))) => {
                row = at + 1;
                runs.clone()
            }
            None => vec![Run { text: line.into(), style: Style::default() }],
        };
        runs.iter_mut().for_each(|run| run.text = keypad::narrow(&run.text));
        runs.retain(|_| !line.is_empty());
        if !runs.is_empty() || lines.last().is_some_and(|above| !above.is_empty()) {
            lines.push(runs);
        }
    }
    Ok(Painted { lines, digest: snapshot.digest })
}
