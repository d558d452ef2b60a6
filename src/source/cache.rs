//! Keeps what was read from migrations, so that the next run needs no database. A fault here only costs time.

use std::env;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::migrations::Migrations;
use super::snapshot::{SUFFIX, Snapshot};
use super::{Reading, hex};
use crate::Result;
use crate::db::Engine;

/// A folder, or `off`.
const VARIABLE: &str = "SEED_CACHE";
const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 3600);

pub fn get_or_read(migrations: &Migrations, read: impl FnOnce() -> Result<Reading>) -> Result<Reading> {
    let Some(entry) = entry(migrations) else { return read() };
    if let Ok(snapshot) = Snapshot::open(&entry) {
        return Ok(snapshot.into_reading());
    }
    let snapshot = Snapshot::new(read()?, None);
    let _ = store(&entry, &snapshot);
    Ok(snapshot.into_reading())
}

/// Named for the SQL, this very build and the chosen engine, since another may read the same SQL differently.
fn entry(migrations: &Migrations) -> Option<PathBuf> {
    let program = env::current_exe().and_then(fs::metadata).ok()?;
    let engine = Engine::chosen().ok()?;
    let build = format!("{} {} {:?} {engine:?}", env!("CARGO_PKG_VERSION"), program.len(), program.modified().ok());
    let mut key = Sha256::new().chain_update(build).chain_update(migrations.digest());
    // Notes name files.
    for name in migrations.files().iter().filter_map(|file| Path::new(&file.name).file_name()) {
        key.update(name.as_encoded_bytes());
    }
    Some(folder()?.join("schemas").join(hex(&key.finalize()) + SUFFIX))
}

fn folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(folder) = variable(VARIABLE) {
        return (folder != Path::new("off")).then_some(folder);
    }
    let under_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let caches = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
    Some(caches.or_else(|| Some(variable("HOME")?.join(under_home)))?.join("seed"))
}

/// The entry appears whole or not at all, so runs may race to write it. Only its owner can read it.
fn store(entry: &Path, snapshot: &Snapshot) -> io::Result<()> {
    let folder = entry.parent().unwrap_or(entry);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(&serde_json::to_vec(snapshot)?)?;
    file.persist(entry)?;
    for other in fs::read_dir(folder)?.flatten() {
        // The folder is the user's choice, so only what bears a name like ours is ours to remove.
        let is_entry = other.file_name().to_string_lossy().strip_suffix(SUFFIX).is_some_and(|key| key.len() == 64);
        if is_entry && other.metadata()?.modified()?.elapsed().is_ok_and(|age| age > KEPT_FOR) {
            fs::remove_file(other.path())?;
        }
    }
    Ok(())
}
