//! The end of setup: a real question and its answer, and what to do next.

use super::{Draft, prompt};
use crate::{
    cli::{output::print, web::show_link},
    config::{Paths, say},
    ipc::{
        client::{self, Failure},
        protocol::Hello,
    },
    model::{Decision, random_id, text},
    terminal::process,
    verbs,
};
use anyhow::{Result, bail, ensure};
use std::{
    io::{Read, Seek},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

const START_WITHIN: Duration = Duration::from_secs(5);
const ANSWER_WITHIN: Duration = Duration::from_secs(5 * 60);

fn is_running(paths: &Paths) -> bool {
    client::call(paths, verbs::Status).is_ok()
}

fn comes_up(paths: &Paths, within: Duration, mut may_yet: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + within;
    while !is_running(paths) && Instant::now() < deadline && may_yet() {
        std::thread::sleep(Duration::from_millis(100));
    }
    is_running(paths)
}

/// Has a running service take the saved settings.
pub fn reload(paths: &Paths) -> Result<()> {
    if is_running(paths) { client::call(paths, verbs::Reload).map(drop) } else { Ok(()) }
}

/// A service for the length of the test, where none is running.
struct Trial(Child);

impl Trial {
    fn start(paths: &Paths) -> Result<Self> {
        let mut log = tempfile::tempfile()?;
        let mut serve = Command::new(crate::program::own()?);
        let mut trial =
            Self(serve.arg("serve").stdin(Stdio::null()).stdout(Stdio::null()).stderr(log.try_clone()?).spawn()?);
        if !comes_up(paths, START_WITHIN * 6, || matches!(trial.0.try_wait(), Ok(None))) {
            let mut said = String::new();
            log.rewind().and_then(|()| log.read_to_string(&mut said))?;
            bail!("the service does not start: {}", said.trim().trim_start_matches("hailer: "));
        }
        Ok(trial)
    }
}

impl Drop for Trial {
    fn drop(&mut self) {
        if let (Ok(None), Some(service)) = (self.0.try_wait(), process::identify(self.0.id().cast_signed())) {
            process::signal(service, libc::SIGTERM);
        }
        let _ = self.0.wait();
    }
}

pub fn run(draft: &Draft, is_page: bool, wants_service: bool) -> Result<()> {
    let paths = &draft.paths;
    let stays_up = comes_up(paths, if wants_service { START_WITHIN } else { Duration::ZERO }, || true);
    reload(paths)?;
    if prompt::confirm("Try it now, with a question for you to answer?")? {
        let _trial = (!stays_up).then(|| Trial::start(paths)).transpose()?;
        try_it(draft, is_page)?;
    }
    ensure!(
        stays_up || !wants_service,
        "your settings are saved, but the service is not running, so nothing will reach you yet. What stopped it is \
         shown above. Mend that and run `hailer install service`, or keep `hailer serve` running in a tmux window"
    );
    let mut steps = vec![
        "Start your agent inside tmux, as usual: `tmux`, then `claude`. One that is already open needs a restart.",
        "Give it a task, and walk away. When it asks or finishes, you get a message that you can answer.",
    ];
    if !stays_up {
        steps.insert(0, "Run `hailer serve`, and leave it running.");
    }
    if is_page {
        steps.push("`hailer web` signs a browser in. There, turn notifications on under More.");
    }
    print("\nDone. What to do next:");
    steps.iter().zip(1..).for_each(|(step, number)| print(format!("  {number}. {step}")));
    if let Some(away) = draft.config()?.presence.away_after.if_set() {
        print(format!(
            "While you type in that terminal, messages are held back. They go out once you have been away for {}.",
            text::duration(away)
        ));
    }
    print("`hailer doctor` checks it all at any time.");
    Ok(())
}

/// It takes the same way as an agent's request: the socket, the service, the phone, and back.
fn try_it(draft: &Draft, is_page: bool) -> Result<()> {
    let paths = &draft.paths;
    if is_page {
        show_link(&client::call(paths, verbs::SignInLink)?);
    }
    let place = if is_page { "on the page" } else { "on your phone" };
    print(format!("A question is on its way. Press Allow {place}. All is saved, so Ctrl-C loses nothing."));
    let (text, waiter) = (say!(draft.config()?, "test_question"), process::identify(process::own_pid()));
    let (hello, deadline) = (Hello::Ask { id: random_id(10), text, waiter }, Instant::now() + ANSWER_WITHIN);
    let answer = match client::submit(paths, &hello, &[], || Instant::now() < deadline) {
        Ok(decision) => serde_json::from_value(decision)?,
        Err(Failure::Refused(why)) => bail!(why),
        Err(Failure::Unreachable(error)) => return Err(client::unreachable(paths, error)),
        Err(Failure::GaveUp) => None,
    };
    match answer {
        Some(Decision::Allow) => print("Your Allow came back. It works."),
        Some(Decision::Deny { .. }) => print("Your Deny came back. It works."),
        _ => {
            let troubles = client::call(paths, verbs::Status).map(|status| status.troubles).unwrap_or_default();
            let troubles: String = troubles.iter().map(|(part, why)| format!("{part}: {why}. ")).collect();
            bail!("no answer came back. {troubles}Your settings are saved; `hailer doctor` checks them");
        }
    }
    Ok(())
}
