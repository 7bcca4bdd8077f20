//! What a session is doing now, from the best evidence that its agent leaves.

use crate::{
    agents,
    agents::{Activity, Status},
    bridge::{Bridge, desk, sessions::transcripts::Tally},
    model::{PendingStop, Session, State, Time, Turn, TurnMark, now},
    terminal::Screen,
};
use std::time::Duration;
use tokio::time::Instant;

/// A hook that explains a change can come a moment after it.
const SETTLE: Duration = Duration::from_millis(1200);
/// On a busy machine, the transcript can take this long to say why a turn has ended without a Stop event.
const UNEXPLAINED: Duration = Duration::from_secs(4);
/// A screen can look idle between two frames, or while text streams in.
const STILL: Duration = Duration::from_secs(2);
/// The same, once a Stop event has said that the turn is over.
const CONFIRM: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Reading {
    /// None when nothing tells.
    pub activity: Option<Activity>,
    /// Since when, if the agent has written that down.
    pub since: Option<Time>,
    /// How long it must stay so before it is believed.
    pub doubt: Duration,
    pub has_status_file: bool,
    /// How the transcript says that the current turn ended.
    pub end: Option<TurnMark>,
    /// The same for the turn of a pending Stop, which another may have followed.
    pub end_of_pending: Option<TurnMark>,
    pub screen: Option<Screen>,
    /// The ids of its open requests. An agent takes a moment to show that one has been answered.
    pub open_requests: Vec<String>,
}

/// The status file comes first. The screen costs a call to tmux, so it is read only without that file, or for a
/// dialog.
pub async fn read_activity(bridge: &Bridge, session: &Session) -> Reading {
    let agent = agents::of(session.agent);
    let status = agent.status(&session.origin).filter(|status| !is_outdated(status, session));
    let needs_screen = status.as_ref().is_none_or(|one| matches!(one.activity, Activity::Blocked | Activity::InMenu));
    let screen =
        if needs_screen { desk::own_screen(bridge, session).await.ok().map(|(_, screen)| screen) } else { None };
    let tally = session.transcript_path.as_ref().and_then(|path| bridge.tallies.at_once(session.agent, path));
    let open = bridge.store.read(|db| db.open_requests_of(&session.id)).unwrap_or_default();
    let open_requests = open.into_iter().map(|request| request.id).collect();
    Reading { open_requests, ..weigh(session, status, tally.unwrap_or_default(), screen) }
}

/// It still speaks of the rest before this turn.
fn is_outdated(status: &Status, session: &Session) -> bool {
    status.activity == Activity::Idle && session.turn_started.is_some_and(|started| status.since < started)
}

fn weigh(session: &Session, status: Option<Status>, tally: Tally, screen: Option<Screen>) -> Reading {
    let pending = session.pending_stop.as_ref();
    let is_running = tally.last_mark.as_ref().is_some_and(|mark| mark.turn == Turn::Running);
    let is_of_this_turn = |mark: &TurnMark| session.turn_started.is_some_and(|started| mark.at >= started);
    let end = tally.last_mark.filter(|mark| !is_running && is_of_this_turn(mark) && !session.delegating);
    let end_of_pending = tally.last_end.filter(|mark| pending.is_some_and(|stop| mark.at >= stop.at));
    let expects_rest = pending.is_some_and(|stop| !stop.is_outrun);
    // Rest that follows an ordinary Stop at once, or that the transcript confirms, needs no second look. After a longer
    // time it can be an Esc in the middle of another hook.
    let is_prompt = |stop: &PendingStop| status.as_ref().is_some_and(|status| status.since < stop.at + CONFIRM);
    let is_sure = expects_rest && pending.is_some_and(|stop| !stop.may_go_on && (end.is_some() || is_prompt(stop)));
    let written = if is_sure { Duration::ZERO } else { SETTLE };

    let (activity, since, doubt) = match &status {
        // Work in the background keeps it busy after its own turn.
        Some(Status { activity: Activity::Busy, .. }) if expects_rest && end.is_some() => {
            (Some(Activity::Idle), None, SETTLE)
        }
        Some(Status { activity: Activity::Idle, since }) => {
            let is_unexplained = session.turn_started.is_some() && pending.is_none() && end.is_none();
            (Some(Activity::Idle), Some(*since), if is_unexplained { UNEXPLAINED } else { written })
        }
        Some(Status { activity, since }) => (Some(*activity), Some(*since), SETTLE),
        None => match (screen.as_ref().and_then(|screen| on_screen(session, screen, is_running)), &end) {
            (Some(Activity::Idle), _) if session.delegating => (Some(Activity::Busy), None, STILL),
            (Some(Activity::Idle) | None, Some(end)) => (Some(Activity::Idle), Some(end.at), written),
            (Some(Activity::Blocked), Some(_)) => (Some(Activity::InMenu), None, SETTLE),
            (Some(Activity::Idle), None) if expects_rest && !is_running => (Some(Activity::Idle), None, CONFIRM),
            (shown, _) => (shown, None, STILL),
        },
    };
    Reading {
        activity,
        since,
        doubt,
        has_status_file: status.is_some(),
        end,
        end_of_pending,
        screen,
        ..Reading::default()
    }
}

/// Between turns, a dialog is one that a person opened, unless it asks for permission.
fn on_screen(session: &Session, screen: &Screen, is_running: bool) -> Option<Activity> {
    let agent = agents::of(session.agent);
    let is_between_turns = session.state != State::Working && !is_running && agent.dialog(screen).is_none();
    match agent.activity(screen)? {
        Activity::Blocked if is_between_turns => Some(Activity::InMenu),
        activity => Some(activity),
    }
}

/// Tells how long readings have stayed the same.
#[derive(Default)]
pub struct Steadiness(Option<(Sameness, Instant, Time)>);

/// The activity, its start, the session's last hook, its open requests, and what an idle screen shows above the cursor.
type Sameness = (Option<Activity>, Option<Time>, Time, Vec<String>, Vec<String>);

impl Steadiness {
    /// How much longer the reading must hold. Zero once it is to be believed.
    pub fn doubt_left(&mut self, session: &Session, reading: &Reading) -> Duration {
        let idle_screen = reading.screen.as_ref().filter(|_| reading.activity == Some(Activity::Idle));
        let rows = idle_screen.and_then(|screen| Some((screen, agents::of(session.agent).input_rows(screen)?)));
        let above = rows.map(|(screen, rows)| screen.lines[..rows.start].to_vec()).unwrap_or_default();
        let sameness = (reading.activity, reading.since, session.seen_at, reading.open_requests.clone(), above);
        self.0.take_if(|(earlier, ..)| *earlier != sameness);
        let (_, first_seen, _) = self.0.get_or_insert((sameness, Instant::now(), now()));
        reading.doubt.saturating_sub(first_seen.elapsed())
    }

    /// When the present reading was first made.
    pub fn since(&self) -> Time {
        self.0.as_ref().map_or_else(now, |(.., at)| *at)
    }
}
