//! Reading a request's query and body as the fields of a type, which its schema names.

use anyhow::{Context, Result, bail, ensure};
use axum::extract::Query;
use schemars::{JsonSchema, generate::SchemaSettings};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub type Pairs = Query<Vec<(String, String)>>;

pub struct Field {
    pub name: String,
    pub schema: Value,
    pub is_required: bool,
}

pub fn fields<T: JsonSchema>() -> Vec<Field> {
    let generator = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true).into_generator();
    let schema = generator.into_root_schema_for::<T>().to_value();
    let field = |(name, own): (&String, &Value)| Field {
        name: name.clone(),
        schema: own.clone(),
        is_required: schema["required"].as_array().is_some_and(|names| names.iter().any(|one| one == name)),
    };
    schema["properties"].as_object().into_iter().flatten().map(field).collect()
}

impl Field {
    /// An optional field has a list of types, and a choice of words may have none.
    fn kind(&self) -> &str {
        self.schema["type"].as_str().or(self.schema["type"][0].as_str()).unwrap_or("string")
    }

    fn is_choice(&self) -> bool {
        ["enum", "oneOf", "anyOf"].iter().any(|key| self.schema.get(key).is_some())
    }

    fn takes(&self, value: &Value) -> bool {
        match self.kind() {
            "array" => value.as_array().is_some_and(|items| items.iter().all(Value::is_string)),
            "integer" => value.as_i64().is_some_and(|number| number >= 0),
            "boolean" => value.is_boolean(),
            _ => value.is_string(),
        }
    }
}

/// An unknown field is refused, since a misspelt one would otherwise be silently ignored.
pub fn read(fields: &[Field], query: Vec<(String, String)>, body: &[u8]) -> Result<Map<String, Value>> {
    let mut given = match body.trim_ascii() {
        [] => Map::new(),
        body => serde_json::from_slice(body).context("the body must be a JSON object")?,
    };
    let field = |name: &str| fields.iter().find(|field| field.name == name);
    for (name, text) in query {
        let parsed = field(&name).filter(|field| field.kind() != "string").and_then(|_| text.parse().ok());
        given.insert(name, parsed.unwrap_or(Value::String(text)));
    }
    given.retain(|_, value| !value.is_null());
    for (name, value) in &mut given {
        let Some(field) = field(name) else {
            let known: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
            bail!("unknown field {name}; this route takes: {}", known.join(", "));
        };
        ensure!(field.takes(value), "{name} must be of the type {}", field.kind());
        // Any count beyond this means "all".
        if field.schema["format"] == "uint32" {
            *value = value.as_u64().min(Some(u32::MAX.into())).into();
        }
    }
    // Blank text counts as not given. A blank choice of words is a mistake, and is refused as one.
    let is_choice = |name: &str| field(name).is_some_and(Field::is_choice);
    given.retain(|name, value| is_choice(name) || value.as_str().is_none_or(|text| !text.trim().is_empty()));
    for field in fields.iter().filter(|field| field.is_required) {
        ensure!(given.contains_key(&field.name), "{} is missing or empty", field.name);
    }
    Ok(given)
}

pub fn typed<T: DeserializeOwned>(given: Map<String, Value>) -> Result<T> {
    // A verb with no input is null in JSON.
    if given.is_empty()
        && let Ok(bare) = T::deserialize(Value::Null)
    {
        return Ok(bare);
    }
    serde_path_to_error::deserialize(Value::Object(given)).map_err(|error| anyhow::anyhow!("{error}"))
}
