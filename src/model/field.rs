//! The fields of an MCP server's form, which are asked as questions.

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub takes: Takes,
    pub optional: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Takes {
    /// The bounds are on its length.
    Text(Bounds),
    Integer(Bounds),
    Number(Bounds),
    /// Each label with its value.
    OneOf(Vec<(String, Value)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub least: Option<f64>,
    pub most: Option<f64>,
}

/// The answer is not one that the field takes.
pub struct Unfit;

impl Bounds {
    fn hold(self, number: f64) -> bool {
        self.least.is_none_or(|least| number >= least) && self.most.is_none_or(|most| number <= most)
    }
}

impl Field {
    /// The option that leaves an optional field empty.
    pub const SKIP: &str = "⏭ Skip";

    /// None when it is skipped.
    pub fn value(&self, answer: &str) -> Result<Option<Value>, Unfit> {
        let answer = answer.trim();
        if self.optional && answer == Self::SKIP {
            return Ok(None);
        }
        let value = match &self.takes {
            Takes::Text(bounds) => bounds.hold(answer.chars().count() as f64).then(|| answer.into()),
            Takes::Integer(bounds) => answer.parse::<i64>().ok().filter(|n| bounds.hold(*n as f64)).map(Value::from),
            Takes::Number(bounds) => {
                answer.parse::<f64>().ok().filter(|n| n.is_finite() && bounds.hold(*n)).map(Value::from)
            }
            Takes::OneOf(options) => {
                let exact = options.iter().find(|(label, _)| label == answer);
                let found = exact.or_else(|| options.iter().find(|(label, _)| label.eq_ignore_ascii_case(answer)));
                found.map(|(_, value)| value.clone())
            }
        };
        value.map(Some).ok_or(Unfit)
    }
}
