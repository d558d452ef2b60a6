//! Reads a schema from wherever it is kept. Each kind of [`Source`] has one reader, and [`read`] picks it.

pub mod api;
mod cache;
mod catalog;
pub mod ddl;
#[cfg(test)]
mod fuzz;
mod integrity;
mod locate;
mod migrations;
mod postgres;
mod probe;
mod rehearse;
mod samples;
pub mod snapshot;
mod steady;
mod template;

use std::path::{Path, PathBuf};

pub use locate::Source;
pub use migrations::{Migrated, Migrations, supabase_config};
pub use postgres::{read_database, read_migrations};

use self::snapshot::Snapshot;
use crate::db::{Connection, OtherConnection};
use crate::schema::Schema;
use crate::{Error, Result};

/// What a reader may need to know besides the source.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The tables whose rows may be copied out of a running database, by [`Table::id`](crate::schema::Table::id).
    pub copy_rows_of: Vec<String>,
    /// The project's `schemas` folder. A snapshot there that is up to date is read in place of the migrations.
    pub snapshots: Option<PathBuf>,
    /// How long to wait for a lock in a running database.
    pub lock_timeout: Option<std::time::Duration>,
    /// Whether a `$ref` in an API schema may be fetched from the network.
    pub remote_refs: bool,
    /// The only operations of an OpenAPI document whose tables are needed, where that is known.
    pub operations: Option<Vec<String>>,
}

/// A schema, and what its user should hear about how it was read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub schema: Schema,
    /// What is worth knowing, such as a statement that was skipped.
    pub notes: Vec<String>,
    /// What falls short, such as a snapshot that is out of date. `--strict` fails on these.
    pub warnings: Vec<String>,
    /// The files that it was read from besides those at the source's path, such as one that a `$ref` names.
    pub linked_files: Vec<PathBuf>,
}

impl From<Schema> for Reading {
    fn from(schema: Schema) -> Self {
        Self { schema, ..Self::default() }
    }
}

pub fn read(source: &Source, options: &Options) -> Result<Reading> {
    match source {
        Source::Migrations(path) => postgres::read_migrations_at(path, options),
        Source::Snapshot(path) => postgres::read_snapshot(path),
        Source::Template(templates) => template::read(templates).map(Reading::from),
        Source::Api(path) => api::read(path, options),
        Source::Postgres(url) => read_database(&Connection::open(url)?, options),
        Source::Other(address) => ddl::read_database(&OtherConnection::connect(address)?),
        Source::Ddl(dialect, path) => ddl::read_files(Migrations::open(path)?.files(), *dialect),
    }
}

/// Reads the source anew, as a snapshot to be stored in `file`. For a snapshot, that means reading its migrations.
pub fn pull(source: &Source, options: &Options, file: &Path) -> Result<Snapshot> {
    match source {
        Source::Migrations(_) | Source::Snapshot(_) => postgres::snapshot_of_migrations(&migrations_of(source)?, file),
        Source::Template(templates) => {
            Ok(Snapshot::new(read_migrations(&Migrations::from_files(templates.migrations()))?, None))
        }
        _ => Ok(Snapshot::new(read(source, options)?, None)),
    }
}

/// Applies the source's migrations to a throwaway database.
pub fn migrate(source: &Source) -> Result<Migrated> {
    match source {
        Source::Template(templates) => Migrations::from_files(templates.migrations()).apply(),
        _ => Migrations::open(&migrations_of(source)?)?.apply(),
    }
}

fn migrations_of(source: &Source) -> Result<PathBuf> {
    let path = match source {
        Source::Migrations(path) => Some(path.clone()),
        Source::Snapshot(file) => Snapshot::open(file)?.migrations(file),
        _ => None,
    };
    path.ok_or_else(|| {
        Error::input(format!("{source} does not lead to any Postgres migrations"))
            .help("name the migrations, or a dump, with --schema")
    })
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
