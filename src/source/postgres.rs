//! Reads a Postgres schema: from a running database, or from migrations by way of a throwaway one.

use std::path::{Path, PathBuf};

use super::migrations::Migrations;
use super::snapshot::{self, Provenance, Snapshot};
use super::{Options, Reading, cache, catalog, ddl, probe, rehearse, steady};
use crate::db::Connection;
use crate::{Error, ErrorKind, Result};

/// `db` is not inside a transaction, and is only read. Nothing is rehearsed in it.
pub fn read_database(db: &Connection, options: &Options) -> Result<Reading> {
    let catalog = catalog::read_within(db, &|table| options.copy_rows_of.contains(&table.id()), options.lock_timeout)?;
    Ok(Reading { notes: catalog.notes, ..catalog.schema.into() })
}

/// Applies the migrations, unless the cache knows the outcome.
pub fn read_migrations(migrations: &Migrations) -> Result<Reading> {
    if let Some(dialect) = ddl::detect(&migrations.files().iter().map(|file| file.text.as_str()).collect::<Vec<_>>()) {
        return ddl::read_files(migrations.files(), dialect);
    }
    cache::get_or_read(migrations, || {
        let migrated = migrations.apply()?;
        let db = migrated.connect()?;
        let mut catalog = catalog::read(&db, &|_| true)?;
        if catalog.schema.tables.is_empty() {
            return Err(
                Error::input("the SQL creates no table").help("check that --schema names the right file or folder")
            );
        }
        let read_again = || Ok(catalog::read(&migrations.apply()?.connect()?, &|_| true)?.schema);
        steady::make_steady(&mut catalog.schema, migrations, read_again)?;
        probe::probe(&db, &mut catalog)?;
        rehearse::rehearse(&db, &mut catalog)?;
        let mut notes = migrated.notes.clone();
        notes.append(&mut catalog.notes);
        Ok(Reading { notes, ..catalog.schema.into() })
    })
}

/// The migrations at `path`, by way of a snapshot of them if the project has one that is up to date.
pub fn read_migrations_at(path: &Path, options: &Options) -> Result<Reading> {
    let migrations = Migrations::open(path)?;
    let files = migrations.files().into_iter().map(|file| PathBuf::from(&file.name));
    let linked_files = files.filter(|file| !file.starts_with(path) || file.iter().any(|step| step == "..")).collect();
    Ok(Reading { linked_files, ..read_or_recall(&migrations, path, options)? })
}

fn read_or_recall(migrations: &Migrations, path: &Path, options: &Options) -> Result<Reading> {
    let (digest, mut stale) = (migrations.digest(), None);
    for file in options.snapshots.iter().flat_map(|folder| snapshots_in(folder)) {
        let Ok(snapshot) = Snapshot::open(&file) else { continue };
        if snapshot.made_from.as_ref().is_some_and(|made_from| made_from.sha256 == digest) {
            return Ok(snapshot.into_reading());
        }
        if snapshot.migrations(&file).is_some_and(|its| snapshot::resolved(&its) == snapshot::resolved(path)) {
            stale = Some(out_of_date(&file));
        }
    }
    match (read_migrations(migrations), stale) {
        (Err(error), Some(stale)) if error.kind() == ErrorKind::Database => {
            Err(error.help(format!("{stale} on a machine with Postgres")))
        }
        (reading, stale) => reading.map(|mut reading| {
            reading.notes.extend(stale);
            reading
        }),
    }
}

pub fn read_snapshot(path: &Path) -> Result<Reading> {
    let snapshot = Snapshot::open(path)?;
    let is_current = |migrations: PathBuf| {
        let recorded = snapshot.made_from.as_ref().map(|made_from| &made_from.sha256);
        Migrations::open(&migrations).is_ok_and(|migrations| Some(&migrations.digest()) == recorded)
    };
    let warnings = snapshot.migrations(path).is_none_or(is_current).then(Vec::new);
    Ok(Reading { warnings: warnings.unwrap_or_else(|| vec![out_of_date(path)]), ..snapshot.into_reading() })
}

/// A snapshot of the migrations at `path`, to be stored as `file`.
pub fn snapshot_of_migrations(path: &Path, file: &Path) -> Result<Snapshot> {
    let migrations = Migrations::open(path)?;
    Ok(Snapshot::new(read_migrations(&migrations)?, Some(Provenance::new(path, migrations.digest(), file))))
}

fn snapshots_in(folder: &Path) -> Vec<PathBuf> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> = files.filter(|file| file.to_string_lossy().ends_with(snapshot::SUFFIX)).collect();
    files.sort();
    files
}

fn out_of_date(snapshot: &Path) -> String {
    format!("{} is older than its migrations; run `seed pull`", snapshot.display())
}
