//! The part of a request's card that changes as it is answered: the prompt, the buttons and the hint.

use super::Work;
use crate::{agents, config::say, model::*};
use anyhow::Result;

const OPTION_BUTTONS: usize = 20;

impl Work<'_> {
    /// Stores a changed request that is still open, and shows the change on every copy of its card.
    pub(super) fn redraw_request(&self, request: &Request) -> Result<()> {
        let session = self.session_of(request)?;
        self.db.save_request(request)?;
        let own = self.db.card(request.card)?.unwrap_or_default();
        for id in self.db.cards_of_request(&request.id)? {
            // `/pending` repeats a card whole; reminders and confirmations have buttons of their own.
            let is_repeat = |card: &Card| (&card.title, &card.actions) == (&own.title, &own.actions);
            self.amend(id, |card| {
                if id == request.card || is_repeat(card) {
                    self.set_controls(card, request, session.as_ref());
                }
            })?;
        }
        Ok(())
    }

    pub(super) fn button(&self, key: &str, verb: Verb) -> Action {
        Action::new(say!(self.config, key), verb)
    }

    pub(super) fn set_controls(&self, card: &mut Card, request: &Request, session: Option<&Session>) {
        let decide = |key, decision| self.button(key, Verb::Decide(decision));
        let once = vec![decide("button_allow", Decision::Allow), decide("button_deny", Decision::deny(None))];
        let (prompt, mut actions, hint) = match (&request.ask, request.draft.stage) {
            _ if request.draft.pressing.is_some() => (Vec::new(), Vec::new(), "pressing"),
            _ if request.let_go && !super::keys::is_pressable(request, session) => {
                let has_keypad = session.is_some_and(|session| session.terminal().is_some());
                (Vec::new(), Vec::new(), if has_keypad { "keypad_hint" } else { "let_go_hint" })
            }
            (Ask::Confirm(_), _) => (Vec::new(), vec![once], "permission_hint"),
            (Ask::Permission { .. }, Stage::Main) => {
                let remember = |key, always| self.button(key, Verb::Show(Stage::Remember { always }));
                let remember = vec![remember("button_session", false), remember("button_always", true)];
                let mut stop = vec![decide("button_deny_stop", Decision::Deny { reason: None, stop: true })];
                stop.retain(|_| {
                    !request.let_go && session.is_some_and(|one| agents::of(one.agent).capabilities().denial_stops)
                });
                (
                    Vec::new(),
                    vec![once, if request.offers.is_empty() { Vec::new() } else { remember }, stop],
                    if request.let_go { "dialog_hint" } else { "permission_hint" },
                )
            }
            (Ask::Permission { .. }, Stage::Remember { always }) => self.offers(request, always),
            (Ask::Plan(_), _) => {
                let revise = Decision::deny(Some("Keep planning: the user has not approved this plan.".into()));
                let buttons = [
                    decide("button_approve", Decision::Allow),
                    decide("button_approve_edits", Decision::AcceptEdits),
                    decide("button_revise", revise),
                ];
                (Vec::new(), buttons.map(|button| vec![button]).into(), "plan_hint")
            }
            (Ask::Questions(questions), _) => self.question(questions, &request.draft),
        };

        card.form = match &request.ask {
            Ask::Questions(questions) if !request.let_go => {
                let question = request.draft.answers.len();
                let submit = self.button("button_submit", Verb::Submit { question });
                Some(Form { questions: questions.get(question..).unwrap_or_default().into(), submit })
            }
            _ => None,
        };
        actions.retain(|row| !row.is_empty());
        (card.prompt, card.actions, card.footer) = (prompt, actions, say!(self.config, hint));
    }

    fn offers(&self, request: &Request, always: bool) -> (Vec<Block>, Vec<Vec<Action>>, &'static str) {
        let grant = |offer: &Offer| {
            let label = match offer {
                Offer::Held(scopes) if let [Scope::Folder(folder)] = &scopes[..] => {
                    say!(
                        self.config,
                        "button_grant_folder",
                        folder = folder.file_name().unwrap_or_default().to_string_lossy()
                    )
                }
                _ => say!(self.config, if always { "button_grant_always" } else { "button_grant_session" }),
            };
            vec![Action::new(label, Verb::Decide(Decision::Remember { offer: offer.clone(), always }))]
        };
        let rules: Vec<String> = request.offers.iter().flat_map(Offer::lines).collect();
        let prompt = vec![
            Block::Text(say!(self.config, if always { "remember_always" } else { "remember_session" })),
            Block::Code(rules.join("\n")),
        ];
        let actions = request
            .offers
            .iter()
            .map(grant)
            .chain([vec![self.button("button_back", Verb::Show(Stage::Main))]])
            .collect();
        (
            prompt,
            actions,
            if matches!(request.offers[..], [Offer::Agent(_)]) { "kept_by_agent" } else { "kept_by_hailer" },
        )
    }

    fn question(&self, questions: &[Question], draft: &Draft) -> (Vec<Block>, Vec<Vec<Action>>, &'static str) {
        let at = draft.answers.len();
        let Some(question) = questions.get(at) else { return Default::default() };
        let given = questions
            .iter()
            .zip(&draft.answers)
            .map(|(asked, answer)| format!("✓ {} {}", text::one_line(&asked.text, 60), text::one_line(answer, 80)));

        let prompt = [
            given.collect::<Vec<_>>().join("\n"),
            say!(
                self.config,
                "question",
                number = at + 1,
                count = questions.len(),
                header = question.header,
                text = question.text
            ),
            question.numbered_options(),
        ];
        let pick = |(option, choice): (usize, &Choice)| {
            let tick = if !question.multiple {
                ""
            } else if draft.ticked.contains(&option) {
                "☑ "
            } else {
                "☐ "
            };
            let label = if choice.label.trim().is_empty() { (option + 1).to_string() } else { choice.label.clone() };
            vec![Action::new(format!("{tick}{label}"), Verb::Pick { question: at, option })]
        };
        let next = question.multiple.then(|| self.button("button_done", Verb::Next { question: at }));
        let back = (at > 0).then(|| self.button("button_back", Verb::Back { question: at }));
        let actions = question
            .options
            .iter()
            .enumerate()
            .take(OPTION_BUTTONS)
            .map(pick)
            .chain([next.into_iter().chain(back).collect()]);
        (
            prompt.into_iter().filter(|text| !text.is_empty()).map(Block::Text).collect(),
            actions.collect(),
            "question_hint",
        )
    }
}
