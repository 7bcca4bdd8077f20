//! Secrets stay on the machine, and a mask hides nothing else.

use crate::{
    project::git,
    support::{api::Answer, *},
    telegram::rig,
};
use base64::{Engine, prelude::BASE64_STANDARD};

const TOKEN: &str = concat!("ghp_", "FAKE0fake1FAKE2fake3FAKE4fake5FAKE6f");

/// Each line of its body holds `FAKE`.
fn key(seed: u8, between: &str) -> String {
    let body = (0..20).map(|line| format!("FAKE{seed}{line:02}x{}", "zQ9/Kw+7".repeat(7)));
    let [begin, end] = ["BEGIN", "END"].map(|word| format!("-----{word} PRIVATE KEY-----"));
    [begin].into_iter().chain(body).chain(["FAKEzQ==".into(), end]).collect::<Vec<_>>().join(between)
}

fn get(api: &Api, path: &str) -> Answer {
    Answer::to(api.signed("GET", &format!("/api/v1/sessions/shop/file?path={}", path.replace('#', "%23"))))
}

fn content(answer: Answer) -> Vec<u8> {
    BASE64_STANDARD.decode(answer.ok()["base64"].as_str().unwrap()).unwrap()
}

fn diff(api: &Api) -> String {
    api.get("/sessions/shop/diff")["diff"].as_str().unwrap().into()
}

#[test]
fn a_private_key_leaves_in_no_form() {
    let rig = Rig::serving("");
    rig.write("shop/replaced.txt", key(1, "\n"));
    rig.write("shop/partly.txt", key(1, "\n"));
    rig.write("shop/below.txt", key(1, "\n") + &"\n-".repeat(9));
    git(&rig, "shop", "git add .; git commit -qm first");
    let files = [
        ("replaced.txt", key(2, "\n")),
        ("partly.txt", key(1, "\n").replace("FAKE110", "FAKE999")),
        ("below.txt", key(1, "\n") + &"\n-".repeat(10)),
        ("account.json", json!({ "private_key": key(1, "\n") }).to_string()),
        ("values.yml", format!("tls:\r\n  key: |\r\n    {}\r\n", key(1, "\r\n    "))),
    ];
    rig.stop_event("shop", "done");
    let api = Api::of(&rig);
    for (name, text) in &files {
        rig.write(&format!("shop/{name}"), text);
        let sent = String::from_utf8(content(get(&api, name))).unwrap();
        assert!(sent.contains("•••") && !sent.contains("FAKE") && !sent.contains("zQ9"), "{sent}");
    }
    let diff = diff(&api);
    assert_has(&diff, &files.map(|file| file.0));
    assert!(!diff.contains("FAKE") && !diff.contains("zQ9"), "{diff}");
}

#[test]
fn copies_of_secret_files_stay_on_the_machine() {
    let rig = Rig::serving("");
    let names = [".env~", "#.env#", ".id_rsa.swp", "terraform.tfstate.backup", "server.key.orig", "auth (1).json"];
    rig.stop_event("shop", "done");
    let api = Api::of(&rig);
    for name in names {
        rig.write(&format!("shop/{name}"), "hunter2");
        assert_has(&get(&api, name).text, &["may hold secrets"]);
    }
    for step in ["true", "git add ."] {
        git(&rig, "shop", step);
        assert_eq!(diff(&api), "");
    }
}

#[test]
fn a_file_is_masked_in_any_encoding_and_sent_unchanged_if_it_holds_no_secret() {
    let rig = Rig::serving("");
    rig.stop_event("shop", "done");
    let api = Api::of(&rig);
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let forms = |text: &str| {
        let marked = format!("\u{feff}{text}");
        let wide = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        let binary = |inside: Vec<u8>| [b"\x7fELF\x01\0".to_vec(), inside].concat();
        [
            little(&marked),
            big(&marked),
            little(text),
            big(text),
            latin(text),
            wide,
            binary(latin(text)),
            binary(big(text)),
        ]
    };
    for (index, (plain, secret)) in forms("café\r\n").into_iter().zip(forms(&format!("café {TOKEN}\r\n"))).enumerate()
    {
        let name = format!("{index}.txt");
        rig.write(&format!("shop/{name}"), &plain);
        assert_eq!(content(get(&api, &name)), plain);
        rig.write(&format!("shop/{name}"), secret);
        match index {
            0..4 => assert_eq!(content(get(&api, &name)), "café ghp_•••\r\n".as_bytes()),
            4 => assert_eq!(content(get(&api, &name)), latin(&format!("café ghp_{}\r\n", "*".repeat(36)))),
            _ => assert_has(&get(&api, &name).text, &["cannot be masked"]),
        }
    }
    for step in ["true", "git add .; echo '* diff' > .git/info/attributes"] {
        git(&rig, "shop", step);
        let diff = diff(&api).replace('\0', "");
        assert!(diff.matches("ghp_•••").count() >= 5 && !diff.contains("FAKE"), "{diff}");
    }
}

#[test]
fn a_change_to_a_secret_file_shows_what_is_new_and_nothing_of_what_it_holds() {
    let (phone, rig) = rig();
    let today = "FIRST=kept-one\nURL=db://kept-user:kept-word@kept-host/main\nLAST=kept-two\n";
    let file = rig.write("shop/.env", today);
    std::os::unix::fs::symlink(&file, rig.path("shop/settings")).unwrap();
    let marked = format!("\u{feff}{today}");
    let wide = rig.write("shop/.env.wide", marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let shows = |new: &str| {
        let card = phone.open_card(new);
        assert!(!card.text.contains("kept"), "{}", card.text);
        card.text
    };
    let edit =
        |old, new| rig.ask_tool("shop", "Edit", json!({ "file_path": file, "old_string": old, "new_string": new }));
    let _part = edit("main", "fresh-a");
    shows("-•••\n+fresh-a");
    let _anchored = edit("LAST=kept-two", "LAST=kept-two\nNEXT=fresh-b");
    shows("+NEXT=fresh-b");
    for (path, new) in [(&file, "fresh-c"), (&wide, "fresh-d")] {
        let _whole = rig.ask_tool("shop", "Write", json!({ "file_path": path, "content": today.replace("main", new) }));
        shows(&format!("+URL=db://•••:•••@•••/{new}"));
    }
    for (head, new) in [(".env", "fresh-e"), ("settings", "fresh-f"), (".env\n*** Move to: plain", "fresh-g")] {
        let patch = format!(
            "*** Begin Patch\n*** Update File: {head}\n@@ FIRST=kept-one\n FIRST=kept-one\n-LAST=kept-two\n\
             +LAST=kept-two,{new}\n*** Update File: a.txt\n-plain old\n+plain new\n*** End Patch"
        );
        let fields = json!({ "tool_name": "apply_patch", "tool_input": { "command": patch } });
        let _hook = rig.spawn(&["hook", "codex"], &rig.payload("shop", "PermissionRequest", fields));
        assert_has(&shows(&format!("-•••\n+LAST=•••,{new}")), &["+2 −2", "-plain old\n+plain new"]);
    }
}

#[test]
fn a_card_shows_what_a_command_acts_on() {
    let (phone, rig) = rig();
    let commands = [
        "rm -rf sk-learn-experiments-backup",
        "git push origin :hf_model_checkpoints_2024_final",
        "SECRET_DIR=backups2024; find $SECRET_DIR -delete",
    ];
    for command in commands {
        let _hook = rig.ask_bash("app", &format!("{command} && login {TOKEN}"));
        phone.open_card(&format!("{command} && login ghp_•••"));
    }
}

#[test]
fn what_an_edit_quotes_of_a_secret_file_reaches_no_event() {
    let rig = Rig::serving("");
    rig.write("shop/.env", "COLOUR=plain words\n");
    let patch = "*** Begin Patch\n*** Update File: .env\n@@\n-COLOUR=plain words\n+COLOUR=red\n*** End Patch";
    let fields = json!({ "tool_name": "apply_patch", "tool_input": { "command": patch }, "session_id": "codex" });
    let _patch = rig.spawn(&["hook", "codex"], &rig.payload("shop", "PermissionRequest", fields));
    let _edit =
        rig.ask_tool("shop", "Edit", json!({ "file_path": ".env", "old_string": "plain words", "new_string": "red" }));
    let shown = json!(rig.pending(2)).to_string() + &rig.run(&["events", "--json"]).ok();
    assert!(shown.contains(".env") && !shown.contains("plain words"), "{shown}");
}
