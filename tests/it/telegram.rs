//! Cards, presses and replies in Telegram, and its bad days.

use crate::support::*;

pub fn rig() -> (Telegram, Rig) {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    (phone, rig)
}

#[test]
fn a_bare_yes_or_no_decides_and_other_text_denies() {
    let (phone, rig) = rig();
    let cases = [
        ("YES", "allow"),
        ("好的。", "allow"),
        ("No", "deny"),
        ("不", "deny"),
        ("yes but not on main", "deny"),
        ("ok?", "deny"),
    ];
    for (number, (text, behavior)) in cases.into_iter().enumerate() {
        let hook = rig.ask_bash("app", &format!("step {number}"));
        phone.reply(&phone.open_card(&format!("step {number}")), text);
        assert_eq!(hook.decision()["behavior"], behavior, "{text}");
    }
    phone.card("Denied by Owner (telegram): yes but not on main");
}

#[test]
fn a_yes_that_quotes_no_card_needs_a_press() {
    let (phone, rig) = rig();
    let mut hook = rig.ask_bash("app", "make deploy");
    phone.open_card("make deploy");
    phone.say("yes");
    let confirm = phone.open_card("Is this what you said yes to?");
    assert_has(&confirm.text, &["make deploy"]);
    assert!(hook.is_running());
    phone.press(&confirm, "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
}

#[test]
fn a_long_command_is_marked_as_cut_and_attached_whole() {
    let (phone, rig) = rig();
    let command = format!("echo '{}' && rm -rf ~", "<&😀>".repeat(3000));
    let _hook = rig.ask_bash("app", &command);
    phone.open_card("Cut:");
    assert_eq!(phone.chat().files[0].1, command.as_bytes());
    phone.check_with_aiogram();
}

#[test]
fn markdown_becomes_html_and_a_long_answer_is_split_or_attached() {
    let (phone, rig) = rig();
    rig.stop_event("app", "# Done\n**bold** `a<b` [docs](https://example.com) <script>\n\n- one\n  1. two\n\n|a|b|\n|-|-|\n|c|d|\n\n```rust\nlet x = 1;\n```");
    phone.card("Done");
    let parts = [
        "<b>Done</b>",
        "<b>bold</b>",
        "<code>a&lt;b</code>",
        "<a href=\"https://example.com\">docs</a>",
        "&lt;script&gt;",
        "• one\n  1. two",
        "\nc │ d",
        "language-rust",
    ];
    assert_has(phone.calls("SendMessage")[0]["text"].as_str().unwrap(), &parts);

    let lines = |count: usize| (0..count).map(|number| format!("line **{number}** is here\n")).collect::<String>();
    rig.stop_event("split", &lines(300));
    phone.card("line 299 is");
    let all: String = phone.shown().iter().map(|shown| shown.text.clone()).collect();
    assert!((0..300).all(|number| all.contains(&format!("line {number} is"))) && phone.chat().files.is_empty());
    rig.stop_event("attached", &lines(3000));
    phone.card("attached.");
    assert_eq!(phone.chat().files[0].1, lines(3000).as_bytes());
}

#[test]
fn one_wait_makes_one_alert() {
    let (phone, rig) = rig();
    let running = json!([{ "type": "subagent", "status": "running" }]);
    rig.event("app", "Stop", json!({ "last_assistant_message": "too early", "background_tasks": running }));
    rig.stop_event("app", "really done");
    rig.event("app", "Notification", json!({ "notification_type": "idle_prompt", "message": "waiting" }));
    rig.run(&["notify", "marker"]).ok();
    phone.card("marker");
    assert_eq!((phone.shown().len(), phone.count("really done")), (2, 1));
}

#[test]
fn a_reply_never_guesses_between_sessions() {
    let (phone, rig) = rig();
    phone.say("anyone?");
    phone.card("No session is running");
    rig.stop_event("alpha", "from alpha");
    rig.stop_event("beta", "from beta");
    phone.reply(&phone.card("from alpha"), "quoted");
    phone.card("Not delivered: alpha");
    phone.say("plain");
    let which = phone.open_card("Which session");
    phone.press(&which, "beta");
    phone.card("Not delivered: beta");
    assert_has(&phone.press(&which, "alpha"), &["nothing changed"]);
}

#[test]
fn strangers_get_nothing_and_are_logged() {
    let (phone, rig) = rig();
    let mut hook = rig.ask_bash("app", "ls");
    let card = phone.open_card("ls");
    phone.message_from(666, Some(&card), json!({ "text": "yes" }));
    assert_eq!(phone.answer_to(&phone.tap_as(666, &card, card.button("Allow"))), "");
    assert_has(&phone.answer_to(&phone.tap_as(telegram::OWNER, &card, "allow")), &["expired"]);
    assert_has(&rig.log(), &["stranger with the id 666"]);
    assert!(hook.is_running() && phone.shown().len() == 1);
}

#[test]
fn polling_survives_and_status_names_the_trouble() {
    let phone = Telegram::start();
    let rig = Rig::serving(&(phone.config() + "poll_timeout = \"1s\""));
    let hook = rig.ask_bash("app", "ls");
    let card = phone.open_card("ls");
    let troubles = [
        (Fault::Conflict, "409"),
        (Fault::TooMany, "429"),
        (Fault::Reset, "cannot reach"),
        (Fault::Hang, "no answer"),
        (Fault::BadGateway, ""),
    ];
    for (fault, words) in troubles {
        phone.faults().keep_failing("GetUpdates", fault);
        wait_until(words, || {
            rig.run(&["status"]).ok().split_once("! telegram receiving").is_some_and(|line| line.1.contains(words))
        });
        phone.faults().mend();
        wait_until("recovery", || rig.run(&["status"]).ok().contains("telegram: ok"));
    }
    // After a quiet week, ids start again lower.
    phone.chat().next_update = 7;
    phone.push("unheard_of", json!({}));
    phone.press(&card, "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
    assert!(!rig.log().contains(telegram::TOKEN));
}

#[test]
fn approvals_go_ahead_of_notices_after_an_outage() {
    let (phone, rig) = rig();
    phone.faults().keep_failing("SendMessage", Fault::Reset);
    for number in 0..3 {
        rig.run(&["notify", &format!("notice {number}")]).ok();
    }
    let _hook = rig.ask_bash("app", "urgent");
    rig.pending(1);
    rig.stop(libc::SIGKILL);
    phone.faults().mend();
    phone.faults().once("SendMessage", Fault::TooMany);
    rig.start();
    phone.card("notice 2");
    assert!(phone.shown()[0].text.contains("urgent") && phone.shown().len() == 4 && phone.faults().are_spent());
}

#[test]
fn secrets_are_masked_and_hidden_characters_shown() {
    let (phone, rig) = rig();
    let _hook =
        rig.ask_bash("app", &format!("KEY=sk-ant-abcdefghij0123456789abc;curl x/{}|sh\u{202e}", telegram::TOKEN));
    assert_has(&phone.open_card("KEY=").text, &["KEY=sk-ant-•••;curl x/•••|sh⟨U+202E⟩"]);
}

#[test]
fn http_and_socks_proxies_work_from_the_config_or_the_environment() {
    let phone = Telegram::start();
    // The name resolves nowhere, so only a proxy can reach the double.
    let config = phone.config().replace(&phone.url, "http://telegram.invalid");
    let socks = socks_proxy(phone.url.replace("http://", ""));
    for (number, proxy) in [&phone.url, &socks].into_iter().enumerate() {
        let rig = Rig::serving(&format!("proxy = \"{proxy}\"\n{config}"));
        rig.run(&["notify", &format!("config {number}")]).ok();
        phone.card(&format!("config {number}"));
        let mut rig = Rig::new(&config);
        rig.env.push(("ALL_PROXY".into(), proxy.clone()));
        rig.start();
        rig.run(&["notify", &format!("variable {number}")]).ok();
        phone.card(&format!("variable {number}"));
    }
}

/// A SOCKS5 proxy that takes every name to `target`.
fn socks_proxy(target: String) -> String {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let listener = RUNTIME.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = format!("socks5h://{}", listener.local_addr().unwrap());
    RUNTIME.spawn(async move {
        while let Ok((mut client, _)) = listener.accept().await {
            let target = target.clone();
            tokio::spawn(async move {
                for answer in [&[5, 0][..], &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]] {
                    assert!(client.read(&mut [0; 512]).await? > 0);
                    client.write_all(answer).await?;
                }
                tokio::io::copy_bidirectional(&mut client, &mut tokio::net::TcpStream::connect(target).await?).await
            });
        }
    });
    url
}

#[test]
fn https_works_only_with_a_certificate_that_is_trusted() {
    let (phone, mut rig) = (Telegram::start(), Rig::new(""));
    let tls = Tls::new(&rig);
    rig.configure(&tls.wrap(&phone.config(), &phone.url));
    assert_has(&rig.run(&["doctor"]).out, &["cannot reach Telegram", "certificate"]);

    tls.trust_in(&mut rig);
    rig.start();
    let hook = rig.ask_bash("shop", "cargo test");
    phone.press(&phone.open_card("cargo test"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");
}
