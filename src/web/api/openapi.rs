//! The OpenAPI document, made from the table of routes and the types of their verbs.

use super::{
    bodies::EventQuery,
    input::{self, Field},
    routes::{BASE, ROUTES},
};
use crate::{bridge::views::Happening, web::error};
use schemars::{Schema, generate::SchemaSettings};
use serde_json::{Map, Value, json};

const REFUSED: &str = "Refused: 400 bad input, 401 no valid token, 403 beyond the token's scope, 404 unknown, \
                       405 wrong method, 409 too late, 413 too large, 429 too many failures, 503 not stored";

fn in_json(schema: impl Into<Value>) -> Value {
    json!({ "application/json": { "schema": schema.into() } })
}

fn operation(method: &str, path: &str, summary: &str, fields: &[Field], content: Value, refusal: &Schema) -> Value {
    let in_path = path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let in_path =
        in_path.map(|name| json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } }));
    let in_query = fields.iter().filter(|_| method == "GET");
    let in_query = in_query.map(
        |field| json!({ "name": field.name, "in": "query", "required": field.is_required, "schema": field.schema }),
    );
    let mut operation = json!({
        "summary": summary,
        "parameters": in_path.chain(in_query).collect::<Vec<_>>(),
        "responses": {
            "200": { "description": "Done", "content": content },
            "default": { "description": REFUSED, "content": in_json(refusal.clone()) },
        },
    });
    if method != "GET" && !fields.is_empty() {
        let properties: Map<_, _> = fields.iter().map(|field| (field.name.clone(), field.schema.clone())).collect();
        let required: Vec<_> = fields.iter().filter(|field| field.is_required).map(|field| &field.name).collect();
        let schema =
            json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false });
        operation["requestBody"] = json!({ "required": !required.is_empty(), "content": in_json(schema) });
    }
    operation
}

pub fn document() -> Value {
    let settings =
        SchemaSettings::draft2020_12().with(|settings| settings.definitions_path = "/components/schemas".into());
    let mut schemas = settings.for_serialize().into_generator();
    let refusal = schemas.subschema_for::<error::Body>();
    // No route names it, but it describes every event's data, and so the webhooks too.
    schemas.subschema_for::<Happening>();
    let mut paths = json!({});
    let mut add = |method: &str, path: &str, summary, fields: Vec<Field>, content| {
        paths[format!("{BASE}{path}")][method.to_lowercase()] =
            operation(method, path, summary, &fields, content, &refusal);
    };
    for route in ROUTES {
        let (method, path) = route.method_and_path();
        add(method, path, route.summary, route.fields(), in_json((route.answer)(&mut schemas)));
    }
    let stream = "Events as they happen, as server-sent events; Last-Event-ID resumes";
    add("GET", "/events/stream", stream, input::fields::<EventQuery>(), json!({ "text/event-stream": {} }));
    add("GET", "/sessions/{session}/export", "The whole conversation", Vec::new(), json!({ "text/markdown": {} }));
    json!({
        "openapi": "3.1.0",
        "info": { "title": "hailer", "version": env!("CARGO_PKG_VERSION") },
        "security": [{ "token": [] }],
        "paths": paths,
        "components": {
            "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } },
            "schemas": schemas.take_definitions(true),
        },
    })
}
