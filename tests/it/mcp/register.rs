use crate::support::*;

#[test]
fn uninstall_leaves_each_file_as_it_was() {
    for (agent, file, source) in [
        ("claude", "home/.claude.json", "{\n\t\"numStartups\": 1e3,\n\t\"mcpServers\": {\n\t\t\"other\": {}\n\t}\n}"),
        ("claude", "home/.claude.json", "{\r\n  \"theme\": \"dark\"\r\n}\r\n"),
        ("codex", "home/.codex/config.toml", "# mine\nmodel = \"x\"\n\n[mcp_servers.other]\ncommand = \"y\" # too\n"),
        ("codex", "home/.codex/config.toml", "model = \"x\"\r\n"),
        ("opencode", "home/.config/opencode/opencode.jsonc", "{\n  // mine\n  \"model\": \"x\",\n}\n"),
        ("gemini", "home/.gemini/settings.json", "{\n  // mine\n  \"ui\": {}\n}\n"),
    ] {
        let rig = Rig::new("");
        rig.write(file, source);
        assert_has(&rig.run(&["install", agent, "--mcp", "--dry-run"]).ok(), &["Would add"]);
        assert_eq!(rig.read(file), source);
        assert_has(&rig.run(&["install", agent, "--mcp"]).ok(), &["Added hailer's MCP server"]);
        assert_has(&rig.read(file), &[rig::HAILER, "\"mcp\"", "HAILER_HOME"]);
        assert_has(&rig.run(&["install", agent]).ok(), &["MCP server is already"]);
        assert_has(&rig.run(&["uninstall", agent]).ok(), &["Removed hailer's MCP server"]);
        assert_eq!(rig.read(file), source);
    }
}

#[test]
fn a_project_a_namesake_and_a_broken_file() {
    let rig = Rig::new("");
    rig.run(&["install", "claude", "--mcp", "--project"]).ok();
    let written: Value = serde_json::from_str(&rig.read("home/.claude.json")).unwrap();
    assert_eq!(
        written["projects"][rig.path("project").to_str().unwrap()]["mcpServers"]["hailer"]["args"],
        json!(["mcp"])
    );
    rig.run(&["uninstall", "claude", "--mcp", "--project"]).ok();
    assert!(!rig.read("home/.claude.json").contains("mcpServers"));
    assert_has(&rig.read("project/.claude/settings.local.json"), &["hook claude"]);

    let namesake = r#"{"mcpServers": {"hailer": {"type": "http", "url": "http://127.0.0.1:7878/mcp"}}}"#;
    for (source, why) in [(namesake, "another MCP server"), ("{\"cut\": ", "cannot be read")] {
        rig.write("home/.claude.json", source);
        assert_has(&rig.run(&["install", "claude", "--mcp"]).failed(), &[why]);
        rig.run(&["uninstall", "claude"]).ok();
        assert_eq!(rig.read("home/.claude.json"), source);
    }
    assert_has(&rig.run(&["install", "service", "--mcp"]).failed(), &["for an agent"]);
}

#[test]
fn doctor_mends_the_entry_of_a_hailer_that_has_moved() {
    let rig = Rig::new("");
    rig.run(&["install", "claude", "--mcp"]).ok();
    for file in ["home/.claude.json", "home/.claude/settings.json"] {
        rig.write(file, rig.read(file).replace(rig::HAILER, "/gone/hailer"));
    }
    rig.run(&["doctor", "--fix"]);
    assert_has(&rig.read("home/.claude.json"), &[rig::HAILER]);
}
