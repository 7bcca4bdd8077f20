use super::*;

with_each_broker!(a_request_is_answered_through_the_hub, a_long_text_and_a_file_cross_the_link);

fn a_request_is_answered_through_the_hub(nats: Nats) {
    let (phone, receiver) = (Telegram::start(), Receiver::start());
    let hub = hub(&(phone.config() + &receiver.config("all", "")), nats);
    let member = hub.member("gpubox", "");
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    assert!(card.text.starts_with("gpubox · "), "{card:?}");
    assert_has(&phone.press(&card, "Allow"), &["Allowed"]);
    assert_eq!(hook.decision()["behavior"], "allow");
    assert!(phone.updated(&card, "Allowed").buttons.is_empty());
    assert_has(&phone.press(&card, "Deny"), &["Allowed"]);

    let hook = member.ask_bash("shop", "rm -rf build");
    reply(&hub, &phone, &phone.open_card("rm -rf build"), "use make clean");
    assert_has(hook.decision()["message"].as_str().unwrap(), &["use make clean"]);

    // At the member's own desk.
    let hook = member.ask_bash("shop", "make test");
    let card = phone.open_card("make test");
    member.run(&["allow", &member.pending_id()]).ok();
    hook.decision();
    phone.updated(&card, "Allowed");

    let settled = receiver.taken("request.settled").event();
    assert_eq!([&settled["data"]["host"], &settled["data"]["session"]["host"]], ["gpubox"; 2]);
    let audit = wait_for("the audit", || Some(hub.list(&["audit", "--session", "shop"])).filter(|all| all.len() == 3));
    assert_eq!([&audit[0]["channel"], &audit[1]["decision"]], ["telegram", "deny"]);
    assert_eq!(hub.list(&["search", "deploy"])[0]["session"], "shop@gpubox");
    assert_eq!(hub.list(&["audit", "--session", "shop@gpubox", "-n", "2"]), audit[1..]);
    assert_eq!(audit[0]["session"], "shop@gpubox");
}

fn every_kind_of_request_works_on(phone: &dyn Phone) {
    let (hub, member) = pair(phone, Nats::Current);
    let hook = member.ask_bash("shop", "make deploy");
    let card = phone.open_card("make deploy");
    phone.intrude(&card);
    phone.tap(&card, "Deny");
    assert_eq!(hook.decision()["behavior"], "deny");

    let ask = member.spawn(&["ask", "Ship it?"], b"");
    phone.tap(&phone.open_card("Ship it?"), "Allow");
    ask.end().ok();

    let plan = member.ask_tool("shop", "ExitPlanMode", json!({ "plan": "Rewrite the cart." }));
    reply(&hub, phone, &phone.open_card("Rewrite the cart."), "keep the cart");
    assert_has(plan.decision()["message"].as_str().unwrap(), &["keep the cart"]);

    let options = json!([{ "label": "Postgres", "description": "" }, { "label": "SQLite", "description": "" }]);
    let questions = json!({ "questions": [{ "question": "Which database?", "header": "DB", "options": options }] });
    let hook = member.ask_tool("shop", "AskUserQuestion", questions);
    let card = phone.open_card("Which database?");
    // Feishu shows a form instead.
    if card.labels().join("").contains("SQLite") {
        phone.tap(&card, "SQLite")
    } else {
        reply(&hub, phone, &card, "2")
    }
    assert_eq!(hook.decision()["updatedInput"]["answers"]["Which database?"], "SQLite");

    member.run(&["notify", "The backup is done."]).ok();
    assert_has(&phone.card("The backup is done.").text, &["gpubox"]);
}

#[test]
fn every_kind_of_request_works_on_telegram() {
    every_kind_of_request_works_on(&Telegram::start());
}

#[test]
fn every_kind_of_request_works_on_feishu() {
    every_kind_of_request_works_on(&Feishu::start());
}

#[test]
fn every_kind_of_request_works_on_ntfy() {
    every_kind_of_request_works_on(&Ntfy::start());
}

#[test]
fn an_answer_is_remembered_on_its_own_machine_only() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    let hook = member.ask_bash("shop", "make check");
    let card = phone.open_card("make check");
    phone.press(&card, "Always");
    phone.press(&phone.updated(&card, "Exactly(make check)"), "Allow always");
    assert_eq!(hook.decision()["behavior"], "allow");
    assert_eq!(member.ask_bash("shop", "make check").decision()["behavior"], "allow");
    let _asks = hub.ask_bash("shop", "make check");
    hub.pending(1);

    let grant = hub.list(&["grants"])[0]["id"].as_str().unwrap().to_owned();
    assert!(grant.ends_with("@gpubox"));
    phone.say("/grants");
    phone.press(&phone.open_card(&grant), "Revoke");
    wait_until("the grant to go", || member.list(&["grants"]).is_empty());
}

fn a_long_text_and_a_file_cross_the_link(nats: Nats) {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, nats);
    let answer: String = (0..120_000).map(|line| format!("line number {line}\n")).collect();
    member.stop_event("shop", &answer);
    wait_until("the whole answer", || phone.files().iter().any(|file| file.trim_ascii() == answer.trim().as_bytes()));

    let bytes: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(3 << 20).collect();
    member.write("shop/model.bin", &bytes);
    start_session(&hub, &member, "blog");
    phone.say("/get shop model.bin");
    wait_until("the file", || phone.files().contains(&bytes));
}

#[test]
fn a_members_session_gets_a_topic_of_its_own() {
    let phone = Telegram::start();
    phone.chat().topics = Some(Default::default());
    let hub = hub(&(phone.config() + "topics = true\n"), Nats::Current);
    let member = hub.member("gpubox", "");
    hub.event("blog", "SessionStart", json!({}));
    let hook = member.ask_bash("shop", "make deploy");
    phone.open_card("make deploy");
    let thread = phone.chat().topics.as_ref().unwrap()["shop@gpubox"];
    phone.message_from(
        telegram::OWNER,
        None,
        json!({ "text": "no", "message_thread_id": thread, "is_topic_message": true }),
    );
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn the_page_shows_and_answers_a_members_request() {
    let hub = hub("", Nats::Current);
    let member = hub.member("gpubox", "");
    let mut page = browser::Browser::signed_in(&hub);
    let hook = member.ask_bash("shop", "make deploy");
    page.sees("make deploy");
    page.tap("Allow");
    assert_eq!(hook.decision()["behavior"], "allow");

    let hook = member.ask_bash("shop", "rm -rf build");
    page.sees("rm -rf build");
    page.open("/sessions/shop@gpubox");
    page.tap("Deny");
    assert_eq!(hook.decision()["behavior"], "deny");

    member.stop(libc::SIGKILL);
    page.open("/sessions");
    page.sees("No answer from gpubox");
    page.sees("offline");
}
