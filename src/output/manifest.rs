//! `manifest.json`: what a folder holds, in the order to load it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Output;
use crate::format::Layout;
use crate::rows::TableRows;
use crate::rows::chunks::Shard;
use crate::{Error, Result};

pub const FILE_NAME: &str = "manifest.json";
const AUTHOR: &str = "seed";
const VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    written_by: String,
    version: u64,
    pub format: String,
    pub mode: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<String>,
    pub tables: Vec<Entry>,
    pub users: Vec<User>,
    pub violations: Vec<serde_json::Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub coverage: Vec<serde_json::Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    pub name: String,
    pub sql_name: String,
    pub file: String,
    pub columns: Vec<String>,
    pub rows: u64,
    pub sha256: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    id: String,
    email: String,
    password: String,
}

impl Manifest {
    /// The manifest of an output, whose digests are still to be filled in.
    pub fn of(output: &Output<'_>) -> Self {
        let settings = output.settings;
        let stems = super::names::file_stems(&output.blueprint.schema.tables);
        let entry = |rows: &TableRows<'_>| Entry {
            name: rows.table().id(),
            sql_name: rows.table().sql_name(),
            file: format!("{}.{}{}", stems[rows.index()], settings.format.name(), settings.compression.suffix()),
            columns: Layout::of(*rows).fields().map(|(_, column)| column.name.clone()).collect(),
            rows: output.rows_in(*rows),
            sha256: String::new(),
        };
        let users = output.blueprint.users.iter().cloned();
        Self {
            written_by: AUTHOR.into(),
            version: VERSION,
            format: settings.format.name().into(),
            mode: settings.mode.name().into(),
            shard: (settings.shard != Shard::WHOLE).then(|| settings.shard.to_string()),
            tables: output.tables.iter().map(entry).collect(),
            users: users.map(|it| User { name: it.name, id: it.id, email: it.email, password: it.password }).collect(),
            violations: output.violations(),
            coverage: output.coverage(),
        }
    }

    /// A folder's manifest, if it has one that we wrote.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FILE_NAME);
        let text = crate::input::read_text(&path).ok();
        let json = text.and_then(|file| serde_json::from_str::<serde_json::Value>(&file.text).ok());
        let Some(json) = json.filter(|json| json["written_by"] == AUTHOR) else { return Ok(None) };
        if json["version"].as_u64() > Some(VERSION) {
            return Err(Error::input(format!("{} was written by a newer version of seed", path.display()))
                .help("upgrade seed, or write to another folder"));
        }
        let manifest = serde_json::from_value::<Self>(json).ok();
        // We remove the files that it lists, so they must lie in the folder.
        let is_local = |entry: &Entry| Path::new(&entry.file).file_name().is_some_and(|name| *name == *entry.file);
        Ok(manifest.filter(|manifest| manifest.tables.iter().all(is_local)))
    }

    pub fn entry(&self, file: &str) -> Option<&Entry> {
        self.tables.iter().find(|entry| entry.file == file)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a manifest is JSON") + "\n"
    }
}
