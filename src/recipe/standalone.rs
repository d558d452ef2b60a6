//! A seed file that stands alone: what it extends is folded in, and the files that it names sit beside it.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::layers;
use crate::Result;
use crate::input::yaml::{self, Kind, Node};

pub struct Standalone {
    pub text: String,
    /// Where each file that the text names is now, and its path from the text's folder.
    pub files: Vec<(PathBuf, String)>,
}

impl Standalone {
    /// Lays the profile and then `settings` over the seed file, if there is one. Where rows may go is left out.
    pub fn of(path: Option<&Path>, profile: Option<&str>, settings: &Json) -> Result<Self> {
        const LEFT_OUT: &[&str] = &["$schema", "extends", "profiles", "output", "allow_remote"];
        let document = path.map_or_else(|| yaml::parse(&crate::input::source("", "")), layers::read)?;
        let document = match profile {
            Some(profile) => layers::with_profile(document, profile)?,
            None => document,
        };
        let settings = Node::of_json(settings, &document.place);
        let mut document = layers::with_settings(document, settings);
        if let Kind::Map(entries) = &mut document.kind {
            entries.retain(|(key, _)| !LEFT_OUT.contains(&key.value.as_str()));
        }
        refuse_environment(&document)?;
        let mut standalone = Self { text: String::new(), files: Vec::new() };
        standalone.gather(&mut document, &["tables", "*", "from"])?;
        standalone.gather(&mut document, &["storage", "*", "files", "*"])?;
        document.write_yaml(0, &mut standalone.text);
        Ok(standalone)
    }

    /// Redirects the files that are named under a path of keys, in which `*` is any key.
    fn gather(&mut self, node: &mut Node, keys: &[&str]) -> Result<()> {
        if keys.is_empty() && node.as_text().is_some() {
            let source = layers::path_of(node)?;
            let name = source.file_name().unwrap_or_default().to_string_lossy();
            let copy = format!("files/{}-{name}", self.files.len() + 1);
            node.kind = Kind::Scalar { text: copy.clone(), quoted: true };
            self.files.push((source, copy));
            return Ok(());
        }
        let (wanted, rest) = keys.split_first().unwrap_or((&"file", &[]));
        match &mut node.kind {
            Kind::List(items) => items.iter_mut().try_for_each(|item| self.gather(item, keys)),
            Kind::Map(entries) => {
                let mut matching = entries.iter_mut().filter(|(key, _)| *wanted == "*" || key.value == *wanted);
                matching.try_for_each(|(_, value)| self.gather(value, rest))
            }
            Kind::Scalar { .. } => Ok(()),
        }
    }
}

fn refuse_environment(node: &Node) -> Result<()> {
    match &node.kind {
        Kind::Scalar { text, .. } if text.replace(' ', "").contains("{{env.") => Err(node
            .error("a setting that reads the environment cannot be frozen")
            .help("write its value, or remove it")),
        Kind::Map(entries) => {
            let mut settings = entries.iter().filter(|(key, _)| key.value != "tables");
            settings.try_for_each(|(_, value)| refuse_environment(value))
        }
        _ => Ok(()),
    }
}
