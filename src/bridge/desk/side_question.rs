//! `/btw`: a question beside the conversation. Its answer is only ever on the screen.

use super::driver::{Driver, REDRAW_WITHIN};
use crate::{
    agents,
    bridge::Bridge,
    config::say,
    model::{Session, text},
};
use anyhow::{Context, Result, ensure};
use std::time::Duration;

const ANSWERED_WITHIN: Duration = Duration::from_secs(80);
const SIGN_WITHIN: Duration = Duration::from_millis(700);
/// A longer paste is no longer taken as a part of the command.
const LONGEST: usize = 500;
const MOST_SCROLLS: usize = 150;
/// The lines that one key scrolls by.
const STEP: usize = 3;

/// The answer, masked, and wrapped as the terminal had it.
pub async fn ask_aside(bridge: &Bridge, session: &Session, question: &str) -> Result<String> {
    let (config, agent) = (bridge.config(), agents::of(session.agent));
    let controls = agent.controls();
    let command = controls
        .side_question_command()
        .with_context(|| say!(config, "agent_cannot", agent = agent.title(), what = "btw"))?;
    let question = text::one_line(&agents::typeable(question), usize::MAX);
    ensure!((1..=LONGEST).contains(&question.chars().count()), say!(config, "usage_btw", limit = LONGEST));
    let mut driver = Driver::take(bridge, session).await?;
    driver.command(&format!("{command} {question}")).await?;
    driver.let_go();
    let mut shown = driver
        .until(ANSWERED_WITHIN, |screen| controls.side_answer(screen))
        .await?
        .with_context(|| driver.why("menu_lost"))?;
    // The sign that there is more comes a frame after the answer.
    shown = driver
        .until(SIGN_WITHIN, |screen| controls.side_answer(screen).filter(|own| own.has_more))
        .await?
        .unwrap_or(shown);
    let (mut lines, is_open) = (shown.lines.clone(), |screen: &_| controls.side_answer(screen).is_some());
    for _ in 0..MOST_SCROLLS {
        if !shown.has_more || driver.press("Down", is_open).await.is_err() {
            break;
        }
        driver.let_go();
        let has_moved = |next: &agents::SideAnswer| next.lines != shown.lines || !next.has_more;
        let Some(next) =
            driver.until(REDRAW_WITHIN / 2, |screen| controls.side_answer(screen).filter(has_moved)).await?
        else {
            break;
        };
        lines.extend_from_slice(new_lines(&shown.lines, &next.lines));
        shown = next;
    }
    // If a dialog has come in between, that has the keyboard now.
    let _ = driver.close(is_open).await;
    let mark = if shown.has_more { "\n…" } else { "" };
    Ok(text::reveal_prose(&config.mask(lines.join("\n").trim())) + mark)
}

/// Those at the end of `next` that `before` did not show. The last scroll may be a shorter one.
fn new_lines<'a>(before: &[String], next: &'a [String]) -> &'a [String] {
    let rest = |by: usize| next.strip_prefix(before.get(by..)?);
    [0].into_iter().chain((1..=STEP).rev()).chain(STEP..before.len()).find_map(rest).unwrap_or(next)
}
