//! The part of a request's card that changes as it is answered: the prompt, the buttons and the hint.

use super::{answer_by_key, settle};
use crate::{
    agents,
    bridge::{Work, alerts, desk},
    config::say,
    model::*,
};
use anyhow::Result;

const OPTION_BUTTONS: usize = 20;
/// What the model is told when its plan is sent back with no feedback.
pub(super) const KEEP_PLANNING: &str = "Keep planning: the user has not approved this plan.";

/// Stores a changed request that is still open, and shows the change on every copy of its card.
pub fn redraw(work: &Work, request: &Request) -> Result<()> {
    let session = settle::session_of(work, request)?;
    work.db.save_request(request)?;
    let own = work.db.card(request.card)?.unwrap_or_default();
    for id in work.db.cards_of_request(&request.id)? {
        // `/pending` repeats a card whole; reminders and confirmations have buttons of their own.
        let is_repeat = |card: &Card| (&card.title, &card.actions) == (&own.title, &own.actions);
        alerts::amend(work, id, |card| {
            if id == request.card || is_repeat(card) {
                set_controls(work, card, request, session.as_ref());
            }
        })?;
    }
    Ok(())
}

pub(super) fn set_controls(work: &Work, card: &mut Card, request: &Request, session: Option<&Session>) {
    let decide = |key, decision| work.button(key, Effect::Decide(decision));
    let once = vec![decide("button_allow", Decision::Allow), decide("button_deny", Decision::deny(None))];
    let (prompt, mut actions, hint) = match (&request.ask, request.draft.stage) {
        _ if request.draft.pressing.is_some() => (Vec::new(), Vec::new(), "pressing"),
        _ if request.let_go && !answer_by_key::is_pressable(request, session) => match (&request.screen, session) {
            (Some(screen), Some(session)) => {
                (vec![desk::screen_block(screen)], desk::keypad(work.config, &session.id, screen), "keypad_here")
            }
            _ => (Vec::new(), Vec::new(), let_go_hint(session)),
        },
        (Ask::Dialog, _) => (Vec::new(), Vec::new(), let_go_hint(session)),
        (Ask::Confirm(_), _) => (Vec::new(), vec![once], "permission_hint"),
        (Ask::Permission { .. }, Stage::Main) => {
            let remember = |key, always| work.button(key, Effect::Show(Stage::Remember { always }));
            let remember = vec![remember("button_session", false), remember("button_always", true)];
            let mut stop = vec![decide("button_deny_stop", Decision::Deny { reason: None, stop: true })];
            stop.retain(|_| {
                !request.let_go && session.is_some_and(|one| agents::of(one.agent).capabilities().denial_stops)
            });
            (
                Vec::new(),
                vec![once, if request.offers.is_empty() { Vec::new() } else { remember }, stop],
                if request.let_go { dialog_hint(session) } else { "permission_hint" },
            )
        }
        (Ask::Permission { .. }, Stage::Remember { always }) => offers(work, request, always),
        (Ask::Plan(_), _) => {
            let revise = Decision::deny(Some(KEEP_PLANNING.into()));
            let buttons = [
                decide("button_approve", Decision::Allow),
                decide("button_approve_edits", Decision::AcceptEdits),
                decide("button_revise", revise),
            ];
            (Vec::new(), buttons.map(|button| vec![button]).into(), "plan_hint")
        }
        (Ask::Questions(questions), _) => question(work, questions, &request.draft),
    };

    let mut others = Vec::new();
    if request.call.is_form() && !request.let_go {
        others.extend(matches!(request.ask, Ask::Questions(_)).then(|| decide("button_decline", Decision::deny(None))));
        others.extend(session.and_then(Session::terminal).map(|_| work.button("button_keypad", Effect::UseKeypad)));
    }
    if request.direct && matches!(request.ask, Ask::Questions(_)) {
        others.push(decide("button_no_answer", Decision::deny(None)));
    }
    actions.push(others.clone());
    card.form = match &request.ask {
        Ask::Questions(questions) if !request.let_go => {
            let question = request.draft.answers.len();
            let submit = work.button("button_submit", Effect::Submit { question });
            Some(Form { questions: questions.get(question..).unwrap_or_default().into(), submit, others })
        }
        _ => None,
    };
    actions.retain(|row| !row.is_empty());
    (card.prompt, card.actions, card.footer) = (prompt, actions, say!(work.config, hint));
}

fn offers(work: &Work, request: &Request, always: bool) -> (Vec<Block>, Vec<Vec<Action>>, &'static str) {
    let grant = |offer: &Offer| {
        let label = match offer {
            Offer::Held(scopes) if let [Scope::Folder(folder)] = &scopes[..] => {
                say!(
                    work.config,
                    "button_grant_folder",
                    folder = folder.file_name().unwrap_or_default().to_string_lossy()
                )
            }
            _ => say!(work.config, if always { "button_grant_always" } else { "button_grant_session" }),
        };
        vec![Action::new(label, Effect::Decide(Decision::Remember { offer: offer.clone(), always }))]
    };
    let rules: Vec<String> = request.offers.iter().flat_map(Offer::lines).collect();
    let prompt = vec![
        Block::Text(say!(work.config, if always { "remember_always" } else { "remember_session" })),
        Block::Code(rules.join("\n")),
    ];
    let actions =
        request.offers.iter().map(grant).chain([vec![work.button("button_back", Effect::Show(Stage::Main))]]).collect();
    (prompt, actions, if matches!(request.offers[..], [Offer::Agent(_)]) { "kept_by_agent" } else { "kept_by_hailer" })
}

fn question(work: &Work, questions: &[Question], draft: &Draft) -> (Vec<Block>, Vec<Vec<Action>>, &'static str) {
    let at = draft.answers.len();
    let Some(question) = questions.get(at) else { return Default::default() };
    let given = questions
        .iter()
        .zip(&draft.answers)
        .map(|(asked, answer)| format!("✓ {} {}", text::one_line(&asked.text, 60), text::one_line(answer, 80)));

    let prompt = [
        given.collect::<Vec<_>>().join("\n"),
        say!(
            work.config,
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
        vec![Action::new(format!("{tick}{label}"), Effect::Pick { question: at, option })]
    };
    let next = question.multiple.then(|| work.button("button_done", Effect::Next { question: at }));
    let back = (at > 0).then(|| work.button("button_back", Effect::Back { question: at }));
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
        question_hint(question),
    )
}

fn question_hint(question: &Question) -> &'static str {
    match question.field.as_ref().map(|field| &field.takes) {
        None if question.options.is_empty() => "field_hint_text",
        None => "question_hint",
        Some(Takes::OneOf(_)) => "field_choose",
        Some(Takes::Text(_)) => "field_hint_text",
        Some(Takes::Integer(_) | Takes::Number(_)) => "field_hint_number",
    }
}

fn dialog_hint(session: Option<&Session>) -> &'static str {
    let ends_turn = session.is_none_or(|one| agents::of(one.agent).capabilities().escape_ends_turn);
    if ends_turn { "dialog_hint" } else { "dialog_hint_one_call" }
}

/// How to answer a request that neither a hook nor a single key can.
pub(super) fn let_go_hint(session: Option<&Session>) -> &'static str {
    if session.and_then(Session::terminal).is_some() { "keypad_hint" } else { "let_go_hint" }
}
