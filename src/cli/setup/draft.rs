//! The config file as setup edits it. Comments and other sections stay as they are.

use crate::{
    cli::output::print,
    config::{Config, Paths, encoding::read_text, paths::write_atomically},
};
use anyhow::{Context, Result};
use std::os::unix::fs::PermissionsExt;
use toml_edit::{DocumentMut, Value};

pub struct Draft {
    pub paths: Paths,
    document: DocumentMut,
}

impl Draft {
    pub fn open(paths: &Paths) -> Result<Self> {
        let source = read_text(&paths.config())?.unwrap_or_default();
        match source.parse() {
            Ok(document) => Ok(Self { paths: paths.clone(), document }),
            Err(_) => Err(Config::parse(&source, paths).err().context("the config is not valid TOML")?),
        }
    }

    /// Whether the section sets `key`, in any of the forms that a secret can take.
    pub fn has(&self, section: &str, key: &str) -> bool {
        let section = self.document.get(section);
        ["", "_file", "_env"].iter().any(|form| section.and_then(|table| table.get(format!("{key}{form}"))).is_some())
    }

    pub fn set(&mut self, section: &str, key: &str, value: impl Into<Value>) {
        let table = self.document.entry(section).or_insert(toml_edit::table());
        if let Some(table) = table.as_table_like_mut() {
            table.remove(&format!("{key}_file"));
            table.remove(&format!("{key}_env"));
            table.insert(key, toml_edit::value(value));
        }
    }

    pub fn config(&self) -> Result<Config> {
        Config::parse(&self.document.to_string(), &self.paths)
    }

    pub fn save(&self) -> Result<()> {
        self.config()?;
        let file = self.paths.config();
        if file.exists() {
            std::fs::set_permissions(&file, std::fs::Permissions::from_mode(0o600))?;
        }
        write_atomically(&file, self.document.to_string().as_bytes())?;
        print(format!("Saved {}.", file.display()));
        Ok(())
    }
}
