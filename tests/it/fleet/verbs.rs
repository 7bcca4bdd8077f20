use super::*;

#[test]
fn lists_cover_the_fleet_and_a_shared_name_is_never_guessed() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    hub.event("shop", "SessionStart", json!({}));
    start_session(&hub, &member, "blog");
    let names =
        || hub.list(&["sessions"]).iter().map(|one| one["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>();
    assert_eq!(names(), ["shop", "blog"]);
    start_session(&hub, &member, "shop");
    assert_eq!(names(), ["shop@laptop", "blog", "shop@gpubox"]);
    assert_has(&hub.run(&["rename", "shop", "cart"]).failed(), &["shop@laptop", "shop@gpubox"]);
    assert_has(&hub.run(&["last", "shop@nowhere"]).failed(), &["No machine is called nowhere"]);

    let (here, there) = (hub.ask_bash("shop", "make here"), member.ask_bash("shop", "make there"));
    phone.open_card("make here");
    let first = phone.open_card("make there");
    phone.say("no");
    phone.press(&phone.open_card("Which session"), "shop@laptop");
    assert_eq!(here.decision()["behavior"], "deny");

    phone.say("/pending");
    phone.press(&phone.open_card("1. shop@gpubox"), "shop@gpubox");
    let again =
        phone.card_where("the card again", &|card| card.id != first.id && card.labels().join("").contains("Allow"));
    // By the first letters of the id that it has on its own machine.
    hub.run(&["allow", &member.pending_id()[..6]]).ok();
    assert_eq!(there.decision()["behavior"], "allow");
    phone.updated(&first, "Allowed");
    phone.updated(&again, "Allowed");

    hub.run(&["rename", "shop@gpubox", "cart"]).ok();
    wait_until("the new name", || names() == ["shop", "blog", "cart"]);
    phone.say("/machines");
    phone.card("gpubox · 0.");
}

#[test]
fn a_message_that_names_no_session_goes_to_the_default() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    hub.event("blog", "SessionStart", json!({}));
    start_session(&hub, &member, "shop");
    phone.say("/sessions");
    let list = phone.open_card("shop (gpubox)");
    phone.press(&list, "shop");
    phone.press(&phone.card_where("its buttons", &|card| card.labels().join("").contains("default")), "default");
    phone.updated(&list, "⭐");
    let hook = member.ask_bash("shop", "make deploy");
    phone.open_card("make deploy");
    phone.say("no");
    assert_eq!(hook.decision()["behavior"], "deny");
}

#[test]
fn the_api_reaches_a_member_and_says_who_is_missing() {
    let hub = hub("", Nats::Current);
    let (member, api) = (hub.member("gpubox", ""), Api::of(&hub));
    let next = api.stream(api.signed("GET", "/api/v1/events/stream?type=request.opened"));
    let hook = member.ask_bash("shop", "make deploy");
    wait_until("the event", || next().contains(r#""host":"gpubox""#));
    let id = api.get("/requests")[0]["id"].as_str().unwrap().to_owned();
    let decide = || api.post(&format!("/requests/{id}/decision"), json!({ "decision": "allow" })).status;
    assert_eq!([decide(), decide()], [200, 409]);
    assert_eq!(hook.decision()["behavior"], "allow");
    let metrics = || api::Answer::to(api.signed("GET", "/metrics")).text;
    assert_has(&metrics(), &[r#"hailer_machine_up{machine="gpubox"} 1"#]);

    member.stop(libc::SIGKILL);
    let sessions = api::Answer::to(api.signed("GET", "/api/v1/sessions"));
    assert_eq!(sessions.headers["hailer-offline"], "gpubox");
    assert_eq!(sessions.ok()[0]["state"], "offline");
    assert_eq!(api.post("/sessions/shop/stop", json!({})).status, 503);
    assert_has(&metrics(), &[r#"hailer_machine_up{machine="gpubox"} 0"#]);
    for list in ["sessions", "pending", "usage", "audit", "grants"] {
        assert_has(&hub.run(&[list]).err, &["No answer from gpubox"]);
    }
}

#[test]
fn a_member_says_what_its_hub_may_do() {
    let phone = Telegram::start();
    let hub = hub(&format!("{}[launch]\nfolders = ['/']\n", phone.config()), Nats::Current);
    let member = hub.member("gpubox", "");
    member.write("shop/notes.txt", "private");
    start_session(&hub, &member, "shop");
    assert_has(&hub.run(&["new", "tmp@gpubox"]).failed(), &["gpubox", "launch"]);
    assert_has(&hub.run(&["get", "shop", "notes.txt"]).ok(), &["private"]);

    member.add_fleet_setting("hub_may = 'answer'");
    let refusal =
        |arguments: &[&str]| wait_until("the refusal", || hub.run(arguments).failed().contains("fleet.hub_may"));
    refusal(&["get", "shop", "notes.txt"]);
    let hook = member.ask_bash("shop", "make one");
    phone.press(&phone.open_card("make one"), "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");

    member.write("hailer/config.toml", member.read("hailer/config.toml").replace("'answer'", "'watch'"));
    member.run(&["reload"]).ok();
    let _hook = member.ask_bash("shop", "make two");
    let card = phone.open_card("make two");
    refusal(&["allow", &hub.pending_id()]);
    assert_has(&phone.press(&card, "Allow"), &["does not let its hub"]);
    phone.reply(&card, "yes");
    phone.card("does not let its hub");
    member.pending(1);
}

#[test]
fn a_mistyped_machine_is_not_taken_for_words() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    start_session(&hub, &member, "shop");
    phone.say("/queue shop@gpubx drop the tables");
    phone.card("No machine is called gpubx");
    phone.say("/queue shop@laptop drop the tables");
    phone.card("no session called shop@laptop");
    phone.say("/queue me@example.com is the address");
    phone.card("Not delivered");
    assert!(!member.run(&["events", "--json"]).ok().contains("drop the tables"));
}

#[test]
fn an_offline_member_is_named_and_its_session_can_stop_being_the_default() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    start_session(&hub, &member, "shop");
    phone.say("/use shop");
    phone.card("⭐");
    member.stop(libc::SIGKILL);
    for (done, command) in ["/new", "/resume", "/sessions"].into_iter().enumerate() {
        phone.say(command);
        wait_until(command, || phone.count("No answer from gpubox") == done + 1);
    }
    let list = phone.open_card("No answer from gpubox");
    assert_has(&list.text, &["⭐", "offline"]);
    phone.press(&list, "shop");
    let is_it = |card: &phone::Shown| card.id == list.id && card.labels().join("").contains("default");
    phone.press(&phone.card_where("its buttons", &is_it), "default");
    phone.card_where("no star", &|card| is_it(card) && !card.text.contains('⭐'));
}
