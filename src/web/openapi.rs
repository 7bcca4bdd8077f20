//! The OpenAPI document, made from the table of routes.

use super::{
    api::{BASE, Field, Kind},
    routes::{EVENT_FILTERS, ROUTES},
};
use serde_json::{Map, Value, json};

fn schema_of(field: &Field) -> Value {
    let mut schema = json!({ "type": field.1.json_type(), "description": field.2 });
    match field.1 {
        Kind::Texts => schema["items"] = json!({ "type": "string" }),
        Kind::Number => schema["minimum"] = 0.into(),
        Kind::Text | Kind::Flag => {}
    }
    schema
}

fn in_json(name: &str) -> Value {
    let named = json!({ "$ref": format!("#/components/schemas/{}", name.trim_matches(['[', ']'])) });
    let schema = if name.starts_with('[') { json!({ "type": "array", "items": named }) } else { named };
    json!({ "application/json": { "schema": schema } })
}

fn operation(method: &str, path: &str, summary: &str, fields: &[Field], content: Value) -> Value {
    let in_path = path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let in_path =
        in_path.map(|name| json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } }));
    let in_query = fields.iter().filter(|_| method == "GET");
    let in_query = in_query.map(|field| {
        json!({ "name": field.name(), "in": "query", "required": field.is_required(), "schema": schema_of(field) })
    });
    let refused = "Refused: 400 bad input, 401 no valid token, 404 unknown, 409 too late, 429 too many failures";
    let mut operation = json!({
        "summary": summary,
        "parameters": in_path.chain(in_query).collect::<Vec<_>>(),
        "responses": {
            "200": { "description": "Done", "content": content },
            "default": { "description": refused, "content": in_json("Error") },
        },
    });
    if method != "GET" && !fields.is_empty() {
        let properties: Map<_, _> = fields.iter().map(|field| (field.name().into(), schema_of(field))).collect();
        let required: Vec<_> = fields.iter().filter(|field| field.is_required()).map(Field::name).collect();
        let schema =
            json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false });
        operation["requestBody"] =
            json!({ "required": !required.is_empty(), "content": { "application/json": { "schema": schema } } });
    }
    operation
}

pub fn document() -> Value {
    let mut paths = json!({});
    let mut add = |method: &str, path: &str, summary, fields, content| {
        paths[format!("{BASE}{path}")][method.to_lowercase()] = operation(method, path, summary, fields, content);
    };
    for route in ROUTES {
        let (method, path) = route.method_and_path();
        add(method, path, route.1, route.2, in_json(route.3));
    }
    let stream = "Events as they happen, as server-sent events; Last-Event-ID resumes";
    add("GET", "/events/stream", stream, EVENT_FILTERS, json!({ "text/event-stream": {} }));
    add("GET", "/sessions/{session}/export", "The whole conversation", &[], json!({ "text/markdown": {} }));
    let schemas: Value = serde_json::from_str(include_str!("../../assets/schemas.json")).expect("valid JSON");
    json!({
        "openapi": "3.1.0",
        "info": { "title": "hailer", "version": env!("CARGO_PKG_VERSION") },
        "security": [{ "token": [] }],
        "paths": paths,
        "components": { "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } }, "schemas": schemas },
    })
}
