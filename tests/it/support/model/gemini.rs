//! The Gemini API, for Gemini CLI.

use super::*;

pub(super) async fn answer(script: &Script, path: &str, request: &Value) -> Response {
    let parts = list(&list(&request["contents"]).last().unwrap()["parts"]);
    let results =
        parts.iter().filter_map(|part| Some(format!("result: {}", part.get("functionResponse")?["response"])));
    // A cancelled prompt stays in the same message, ahead of the new one.
    let prompt = parts.iter().rev().find_map(|part| part["text"].as_str());
    let heard = Heard {
        prompt: prompt.unwrap_or_default().into(),
        results: results.collect::<Vec<_>>().join(" | "),
        images: parts.iter().filter(|part| part["inlineData"].is_object()).count(),
        context: request["contents"].to_string(),
        model: path.rsplit('/').next().and_then(|call| call.split(':').next()).unwrap_or_default().into(),
        ..Heard::default()
    };
    let is_turn = path.ends_with("streamGenerateContent");
    let parts = match if is_turn { script.play(heard).await } else { Move::Say("{}".into()) } {
        Move::Fail(status, _) => return status.into_response(),
        Move::Say(text) => json!([{ "text": text }]),
        Move::Call(calls) => calls
            .iter()
            .map(|call| json!({ "functionCall": { "name": call["name"], "args": call["input"] } }))
            .collect(),
    };
    let body = json!({
        "candidates": [{ "content": { "role": "model", "parts": parts }, "finishReason": "STOP" }],
        "usageMetadata": { "promptTokenCount": 10, "candidatesTokenCount": 5, "totalTokenCount": 15 },
    });
    if is_turn {
        ([("content-type", "text/event-stream")], format!("data: {body}\n\n")).into_response()
    } else {
        Json(body).into_response()
    }
}
