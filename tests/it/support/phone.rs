//! What every channel's double offers: the owner's phone.

use super::{faults::Faults, wait_for};

#[derive(Clone, Debug, Default)]
pub struct Shown {
    pub id: String,
    pub text: String,
    /// Each button's label, and what pressing it sends.
    pub buttons: Vec<(String, String)>,
    pub silent: bool,
}

impl Shown {
    pub fn labels(&self) -> Vec<&str> {
        self.buttons.iter().map(|button| button.0.as_str()).collect()
    }

    /// By its label, ignoring any symbol before it.
    #[track_caller]
    pub fn button(&self, label: &str) -> &str {
        let exact =
            self.buttons.iter().find(|button| button.0.trim_start_matches(|c: char| !c.is_alphanumeric()) == label);
        let found = exact.or_else(|| self.buttons.iter().find(|button| button.0.contains(label)));
        &found.unwrap_or_else(|| panic!("no button {label:?} on {self:?}")).1
    }
}

/// A double's last act: show the chat if the test failed, and fail the test if a limit was broken.
pub fn close(name: &str, shown: &[Shown], violations: &[String]) {
    if std::thread::panicking() {
        shown
            .iter()
            .rev()
            .take(8)
            .rev()
            .for_each(|shown| eprintln!("--- {name}: {:?} {:?}", format!("{:.400}", shown.text), shown.labels()));
        violations.iter().for_each(|violation| eprintln!("--- {name} refused: {violation:.400}"));
    } else {
        assert_eq!(violations, [""; 0]);
    }
}

pub trait Phone: Sync {
    /// Its section of the config.
    fn config(&self) -> String;
    fn faults(&self) -> &Faults;
    /// What the chat shows now, oldest first.
    fn shown(&self) -> Vec<Shown>;
    fn files(&self) -> Vec<Vec<u8>>;
    /// Someone who is not the owner tries to allow.
    fn intrude(&self, card: &Shown);
    /// Cuts the connection that hailer listens on.
    fn hang_up(&self) {}
    /// Presses without waiting for any effect.
    fn tap(&self, card: &Shown, label: &str);
    fn write(&self, quoting: Option<&Shown>, text: &str);

    #[track_caller]
    fn card_where(&self, what: &str, fits: &dyn Fn(&Shown) -> bool) -> Shown {
        wait_for(what, || self.shown().into_iter().rfind(fits))
    }

    /// The newest message that holds `text`.
    #[track_caller]
    fn card(&self, text: &str) -> Shown {
        self.card_where(text, &|shown| shown.text.contains(text))
    }

    /// The newest message that holds `text` and has buttons.
    #[track_caller]
    fn open_card(&self, text: &str) -> Shown {
        self.card_where(text, &|shown| shown.text.contains(text) && !shown.buttons.is_empty())
    }

    /// That very card, once it holds `text`.
    #[track_caller]
    fn updated(&self, card: &Shown, text: &str) -> Shown {
        self.card_where(text, &|shown| shown.id == card.id && shown.text.contains(text))
    }

    fn count(&self, text: &str) -> usize {
        self.shown().iter().filter(|shown| shown.text.contains(text)).count()
    }

    fn say(&self, text: &str) {
        self.write(None, text);
    }

    fn reply(&self, card: &Shown, text: &str) {
        self.write(Some(card), text);
    }
}
