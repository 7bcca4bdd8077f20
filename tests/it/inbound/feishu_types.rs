//! The outcome of every type of Feishu message, and of every element of its rich text.

use super::*;

/// The types that Feishu's own SDK can tell apart.
fn sdk_types(rig: &Rig) -> Value {
    let script =
        "import json; from lark_oapi.channel.normalize import registry as r; print(json.dumps(list(r._PARSERS)))";
    let run = Run::start(rig.command(tool("python/bin/python")).args(["-c", script]), b"");
    serde_json::from_str(&run.end().ok()).unwrap()
}

/// A type, its content, what the agent gets, and what the owner is told is missing.
fn table() -> Vec<(&'static str, Value, &'static str, &'static str)> {
    let post = |element: Value| json!({ "title": null, "content": [[{ "tag": "text", "text": "see " }, element]] });
    let styled = |style| post(json!({ "tag": "text", "text": "prod", "style": [style] }));
    let file = |name| json!({ "file_key": "key", "file_name": name });
    let with_files =
        |files: Value| laid_over(post(json!({ "tag": "text", "text": "this" })), &json!({ "files": files }));
    let event = json!({ "summary": "Launch", "start_time": "1800000000000", "end_time": "1800003600000" });
    let task = json!({ "summary": { "title": "", "content": [[{ "tag": "text", "text": "Ship" }]] }, "due_time": "0" });
    let pictures: Value = (0..11).map(|at| json!({ "tag": "img", "image_key": format!("img{at}") })).collect();
    let mut table = vec![
        ("text", json!({ "text": "[OK] 2*3" }), "[OK] 2*3", ""),
        (
            "post",
            json!({ "title": "Plan", "content": [[{ "tag": "md", "text": "- a" }], [{ "tag": "hr" }]] }),
            "# Plan\n- a\n\n---",
            "",
        ),
        ("post", styled("lineThrough"), "see ~~prod~~", ""),
        ("post", styled("bold"), "see **prod**", ""),
        (
            "post",
            post(json!({ "tag": "a", "text": "it", "href": "https://x.example" })),
            "see [it](https://x.example)",
            "",
        ),
        ("post", post(json!({ "tag": "at", "user_id": "ou_sam", "user_name": "Sam" })), "see @Sam", ""),
        ("post", post(json!({ "tag": "emotion", "emoji_type": "THUMBSUP" })), "see 👍", ""),
        ("post", post(json!({ "tag": "emotion", "emoji_type": "SMILE" })), "see :SMILE:", ""),
        (
            "post",
            json!({ "content": [[{ "tag": "code_block", "language": "GO", "text": "a\n  b\n" }]] }),
            "```go\na\n  b\n```",
            "",
        ),
        ("post", post(json!({ "tag": "media", "file_key": "key", "image_key": "cover" })), "see\nAttached file", ""),
        ("post", post(laid_over(file("a.pdf"), &json!({ "tag": "file" }))), "-a.pdf", ""),
        ("post", post(json!({ "tag": "hologram" })), "see", "hologram"),
        ("post", with_files(json!([file("beep.wav")])), "see this\nAttached file", ""),
        ("post", with_files(json!([{ "file_name": "src", "is_folder": true }])), "see this", "folder src"),
        ("post", json!({ "content": [pictures] }), "-photo", ""),
        ("post", json!({ "content": "unreadable" }), "", "post"),
        ("image", json!({ "image_key": "key" }), "-photo", ""),
        ("file", file("a.log"), "-a.log", ""),
        ("media", file("a.mp4"), "-a.mp4", ""),
        ("video", file("b.mp4"), "-b.mp4", ""),
        ("audio", json!({ "file_key": "key", "duration": 900 }), "spoken words", ""),
        (
            "location",
            json!({ "name": "Bar", "latitude": "1.5", "longitude": "2.5" }),
            "latitude 1.5, longitude 2.5]\nBar",
            "",
        ),
        ("vote", json!({ "topic": "Which?", "options": ["Redis"] }), "[Poll] Which?\n- Redis", ""),
        ("todo", task, "[Task] Ship", ""),
        ("system", json!({ "template": "{from_user} joined" }), "", ""),
    ];
    for kind in ["calendar", "general_calendar", "share_calendar_event"] {
        table.push((kind, event.clone(), "[Event] Launch\nFrom: 2027-01-15 08:00:00 UTC\nTo: 2027-01-15 09:", ""));
    }
    for kind in
        ["sticker", "folder", "merge_forward", "interactive", "share_chat", "share_user", "hongbao", "video_chat"]
    {
        table.push((kind, json!({}), "", kind.rsplit('_').next().unwrap()));
    }
    table
}

#[test]
fn every_type_has_its_outcome() {
    let (phone, table) = (Feishu::start(), table());
    let ears = serve(axum::Router::new().fallback(async || axum::Json(json!({ "text": "spoken words" }))));
    let rig = rig(&format!("{}[voice]\nurl = '{ears}'\n", phone.config()));
    assert_same_names(table.iter().map(|row| row.0), &sdk_types(&rig));
    for key in (0..11).map(|at| format!("img{at}")).chain(["key".into()]) {
        phone.tenant().resources.insert(key, b"x".into());
    }
    for (at, (kind, content, ..)) in table.iter().enumerate() {
        phone.message_from(feishu::OWNER, kind, content.clone(), json!({ "message_id": format!("in{at}") }));
    }
    catch_up(&phone, &rig);
    for (at, (kind, content, arrives, missing)) in table.iter().enumerate() {
        let (typed, told) = (typed_for(&rig, &format!("in{at}")).concat(), told(&rig, &format!("in{at}")));
        let is_typed = typed.contains(arrives) && typed.is_empty() == arrives.is_empty();
        let is_told = told.contains(missing) && told.contains("cannot pass this on") != missing.is_empty();
        assert!(is_typed && is_told, "{kind} {content}\ntyped: {typed}\ntold: {told}");
    }
    assert!(typed(&rig).iter().any(|text| text.matches("Attached file").count() == 11));
}
