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
mod nested;
mod staging;
mod stream;
mod violations;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::str::FromStr;

pub use compression::Compression;
pub use destination::{Destination, Guess};
pub use file::{guard, may_replace, replace, write_guarded};
pub use names::file_stems;
pub use staging::Digesting;

use crate::format::{Format, Layout, Orm, sql};
use crate::modes::{Layer, Mode};
use crate::rows::chunks::{Shard, all_cores};
use crate::rows::{Blueprint, TableRows};
use crate::schema::{Schema, Table};
use crate::solve::Target;
use crate::{Error, Result};

/// The arrangement of JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Flat,
    Nested,
    For(Orm),
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [Self::Flat, Self::Nested, Self::For(Orm::Prisma), Self::For(Orm::Drizzle)];
        Error::choose("shape", text, &all, |shape| match shape {
            Self::Flat => "flat",
            Self::Nested => "nested",
            Self::For(Orm::Prisma) => "prisma",
            Self::For(Orm::Drizzle) => "drizzle",
        })
    }
}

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
    pub shape: Shape,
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
            shape: Shape::Flat,
            compression: Compression::None,
        }
    }

    /// What to solve for, so that this format can hold the rows.
    pub fn target(&self) -> Target {
        Target { resolves_stand_ins: self.format == Format::Sql && self.sql.follows_migrations() }
    }

    fn is_well_typed(&self) -> bool {
        matches!(self.mode, Mode::Valid | Mode::Boundary)
    }

    /// Refuses settings that make no sense together.
    pub fn validate(&self) -> Result<()> {
        let format = self.format.name();
        if self.spreadsheet && self.format != Format::Csv {
            return Err(Error::input(format!("--spreadsheet is for CSV, not {format}")).help("add --format csv"));
        }
        let fits_shape = self.format == Format::Json || (self.format == Format::Ndjson && self.shape != Shape::Nested);
        if self.shape != Shape::Flat && !fits_shape {
            return Err(Error::input(format!("this --shape is for JSON, not {format}")).help("add --format json"));
        }
        if self.shape == Shape::Nested && !self.is_well_typed() {
            return Err(Error::input("rows that break their foreign keys cannot be nested").help("leave --shape out"));
        }
        if !self.format.is_text() && !cfg!(feature = "parquet") {
            return Err(Error::input(format!("this build of seed cannot write {format}"))
                .help("install seed again, adding `--features parquet` to `cargo install`"));
        }
        if self.compression != Compression::None && !self.format.is_text() {
            return Err(Error::input(format!("only text formats can be compressed, and {format} is not one")));
        }
        Ok(())
    }
}

/// Told of each chunk: the table's name, and how many more of its rows are done. An error stops the writing.
pub type Progress<'a> = &'a dyn Fn(&str, u64) -> Result<()>;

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
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    is_stream: bool,
    progress: Progress<'a>,
}

impl<'a> Output<'a> {
    pub fn new(blueprint: &'a Blueprint, settings: &'a Settings) -> Result<Self> {
        settings.validate()?;
        let mut tables = blueprint.tables();
        if settings.tables.is_empty() {
            tables.retain(|rows| blueprint.schema.is_usual(rows.table()));
        } else {
            let places = settings.tables.iter().map(|name| find_table(&blueprint.schema, name));
            let mut places = places.collect::<Result<Vec<usize>>>()?;
            places.sort_by_key(|&place| (tables.iter().position(|rows| rows.index() == place), place));
            places.dedup();
            tables = places.into_iter().map(|place| blueprint.table(place)).collect();
        }
        let is_one_table = !settings.tables.is_empty() && tables.len() == 1;
        // SQL tries each broken row apart, and inserts only what can be loaded.
        if settings.format != Format::Sql {
            tables = tables.into_iter().map(TableRows::broken).collect();
        }
        let output = Self { blueprint, settings, tables, is_one_table, is_stream: true, progress: &|_, _| Ok(()) };
        output.suits_the_mode().map(|()| output)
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
        let well_typed = self.settings.is_well_typed() || self.settings.format == Format::Sql;
        let annotated = Layer::of(self.blueprint).and_then(|layer| layer.annotated(rows));
        let (table, columns) = annotated.unwrap_or((rows.table(), rows.columns()));
        Layout { table, columns, rows: self.settings.shard.range(rows.len()), well_typed }
    }
}

/// A table's place in the schema, or an error with the nearest name.
pub fn find_table(schema: &Schema, name: &str) -> Result<usize> {
    schema.position(name).ok_or_else(|| Error::unknown("table", name, schema.tables.iter().map(Table::id)))
}

fn cannot_write(cause: io::Error) -> Error {
    Error::input(format!("cannot write the rows: {cause}"))
}
