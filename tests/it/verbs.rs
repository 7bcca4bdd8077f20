//! Each front end gives the same answer to a verb.

use crate::{project::git, support::*};
use std::io::{BufRead, BufReader, Write};

#[test]
fn the_terminal_looks_into_a_session_as_chat_and_the_api_do() {
    let (phone, rig) = crate::telegram::rig();
    rig.write("shop/a.txt", "old\n");
    git(&rig, "shop", "git add .; git commit -qm first; echo new > a.txt; printf 'a\\033b' > raw; echo x > .env");
    rig.stop_event("shop", "The cart works.");
    let api = Api::of(&rig);
    for (command, route) in [("last", "last"), ("diff", "diff"), ("related", "related"), ("queue", "queue")] {
        assert_eq!(rig.json(&[command, "shop"]), api.get(&format!("/sessions/shop/{route}")), "{command}");
    }
    assert_eq!(rig.json(&["get", "shop", "a.txt"]), api.get("/sessions/shop/file?path=a.txt"));
    assert_eq!(rig.run(&["last", "shop"]).ok(), "The cart works.\n");
    assert_has(&rig.run(&["diff", "shop"]).ok(), &["-old\n+new", "⟨U+001B⟩"]);
    assert_eq!(rig.run(&["get", "shop", "raw"]).ok(), "a\u{1b}b");
    assert_has(&rig.run(&["get", "shop", ".env"]).failed(), &["stays on the machine"]);
    assert_has(&rig.run(&["export", "shop"]).ok(), &["# shop", "The cart works."]);
    assert_has(&rig.run(&["summary", "shop"]).failed(), &["[assistant]"]);
    assert_has(&rig.run(&["route", "mend", "it"]).ok(), &["No running session fits"]);

    let hook = rig.ask_bash("blog", "make deploy");
    let id = rig.pending_id();
    assert_has(&rig.run(&["pending", "--all"]).ok(), &[&id, "make deploy", "finished its turn", "The cart works."]);
    rig.run(&["deny", &id]).ok();
    hook.decision();
    phone.say("/audit blog");
    assert_has(&phone.card("blog · denied").text, &["make deploy"]);
    phone.say("/status");
    phone.card("telegram: ok");
}

#[test]
fn a_mute_is_set_and_ended_from_anywhere() {
    let (phone, rig) = crate::telegram::rig();
    let api = Api::of(&rig);
    assert_eq!(api.post("/mute", json!({ "span": "soon" })).status, 400);
    api.post("/mute", json!({ "span": "1h" })).ok();
    rig.stop_event("shop", "one");
    assert!(phone.card("shop is waiting").silent);
    assert_has(&rig.run(&["unmute"]).ok(), &["Sound is on"]);
    rig.stop_event("blog", "two");
    assert!(!phone.card("blog is waiting").silent);
}

#[test]
fn the_queue_and_the_keypad_work_from_the_terminal() {
    let (_phone, desk) = crate::claude::desk();
    let (claude, rig) = (desk.claude(), &desk.rig);
    claude.prompt("HOLD 1");
    desk.model.prompt("HOLD 1");
    for text in ["first", "second"] {
        rig.run(&["send", "--queue", "project", text]).ok();
    }
    rig.run(&["send-now", rig.list(&["queue", "project"])[0]["id"].as_str().unwrap()]).ok();
    assert_eq!(rig.run(&["queue", "project", "--clear"]).ok(), "Dropped 1.\n");
    desk.model.release();
    desk.model.prompt("first");
    claude.shows("heard: first");
    claude.becomes("waiting");
    claude.prompt("/model");
    claude.shows("Select model");
    assert_has(&rig.run(&["key", "project", "esc", "--digest", "0"]).failed(), &["no key was sent"]);
    assert!(!rig.run(&["key", "project", "esc"]).ok().contains("Select model"));
    assert_eq!(desk.model.count("second"), 0);
}

#[test]
fn a_harmless_key_is_pressed_although_the_screen_changes() {
    let desk = Desk::new("");
    let (claude, rig) = (desk.claude(), &desk.rig);
    let (left, pane) = (rig.path("left"), &claude.id);
    // So many of hailer's next looks at the pane each find one more letter in the box.
    desk.wrap_tmux(&format!(
        r#"case "$*" in *capture*) for one in {left:?}/*; do if rmdir "$one" 2>/dev/null; then
             word=w$(basename "$one")w; $TMUX_CALL send-keys -t {pane} $word
             until $TMUX_CALL capture-pane -p -t {pane} | grep -q $word; do sleep 0.05; done; break
           fi; done;; esac"#
    ));
    let change = |words: std::ops::Range<u8>| {
        words.for_each(|word| std::fs::create_dir_all(left.join(word.to_string())).unwrap());
    };
    change(0..5);
    rig.run(&["key", "project", "right"]).ok();
    change(10..20);
    assert_has(&rig.run(&["key", "project", "enter"]).failed(), &["no key was sent"]);
    assert_has(&rig.run(&["key", "project", "enter", "--digest", "any"]).failed(), &["no key was sent"]);
    assert_eq!(rig.run(&["events", "--json"]).ok().matches(r#""key":"#).count(), 1);
}

#[test]
fn calls_are_taken_as_the_first_release_wrote_them() {
    let rig = Rig::serving("");
    rig.stop_event("shop", "done");
    let call = |line: &str| {
        let mut socket = std::os::unix::net::UnixStream::connect(rig.path("hailer/hailer.sock")).unwrap();
        writeln!(socket, r#"{{"call":{line}}}"#).unwrap();
        serde_json::from_str::<Value>(&BufReader::new(socket).lines().next().unwrap().unwrap()).unwrap()
    };
    assert_eq!(call(r#""status""#)["done"]["sessions"], 1);
    assert_eq!(call(r#"{"sessions":{"all":true}}"#)["done"][0]["name"], "shop");
    assert_eq!(call(r#"{"decisions":{"session":null,"limit":5}}"#)["done"], json!([]));
    assert_eq!(call(r#"{"deliveries":{"webhook":null,"limit":5}}"#)["done"], json!([]));
    assert_has(call(r#"{"mute":{"span":{"secs":60,"nanos":0}}}"#)["done"]["note"].as_str().unwrap(), &["1m"]);
    assert_has(call(r#"{"file":{"session":"shop","path":"x"}}"#)["refused"].as_str().unwrap(), &["no file x"]);
    assert_has(call(r#""newer_verb""#)["refused"].as_str().unwrap(), &["restart it"]);
}

#[test]
fn the_api_describes_the_fields_that_it_gives() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    let _hook = rig.ask_bash("shop", "make deploy");
    rig.pending(1);
    let document = api.get("/openapi.json");
    let names = |object: &Value| object.as_object().unwrap().keys().cloned().collect::<std::collections::BTreeSet<_>>();
    for (schema, given) in [
        ("Status", api.get("/status")),
        ("Session", api.get("/sessions/shop")),
        ("Waiting", api.get("/waiting")[0].take()),
        ("Event", api.get("/events")[0].take()),
    ] {
        assert_eq!(names(&document["components"]["schemas"][schema]["properties"]), names(&given), "{schema}");
    }
    let body = &document["paths"]["/api/v1/sessions/{session}/replies"]["post"]["requestBody"];
    assert_eq!(body["content"]["application/json"]["schema"]["required"], json!(["text"]));
    assert_has(
        &api.post("/sessions/shop/replies", json!({ "text": "x", "manner": "soon" })).text,
        &["manner", "after_turn"],
    );
    assert_eq!(api.get("/events?limit=99999999999").as_array().unwrap().len(), 3);
}

#[test]
fn the_last_answer_is_given_while_the_transcript_still_lacks_its_whole_turn() {
    let rig = Rig::serving("");
    let first = [crate::page::said("user", json!("one")), crate::page::said("assistant", json!("the first answer"))];
    crate::page::with_transcript(&rig, "shop", &first, "the first answer");
    rig.event("shop", "UserPromptSubmit", json!({ "prompt": "two" }));
    wait_until("the turn", || rig.list(&["sessions"])[0]["state"] == "working");
    rig.stop_event("shop", "the second answer");
    wait_until("its end", || rig.list(&["sessions"])[0]["state"] == "waiting");
    assert_eq!(Api::of(&rig).get("/sessions/shop/last")["text"], "the second answer");
}
