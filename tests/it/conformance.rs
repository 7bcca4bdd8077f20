//! What every channel must do, run against each.

use crate::{questions::two_questions, support::*};

/// The ways in which the channels differ for the person holding the phone.
trait Manner: Phone {
    fn forbid_files(&self);

    fn deny_because(&self, card: &phone::Shown, reason: &str) -> Value {
        self.reply(card, reason);
        reason.into()
    }

    /// Picks Postgres, then Auth and Mail.
    fn answer_questions(&self) {
        self.tap(&self.open_card("1/2"), "Postgres");
        let card = self.open_card("2/2");
        ["Auth", "Mail", "Done"].iter().for_each(|label| self.tap(&card, label));
    }
}

impl Manner for Telegram {
    fn forbid_files(&self) {
        self.chat().forbids_files = true;
    }
}

impl Manner for Feishu {
    fn forbid_files(&self) {
        self.tenant().cannot_upload = true;
    }

    fn deny_because(&self, card: &phone::Shown, reason: &str) -> Value {
        self.submit(card, "Deny", json!({ "reason": reason }));
        reason.into()
    }

    fn answer_questions(&self) {
        let card = self.open_card("Postgres: about Postgres");
        assert_has(&self.submit(&card, "Submit", json!({ "choice_0": "1" })).to_string(), &["every question"]);
        self.submit(&card, "Submit", json!({ "choice_0": "0", "words_0": "Postgres", "choice_1": ["0", "3"] }));
    }
}

impl Manner for Ntfy {
    fn forbid_files(&self) {
        self.topics().takes_no_files = true;
    }

    fn deny_because(&self, card: &phone::Shown, _: &str) -> Value {
        self.tap(card, "Deny");
        "The user denied this.".into()
    }

    fn answer_questions(&self) {
        for (shown, label) in [
            ("Postgres", "Postgres"),
            ("☐ Auth", "Auth"),
            ("☑ Auth", "More"),
            ("☐ Mail", "Mail"),
            ("☑ Mail", "More"),
            ("Done", "Done"),
        ] {
            self.tap(&self.card_where(shown, &|card| card.labels().iter().any(|label| label.contains(shown))), label);
        }
    }
}

#[track_caller]
pub fn settled(phone: &dyn Phone, card: &phone::Shown) {
    phone.card_where("the buttons to go", &|shown| shown.id == card.id && shown.buttons.is_empty());
}

fn a_notice_brings_its_files_or_says_that_it_cannot(phone: &impl Manner, rig: &Rig) {
    let picture = rig.picture("png");
    rig.write("project/shot.png", &picture);
    rig.write("project/报告.txt", "all green");
    rig.run(&["notify", "--file", "shot.png", "have a look", "--file", "报告.txt"]).ok();
    assert!(!phone.card("报告.txt").text.contains("have a look"));
    assert_has(&phone.card("shot.png").text, &["have a look"]);
    assert_eq!(phone.files(), [picture, b"all green".to_vec()]);

    phone.forbid_files();
    rig.run(&["notify", "--file", "shot.png", "once more"]).ok();
    assert_has(&phone.card("once more").text, &["could not be sent"]);
}

fn allow_and_a_double_press(phone: &impl Manner, rig: &Rig) {
    let hook = rig.ask_bash("app", "make deploy");
    let card = phone.open_card("make deploy");
    ["Allow", "Allow", "Deny"].iter().for_each(|label| phone.tap(&card, label));
    assert_eq!(hook.decision(), json!({ "behavior": "allow" }));
    settled(phone, &card);
    // The same command again is another request, which the old card cannot answer.
    let again = rig.ask_bash("app", "make deploy");
    let second = phone.open_card("make deploy");
    phone.tap(&card, "Allow");
    phone.tap(&second, "Deny");
    assert_eq!(again.decision()["behavior"], "deny");
    assert_eq!(rig.list(&["audit"]).len(), 2);
}

fn deny_with_a_reason(phone: &impl Manner, rig: &Rig) {
    let hook = rig.ask_bash("app", "make deploy");
    let reason = phone.deny_because(&phone.open_card("make deploy"), "用 staging");
    assert_eq!(hook.decision(), json!({ "behavior": "deny", "message": reason }));
}

fn questions(phone: &impl Manner, rig: &Rig) {
    let hook = rig.ask_tool("app", "AskUserQuestion", two_questions());
    phone.answer_questions();
    assert_eq!(
        hook.decision()["updatedInput"]["answers"],
        json!({ "Which database?": "Postgres", "Which extras?": "Auth, Mail" })
    );
}

fn a_plan(phone: &impl Manner, rig: &Rig) {
    let plan = json!({ "plan": "# Plan\n1. **do** it" });
    let hook = rig.ask_tool("app", "ExitPlanMode", plan.clone());
    phone.tap(&phone.open_card("1. do it"), "Approve");
    assert_eq!(hook.decision(), json!({ "behavior": "allow", "updatedInput": plan }));
}

fn a_stranger_or_a_forged_token(phone: &impl Manner, rig: &Rig) {
    let hook = rig.ask_bash("app", "make deploy");
    let card = phone.open_card("make deploy");
    phone.intrude(&card);
    phone.tap(&card, "Deny");
    assert_eq!(hook.decision()["behavior"], "deny");
    assert_has(&rig.log(), &["ignored"]);
    assert_eq!(phone.shown().len(), 1);
}

fn an_outage(phone: &impl Manner, rig: &Rig) {
    phone.faults().keep_failing("", Fault::Reset);
    phone.hang_up();
    let hook = rig.ask_bash("app", "make deploy");
    wait_until("trouble", || rig.run(&["status"]).ok().contains(" sending: "));
    phone.faults().once("Send", Fault::TooMany);
    phone.faults().mend();
    phone.tap(&phone.open_card("make deploy"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
    wait_until("health", || !rig.run(&["status"]).ok().contains('!'));
    assert_eq!(phone.count("make deploy"), 1);
}

fn a_restart_with_open_requests(phone: &impl Manner, rig: &Rig) {
    let hooks = [rig.ask_bash("one", "first"), rig.ask_bash("two", "second")];
    let cards = [phone.open_card("first"), phone.open_card("second")];
    wait_until("both to be recorded", || rig.run(&["status"]).ok().contains("0 queued"));
    rig.crash_and_restart();
    phone.tap(&cards[1], "Deny");
    phone.tap(&cards[0], "Allow");
    assert_eq!(hooks.map(|hook| hook.decision()["behavior"].clone()), ["allow", "deny"]);
    assert_eq!(phone.count("wants to use"), 2);
}

fn hostile_and_oversized_text(phone: &impl Manner, rig: &Rig) {
    let hostile = r#"echo '<at id=all></at> </pre><b> **x** [a](b) &amp; \"'"#;
    let _hook = rig.ask_bash("<b>&", &format!("{hostile}\u{202e}"));
    assert_has(&phone.open_card(hostile).text, &["⟨U+202E⟩"]);
    let huge = format!("echo {}; rm -rf ~", "\"汉\\😀\n".repeat(20_000));
    let hook = rig.ask_bash("app", &huge);
    phone.tap(&phone.open_card("Cut: "), "Deny");
    assert_eq!((phone.files(), hook.decision()["behavior"].clone()), (vec![huge.into_bytes()], json!("deny")));
    rig.stop_event("done", &"<at id=all></at> **汉** ".repeat(9000));
    phone.card("done is waiting");
}

fn a_card_goes_out_without_a_forbidden_attachment(phone: &impl Manner, rig: &Rig) {
    phone.forbid_files();
    let hook = rig.ask_bash("app", &"make deploy; ".repeat(3000));
    let card = phone.open_card("make deploy");
    assert_has(&card.text, &["Cut: ", "not shown here"]);
    phone.tap(&card, "Deny");
    assert_eq!((phone.files().len(), hook.decision()["behavior"].clone()), (0, json!("deny")));
    settled(phone, &card);
}

fn a_card_that_alone_is_refused_is_given_up_on(phone: &impl Manner, rig: &Rig) {
    phone.faults().keep_failing_on("make poison", Fault::Refused);
    let mut hook = rig.ask_bash("bad", "make poison");
    let mut others = 0;
    let notice = wait_for("the notice", || {
        others += 1;
        rig.run(&["notify", &format!("other {others}.")]).ok();
        phone.card(&format!("other {others}."));
        phone.shown().into_iter().find(|shown| shown.text.contains("gave up"))
    });
    assert_has(&notice.text, &["bad wants to use Bash", "It still waits"]);
    wait_until("an empty queue", || rig.run(&["status"]).ok().contains("0 queued"));
    assert!(hook.is_running() && !notice.silent && phone.count("gave up") == 1);
}

fn a_card_that_gets_no_answer_holds_up_no_approval_and_is_kept(phone: &impl Manner, rig: &Rig) {
    phone.faults().keep_failing_on("unlucky", Fault::Reset);
    rig.run(&["notify", "unlucky"]).ok();
    for step in ["step 1", "step 2", "step 3", "step 4"] {
        let failures = phone.faults().failures();
        wait_until("another try", || phone.faults().failures() > failures);
        let hook = rig.ask_bash("app", step);
        phone.tap(&phone.open_card(step), "Allow");
        assert_eq!(hook.decision()["behavior"], "allow");
    }
    phone.faults().mend();
    phone.card("unlucky");
    assert_eq!(phone.count("gave up"), 0);
}

fn no_card_is_given_up_on_while_all_are_refused(phone: &impl Manner, rig: &Rig) {
    phone.faults().keep_failing("Send", Fault::Refused);
    rig.run(&["notify", "some news"]).ok();
    let _hook = rig.ask_bash("app", &"make deploy; ".repeat(3000));
    wait_until("many tries", || phone.faults().failures() >= 14);
    phone.faults().mend();
    phone.card("some news");
    assert_has(&phone.open_card("make deploy").text, &["Cut: "]);
    assert_eq!(phone.count("gave up"), 0);
}

fn the_real_agent_is_approved(phone: &impl Manner) {
    let desk = Desk::new(&phone.config());
    desk.claude().bash("touch allowed.txt");
    phone.tap(&phone.open_card("touch allowed.txt"), "Allow");
    desk.await_file("allowed.txt");
}

macro_rules! suite {
    ($($name:ident: $channel:ident),*) => {$(
        mod $name {
            use super::*;
            suite!(@tests $channel: allow_and_a_double_press deny_with_a_reason questions a_plan a_stranger_or_a_forged_token an_outage
                a_restart_with_open_requests hostile_and_oversized_text a_card_goes_out_without_a_forbidden_attachment
                a_notice_brings_its_files_or_says_that_it_cannot a_card_that_alone_is_refused_is_given_up_on no_card_is_given_up_on_while_all_are_refused
                a_card_that_gets_no_answer_holds_up_no_approval_and_is_kept);

            #[test]
            fn the_real_agent_is_approved() {
                super::the_real_agent_is_approved(&$channel::start());
            }
        }
    )*};
    (@tests $channel:ident: $($test:ident)*) => {$(
        #[test]
        fn $test() {
            let phone = $channel::start();
            super::$test(&phone, &Rig::serving(&phone.config()));
        }
    )*};
}

suite!(telegram: Telegram, feishu: Feishu, ntfy: Ntfy);

#[test]
fn the_first_answer_wins_every_copy_says_so_and_each_channel_picks_its_cards() {
    let (telegram, feishu, ntfy) = (Telegram::start(), Feishu::start(), Ntfy::start());
    let rig = Rig::serving(&format!("{}{}{}cards = ['permission']", telegram.config(), feishu.config(), ntfy.config()));
    rig.stop_event("other", "all done");
    let hook = rig.ask_bash("app", "make deploy");
    let phones: [&dyn Phone; 3] = [&telegram, &feishu, &ntfy];
    let cards = phones.map(|phone| phone.open_card("make deploy"));
    telegram.press(&cards[0], "Deny");
    for (phone, card) in phones.iter().zip(&cards) {
        phone.tap(card, "Allow");
        assert!(phone.updated(card, "Denied by Owner (telegram)").buttons.is_empty());
    }
    assert_eq!(hook.decision()["behavior"], "deny");
    ntfy.card("Already settled");
    feishu.card("all done");
    assert_eq!(ntfy.count("all done"), 0);
}

#[test]
fn a_hung_channel_delays_no_other() {
    let (telegram, feishu) = (Telegram::start(), Feishu::start());
    telegram.faults().keep_failing("", Fault::Hang);
    let rig = Rig::serving(&(telegram.config() + &feishu.config()));
    let hook = rig.ask_bash("app", "make deploy");
    feishu.tap(&feishu.open_card("make deploy"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
}
