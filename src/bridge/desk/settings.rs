//! A running session's model, effort and mode. Each is read from the agent's own screen, also after a change.

use super::{
    driver::{Driver, REDRAW_WITHIN},
    screen::own_screen,
};
use crate::{
    agents,
    agents::{Activity, Picker},
    bridge::{Bridge, sessions},
    config::say,
    model::*,
    terminal::Screen,
};
use anyhow::{Context, Result, bail, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// More than any picker has options, or any agent modes.
const MOST_STEPS: usize = 40;

#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct Choice {
    /// Null if the agent does not say.
    pub value: Option<String>,
    /// What it can be set to now.
    pub options: Vec<String>,
    /// The agent's own words on a change, or why there are no options.
    pub note: Option<String>,
}

/// A key or a mode that slipped into a running turn could answer for the owner.
async fn is_at_rest(bridge: &Bridge, session: &Session) -> Result<bool> {
    let is_busy =
        matches!(sessions::read_activity(bridge, session).await.activity, Some(Activity::Busy | Activity::Blocked));
    Ok(!is_busy
        && session.state != State::Working
        && bridge.store.read(|db| db.open_dialogs_of(&session.id))?.is_empty())
}

fn cannot(bridge: &Bridge, session: &Session, setting: Setting) -> String {
    let agent = agents::of(session.agent);
    let key = match agent.capabilities().takes_orders {
        true if agent.controls().usual(setting).is_empty() => "agent_cannot",
        true => "only_at_start",
        false => "cannot_change",
    };
    say!(bridge.config(), key, agent = agent.title(), setting = setting, what = setting)
}

pub async fn read_setting(bridge: &Bridge, session: &Session, setting: Setting) -> Result<Choice> {
    let controls = agents::of(session.agent).controls();
    let Gauges { model, effort, .. } = session.gauges.clone();
    let last_known = if setting == Setting::Model { model } else { effort };
    if session.task {
        let unless_chosen = if setting == Setting::Mode { Some(text::word(Mode::Default)) } else { last_known };
        let value = session.choices.clone().of(setting).take().map(|own| spelt(setting, &own)).or(unless_chosen);
        return Ok(Choice {
            value,
            options: controls.usual(setting).iter().map(|word| (*word).into()).collect(),
            note: None,
        });
    }
    if setting == Setting::Mode && controls.modes().is_empty() {
        return Ok(Choice { note: Some(cannot(bridge, session, setting)), ..Choice::default() });
    }
    if setting == Setting::Mode {
        let value = controls.mode(&own_screen(bridge, session).await?.1).map(text::word);
        return Ok(Choice { value, options: controls.modes().iter().map(text::word).collect(), note: None });
    }
    let as_last_known = |note| Ok(Choice { value: last_known, options: Vec::new(), note: Some(note) });
    let Some(command) = controls.picker_command(setting) else {
        return as_last_known(cannot(bridge, session, setting));
    };
    if !is_at_rest(bridge, session).await? {
        return as_last_known(say!(bridge.config(), "change_after_turn", name = session.name));
    }
    let mut driver = match Driver::take(bridge, session).await {
        Ok(driver) => driver,
        Err(why) => return as_last_known(why.to_string()),
    };
    let picker = open(&driver, command).await?;
    driver.close(|screen| controls.picker(screen).is_some()).await?;
    Ok(Choice { value: picker.options.get(picker.highlighted).cloned(), options: picker.options, note: None })
}

pub async fn change_setting(bridge: &Bridge, session: &Session, setting: Setting, wish: &str) -> Result<Choice> {
    if session.task {
        sessions::check_choice(&bridge.config(), session, setting, wish)?;
        remember(bridge, session, setting, Some(wish))?;
        return Ok(Choice {
            value: Some(spelt(setting, wish)),
            options: Vec::new(),
            note: Some(say!(bridge.config(), "from_next_turn")),
        });
    }
    let controls = agents::of(session.agent).controls();
    let command = controls.picker_command(setting);
    ensure!(
        (setting == Setting::Mode && !controls.modes().is_empty()) || command.is_some(),
        cannot(bridge, session, setting)
    );
    let _step = bridge.under_way().await;
    ensure!(
        is_at_rest(bridge, session).await?,
        Refusal::TooLate(say!(bridge.config(), "change_after_turn", name = session.name))
    );
    let mut driver = Driver::take(bridge, session).await?;
    let unknown = |options: &[String]| {
        say!(bridge.config(), "no_such_choice", setting = setting, value = wish, options = options)
    };
    let Some(command) = command else {
        let options: Vec<_> = driver.controls.modes().iter().map(text::word).collect();
        let reached = cycle(&mut driver, Mode::parse(wish).with_context(|| unknown(&options))?).await?;
        ensure!(
            Some(reached) == Mode::parse(wish),
            say!(bridge.config(), "mode_not_reached", name = session.name, mode = reached)
        );
        return Ok(Choice { value: Some(text::word(reached)), options, note: None });
    };
    let (options, picked) = pick(&mut driver, command, wish).await?;
    let value = picked.with_context(|| unknown(&options))?;
    let said = confirm(&mut driver, command).await?;
    // A label that is no argument is not kept for a later start, and nor is the choice that it replaces.
    let is_argument = sessions::check_choice(&bridge.config(), session, setting, &value).is_ok();
    remember(bridge, session, setting, is_argument.then_some(&value))?;
    Ok(Choice { value: Some(value), options, note: Some(said) })
}

/// A mode has several names, and one on a button.
fn spelt(setting: Setting, value: &str) -> String {
    Mode::parse(value).filter(|_| setting == Setting::Mode).map_or_else(|| value.into(), text::word)
}

fn remember(bridge: &Bridge, session: &Session, setting: Setting, value: Option<&str>) -> Result<()> {
    bridge.work(|work| {
        let mut session = work.session_called(&session.id)?;
        *session.choices.of(setting) = value.map(Into::into);
        work.db.save_session(&session)
    })
}

/// Shift+Tab, until that mode shows or the first one is back. Gives the mode that shows then.
async fn cycle(driver: &mut Driver<'_>, wish: Mode) -> Result<Mode> {
    let controls = driver.controls;
    let first = controls.mode(&driver.look().await?).with_context(|| driver.why("mode_not_shown"))?;
    let mut seen = vec![first];
    // From a mode outside the round, there would be no way back.
    if !controls.modes().contains(&wish) && !controls.modes().contains(&first) {
        return Ok(first);
    }
    while let Some(&mode) = seen.last().filter(|mode| **mode != wish && !seen[..seen.len() - 1].contains(mode)) {
        driver
            .press("BTab", |screen| controls.mode(screen) == Some(mode))
            .await
            .with_context(|| driver.why("mode_in_doubt"))?;
        let next = driver.until(REDRAW_WITHIN, |screen| controls.mode(screen).filter(|next| *next != mode)).await?;
        seen.push(next.with_context(|| driver.why("mode_in_doubt"))?);
    }
    Ok(seen.pop().unwrap_or(first))
}

async fn open(driver: &Driver<'_>, command: &str) -> Result<Picker> {
    driver.command(command).await?;
    driver.until(REDRAW_WITHIN, |screen| driver.controls.picker(screen)).await?.with_context(|| driver.why("menu_lost"))
}

/// Takes the option that is meant. Gives all that were seen, and that one.
async fn pick(driver: &mut Driver<'_>, command: &str, wish: &str) -> Result<(Vec<String>, Option<String>)> {
    let (controls, mut picker) = (driver.controls, open(driver, command).await?);
    // The line of keys can be drawn last, and a longer description can push it off the screen later.
    let take = driver.until(REDRAW_WITHIN, |screen| controls.picker(screen)?.take).await?;
    let (mut seen, mut visited) = (Vec::new(), Vec::new());
    let highlighted =
        |screen: &Screen| controls.picker(screen).and_then(|own| own.options.get(own.highlighted).cloned());
    while let Some(take) = take.filter(|_| visited.len() < MOST_STEPS) {
        seen.extend(picker.options.iter().filter(|option| !seen.contains(*option)).cloned().collect::<Vec<_>>());
        let here = picker.options[picker.highlighted].clone();
        let is_here = |screen: &Screen| highlighted(screen).as_ref() == Some(&here);
        let key = match picker.options.iter().position(|option| option.eq_ignore_ascii_case(wish)) {
            Some(at) if at == picker.highlighted => {
                return driver.press(take, is_here).await.map(|()| (seen, Some(here)));
            }
            Some(at) => picker.moves[usize::from(at > picker.highlighted)],
            // A long list scrolls, and goes round.
            None if picker.moves[1] == "Down" && !visited.contains(&here) => picker.moves[1],
            None => break,
        };
        driver.press(key, is_here).await?;
        let moved = driver.until(REDRAW_WITHIN, |screen| controls.picker(screen).filter(|_| !is_here(screen))).await?;
        visited.push(here);
        let Some(moved) = moved else { break };
        picker = moved;
    }
    driver.close(|screen| controls.picker(screen).is_some()).await?;
    ensure!(take.is_some(), driver.why("only_as_default"));
    Ok((seen, None))
}

/// Says yes if the agent asks whether the pick is meant. Gives its words on the outcome.
async fn confirm(driver: &mut Driver<'_>, command: &str) -> Result<String> {
    let controls = driver.controls;
    let settled = |screen: &Screen| {
        (controls.asks_to_confirm(screen) || controls.outcome(screen, command).is_some()).then_some(())
    };
    driver.until(REDRAW_WITHIN, settled).await?;
    // A dialog ignores keys in its first moments.
    for _ in 0..3 {
        if controls.asks_to_confirm(&driver.look().await?) {
            driver.press("Enter", |screen| controls.asks_to_confirm(screen)).await?;
            driver.until(REDRAW_WITHIN / 2, |screen| controls.outcome(screen, command)).await?;
        }
    }
    match driver.until(REDRAW_WITHIN, |screen| controls.outcome(screen, command)).await? {
        Some((said, true)) => Ok(said),
        Some((said, false)) => bail!(said),
        None => bail!(driver.why("menu_lost")),
    }
}
