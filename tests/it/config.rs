//! The config, as people write it.

use crate::support::*;

#[test]
fn the_example_loads_as_it_is_and_with_every_setting_switched_on() {
    let example = std::fs::read_to_string(source("config.example.toml")).unwrap();
    Rig::serving(&example);
    let all_on = regex::Regex::new(r"(?m)^#(\S)").unwrap().replace_all(&example, "$1").into_owned();
    assert_has(&all_on, &["\n[telegram]\n"]);
    // `rules check` reads the config and nothing else, so none of the example's addresses is called.
    assert_has(&Rig::new(&all_on).run(&["rules", "check", "cargo test"]).ok(), &["allow"]);
}

#[test]
fn an_error_names_the_file_the_line_and_the_key() {
    let cases: &[(&str, &[&str])] = &[
        ("[telegram]\ntoken = \"1:a\"\nchatid = 5", &["line 3", "`chatid`", "did you mean `chat_id`"]),
        ("\n[telegarm]", &["line 2", "did you mean `telegram`"]),
        ("[telegram]\ntoken = \"1:a\"\nchat_id = \"me\"", &["line 3", "`chat_id`", "numeric id"]),
        ("[telegram]\ntoken = 123456:SECRET", &["line 2", "`token`"]),
        ("\n\n[telegram]\nchat_id = 5", &["line 3", "telegram.token", "missing"]),
        ("[telegram]\n\ntoken_env = \"NOT_SET\"", &["line 3", "NOT_SET"]),
        ("[telegram]\ntoken = \"1:a\"\nchat_id = -100", &["allowed_users", "group"]),
        ("keep = \"a while\"", &["line 1", "`keep`", "\"30d\""]),
    ];
    for (config, parts) in cases {
        let error = Rig::new(config).run(&["serve"]).failed();
        assert_has(&error, &[parts, &["config.toml"][..]].concat());
        assert!(!error.contains("SECRET"));
    }
}

#[test]
fn a_bom_crlf_utf16_quoted_ids_and_a_token_file_are_fine() {
    let phone = Telegram::start();
    let text =
        format!("\u{feff}[telegram]\r\ntoken_file = \"token\"\r\nchat_id = \"42\"\r\napi_url = \"{}/\"\r\n", phone.url);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [("utf8", text.as_bytes()), ("utf16", &utf16)] {
        let rig = Rig::new("");
        rig.write("hailer/config.toml", bytes);
        rig.write("hailer/token", format!("{}\r\n", telegram::TOKEN));
        rig.start();
        rig.run(&["notify", name]).ok();
        phone.card(name);
    }
}

#[test]
fn a_users_own_template_overrides_the_wording() {
    let phone = Telegram::start();
    let rig = Rig::new(&phone.config());
    rig.write("hailer/templates/en.toml", "stop_titel = \"x\"");
    assert_has(&rig.run(&["serve"]).failed(), &["en.toml, line 1", "did you mean `stop_title`"]);
    rig.write("hailer/templates/en.toml", "stop_title = \"{{ name | upper }} calls\"");
    rig.start();
    rig.stop_event("app", "done");
    phone.card("APP calls");
}

#[test]
fn sighup_reloads_and_a_bad_file_keeps_the_old_settings() {
    let phone = Telegram::start();
    let rig = Rig::serving("");
    rig.configure(&(phone.config() + "[[rule]]\naction = 'allow'\ncommand = 'ls'"));
    rig.with_service(|service| service.signal(libc::SIGHUP));
    wait_until("the reload", || rig.log().contains("reloaded"));
    assert_eq!(rig.ask_bash("app", "ls").decision()["behavior"], "allow");
    rig.configure("[[rule]]\nacton = 'deny'");
    rig.with_service(|service| service.signal(libc::SIGHUP));
    assert_has(&phone.card("old settings").text, &["line 2", "did you mean `action`"]);
    assert_has(&rig.run(&["status"]).ok(), &["old settings"]);
    assert_eq!(rig.ask_bash("app", "ls").decision()["behavior"], "allow");
}

#[test]
fn a_rule_with_a_pasted_no_break_space_is_refused() {
    let rig = Rig::new("[[rule]]\naction = 'deny'\ncommand = 'git\u{a0}push *'");
    assert_has(&rig.run(&["serve"]).failed(), &["line 3", "U+00A0"]);
}
