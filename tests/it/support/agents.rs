//! Setting the real agents up to run offline, against the scripted model.

use super::{Rig, Value, json, on_path, tool};

const DUMMY_KEY: &str = "sk-ant-dummy-key-for-offline-tests-000000";

pub fn prepare(rig: &mut Rig, model: &str) {
    let env = [
        ("ANTHROPIC_BASE_URL", model),
        ("ANTHROPIC_API_KEY", DUMMY_KEY),
        ("CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC", "1"),
        ("DISABLE_AUTOUPDATER", "1"),
        ("MOCK_KEY", "dummy"),
        ("GEMINI_API_KEY", "dummy"),
        ("GOOGLE_GEMINI_BASE_URL", model),
        // OpenCode installs its plugins' library as it starts, and does without if that fails.
        ("npm_config_offline", "true"),
        ("npm_config_registry", model),
        ("OPENCODE_DISABLE_MODELS_FETCH", "1"),
        ("OPENCODE_DISABLE_AUTOUPDATE", "1"),
        ("OPENCODE_DISABLE_LSP_DOWNLOAD", "1"),
        ("OPENCODE_DISABLE_DEFAULT_PLUGINS", "1"),
    ];
    rig.env.extend(env.map(|(name, value)| (name.into(), value.into())));
    let arch = if cfg!(target_arch = "aarch64") { "arm64" } else { "x64" };
    let programs = [
        ("claude", tool(&format!("node_modules/@anthropic-ai/claude-code-linux-{arch}/claude"))),
        ("codex", tool("node_modules/.bin/codex")),
        ("gemini", tool("node_modules/.bin/gemini")),
        ("opencode", tool(&format!("node_modules/opencode-linux-{arch}/bin/opencode"))),
        ("node", on_path("node")),
    ];
    for (name, program) in programs {
        std::os::unix::fs::symlink(program, rig.path("bin").join(name)).unwrap();
    }
    let project = rig.path("project").display().to_string();
    let first_run_answers = json!({
        "hasCompletedOnboarding": true,
        "customApiKeyResponses": { "approved": [&DUMMY_KEY[DUMMY_KEY.len() - 20..]], "rejected": [] },
        "projects": { &project: { "hasTrustDialogAccepted": true } },
    });
    rig.write("home/.claude.json", first_run_answers.to_string());
    rig.write("home/.codex/config.toml", codex_config(model, &project));
    let gemini = json!({
        "general": { "enableAutoUpdate": false, "enableAutoUpdateNotification": false },
        "privacy": { "usageStatisticsEnabled": false },
        "telemetry": { "enabled": false },
        "security": { "auth": { "selectedType": "gemini-api-key" }, "folderTrust": { "enabled": false } },
        "tools": { "useRipgrep": false },
        "model": { "name": "gemini-2.5-flash" },
    });
    rig.write("home/.gemini/settings.json", gemini.to_string());
    rig.write("home/.config/opencode/opencode.json", opencode_config(model).to_string());
}

fn opencode_config(model: &str) -> Value {
    let priced = json!({ "cost": { "input": 1, "output": 2 }, "modalities": { "input": ["text", "image"], "output": ["text"] } });
    let provider = json!({
        "npm": "@ai-sdk/openai-compatible",
        "options": { "baseURL": format!("{model}/v1"), "apiKey": "dummy" },
        "models": { "usual": priced, "other": {} },
    });
    json!({
        "model": "mock/usual",
        "provider": { "mock": provider },
        "enabled_providers": ["mock"],
        "share": "disabled",
        "permission": { "bash": "ask", "edit": "ask" },
    })
}

fn codex_config(model: &str, project: &str) -> String {
    format!(
        r#"model = "mock-model"
model_provider = "mock"
approval_policy = "on-request"
sandbox_mode = "read-only"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false
otel = {{ exporter = "none", metrics_exporter = "none", trace_exporter = "none" }}
features = {{ plugins = false, apps = false }}
model_providers.mock = {{ name = "mock", base_url = "{model}/v1", env_key = "MOCK_KEY", wire_api = "responses" }}
[projects."{project}"]
trust_level = "trusted"
"#
    )
}
