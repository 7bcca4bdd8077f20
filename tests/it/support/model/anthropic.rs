//! The Messages API, for Claude Code.

use super::*;

pub(super) async fn answer(script: &Script, request: &Value) -> Response {
    let content = &list(&request["messages"]).iter().rfind(|message| message["role"] == "user").unwrap()["content"];
    let of_type = |kind: &'static str| list(content).iter().filter(move |block| block["type"] == kind);
    let results: Vec<String> =
        of_type("tool_result").map(|block| format!("result: {}", text_of(&block["content"]))).collect();
    let heard = Heard {
        prompt: text_of(content),
        results: results.join(" | "),
        images: of_type("image").count(),
        context: request["messages"].to_string(),
        model: request["model"].as_str().unwrap_or_default().into(),
        effort: request["output_config"]["effort"].as_str().unwrap_or_default().into(),
    };
    // Side requests, for titles and summaries, carry no tools.
    let next = if list(&request["tools"]).is_empty() { Move::Say("ok".into()) } else { script.play(heard).await };
    let id = |prefix: &str| format!("{prefix}_{:024x}", fastrand::u64(..));
    let (blocks, stop) = match next {
        Move::Fail(status, message) => {
            let error = json!({ "type": "error", "error": { "type": "invalid_request_error", "message": message } });
            return (status, Json(error)).into_response();
        }
        Move::Say(text) => (vec![json!({ "type": "text", "text": text })], "end_turn"),
        Move::Call(calls) => {
            let block = |call: &Value| json!({ "type": "tool_use", "id": id("toolu"), "name": call["name"], "input": call["input"] });
            (
                calls[0]["after"]
                    .as_str()
                    .map(|text| json!({ "type": "text", "text": text }))
                    .into_iter()
                    .chain(calls.iter().map(block))
                    .collect(),
                "tool_use",
            )
        }
    };
    let usage = json!({ "input_tokens": 10, "output_tokens": 5 });
    let mut message = json!({ "id": id("msg"), "type": "message", "role": "assistant", "model": request["model"], "content": [], "usage": usage });
    if request["stream"] != true {
        (message["content"], message["stop_reason"]) = (blocks.into(), stop.into());
        return Json(message).into_response();
    }
    let mut events = vec![json!({ "type": "message_start", "message": message })];
    for (index, mut block) in blocks.into_iter().enumerate() {
        let delta = match block["type"] == "text" {
            true => json!({ "type": "text_delta", "text": std::mem::replace(&mut block["text"], json!("")) }),
            false => {
                json!({ "type": "input_json_delta", "partial_json": std::mem::replace(&mut block["input"], json!({})).to_string() })
            }
        };
        events.push(json!({ "type": "content_block_start", "index": index, "content_block": block }));
        events.push(json!({ "type": "content_block_delta", "index": index, "delta": delta }));
        events.push(json!({ "type": "content_block_stop", "index": index }));
    }
    events.push(json!({ "type": "message_delta", "delta": { "stop_reason": stop }, "usage": usage }));
    events.push(json!({ "type": "message_stop" }));
    stream(events)
}
