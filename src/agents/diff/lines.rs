//! A unified diff in bounded time and memory. It may be longer than the shortest one, but it is always true.

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};
use std::{ops::Range, time::Instant};

/// How many lines of each side are compared at a time.
const WINDOW: usize = 20_000;
/// After this many, all the rest is one change.
const CHANGES: usize = 20_000;
/// Past this much removed text, lines are only counted.
const REMOVED_BYTES: usize = 1 << 20;
const CONTEXT: usize = 2;

/// Whole lines, by their bytes.
pub struct Change {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

pub fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}

fn bytes_shared<'a>(old: impl Iterator<Item = &'a str>, new: impl Iterator<Item = &'a str>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}

pub fn changes(old: &str, new: &str, deadline: Instant) -> Vec<Change> {
    let start = bytes_shared(lines(old), lines(new));
    let end = bytes_shared(lines(&old[start..]).rev(), lines(&new[start..]).rev());
    let mut rest = Change { old: start..old.len() - end, new: start..new.len() - end };
    let mut found = Vec::new();
    while !rest.old.is_empty() && !rest.new.is_empty() && found.len() < CHANGES && Instant::now() < deadline {
        let (old_lines, new_lines): (Vec<_>, Vec<_>) = (
            lines(&old[rest.old.clone()]).take(WINDOW).collect(),
            lines(&new[rest.new.clone()]).take(WINDOW).collect(),
        );
        let mut steps = capture_diff_slices_deadline(Algorithm::Myers, &old_lines, &new_lines, Some(deadline));
        // What follows the last match may yet match lines beyond the window.
        if let Some(last) = steps.iter().rposition(|step| step.tag() == DiffTag::Equal) {
            steps.truncate(last + 1);
        }
        for step in steps {
            let advance = |rest: &mut Range<usize>, lines: &[&str]| {
                let start = rest.start;
                rest.start += lines.iter().map(|line| line.len()).sum::<usize>();
                start..rest.start
            };
            let old = advance(&mut rest.old, old_lines.get(step.old_range()).unwrap_or_default());
            let new = advance(&mut rest.new, new_lines.get(step.new_range()).unwrap_or_default());
            if step.tag() != DiffTag::Equal {
                found.push(Change { old, new });
            }
        }
    }
    if !rest.old.is_empty() || !rest.new.is_empty() {
        found.push(rest);
    }
    found
}

pub fn unified(old: &str, new: &str, deadline: Instant) -> String {
    let changes = changes(old, new, deadline);
    // Measured first, so that the text is copied once, into a string that never has to grow.
    let mut size = 0;
    write(old, new, &changes, &mut |piece| size += piece.len());
    let mut text = String::with_capacity(size);
    write(old, new, &changes, &mut |piece| text.push_str(piece));
    text
}

fn write(old: &str, new: &str, changes: &[Change], out: &mut dyn FnMut(&str)) {
    let are_near = |one: &Change, next: &Change| lines(&old[one.old.end..next.old.start]).nth(2 * CONTEXT).is_none();
    let (mut old_place, mut new_place, mut room) = (Place::default(), Place::default(), REMOVED_BYTES);
    for hunk in changes.chunk_by(are_near) {
        let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
        let before: usize = lines(&old[..first.old.start]).rev().take(CONTEXT).map(str::len).sum();
        let after: usize = lines(&old[last.old.end..]).take(CONTEXT).map(str::len).sum();
        let from = old_place.name(old, first.old.start - before..last.old.end + after);
        let to = new_place.name(new, first.new.start - before..last.new.end + after);
        out(&format!("@@ -{from} +{to} @@\n"));
        let mut done = first.old.start - before;
        for change in hunk {
            signed(" ", &old[done..change.old.start], out);
            let removed = &old[change.old.clone()];
            let shown = lines(removed).map_while(|line| {
                room = room.checked_sub(line.len())?;
                Some(line.len())
            });
            let (shown, left_out) = removed.split_at(shown.sum());
            signed("-", shown, out);
            if !left_out.is_empty() {
                out("@@ too much is removed to show: the next removed lines are left blank @@\n");
                lines(left_out).for_each(|_| out("-\n"));
            }
            signed("+", &new[change.new.clone()], out);
            done = change.old.end;
        }
        signed(" ", &old[done..done + after], out);
    }
}

fn signed(sign: &str, text: &str, out: &mut dyn FnMut(&str)) {
    for line in lines(text) {
        out(sign);
        out(line);
    }
    if !text.is_empty() && !text.ends_with('\n') {
        out("\n");
    }
}

/// How far a text's lines have been counted.
#[derive(Default)]
pub struct Place {
    byte: usize,
    line: usize,
}

impl Place {
    /// Lines further on, as a hunk's heading names them.
    pub fn name(&mut self, text: &str, range: Range<usize>) -> String {
        self.line += lines(&text[self.byte..range.start]).count();
        self.byte = range.start;
        match lines(&text[range]).count() {
            0 => format!("{},0", self.line),
            1 => format!("{}", self.line + 1),
            count => format!("{},{count}", self.line + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::time::Duration;

    fn in_time() -> Instant {
        Instant::now() + Duration::from_secs(600)
    }

    /// What `patch` would make of it.
    fn apply(old: &str, diff: &str) -> Vec<String> {
        let (old, mut new, mut at): (Vec<_>, _, _) = (old.lines().collect(), Vec::new(), 0);
        for line in diff.lines() {
            if let Some(head) = line.strip_prefix("@@ -") {
                let from = head.split(' ').next().unwrap();
                let start =
                    from.split(',').next().unwrap().parse::<usize>().unwrap() - usize::from(!from.ends_with(",0"));
                new.extend(&old[at..start]);
                at = start;
                continue;
            }
            let (sign, text) = line.split_at(1);
            if sign != "+" {
                assert_eq!(old[at], text);
                at += 1;
            }
            new.extend((sign != "-").then_some(text));
        }
        new.into_iter().chain(old[at..].iter().copied()).map(Into::into).collect()
    }

    proptest! {
        #[test]
        fn the_diff_turns_the_old_text_into_the_new(old in "([abé]?\n){0,30}a?", new in "([abé]?\n){0,30}a?") {
            for deadline in [in_time(), Instant::now()] {
                prop_assert_eq!(apply(&old, &unified(&old, &new, deadline)), new.lines().collect::<Vec<_>>());
            }
        }
    }

    #[test]
    fn changes_far_apart_in_a_long_file_stay_small() {
        let old: String = (0..50_000).map(|number| format!("{number}\n")).collect();
        let diff = unified(&old, &format!("first\n{old}last\n"), in_time());
        assert_eq!(diff, "@@ -1,2 +1,3 @@\n+first\n 0\n 1\n@@ -49999,2 +50000,3 @@\n 49998\n 49999\n+last\n");
    }

    #[test]
    fn a_large_text_is_copied_once_and_every_removed_line_is_counted() {
        let (old, new) =
            (format!("{}\n", "a".repeat(99)).repeat(100_000), format!("{}\n", "b".repeat(99)).repeat(100_000));
        let diff = unified(&old, &new, Instant::now());
        assert!(diff.capacity() < new.len() + 2 * REMOVED_BYTES);
        assert_eq!([diff.matches("\n-").count(), diff.matches("\n+").count()], [100_000; 2]);
    }
}
