//! What each release stored, and a config written for it, still open. A release adds a folder to tests/fixtures/releases.

use crate::support::*;

#[test]
fn every_released_database_and_config_opens_whole() {
    let releases: Vec<_> =
        source("tests/fixtures/releases").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!releases.is_empty());
    for release in releases {
        let rig = Rig::new("");
        let read = |name: &str| std::fs::read(release.join(name)).unwrap();
        let dead_end = serve(axum::Router::new());
        rig.write(
            "hailer/config.toml",
            String::from_utf8(read("config.toml")).unwrap().replace("http://127.0.0.1:9", &dead_end),
        );
        rig.write("hailer/hailer.db", read("hailer.db"));
        rig.start();
        let printed: Value = serde_json::from_slice(&read("printed.json")).unwrap();
        for (command, then) in printed.as_object().unwrap() {
            let now = rig.json(&command.split(' ').collect::<Vec<_>>());
            assert!(holds(&now, then), "{command} printed {now:#}, and once printed {then:#}");
        }
        let first = rig.run(&["events", "--after", "0", "--json"]).ok();
        assert!(first.starts_with(std::str::from_utf8(&read("events.jsonl")).unwrap()));
    }
}

/// Fields and rows may be added.
fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (_, Value::Object(fields)) => fields.iter().all(|(key, field)| holds(&now[key], field)),
        (Value::Array(all), Value::Array(rows)) => rows.iter().all(|row| all.iter().any(|one| holds(one, row))),
        _ => now == then,
    }
}
