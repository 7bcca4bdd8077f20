//! The screen, from top to bottom: a count, the list, the selected row, what is being written, news, and the keys.

use super::{
    app::{App, Link, Mode},
    rows::Row,
    wrap,
};
use crate::model::{AskKind, Time, since, text::word};
use ratatui::prelude::*;
use std::time::Duration;

/// Ages are in minutes, and move on without a word from the service.
pub const AGES_EVERY: Duration = Duration::from_secs(15);
const SMALLEST: Size = Size::new(30, 10);
const NAME_WIDTH: usize = 24;

pub fn all(frame: &mut Frame, app: &mut App) {
    let (area, is_open) = (frame.area(), app.guard.looks_open());
    let (width, height) = (usize::from(area.width), usize::from(area.height));
    if area.width < SMALLEST.width || area.height < SMALLEST.height {
        app.pager.has_shown_end = false;
        return frame.render_widget(Text::from_iter(wrap::prose("This window is too small.", width)), area);
    }
    let (written, news) = (written(app, width, height / 5), news(app, width, height / 4));
    let rows = |count: usize| Constraint::Length(count as u16);
    let listed = rows(app.rows.len().clamp(1, height / 4 + 1));
    let constraints =
        [rows(1), listed, rows(1), Constraint::Fill(1), rows(1), rows(written.len()), rows(news.len()), rows(1)];
    let [top, list_area, title_area, body, more_area, written_area, news_area, keys_area] =
        Layout::vertical(constraints).areas(area);

    app.pager.draw(body, frame.buffer_mut());
    let shown = usize::from(list_area.height);
    let first = app.place().unwrap_or(0).saturating_sub(shown / 2).min(app.rows.len().saturating_sub(shown));
    frame.render_widget(count(app, first, shown), top);
    frame.render_widget(Text::from(list(app, first, shown, width)), list_area);
    frame.render_widget(rule(&app.selected.as_ref().map(title).unwrap_or_default(), width).bold(), title_area);
    frame.render_widget(more(app, width), more_area);
    if let Some(last) = written.last().filter(|_| !written_area.is_empty()) {
        frame.set_cursor_position((last.width() as u16, written_area.bottom() - 1));
    }
    frame.render_widget(Text::from(written), written_area);
    frame.render_widget(Text::from(news), news_area);
    frame.render_widget(keys(app, is_open), keys_area);
}

fn count(app: &App, first: usize, shown: usize) -> Line<'static> {
    let requests = app.rows.iter().filter(|row| row.request.is_some()).count();
    let mut state = match app.link {
        Link::Connecting => Span::raw("connecting…"),
        Link::Down(_) => "service down, trying again".red(),
        Link::Live => Span::raw(format!("{requests} to answer")),
    };
    if app.rows.len() > shown {
        *state.content.to_mut() += &format!(" · rows {}-{} of {}", first + 1, first + shown, app.rows.len());
    }
    Line::from(vec!["hailer top".bold(), " · ".into(), state])
}

fn list(app: &App, first: usize, shown: usize, width: usize) -> Vec<Line<'static>> {
    let is_live = matches!(app.link, Link::Live);
    if app.rows.is_empty() && is_live {
        return vec![wrap::fit("No sessions. One appears when an agent with hailer's hooks starts.", width).into()];
    }
    let longest = app.rows.iter().map(|row| wrap::width(&row.name())).max().unwrap_or(0);
    let (name_width, place) = (longest.min(NAME_WIDTH).min(width / 3), app.place());
    let line = |(at, row): (usize, &Row)| {
        let (is_selected, (state, colour)) = (place == Some(at), row.state());
        let mut line = Line::from(vec![
            Span::raw(if is_selected { "> " } else { "  " }),
            Span::raw(wrap::fit(&row.name(), name_width)),
            format!("  {state:8}").fg(if is_selected { Color::Reset } else { colour }),
            Span::raw(format!(" {:>4}  ", age(row.since))),
        ]);
        line.push_span(wrap::fit(&row.about(), width.saturating_sub(line.width())));
        match (is_live, is_selected) {
            (false, _) => line.dim(),
            (true, true) => line.reversed(),
            (true, false) => line,
        }
    };
    app.rows.iter().enumerate().skip(first).take(shown).map(line).collect()
}

fn age(time: Time) -> String {
    match since(time).as_secs() / 60 {
        0 => "now".into(),
        minutes @ ..60 => format!("{minutes}m"),
        minutes @ ..1440 => format!("{}h", minutes / 60),
        minutes => format!("{}d", minutes / 1440),
    }
}

fn title(row: &Row) -> String {
    match &row.session {
        Some(details) => format!("{} · {} · {}", row.name(), word(details.session.agent), details.session.project),
        None => row.name(),
    }
}

fn rule(label: &str, width: usize) -> Line<'static> {
    let label = if label.is_empty() { String::new() } else { format!(" {} ", wrap::fit(label, width - 4).trim_end()) };
    Line::from(format!("──{label}{}", "─".repeat(width)))
}

fn more(app: &App, width: usize) -> Line<'static> {
    let key = if matches!(app.mode, Mode::Browse) { "Space" } else { "PgDn" };
    let lines = |count: usize| if count == 1 { "line" } else { "lines" };
    match app.pager.hidden() {
        (0, 0) => rule("", width),
        (above, 0) => rule(&format!("the end · ↑ {above} {} above (PgUp)", lines(above)), width),
        (_, below) => rule(&format!("↓ {below} more {} ({key})", lines(below)), width).yellow().bold(),
    }
}

/// The end of what is being written, under a line that says what it is for.
fn written(app: &App, width: usize, most: usize) -> Vec<Line<'static>> {
    let Some(row) = &app.selected else { return Vec::new() };
    let (mut purpose, text) = match (&app.mode, row.kind()) {
        (Mode::Deny(text), Some(AskKind::Plan)) => {
            (format!("Send {}'s plan back. What should change?", row.name()), text)
        }
        (Mode::Deny(text), _) => (format!("Deny {}. Reason, if any:", row.name()), text),
        (Mode::Reply(text), _) => (format!("Reply to {}:", row.name()), text),
        _ => return Vec::new(),
    };
    // One cell is for the cursor.
    let mut rows = wrap::prose(text, width - 3);
    let above = rows.drain(..rows.len().saturating_sub(most)).count();
    if above > 0 {
        purpose += &format!(" (↑ {above} more)");
    }
    let rows = rows.into_iter().map(|row| Line::from(format!("  {row}")));
    [Line::from(wrap::fit(&purpose, width)).bold()].into_iter().chain(rows).collect()
}

/// One row even when there is none, so that a short notice moves nothing.
fn news(app: &App, width: usize, most: usize) -> Vec<Line<'static>> {
    let (text, colour) = match (&app.notice, &app.link) {
        (Some(notice), Link::Down(why)) => (format!("{}\n{why}", notice.text), Color::Red),
        (Some(notice), _) => (notice.text.clone(), if notice.is_bad { Color::Red } else { Color::Reset }),
        (None, Link::Down(why)) => (why.clone(), Color::Red),
        (None, _) => (String::new(), Color::Reset),
    };
    let mut rows = wrap::prose(&text, width);
    if rows.len() > most {
        let rest = rows.split_off(most - 1).join(" ");
        rows.push(wrap::fit(&rest, width));
    }
    rows.into_iter().map(|row| Line::from(row).fg(colour)).collect()
}

/// Allow is named only while it would be taken.
fn keys(app: &App, is_open: bool) -> Line<'static> {
    let hints = match (&app.mode, &app.selected) {
        (Mode::Deny(_), _) => vec!["Enter deny", "Esc cancel"],
        (Mode::Reply(_), _) => vec!["Enter send", "Ctrl-J new line", "Esc cancel"],
        (Mode::Answer(form), _) => form.hints(),
        (Mode::Browse, None) => vec!["q quit"],
        (Mode::Browse, Some(row)) => {
            let may_allow = is_open && app.bar_to_allowing().is_none();
            let mut hints = match row.kind() {
                Some(AskKind::Permission | AskKind::Confirm) if may_allow => vec!["a allow", "d deny"],
                Some(AskKind::Permission | AskKind::Confirm) => vec!["a …    ", "d deny"],
                Some(AskKind::Plan) if may_allow => vec!["a approve", "A with edits", "d send back"],
                Some(AskKind::Plan) => vec!["a …      ", "A …         ", "d send back"],
                Some(AskKind::Question) => vec!["Enter answer", "d deny"],
                Some(AskKind::Dialog) => Vec::new(),
                None if row.session.as_ref().is_some_and(|one| !one.suggestions.is_empty()) => vec!["1-9 suggestion"],
                None => Vec::new(),
            };
            hints.extend(row.session.iter().flat_map(|_| ["r reply", "g jump"]));
            hints.extend(["↑↓ select", "q quit"]);
            hints
        }
    };
    let spans = |hint: &'static str| {
        let (key, does) = hint.split_at(hint.find(' ').unwrap_or(0));
        [key.bold().cyan(), does.into(), "  ".into()]
    };
    hints.into_iter().flat_map(spans).collect()
}
