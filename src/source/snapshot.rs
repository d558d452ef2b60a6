//! A schema as a file: stable, diffable, and enough to generate from with no database.

use std::fmt::Write;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Reading;
use crate::error::{Place, SourceFile};
use crate::schema::Schema;
use crate::{Error, Result, input};

pub const SUFFIX: &str = ".snapshot.json";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    /// The version of this format. Its name tells a snapshot from other JSON.
    seed_snapshot: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub made_from: Option<Provenance>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    pub schema: Schema,
}

/// The migrations that a snapshot was read from.
#[derive(Serialize, Deserialize)]
pub struct Provenance {
    /// From the snapshot's folder, with forward slashes.
    path: String,
    pub sha256: String,
}

/// What can be read of a snapshot of any version.
#[derive(Deserialize)]
struct Header {
    seed_snapshot: u32,
}

impl Snapshot {
    pub fn new(reading: Reading, made_from: Option<Provenance>) -> Self {
        Self { seed_snapshot: VERSION, made_from, notes: reading.notes, schema: reading.schema }
    }

    pub fn open(path: &Path) -> Result<Self> {
        Self::parse(input::read_text(path)?)
    }

    pub fn parse(file: Arc<SourceFile>) -> Result<Self> {
        let parsed = serde_json::from_str::<Self>(&file.text);
        let version = match &parsed {
            Ok(snapshot) => snapshot.seed_snapshot,
            Err(_) => serde_json::from_str::<Header>(&file.text).map_or(VERSION, |header| header.seed_snapshot),
        };
        if version > VERSION {
            let error =
                format!("{} is a snapshot of version {version}, and this seed reads up to {VERSION}", file.name);
            return Err(Error::input(error).help("upgrade seed"));
        }
        let damaged = |cause: &str| {
            Error::input(format!("{} is not a valid snapshot: {cause}", file.name))
                .help("write it anew with `seed pull`")
        };
        let snapshot = parsed.map_err(|cause| {
            let place = Place { file: file.clone(), line: cause.line() as u32, column: cause.column() as u32 };
            damaged(cause.to_string().split(" at line ").next().unwrap_or_default()).at(&place)
        })?;
        super::integrity::check(&snapshot.schema).map_err(|cause| damaged(&cause))?;
        Ok(snapshot)
    }

    /// The migrations that it was read from, if they are still there. `path` is the snapshot's own.
    pub fn migrations(&self, path: &Path) -> Option<PathBuf> {
        Some(path.parent()?.join(&self.made_from.as_ref()?.path)).filter(|migrations| migrations.exists())
    }

    /// One line for each column, constraint and row, so that a change to the schema makes a small diff.
    pub fn to_json(&self) -> String {
        let mut json = String::new();
        write_spread(&serde_json::to_value(self).expect("the model is JSON"), 0, false, &mut json);
        json + "\n"
    }

    pub fn into_reading(self) -> Reading {
        Reading { notes: self.notes, ..self.schema.into() }
    }
}

impl Provenance {
    pub fn new(migrations: &Path, sha256: String, snapshot: &Path) -> Self {
        Self { path: relative(snapshot.parent().unwrap_or(snapshot), migrations), sha256 }
    }
}

/// The way from a folder to a path, with forward slashes.
pub fn relative(folder: &Path, path: &Path) -> String {
    let (from, to) = (resolved(folder), resolved(path));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let steps: Vec<_> = up.chain(to.components().skip(shared)).map(|it| it.as_os_str().to_string_lossy()).collect();
    if steps.is_empty() { ".".into() } else { steps.join("/") }
}

/// Absolute and free of links, even if its last parts do not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    let existing =
        path.ancestors().find_map(|start| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?)));
    existing.unwrap_or(path)
}

/// By its name or its first key.
pub fn is_snapshot(path: &Path) -> bool {
    path.to_string_lossy().ends_with(SUFFIX) || starts_as_snapshot(path)
}

pub fn starts_as_snapshot(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = std::fs::File::open(path).and_then(|file| file.take(128).read_to_end(&mut start));
    // Dropping all else makes UTF-16 and byte-order marks read alike.
    start.retain(u8::is_ascii_graphic);
    start.starts_with(b"{\"seed_snapshot\"")
}

/// Gives each field and each item a line. Items stay on theirs unless `spreads_items`.
fn write_spread(value: &Value, depth: usize, spreads_items: bool, out: &mut String) {
    let (open, close, entries): (_, _, Vec<_>) = match value {
        Value::Object(fields) if !fields.is_empty() => ('{', '}', fields.iter().map(|(k, v)| (Some(k), v)).collect()),
        Value::Array(items) if !items.is_empty() => ('[', ']', items.iter().map(|item| (None, item)).collect()),
        _ => return out.push_str(&value.to_string()),
    };
    out.push(open);
    for (index, (key, entry)) in entries.into_iter().enumerate() {
        let _ = write!(out, "{}\n{}", if index == 0 { "" } else { "," }, "  ".repeat(depth + 1));
        if let Some(key) = key {
            let _ = write!(out, "{}: ", Value::from(key.as_str()));
        }
        match key.is_some() || spreads_items {
            true => write_spread(entry, depth + 1, key.is_some_and(|key| key == "tables"), out),
            false => out.push_str(&entry.to_string()),
        }
    }
    let _ = write!(out, "\n{}{close}", "  ".repeat(depth));
}
