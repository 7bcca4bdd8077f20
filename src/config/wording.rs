//! The wording of cards and chat replies, from templates/.

use super::{encoding::read_text, problem};
use anyhow::{Result, bail};
use minijinja::{Environment, value::Serde};
use serde::Deserialize;
use std::{collections::HashMap, path::Path, sync::LazyLock};

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    En,
    #[serde(alias = "zh-CN", alias = "zh_CN")]
    Zh,
}

impl Language {
    fn file(self) -> (&'static str, &'static str) {
        match self {
            Self::En => (
                "en.toml",
                concat!(include_str!("../../templates/en.toml"), include_str!("../../templates/page.en.toml")),
            ),
            Self::Zh => (
                "zh.toml",
                concat!(include_str!("../../templates/zh.toml"), include_str!("../../templates/page.zh.toml")),
            ),
        }
    }
}

type Templates = HashMap<String, String>;

#[derive(Clone, Debug, Default)]
pub struct Wording {
    built_in: Templates,
    own: Templates,
}

static JINJA: LazyLock<Environment> = LazyLock::new(Environment::new);

impl Wording {
    /// The built-in wording, under whatever keys the user's own `templates/` file sets.
    pub fn load(language: Language, config_dir: &Path) -> Result<Self> {
        let (name, source) = language.file();
        let built_in: Templates = toml::from_str(source)?;
        let file = config_dir.join("templates").join(name);
        let source = read_text(&file)?.unwrap_or_default();
        let own: Templates =
            toml::from_str(&source).map_err(|error| problem::explain_syntax(&error, &file, &source))?;
        for (key, template) in &own {
            let fault = match JINJA.template_from_str(template) {
                Err(error) => error.to_string(),
                Ok(_) if built_in.contains_key(key) => continue,
                Ok(_) => match problem::nearest(key, built_in.keys().map(String::as_str)) {
                    Some(name) => format!("unknown key; did you mean `{name}`?"),
                    None => "unknown key".into(),
                },
            };
            bail!(problem::Problem::new(key, fault).explain(&file, &source));
        }
        Ok(Self { built_in, own })
    }

    pub fn render(&self, key: &str, values: &serde_json::Value) -> String {
        debug_assert!(self.built_in.contains_key(key), "no template {key}");
        let templates = [&self.own, &self.built_in].into_iter().filter_map(|set| set.get(key));
        let mut rendered = templates.filter_map(|template| match template.contains('{') {
            true => JINJA.render_str(template, Serde(values)).ok(),
            false => Some(template.clone()),
        });
        rendered.next().unwrap_or_else(|| key.to_owned())
    }
}

/// `say!(config, "key", name = value)` gives that template's text in the configured language.
macro_rules! say {
    ($config:expr, $key:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $config.wording.render($key, &serde_json::json!({ $(stringify!($name): $value),* }))
    };
}
pub(crate) use say;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_languages_have_the_same_keys_and_variables() {
        let variables = |language: Language| -> HashMap<_, _> {
            let templates: Templates = toml::from_str(language.file().1).unwrap();
            let used = |source: &str| JINJA.template_from_str(source).unwrap().undeclared_variables(false);
            templates.iter().map(|(key, source)| (key.clone(), used(source))).collect()
        };
        let (en, zh) = (variables(Language::En), variables(Language::Zh));
        for key in en.keys().chain(zh.keys()) {
            assert_eq!(en.get(key), zh.get(key), "{key}");
        }
    }
}
