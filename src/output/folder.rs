//! A folder with a file for each table. It is complete exactly when it has a manifest.

use std::fs;
use std::path::Path;

use super::file::may_replace;
use super::manifest::{Entry, FILE_NAME, Manifest};
use super::staging::{Staging, cannot};
use super::stream::put;
use super::{Guess, Output, drift};
use crate::{Error, Result};

/// What the folder's files were last written as.
pub fn guess(folder: &Path) -> Guess {
    let entry = Manifest::read(folder).ok().flatten().and_then(|manifest| manifest.tables.into_iter().next());
    entry.map(|entry| Guess::from_name(entry.file.as_ref())).unwrap_or_default()
}

pub fn write(folder: &Path, output: &Output<'_>, force: bool) -> Result<Vec<String>> {
    let (old, mut new) = (Manifest::read(folder)?, Manifest::of(output));
    if !force {
        guard(folder, output, old.as_ref(), &new)?;
    }
    let mut staging = Staging::new(folder)?;
    let mut files = Vec::new();
    for (entry, &rows) in new.tables.iter_mut().zip(&output.tables) {
        let staged = staging.stage(&folder.join(&entry.file), |out| output.only(rows).write(out))?;
        entry.sha256.clone_from(&staged.sha256);
        files.push(staged);
    }
    let old = old.unwrap_or_default();
    keep_other_tables(output, &old, &mut new);
    let manifest_path = folder.join(FILE_NAME);
    let manifest = staging.stage(&manifest_path, |out| put(out, new.to_json()))?;

    remove(&manifest_path)?;
    let mut warnings = Vec::new();
    // These go first, since `User.csv` and a new `user.csv` may be one file.
    for entry in stale(&old, &new) {
        let path = folder.join(&entry.file);
        match may_replace(&path, Some(&entry.sha256)) {
            Ok(()) => remove(&path)?,
            Err(_) => warnings.push(format!("{} is no longer written, but has been edited; it stays", path.display())),
        }
    }
    files.into_iter().chain([manifest]).try_for_each(|staged| staged.commit())?;
    Ok(warnings)
}

fn guard(folder: &Path, output: &Output<'_>, old: Option<&Manifest>, new: &Manifest) -> Result<()> {
    match old.map(|old| (&old.shard, &new.shard)) {
        None => may_replace(&folder.join(FILE_NAME), None)?,
        Some((Some(there), Some(ours))) if there != ours => {
            return Err(Error::input(format!("{} holds shard {there}, which {ours} would replace", folder.display()))
                .help("give each shard a folder of its own, or pass --force"));
        }
        Some(_) => {}
    }
    for (entry, &rows) in new.tables.iter().zip(&output.tables) {
        let path = folder.join(&entry.file);
        let recorded = old.and_then(|old| old.entry(&entry.file)).map(|entry| entry.sha256.as_str());
        match may_replace(&path, recorded) {
            Err(refusal) if !path.is_file() || !drift::is_current(&path, &output.only(rows))? => return Err(refusal),
            _ => {}
        }
    }
    Ok(())
}

/// With `--table`, the folder's other tables stay as they are, and stay in the manifest.
fn keep_other_tables(output: &Output<'_>, old: &Manifest, new: &mut Manifest) {
    if output.settings.tables.is_empty() {
        return;
    }
    let others: Vec<Entry> =
        stale(old, new).filter(|old| new.tables.iter().all(|it| it.name != old.name)).cloned().collect();
    let is_kept = |violation: &&serde_json::Value| others.iter().any(|entry| violation["table"] == entry.name);
    new.violations.extend(old.violations.iter().filter(is_kept).cloned());
    new.tables.extend(others);
    let order: Vec<String> = output.blueprint.tables().iter().map(|rows| rows.table().id()).collect();
    new.tables.sort_by_cached_key(|entry| order.iter().position(|name| *name == entry.name));
    new.violations.sort_by_cached_key(|violation| order.iter().position(|name| violation["table"] == *name));
}

fn stale<'a>(old: &'a Manifest, new: &Manifest) -> impl Iterator<Item = &'a Entry> {
    old.tables.iter().filter(|entry| new.entry(&entry.file).is_none())
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => Err(cannot("remove", path, &cause)),
        _ => Ok(()),
    }
}

/// A line for each way in which the folder differs from the output.
pub fn drift(folder: &Path, output: &Output<'_>) -> Result<Vec<String>> {
    let mut new = Manifest::of(output);
    let mut lines = Vec::new();
    for (entry, &rows) in new.tables.iter().zip(&output.tables) {
        match folder.join(&entry.file) {
            path if path.exists() => lines.extend(drift::of_file(&path, &output.only(rows))?),
            _ => lines.push(format!("{}: {} is missing", entry.name, entry.file)),
        }
    }
    let Some(mut old) = Manifest::read(folder)? else {
        lines.push(format!("{FILE_NAME} is missing, or was not written by seed"));
        return Ok(lines);
    };
    keep_other_tables(output, &old, &mut new);
    lines.extend(stale(&old, &new).map(|entry| format!("{}: {} is no longer written", entry.name, entry.file)));
    // The files themselves were compared above.
    old.tables.iter_mut().chain(&mut new.tables).for_each(|entry| entry.sha256.clear());
    if lines.is_empty() && old != new {
        lines.push(format!("{FILE_NAME} differs"));
    }
    Ok(lines)
}
