//! The Responses API, for Codex.

use super::*;

pub(super) async fn answer(script: &Script, request: &Value) -> Response {
    let input = list(&request["input"]);
    let news: Vec<&Value> =
        input.iter().rev().take_while(|item| item["role"] == "user" || !item["output"].is_null()).collect();
    let parts = || news.iter().rev().flat_map(|item| list(&item["content"]));
    let results = news
        .iter()
        .filter(|item| !item["output"].is_null())
        .map(|item| format!("result: {}", text_of(&item["output"])));
    let heard = Heard {
        prompt: news.first().map(|item| text_of(&item["content"])).unwrap_or_default(),
        results: results.collect::<Vec<_>>().join(" | "),
        images: parts().filter(|part| part["type"] == "input_image").count(),
        context: request["input"].to_string(),
        model: request["model"].as_str().unwrap_or_default().into(),
        effort: request["reasoning"]["effort"].as_str().unwrap_or_default().into(),
    };
    let next = if list(&request["tools"]).is_empty() { Move::Say("ok".into()) } else { script.play(heard).await };
    let id = || format!("id_{:016x}", fastrand::u64(..));
    let items = match next {
        Move::Fail(status, _) => return status.into_response(),
        Move::Say(text) => vec![
            json!({ "type": "message", "role": "assistant", "id": id(), "content": [{ "type": "output_text", "text": text }] }),
        ],
        Move::Call(calls) => {
            let item = |call: &Value| json!({ "type": "function_call", "call_id": id(), "name": call["name"], "arguments": call["input"].to_string() });
            calls.iter().map(item).collect()
        }
    };
    let usage = json!({ "input_tokens": 10, "output_tokens": 5, "total_tokens": 15 });
    let response = json!({ "id": id(), "usage": usage });
    let mut events = vec![json!({ "type": "response.created", "response": { "id": response["id"] } })];
    events.extend(items.into_iter().map(|item| json!({ "type": "response.output_item.done", "item": item })));
    events.push(json!({ "type": "response.completed", "response": response }));
    stream(events)
}
