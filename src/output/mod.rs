//! Sends a blueprint's rows somewhere: to any writer, to one file, or to a folder with a manifest.

#[cfg(feature = "parquet")]
mod batches;
mod compression;
mod destination;
mod drift;
mod file;
mod folder;
mod manifest;
mod names;
mod staging;
mod stream;

use std::io::{self, Write};
use std::num::NonZeroUsize;

pub use compression::Compression;
pub use destination::{Destination, Guess};
pub use file::{may_replace, replace, write_guarded};

use crate::format::{Format, Layout, sql};
use crate::modes::Mode;
use crate::rows::chunks::{Shard, all_cores};
use crate::rows::{Blueprint, TableRows};
use crate::schema::{Schema, Table};
use crate::solve::Target;
use crate::{Error, Result};

/// Which rows to write, and how.
#[derive(Clone, Debug)]
pub struct Settings {
    pub format: Format,
    /// By name. Empty for every table that has rows.
    pub tables: Vec<String>,
    pub shard: Shard,
    pub threads: NonZeroUsize,
    pub mode: Mode,
    pub sql: sql::Options,
    /// CSV for Excel and the like, rather than for a database.
    pub spreadsheet: bool,
    pub compression: Compression,
}

impl Settings {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            tables: Vec::new(),
            shard: Shard::WHOLE,
            threads: all_cores(),
            mode: Mode::Valid,
            sql: sql::Options::default(),
            spreadsheet: false,
            compression: Compression::None,
        }
    }

    /// What to solve for, so that this format can hold the rows.
    pub fn target(&self) -> Target {
        Target { resolves_stand_ins: self.format == Format::Sql }
    }

    /// Refuses settings that make no sense together.
    pub fn validate(&self) -> Result<()> {
        let format = self.format.name();
        if self.spreadsheet && self.format != Format::Csv {
            return Err(Error::input(format!("--spreadsheet is for CSV, not {format}")).help("add --format csv"));
        }
        if !self.format.is_text() && !cfg!(feature = "parquet") {
            return Err(Error::input(format!("this build of seed cannot write {format}"))
                .help("install one that can: cargo install seedbed --features parquet"));
        }
        if self.compression != Compression::None && !self.format.is_text() {
            return Err(Error::input(format!("only text formats can be compressed, and {format} is not one")));
        }
        Ok(())
    }
}

/// Told of each chunk: the table's name, and how many more of its rows are done.
pub type Progress<'a> = &'a dyn Fn(&str, u64);

/// Rows that are ready to be written.
#[derive(Clone)]
pub struct Output<'a> {
    blueprint: &'a Blueprint,
    settings: &'a Settings,
    /// In load order.
    tables: Vec<TableRows<'a>>,
    /// Whether one table was asked for, so that JSON is an array and not an object of tables.
    is_one_table: bool,
    /// Whether the reader cannot seek, which decides the form of Arrow.
    is_stream: bool,
    progress: Progress<'a>,
}

impl<'a> Output<'a> {
    pub fn new(blueprint: &'a Blueprint, settings: &'a Settings) -> Result<Self> {
        settings.validate()?;
        let mut tables = blueprint.tables();
        if !settings.tables.is_empty() {
            let places = settings.tables.iter().map(|name| find_table(&blueprint.schema, name));
            let mut places = places.collect::<Result<Vec<usize>>>()?;
            places.sort_by_key(|&place| (tables.iter().position(|rows| rows.index() == place), place));
            places.dedup();
            tables = places.into_iter().map(|place| blueprint.table(place)).collect();
        }
        let is_one_table = !settings.tables.is_empty() && tables.len() == 1;
        Ok(Self { blueprint, settings, tables, is_one_table, is_stream: true, progress: &|_, _| {} })
    }

    pub fn with_progress(self, progress: Progress<'a>) -> Self {
        Self { progress, ..self }
    }

    pub fn tables(&self) -> &[TableRows<'a>] {
        &self.tables
    }

    /// How many rows will be written.
    pub fn total_rows(&self) -> u64 {
        self.tables.iter().map(|&rows| self.rows_in(rows)).fold(0, u64::saturating_add)
    }

    /// Writes every table as one stream, and flushes it.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        self.settings.compression.write(out, |out| self.write_uncompressed(out))?;
        out.flush().map_err(cannot_write)
    }

    fn only(&self, rows: TableRows<'a>) -> Self {
        Self { tables: vec![rows], is_one_table: true, ..*self }
    }

    fn rows_in(&self, rows: TableRows<'a>) -> u64 {
        let range = self.settings.shard.range(rows.len());
        range.end - range.start
    }

    fn layout(&self, rows: TableRows<'a>) -> Layout<'a> {
        let well_typed = matches!(self.settings.mode, Mode::Valid | Mode::Boundary);
        Layout { rows: self.settings.shard.range(rows.len()), well_typed, ..Layout::of(rows) }
    }
}

/// A table's place in the schema, or an error with the nearest name.
pub fn find_table(schema: &Schema, name: &str) -> Result<usize> {
    schema.position(name).ok_or_else(|| Error::unknown("table", name, schema.tables.iter().map(Table::id)))
}

fn cannot_write(cause: io::Error) -> Error {
    Error::input(format!("cannot write the rows: {cause}"))
}
