//! `hailer notify --file`, from the owner's scripts and from agents.

use crate::support::{rig::Ended, *};

/// Runs a shell line inside a session called `project`.
pub fn as_agent(rig: &Rig, line: &str) -> Ended {
    let payload = rig.write("payload.json", rig.payload("project", "UserPromptSubmit", json!({ "prompt": "go" })));
    let script = format!(
        "hailer() {{ '{}' \"$@\"; }}; export CLAUDE_PID=$$; hailer hook claude <{payload:?}; {line}",
        rig::HAILER
    );
    Run::start(rig.command("sh").args(["-c", &script]), b"").end()
}

#[test]
fn an_image_is_a_photo_unless_telegram_takes_it_only_as_a_document() {
    let (phone, feishu) = (Telegram::start(), Feishu::start());
    let rig = Rig::serving(&(phone.config() + &feishu.config()));
    rig.write("project/shot.png", rig.picture("png"));
    rig.write("project/tall.png", rig.ffmpeg("png", &["-f", "lavfi", "-i", "color=s=40x2000", "-frames:v", "1"]));
    rig.write("project/false.png", "only text");
    assert_has(&rig.run(&["notify", "--file", "shot.png", "tall.png"]).failed(), &["--file before each"]);
    rig.run(&["notify", "--file", "shot.png", "--file", "tall.png", "--file", "false.png"]).ok();
    assert!(phone.card("false.png").silent && !phone.card("shot.png").silent);
    assert_eq!(phone.chat().photos, ["shot.png"]);
    assert_eq!(
        phone.chat().files.iter().map(|file| &file.0).collect::<Vec<_>>(),
        ["shot.png", "tall.png", "false.png"]
    );
    feishu.card("false.png");
    let kinds: Vec<Value> = feishu.tenant().sends.iter().map(|send| send.1["msg_type"].clone()).step_by(2).collect();
    assert_eq!(kinds, ["image", "image", "file"]);

    let api = Api::of(&rig);
    let inbox = api::Answer::to(api.signed("GET", "/")).text;
    assert_has(&inbox, &["alt=\"shot.png\"", "tall.png", "false.png"]);
    assert_eq!(api.post("/notices", json!({ "text": "x", "files": ["/etc/passwd"] })).status, 400);
}

#[test]
fn an_agent_sends_only_what_get_would_and_what_is_in_the_temp_folder() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    rig.write("home/.ssh/id_rsa", "a key");
    rig.write("home/diary.txt", "dear diary");
    rig.write("project/.env", "A=1");
    rig.write("project/empty.txt", "");
    rig.write("project/fine.txt", format!("the token is {}", telegram::TOKEN));
    for (line, why) in [
        ("hailer notify --file ~/.ssh/id_rsa", "stays on the machine"),
        ("hailer notify --file fine.txt --file ../home/diary.txt", "neither in the project"),
        ("TMPDIR=$HOME hailer notify --file ~/diary.txt", "neither in the project"),
        ("cd ~ && hailer notify --file diary.txt", "neither in the project"),
        ("ln -s ~/diary.txt link.txt && hailer notify --file link.txt", "neither in the project"),
        ("hailer notify --file /etc/passwd", "neither in the project"),
        ("hailer notify --file .env", "may hold secrets"),
        ("hailer notify --file $HAILER_HOME/config.toml", "stays on the machine"),
        ("mkfifo pipe && hailer notify --file pipe", "not a plain file"),
        ("hailer notify --file .", "not a plain file"),
        ("hailer notify --file empty.txt", "is empty"),
        ("hailer notify --file nothing.txt", "nothing.txt: No such file"),
    ] {
        assert_has(&as_agent(&rig, line).failed(), &[why]);
    }
    let scratch = rig.write("scratch/report.txt", "from the temp folder");
    as_agent(&rig, &format!("hailer notify --file fine.txt --file {scratch:?}")).ok();
    assert_has(&phone.card("report.txt").text, &["🔔 project"]);
    let files: Vec<String> = phone.files().into_iter().map(|bytes| String::from_utf8(bytes).unwrap()).collect();
    assert!(
        files.len() == 2 && files[0].starts_with("the token is") && !files[0].contains(telegram::TOKEN),
        "{files:?}"
    );

    // The owner's own script may send from anywhere, though no secret file either.
    rig.run(&["notify", "--file", "../home/diary.txt"]).ok();
    phone.card("diary.txt");
    assert_has(&rig.run(&["notify", "--file", "../home/.ssh/id_rsa"]).failed(), &["may hold secrets"]);
}

#[test]
fn an_agent_in_a_loop_is_stopped_and_a_script_is_not() {
    let phone = Telegram::start();
    let rig = Rig::serving(&phone.config());
    let looped = as_agent(&rig, "for n in $(seq 30); do hailer notify \"step $n\" || exit; done");
    assert_has(&looped.failed(), &["Nothing was sent", "It can send this in"]);
    let asked = as_agent(&rig, "for n in $(seq 14); do hailer ask --timeout 5s \"go $n?\" & done; wait");
    assert_has(&asked.err, &["Nothing was sent"]);
    (0..12).for_each(|n| drop(rig.run(&["notify", &format!("build {n}")]).ok()));
    phone.card("build 11");
    assert!((10..13).contains(&phone.count("step ")), "{}", phone.count("step "));
}
