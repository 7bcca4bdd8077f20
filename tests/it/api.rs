//! The HTTP API, and who may use it.

use crate::support::{api::Answer, *};

#[test]
fn a_program_lists_decides_and_reads_the_trail() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    let hook = rig.ask_bash("shop", "make deploy");
    let id = rig.pending_id();
    assert_eq!(api.get("/sessions/shop")["state"], "needs_approval");
    assert_eq!(api.get("/requests")[0]["summary"], "make deploy");
    assert_has(api.get("/waiting")[0]["reason"].as_str().unwrap(), &["needs approval"]);
    assert_has(&Answer::to(api.signed("GET", "/metrics")).text, &["# TYPE hailer_", "hailer_requests_open 1"]);

    let decide = |body| api.post(&format!("/requests/{id}/decision"), body);
    for bad in [json!({}), json!({ "decision": "yes" }), json!({ "decision": "allow", "resaon": "" }), json!([1])] {
        assert_eq!(decide(bad).status, 400);
    }
    decide(json!({ "decision": "deny", "reason": "not today" })).ok();
    assert_eq!(hook.decision(), json!({ "behavior": "deny", "message": "not today" }));
    assert_eq!(decide(json!({ "decision": "allow" })).status, 409);
    assert_eq!(api.post("/requests/nope/decision", json!({ "decision": "allow" })).status, 404);
    let line = api.get("/decisions")[0].take();
    assert_eq!([&line["decision"], &line["by"], &line["channel"]], ["deny", "script", "api"]);
    assert_eq!(api.post("/sessions/shop/replies", json!({ "text": "hi" })).ok()["state"], "failed");
}

#[test]
fn no_route_but_health_answers_without_auth() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    let _hook = rig.ask_bash("shop", "make deploy");
    let id = rig.pending_id();
    let document = api.get("/openapi.json");
    let described = document["paths"].as_object().unwrap().keys().map(String::as_str);
    let pages = "/ /sessions /sessions/shop /sessions/shop/export /sessions/shop/reply /requests/{id} /audit /status \
                 /press /logout /live /assets/app.js /metrics /api/v1/openapi.json /unknown";
    for path in described.chain(pages.split_whitespace()) {
        for method in ["GET", "POST", "DELETE"] {
            let answer = Answer::to(api.anonymous(method, &path.replace("{session}", "shop").replace("{id}", &id)));
            assert_eq!(answer.status, 401, "{method} {path}");
        }
    }
    assert_eq!(Answer::to(api.anonymous("GET", "/login")).status, 401);
    for path in ["/healthz", "/readyz"] {
        assert_eq!(Answer::to(api.anonymous("GET", path)).status, 200);
    }
    for reference in document.to_string().split("#/components/schemas/").skip(1) {
        assert!(document["components"]["schemas"][reference.split('"').next().unwrap()].is_object(), "{reference:.30}");
    }
}

#[test]
fn other_hosts_other_sites_large_bodies_and_guessing_are_refused() {
    let rig = Rig::serving("[web]\nlisten = 0\npublic_url = 'https://laptop.example'");
    let api = Api::of(&rig);
    let with = |name, value| Answer::to(api.signed("GET", "/api/v1/status").header(name, value)).status;
    assert_eq!([with("host", "rebound.example"), with("origin", "https://other.example")], [403, 403]);
    assert_eq!([with("host", "laptop.example"), with("origin", "https://laptop.example")], [200, 200]);
    assert_eq!(api.post("/notices", json!({ "text": "x".repeat(1 << 20) })).status, 413);
    let guesses: Vec<_> = (0..11).map(|_| Answer::to(api.anonymous("GET", "/").bearer_auth("guess")).status).collect();
    assert_eq!(guesses[9..], [401, 429]);
    api.get("/status");
}

#[test]
fn every_refusal_has_a_json_body() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    let refused = [
        (405, api.signed("PUT", "/api/v1/status")),
        (405, api.anonymous("POST", "/readyz")),
        (413, api.signed("POST", "/api/v1/notices").body("x".repeat((1 << 20) + 1))),
        (400, api.signed("GET", "/api/v1/sessions/%ff")),
        (404, api.signed("GET", "/api/v1/nothing")),
        (400, api.signed("POST", "/api/v1/sessions/shop/replies").body(r#"{"text":"x","manner":""}"#)),
        (400, api.signed("POST", "/api/v1/sessions").body(r#"{"project":"shop","agent":" "}"#)),
    ];
    for (status, request) in refused {
        let answer = Answer::to(request);
        assert_eq!((answer.status, &answer.headers["content-type"]), (status, &"application/json".parse().unwrap()));
        assert!(serde_json::from_str::<Value>(&answer.text).unwrap()["error"].is_string(), "{answer:?}");
        assert_eq!(answer.headers.contains_key("allow"), status == 405);
    }
}

#[test]
fn tokens_are_stored_hashed_and_revocable_and_a_link_works_once() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    let link = rig.json(&["web"])["link"].as_str().unwrap().strip_prefix(&api.url).unwrap().to_owned();
    let cookie = Answer::to(api.anonymous("GET", &link)).headers["set-cookie"].to_str().unwrap().to_owned();
    assert_has(&cookie, &["HttpOnly", "SameSite"]);
    assert_eq!(Answer::to(api.anonymous("GET", &link)).status, 401);
    let cookie = cookie.split(';').next().unwrap();
    let inbox = || Answer::to(api.anonymous("GET", "/").header("cookie", cookie));
    assert_has(inbox().headers["content-security-policy"].to_str().unwrap(), &["default-src 'none'"]);
    assert_eq!(inbox().status, 200);

    let files = ["hailer.db", "hailer.db-wal"].map(|name| std::fs::read(rig.path("hailer").join(name)).unwrap());
    let kept = [String::from_utf8_lossy(&files.concat()).into(), rig.log(), rig.with_service(Run::out)].concat();
    for secret in [&api.token, cookie, &link] {
        assert!(!kept.contains(secret.rsplit('=').next().unwrap()));
    }
    for token in rig.list(&["tokens"]) {
        rig.run(&["tokens", "revoke", token["id"].as_str().unwrap()]).ok();
    }
    assert_eq!([inbox().status, Answer::to(api.signed("GET", "/api/v1/status")).status], [401, 401]);
}

#[test]
fn an_agent_gets_no_link_and_no_token() {
    let rig = Rig::serving("");
    let script = r#"CLAUDE_PID=$$ "$0" hook claude; "$0" web; "$0" tokens create; true"#;
    let start = rig.payload("shop", "SessionStart", json!({}));
    let ended = Run::start(rig.command("sh").args(["-c", script, rig::HAILER]), &start).end();
    assert_eq!((ended.out.as_str(), ended.err.matches("an agent may not").count()), ("", 2));
}

#[test]
fn a_taken_port_is_a_warning_and_chat_goes_on() {
    let (phone, taken) = (Telegram::start(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let rig = Rig::serving(&format!("{}[web]\nlisten = '{}'", phone.config(), taken.local_addr().unwrap()));
    rig.stop_event("shop", "still here");
    phone.card("still here");
    assert_has(&rig.run(&["web"]).failed(), &["cannot listen", "web.listen"]);
}

#[test]
fn with_a_public_url_cards_link_to_their_page() {
    let phone = Telegram::start();
    let rig = Rig::serving(&format!("{}[web]\nlisten = 0\npublic_url = 'https://laptop.example'", phone.config()));
    let _hook = rig.ask_bash("shop", "make deploy");
    phone.open_card("make deploy");
    let link = format!("https://laptop.example/requests/{}", rig.pending_id());
    assert_has(phone.calls("SendMessage")[0]["text"].as_str().unwrap(), &[&link]);
}
