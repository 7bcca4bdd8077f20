//! The Chat Completions API, for OpenCode.

use super::*;

pub(super) async fn answer(script: &Script, request: &Value) -> Response {
    let messages = list(&request["messages"]);
    let news: Vec<&Value> = messages.iter().rev().take_while(|message| message["role"] != "assistant").collect();
    let from = |role: &'static str| news.iter().rev().filter(move |message| message["role"] == role);
    let results: Vec<String> = from("tool").map(|one| format!("result: {}", text_of(&one["content"]))).collect();
    let parts = from("user").flat_map(|message| list(&message["content"]));
    let heard = Heard {
        prompt: from("user").next_back().map(|message| text_of(&message["content"])).unwrap_or_default(),
        results: results.join(" | "),
        images: parts.filter(|part| part["type"] == "image_url").count(),
        context: request["messages"].to_string(),
        model: request["model"].as_str().unwrap_or_default().into(),
        effort: request["reasoning_effort"].as_str().unwrap_or_default().into(),
    };
    // A call without tools asks for the conversation's title.
    let next = if list(&request["tools"]).is_empty() { Move::Say("ok".into()) } else { script.play(heard).await };
    let (delta, reason) = match next {
        Move::Fail(status, why) => {
            return (status, [("retry-after", "3600")], Json(json!({ "error": { "message": why } }))).into_response();
        }
        Move::Say(text) => (json!({ "content": text }), "stop"),
        Move::Call(calls) => {
            let call = |(index, call): (usize, &Value)| {
                let function = json!({ "name": call["name"], "arguments": call["input"].to_string() });
                let id = call["id"].as_str().map_or_else(|| format!("call_{:016x}", fastrand::u64(..)), Into::into);
                json!({ "index": index, "id": id, "function": function })
            };
            (json!({ "tool_calls": Vec::from_iter(calls.iter().enumerate().map(call)) }), "tool_calls")
        }
    };
    let usage =
        json!({ "prompt_tokens": 100, "completion_tokens": 5, "prompt_tokens_details": { "cached_tokens": 30 } });
    let chunk = json!({ "choices": [{ "index": 0, "delta": delta, "finish_reason": reason }], "usage": usage });
    ([("content-type", "text/event-stream")], format!("data: {chunk}\n\ndata: [DONE]\n\n")).into_response()
}
