//! What a token of each scope may do.

use crate::support::{api::Answer, *};

pub fn with_scope(rig: &Rig, scope: &str) -> Api {
    let mut api = Api::of(rig);
    api.token = rig.run(&["tokens", "create", scope, "--scope", scope]).ok().trim().into();
    api
}

/// Every route that changes something, and that a steering token may use.
const STEERING: &str = "POST /notices,PATCH /sessions/{session},POST /sessions,POST /tasks,POST /sessions/{session}/stop,\
    POST /sessions/{session}/fork,POST /sessions/{session}/later,POST /sessions/{session}/resume,\
    POST /sessions/{session}/replies,DELETE /sessions/{session}/queue,DELETE /replies/{id},POST /replies/{id}/send";

/// A value of the right type for each field that a route needs.
fn sample(name: &str) -> Value {
    match name {
        "decision" => "allow",
        "key" => "Enter",
        "span" | "when" => "1h",
        "setting" => "mode",
        "change" => "pause",
        _ => "x",
    }
    .into()
}

#[test]
fn every_route_is_within_a_scope_or_refused() {
    let rig = Rig::serving("");
    let (read, steer) = (with_scope(&rig, "read"), with_scope(&rig, "steer"));
    let (mut readable, mut steerable) = (Vec::new(), Vec::new());
    for (path, methods) in read.get("/openapi.json")["paths"].as_object().unwrap() {
        for (method, about) in methods.as_object().unwrap().iter().filter(|(method, _)| *method != "get") {
            let needed = about["requestBody"]["content"]["application/json"]["schema"]["required"].as_array();
            let names = needed.into_iter().flatten().map(|name| name.as_str().unwrap());
            let body: Value = Value::Object(names.map(|name| (name.into(), sample(name))).collect());
            let fill =
                |part: &str| part.strip_prefix('{').map_or(part.into(), |name| sample(name.trim_end_matches('}')));
            let filled: Vec<Value> = path.split('/').map(fill).collect();
            let filled = filled.iter().map(|part| part.as_str().unwrap()).collect::<Vec<_>>().join("/");
            let method = method.to_uppercase();
            for (api, allowed) in [(&read, &mut readable), (&steer, &mut steerable)] {
                let answer = Answer::to(api.signed(&method, &filled).json(&body));
                match answer.status {
                    403 => assert_has(&answer.text, &["hailer tokens create --scope"]),
                    _ => allowed.push(format!("{method} {}", path.trim_start_matches("/api/v1"))),
                }
            }
        }
    }
    // It only ranks sessions, and sends nothing.
    assert_eq!(readable, ["POST /route"]);
    let mut expected: Vec<&str> = STEERING.split(',').chain(["POST /route"]).collect();
    expected.sort();
    steerable.sort();
    assert_eq!(steerable, expected);
}

#[test]
fn steering_reaches_no_decision_by_another_way() {
    let rig = Rig::serving("");
    let (hook, id) = (rig.ask_bash("app", "make deploy"), rig.pending_id());
    let (full, steer) = (Api::of(&rig), with_scope(&rig, "steer"));
    assert_eq!(with_scope(&rig, "read").get("/requests")[0]["id"], id);
    for (path, body) in [
        ("/sessions/app/replies", json!({ "text": "/permissions", "manner": "command" })),
        ("/sessions", json!({ "project": "app", "mode": "bypass", "confirmed": true })),
        ("/sessions", json!({ "project": "app", "env": "work" })),
        ("/tasks", json!({ "project": "app", "prompt": "x", "mode": "accept-edits" })),
    ] {
        assert_eq!(steer.post(path, body).status, 403, "{path}");
    }
    for (method, path) in [("GET", "/"), ("POST", "/press"), ("POST", "/command"), ("POST", "/do"), ("POST", "/push")] {
        assert_eq!(Answer::to(steer.signed(method, path)).status, 403, "{path}");
    }
    assert_eq!(Answer::to(steer.signed("GET", "/metrics")).status, 200);
    steer.post("/sessions/app/replies", json!({ "text": "yes" })).ok();
    assert_eq!(rig.pending_id(), id);
    let mention = json!({ "text": "compare @~/.ssh/id_rsa with @README.md" });
    assert_eq!(steer.post("/sessions/app/replies", mention).ok()["text"], "compare ~/.ssh/id_rsa with @README.md");

    // A token from before there were scopes.
    rig.database()
        .execute("UPDATE tokens SET body = json_remove(body, '$.scope') WHERE body ->> 'name' = 'script'", [])
        .unwrap();
    full.post(&format!("/requests/{id}/decision"), json!({ "decision": "allow" })).ok();
    assert_eq!(hook.decision()["behavior"], "allow");
    let scopes: Vec<Value> = rig.list(&["tokens"]).iter().map(|token| token["scope"].clone()).collect();
    assert!(["read", "steer", "full"].iter().all(|scope| scopes.contains(&json!(scope))));
}
