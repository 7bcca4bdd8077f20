//! Settings for one project.

use super::{paths::expand, problem::Problem};
use crate::model::text;
use serde::Deserialize;
use std::{collections::BTreeMap, path::Path};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Project {
    pub quick_replies: Option<Vec<String>>,
}

/// Of settings by folder name, path or pattern, the most particular one that fits.
pub(super) fn fitting<'a, T>(settings: &'a BTreeMap<String, T>, project: &Path) -> Option<&'a T> {
    let fits = |pattern: &str| {
        let path = expand(Path::new(pattern), project.parent().unwrap_or(project));
        text::wildcard(path.to_string_lossy().trim_end_matches('/'), &project.to_string_lossy())
    };
    let all = settings.iter().filter(|(pattern, _)| fits(pattern));
    all.max_by_key(|(pattern, _)| (!pattern.contains('*'), pattern.len())).map(|(_, setting)| setting)
}

/// A button shows 60 characters, and must show all that it sends.
pub(super) fn check_quick_replies(replies: &[String]) -> Result<(), Problem> {
    let are_fit = replies.len() <= 8 && replies.iter().all(|text| (1..=60).contains(&text.trim().chars().count()));
    Problem::unless(are_fit, "quick_replies", "takes up to 8 texts of up to 60 characters")
}
