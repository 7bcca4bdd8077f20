//! The config file as setup edits it. Comments and other sections stay as they are.

use crate::{
    cli::output::print,
    config::{
        Config, Paths,
        encoding::read_text,
        paths::{create_private_dir, write_atomically},
    },
};
use anyhow::{Context, Result};
use std::os::unix::fs::PermissionsExt;
use toml_edit::{DocumentMut, Value};

const FORMS: [&str; 4] = ["", "_file", "_env", "_command"];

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
        FORMS.iter().any(|form| section.and_then(|table| table.get(format!("{key}{form}"))).is_some())
    }

    pub fn set(&mut self, section: &str, key: &str, value: impl Into<Value>) {
        let table = self.document.entry(section).or_insert(toml_edit::table());
        if let Some(table) = table.as_table_like_mut() {
            FORMS[1..].iter().for_each(|form| drop(table.remove(&format!("{key}{form}"))));
            table.insert(key, toml_edit::value(value));
        }
    }

    pub fn unset(&mut self, section: &str, key: &str) {
        self.document.get_mut(section).and_then(|table| table.as_table_like_mut()?.remove(key));
    }

    pub fn remove(&mut self, section: &str) {
        self.document.remove(section);
    }

    pub fn check_writable(&self) -> Result<()> {
        let file = self.paths.config();
        let real = file.canonicalize().unwrap_or_else(|_| file.clone());
        let folder = real.parent().unwrap_or(&self.paths.config_dir);
        let tried = create_private_dir(folder).and_then(|()| tempfile::tempfile_in(folder));
        tried.map(drop).with_context(|| format!("cannot write {}", file.display()))
    }

    pub fn config(&self) -> Result<Config> {
        Config::parse(&self.document.to_string(), &self.paths)
    }

    /// Fails for a mistake that setting this section up afresh would not mend.
    pub fn check_apart_from(&self, section: &str) -> Result<()> {
        let mut rest = self.document.clone();
        rest.remove(section);
        match Config::parse(&rest.to_string(), &self.paths) {
            // The whole file has the right line numbers.
            Err(_) => self.config().map(drop),
            Ok(_) => Ok(()),
        }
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
