//! The event log as a stream: for pipes, over HTTP, and on the desktop.

use crate::support::*;

fn previews(lines: &str) -> Vec<String> {
    let events = lines.lines().filter_map(|line| serde_json::from_str::<Value>(line.trim_start_matches("data: ")).ok());
    events.map(|event| event["data"]["context"]["text_preview"].as_str().unwrap().into()).collect()
}

#[test]
fn follow_prints_filtered_json_lines_across_a_restart_and_a_cursor_resumes() {
    let rig = Rig::serving("");
    rig.stop_event("shop", "one");
    let filter = ["events", "--json", "--type", "session.waiting", "--session", "shop"];
    let follower = rig.spawn(&[&filter[..], &["--follow"]].concat(), b"");
    rig.stop_event("blog", "other");
    rig.stop_event("shop", "two");
    rig.crash_and_restart();
    rig.stop_event("shop", "three");
    wait_until("three events", || previews(&follower.out()) == ["one", "two", "three"]);
    let first: Value = serde_json::from_str(follower.out().lines().next().unwrap()).unwrap();
    assert_eq!(first.as_object().unwrap().keys().collect::<Vec<_>>(), ["id", "type", "timestamp", "data"]);
    let rest = rig.run(&[&filter[..], &["--after", &first["id"].to_string()]].concat()).ok();
    assert_eq!(previews(&rest), ["two", "three"]);
    assert_has(&rig.run(&["events", "--type", "nope"]).failed(), &["session.waiting"]);
}

#[test]
fn server_sent_events_resume_after_the_last_id() {
    let rig = Rig::serving("");
    let api = Api::of(&rig);
    rig.stop_event("shop", "one");
    rig.stop_event("shop", "two");
    let first = api.get("/events?type=session.waiting")[0]["id"].to_string();
    let request = || api.signed("GET", "/api/v1/events/stream?type=session.waiting");
    let (resumed, fresh) = (api.stream(request().header("last-event-id", first)), api.stream(request()));
    rig.stop_event("shop", "three");
    wait_until("both streams", || previews(&resumed()) == ["two", "three"] && previews(&fresh()) == ["three"]);
}

#[test]
fn desktop_notifications_pass_text_as_arguments() {
    let rig = Rig::serving(r#"desktop.command = ["sh", "-c", "printf '%s|%s\n' \"$0\" \"$1\" >> ~/shown"]"#);
    rig.write("home/shown", "");
    let _hook = rig.ask_bash("shop", "echo $(id)");
    wait_until("the notification", || rig.read("home/shown") == "🔐 shop wants to use Bash|echo $(id)\n");
}
