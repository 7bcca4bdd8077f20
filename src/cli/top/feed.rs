//! Calling the service without holding up the screen.

use super::{Exit, Message, rows};
use crate::{config::Paths, ipc::client, verbs};
use anyhow::{Context, Result};
use std::{io, sync::mpsc::Sender, thread, time::Duration};

/// While the service is down there is nothing to be woken by.
const RETRY_AFTER: Duration = Duration::from_millis(500);
/// Changes that come closer together than this are fetched as one.
const GATHER: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Service {
    pub paths: Paths,
    pub sender: Sender<Message>,
}

impl Service {
    pub fn in_background(&self, job: impl FnOnce(&Paths) -> Option<Message> + Send + 'static) {
        let Self { paths, sender } = self.clone();
        thread::spawn(move || job(&paths).map(|message| sender.send(message).is_ok()));
    }

    /// Lists the sessions now, and again after every change.
    pub fn follow(&self) {
        let Self { paths, sender } = self.clone();
        thread::spawn(move || {
            let (mut seen, mut has_listed) = (None, false);
            loop {
                let (message, pause) = match next_list(&paths, &mut seen) {
                    Ok(rows) => {
                        has_listed = true;
                        (Message::Listed(rows), GATHER)
                    }
                    Err(error) if error.is::<io::Error>() => (Message::Down(error.to_string()), RETRY_AFTER),
                    // It is there and will not have us, as when an agent runs this.
                    Err(error) if !has_listed => (Message::Exit(Exit::Failed(error)), RETRY_AFTER),
                    Err(error) => (Message::Down(format!("{error:#}")), RETRY_AFTER),
                };
                if sender.send(message).is_err() {
                    return;
                }
                thread::sleep(pause);
            }
        });
    }
}

/// Waits for a change after `seen`, if there is one. A failure leaves none, so that the next call does not wait.
fn next_list(paths: &Paths, seen: &mut Option<u64>) -> Result<Vec<rows::Row>> {
    let wait = match seen.take() {
        None => verbs::AwaitEvent { after: -1, seen: Some(0) },
        seen => verbs::AwaitEvent { after: i64::MAX, seen },
    };
    let changes = client::call(paths, wait)?.context(client::OTHER_VERSION)?;
    let waiting = client::call(paths, verbs::Waiting)?;
    let sessions = client::call(paths, verbs::Sessions { all: false })?;
    *seen = Some(changes);
    Ok(rows::merge(waiting, sessions))
}
