//! Speech, with a real Whisper model and recorded human voices.

use crate::{questions::two_questions, support::*};
use axum::{Router, extract::Request, response::IntoResponse};
use std::sync::{Arc, Mutex};

const CLIPS: &str = "/usr/share/pocketsphinx/test/data";

fn clip(number: &str) -> String {
    format!("{CLIPS}/librivox/sense_and_sensibility_01_austen_64kb-{number}.wav")
}

fn voice(more: &str) -> String {
    format!("[voice]\nmodel = '{}'\nthreads = 1\n{more}\n", tool("ggml-base.bin").display())
}

fn opus(rig: &Rig, file: &str) -> Vec<u8> {
    rig.ffmpeg("ogg", &["-i", file, "-c:a", "libopus", "-b:a", "32k"])
}

fn transcribe(rig: &Rig, bytes: &[u8]) -> rig::Ended {
    // No ending, so only the bytes can tell the format.
    rig.run(&["transcribe", "--json", rig.write("note", bytes).to_str().unwrap()])
}

/// An OpenAI-compatible server that hears each file's bytes as its words.
fn echo_server() -> String {
    serve(Router::new().fallback(async |request: Request| {
        assert_eq!(
            (request.uri().path(), request.headers()["authorization"].to_str().unwrap()),
            ("/v1/audio/transcriptions", "Bearer dummy")
        );
        let (fields, files) = faults::arguments(request).await;
        assert_has(fields["prompt"].as_str().unwrap(), &["rebase", "Zig", "app"]);
        axum::Json(json!({ "text": String::from_utf8_lossy(&files[0].1) }))
    }))
}

#[test]
fn human_speech_from_both_channels_reaches_the_real_agent_in_order() {
    let (phone, feishu) = (Telegram::start(), Feishu::start());
    let desk = Desk::new(&(phone.config() + &feishu.config() + &voice("language = 'en'")));
    let _claude = desk.claude();
    phone.speak(None, &opus(&desk.rig, &clip("0880")));
    phone.say("typed afterwards");
    desk.model.prompt("typed afterwards");
    let heard = desk.model.heard().iter().map(|heard| heard.prompt.clone()).collect::<String>();
    assert!(heard.find("young man").unwrap() < heard.find("typed afterwards").unwrap());
    assert_has(&phone.card("🎤").text, &["young man"]);

    feishu.tenant().resources.insert("voice_1".into(), opus(&desk.rig, &clip("0930")));
    feishu.message_from(feishu::OWNER, "audio", json!({ "file_key": "voice_1", "duration": 3000 }), json!({}));
    desk.model.prompt("might even have been made");
    assert_eq!(std::fs::read_dir(desk.rig.path("hailer/files")).unwrap().count(), 0);
}

#[test]
fn every_format_is_known_by_its_bytes() {
    let rig = Rig::new(&voice("language = 'en'"));
    for ending in ["m4a", "mp3", "wav", "webm"] {
        let bytes = rig.ffmpeg(ending, &["-i", &clip("0880"), "-ar", "48000", "-ac", "2"]);
        assert_has(&transcribe(&rig, &bytes).ok(), &["young man"]);
    }
}

#[test]
fn a_note_longer_than_the_window_is_heard_to_its_end() {
    let rig = Rig::new(&voice("language = 'en'"));
    let list: String =
        ["0870", "0890", "0920", "0870", "0890", "0880"].map(|number| format!("file '{}'\n", clip(number))).concat();
    let bytes = rig.ffmpeg(
        "ogg",
        &["-f", "concat", "-safe", "0", "-i", rig.write("list", list).to_str().unwrap(), "-c:a", "libopus"],
    );
    let text = transcribe(&rig, &bytes).ok();
    assert_has(&text, &["respectable", "young man"]);
    assert_eq!(text.matches("selfish").count(), 2, "{text}");
}

#[test]
fn short_notes_are_written_once_and_a_real_repeat_twice() {
    // The base model seldom does it.
    let rig = Rig::new(&voice("language = 'en'").replace("ggml-base", "ggml-tiny"));
    let words = |file: &str| {
        let heard: Value = serde_json::from_str(&transcribe(&rig, &opus(&rig, file)).ok()).unwrap();
        let text = heard["text"].as_str().unwrap().to_lowercase();
        text.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(Into::into)
            .collect::<Vec<String>>()
    };
    let file = rig.path("short.wav");
    for phrase in
        ["go ahead", "try again", "git push", "thank you", "commit it", "keep going", "yes please", "next step"]
    {
        for speaker in ["en-us", "en-gb+f3"] {
            Run::start(rig.command("espeak-ng").args(["-v", speaker, phrase, "-w"]).arg(&file), b"").end().ok();
            let heard = words(file.to_str().unwrap());
            assert!(!heard[1..].contains(&heard[0]), "{phrase}: {heard:?}");
        }
    }
    // A person who says "five five".
    let heard = words(&format!("{CLIPS}/cards/004.wav")).concat();
    assert_eq!(heard.replace("five", "5"), "55");
}

#[test]
fn the_language_is_detected_or_fixed() {
    let rig = Rig::new(&voice(""));
    assert_has(&transcribe(&rig, &opus(&rig, &clip("0880"))).ok(), &["\"en\"", "young man"]);
    rig.configure(&voice("language = 'zh-CN'"));
    let file = rig.path("zh.wav");
    Run::start(
        rig.command("espeak-ng")
            .args(["-v", "cmn-latn-pinyin", "-s", "130", "你好，请继续工作，谢谢", "-w"])
            .arg(&file),
        b"",
    )
    .end()
    .ok();
    let heard = transcribe(&rig, &std::fs::read(file).unwrap()).ok();
    assert!(heard.contains("\"zh\"") && heard.contains(|c| ('\u{4e00}'..'\u{9fff}').contains(&c)), "{heard}");
}

#[test]
fn what_cannot_be_heard_gets_a_clear_message_and_decides_nothing() {
    let phone = Telegram::start();
    let rig = Rig::serving(&(phone.config() + &voice("language = 'en'\nmax_length = '6s'")));
    let mut hook = rig.ask_bash("app", "ls");
    let card = phone.open_card("ls");
    let sound = |source: &str| rig.ffmpeg("ogg", &["-f", "lavfi", "-i", source, "-t", "5", "-c:a", "libopus"]);
    let cases = [
        (sound("anullsrc"), "No speech"),
        (sound("anoisesrc=a=0.5"), "No speech"),
        (sound("anoisesrc=a=0.5:c=pink,tremolo=f=1:d=0.9"), "No speech"),
        (b"not audio at all".to_vec(), "not audio"),
        (opus(&rig, &clip("0870")), "longer than 6 seconds"),
    ];
    for (bytes, why) in cases {
        let before = phone.count(why);
        phone.speak(Some(&card), &bytes);
        wait_until(why, || phone.count(why) > before);
    }
    assert!(hook.is_running());
    let speech = opus(&rig, &clip("0880"));
    rig.configure("");
    assert_has(&transcribe(&rig, &speech).failed(), &["no Whisper model", "hailer setup voice"]);
    rig.configure("[voice]\nmodel = 'config.toml'");
    assert_has(&transcribe(&rig, &speech).failed(), &["not a Whisper model"]);
}

#[test]
fn speech_is_routed_like_text_but_never_allows() {
    let phone = Telegram::start();
    let config =
        format!("{}[voice]\nurl = '{}/v1'\napi_key = 'dummy'\nwords = ['Zig']\n", phone.config(), echo_server());
    let rig = Rig::serving(&config);
    let mut hook = rig.ask_bash("app", "make deploy");
    phone.speak(Some(&phone.open_card("make deploy")), b"Yes.");
    let confirm = phone.open_card("said yes to");
    assert!(hook.is_running());
    phone.press(&confirm, "Allow");
    assert_eq!(hook.decision()["behavior"], "allow");

    let hook = rig.ask_tool("app", "AskUserQuestion", json!({ "questions": [two_questions()["questions"][0]] }));
    phone.speak(Some(&phone.open_card("Which database?")), b"[cough] Use DuckDB");
    assert_eq!(hook.decision()["updatedInput"]["answers"]["Which database?"], "Use DuckDB");

    rig.stop(libc::SIGTERM);
    rig.configure(&(config + "confirm = true"));
    rig.start();
    let hook = rig.ask_bash("app", "make clean");
    let card = phone.open_card("make clean");
    for (words, button) in [("misheard", "Discard"), ("not today", "Send")] {
        phone.speak(Some(&card), words.as_bytes());
        phone.press(&phone.open_card(words), button);
    }
    assert_eq!(hook.decision()["message"], "not today");
}

#[test]
fn a_stop_card_is_also_spoken_by_a_command_or_a_server() {
    let (phone, feishu) = (Telegram::start(), Feishu::start());
    let speech = "[speech]\ncommand = ['espeak-ng', '--stdin', '--stdout', '-s', '130']\n";
    let rig = Rig::serving(&(phone.config() + &feishu.config() + &voice("language = 'en'") + speech));
    rig.stop_event("app", "The work is **finished**.\n```\nsecret code\n```\nWhat is the next step?");
    let note = wait_for("the note", || phone.files().pop());
    wait_until("Feishu's copy", || feishu.tenant().sends.iter().any(|send| send.1["msg_type"] == "audio"));
    rig.ffmpeg("wav", &["-xerror", "-c:a", "libopus", "-i", rig.write("note.ogg", &note).to_str().unwrap()]);
    assert_has(&transcribe(&rig, &note).ok(), &["next"]);

    let served = note.clone();
    let url = serve(Router::new().fallback(async move |axum::Json(body): axum::Json<Value>| {
        assert_eq!(body["input"], "app. All done.");
        served
    }));
    let phone = Telegram::start();
    let rig = Rig::serving(&format!("{}[speech]\nurl = '{url}/v1'", phone.config()));
    rig.stop_event("app", "All done.");
    assert_eq!(wait_for("the note", || phone.files().pop()), note);
}

#[test]
fn setup_resumes_a_download_and_checks_it() {
    let model = axum::body::Bytes::from(std::fs::read(tool("ggml-base.bin")).unwrap());
    let ranges = Arc::new(Mutex::new(Vec::new()));
    let (served, asked) = (model.clone(), ranges.clone());
    let mirror = serve(Router::new().fallback(async move |request: Request| {
        if request.uri().path() == "/ggml-base.bin" {
            return axum::response::Redirect::temporary("/storage").into_response();
        }
        let from: usize =
            request.headers()["range"].to_str().unwrap().trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
        lock(&asked).push(from);
        (axum::http::StatusCode::PARTIAL_CONTENT, served.slice(from..)).into_response()
    }));
    let rig = Rig::new("");
    let setup = || rig.spawn(&["setup", "voice", "--api-url", &mirror], b"\nen\n").end();
    let partial = rig.write("hailer/models/ggml-base.bin.part", "damaged");
    assert_has(&setup().failed(), &["wrong checksum"]);
    assert!(!partial.exists() && !rig.path("hailer/models/ggml-base.bin").exists());
    rig.write("hailer/models/ggml-base.bin.part", &model[..1_000_000]);
    setup().ok();
    assert_eq!(*lock(&ranges), [7, 1_000_000]);
    assert_has(&rig.run(&["doctor"]).out, &["ok    voice"]);
}
