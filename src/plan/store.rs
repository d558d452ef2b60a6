//! JSON files that carry the version of their format.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::input::read_text;
use crate::{Error, Result};

pub fn read<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::input(format!("{} is damaged: {cause}", path.display())).help("restore it, or remove it and run again")
    };
    let text = &read_text(path)?.text;
    match serde_json::from_str::<Value>(text).map_err(|cause| damaged(&cause))?["version"].as_u64() {
        None => Err(damaged(&"it has no version")),
        Some(version) if version > newest => {
            let message = format!("{} has version {version}, and this build reads up to {newest}", path.display());
            Err(Error::input(message).help("upgrade seed"))
        }
        Some(_) => serde_json::from_str(text).map_err(|cause| damaged(&cause)),
    }
}

pub fn write(path: &Path, version: u64, content: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        version: u64,
        #[serde(flatten)]
        content: &'a T,
    }
    let text = serde_json::to_string_pretty(&Versioned { version, content }).expect("its keys are text");
    crate::output::replace(path, &(text + "\n"))
}
