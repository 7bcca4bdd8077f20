//! Reading OpenCode's screen. Nothing is typed there, so it only has to tell a dialog from the input box.

use crate::{
    agents::{Activity, View},
    terminal::Screen,
};

const EDGE: char = '┃';

/// The box has an edge on its left that ends in `╹`, and holds the cursor. Nothing tells a draft from a placeholder.
pub fn view(screen: &Screen) -> View {
    let mut rows = screen.lines.iter().skip(screen.cursor.1).map(|line| line.trim_start());
    let is_in_box =
        screen.shows_cursor && rows.find(|row| !row.starts_with(EDGE)).is_some_and(|row| row.starts_with('╹'));
    if is_in_box { View::Input { draft: true } } else { View::Other }
}

/// Never idle or busy: the terminal may be showing another of the process's conversations.
pub fn activity(screen: &Screen) -> Option<Activity> {
    const KEYS: [&str; 3] = ["enter confirm", "enter submit", "esc dismiss"];
    let has_box = screen.bottom(6).any(|line| line.starts_with('╹'));
    let names_keys = screen.bottom(4).any(|line| line.starts_with(EDGE) && KEYS.iter().any(|key| line.contains(key)));
    (names_keys && !has_box).then_some(Activity::Blocked)
}
