//! Reads a schema from wherever it is kept. Each kind of [`Source`] has one reader, and [`read`] picks it.

mod locate;

use std::path::PathBuf;

pub use locate::Source;

use crate::Result;
use crate::schema::Schema;

/// What a reader may need to know besides the source.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The tables whose rows may be copied out of a running database, by [`Table::id`](crate::schema::Table::id).
    pub copy_rows_of: Vec<String>,
    /// The project's `schemas` folder. A snapshot there that is up to date is read in place of the migrations.
    pub snapshots: Option<PathBuf>,
}

/// A schema, and what its user should hear about how it was read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub schema: Schema,
    /// What is worth knowing, such as a statement that was skipped.
    pub notes: Vec<String>,
    /// What falls short, such as a snapshot that is out of date. `--strict` fails on these.
    pub warnings: Vec<String>,
}

impl From<Schema> for Reading {
    fn from(schema: Schema) -> Self {
        Self { schema, ..Self::default() }
    }
}

pub fn read(source: &Source, _options: &Options) -> Result<Reading> {
    match source {
        Source::Migrations(_) => todo!(),
        Source::Snapshot(_) => todo!(),
        Source::Postgres(_) => todo!(),
    }
}

/// A throwaway database that holds a source's schema. Dropping it removes the database.
pub struct Migrated {
    pub notes: Vec<String>,
}

impl Migrated {
    /// Connects as a superuser. It holds a secret, so it is not for logs.
    pub fn url(&self) -> &str {
        todo!()
    }
}

/// Applies the source's migrations to a throwaway database.
pub fn migrate(_source: &Source) -> Result<Migrated> {
    todo!()
}
