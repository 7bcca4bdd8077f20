//! `hailer top`: every session, live. Threads wait on the keyboard and on the service, and pass what they hear to one
//! loop, which alone holds the state and draws it.

mod actions;
mod app;
mod detail;
mod draw;
mod feed;
mod form;
mod guard;
mod input;
mod keys;
mod pager;
mod rows;
mod screen;
mod wrap;

use crate::{
    bridge::views::ReplyView,
    config::Paths,
    model::Pane,
    terminal::jump::{self, Jump},
};
use anyhow::{Result, ensure};
use std::{io::IsTerminal, sync::mpsc};

enum Message {
    Input(Vec<input::Input>),
    Listed(Vec<rows::Row>),
    /// Why the service cannot be heard.
    Down(String),
    Loaded(rows::RowId, detail::Loaded),
    Done(actions::Done),
    /// A reply that was queued has arrived or failed.
    ReplyEnded(ReplyView),
    Jumped(Result<Jump>),
    Exit(Exit),
}

enum Exit {
    Quit,
    Attach(Pane),
    Failed(anyhow::Error),
}

pub fn run(paths: &Paths) -> Result<()> {
    ensure!(
        std::io::stdin().is_terminal() && std::io::stdout().is_terminal(),
        "`hailer top` needs a terminal. Over ssh, use `ssh -t`; in a script, `hailer pending --json`"
    );
    match show(paths)? {
        Exit::Quit => Ok(()),
        Exit::Attach(pane) => Err(jump::attach(&pane)),
        Exit::Failed(error) => Err(error),
    }
}

fn show(paths: &Paths) -> Result<Exit> {
    let (sender, messages) = mpsc::channel();
    input::catch_signals(sender.clone())?;
    let mut screen = screen::Screen::enter()?;
    input::listen(sender.clone());
    let service = feed::Service { paths: paths.clone(), sender };
    service.follow();
    let mut app = app::App::new(service);
    loop {
        screen.terminal.draw(|frame| draw::all(frame, &mut app))?;
        app.guard.drawn();
        if let Ok(message) = messages.recv_timeout(app.guard.left().unwrap_or(draw::AGES_EVERY)) {
            app.take(message);
        }
        if let Some(exit) = app.exit.take() {
            return Ok(exit);
        }
    }
}
