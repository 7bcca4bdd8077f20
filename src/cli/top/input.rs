//! Keys, pastes, resizes and signals.

use super::{Exit, Message};
use anyhow::Result;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use std::{
    sync::mpsc::Sender,
    time::{Duration, Instant},
};
use tokio::signal::unix::{SignalKind, signal};

/// No finger is as fast as this.
const TOGETHER: Duration = Duration::from_millis(5);

pub enum Input {
    Key(Press),
    Paste(String),
    Resize,
}

#[derive(Clone, Copy)]
pub struct Press {
    pub key: KeyEvent,
    pub at: Instant,
    /// False if it came with others, as the letters of a paste do where the terminal does not mark pastes.
    pub is_alone: bool,
}

impl Press {
    /// The character, unless Ctrl or Alt was held.
    pub fn character(self) -> Option<char> {
        self.key.code.as_char().filter(|_| (self.key.modifiers - KeyModifiers::SHIFT).is_empty())
    }

    pub fn is_control(self, letter: char) -> bool {
        self.key.code == KeyCode::Char(letter) && self.key.modifiers == KeyModifiers::CONTROL
    }

    /// Applies the key to text that is being written.
    pub fn edit(self, text: &mut String) {
        if let Some(character) = self.character() {
            text.push(character);
        } else if self.is_control('j') {
            text.push('\n');
        } else if self.key.code == KeyCode::Backspace || self.is_control('h') {
            text.pop();
        } else if self.is_control('w') {
            text.truncate(text.trim_end().trim_end_matches(|c: char| !c.is_whitespace()).len());
        } else if self.is_control('u') {
            text.clear();
        }
    }
}

pub fn listen(sender: Sender<Message>) {
    std::thread::spawn(move || {
        let error = loop {
            match next_burst() {
                Ok(inputs) => drop(sender.send(Message::Input(inputs))),
                Err(error) => break anyhow::Error::new(error).context("cannot read the terminal"),
            }
        };
        let _ = sender.send(Message::Exit(Exit::Failed(error)));
    });
}

fn next_burst() -> std::io::Result<Vec<Input>> {
    let (mut events, at) = (vec![event::read()?], Instant::now());
    while event::poll(TOGETHER)? {
        events.push(event::read()?);
    }
    let (is_alone, mut inputs) = (events.len() == 1, Vec::new());
    for event in events {
        match (event, inputs.last_mut()) {
            (Event::Paste(text), _) => inputs.push(Input::Paste(text.replace("\r\n", "\n").replace('\r', "\n"))),
            // A paste that holds the mark for its own end goes on as keys.
            (Event::Key(key), Some(Input::Paste(text))) if key.code == KeyCode::Enter => text.push('\n'),
            (Event::Key(key), Some(Input::Paste(text))) => text.extend(key.code.as_char()),
            (Event::Key(key), _) if key.kind == KeyEventKind::Press => {
                inputs.push(Input::Key(Press { key, at, is_alone }));
            }
            (Event::Resize(..), _) => inputs.insert(0, Input::Resize),
            _ => {}
        }
    }
    Ok(inputs)
}

/// Turns the signals that would end the process into an orderly exit.
pub fn catch_signals(sender: Sender<Message>) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let kinds = [SignalKind::terminate(), SignalKind::hangup(), SignalKind::interrupt(), SignalKind::quit()];
    let mut signals = runtime.block_on(async { kinds.into_iter().map(signal).collect::<Result<Vec<_>, _>>() })?;
    std::thread::spawn(move || {
        runtime.block_on(futures_util::future::select_all(signals.iter_mut().map(|one| Box::pin(one.recv()))));
        let _ = sender.send(Message::Exit(Exit::Quit));
    });
    Ok(())
}
