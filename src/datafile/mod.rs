//! Tools for data files that already exist: convert, compare and mask them.
//!
//! Every format is read into [`Sheet`]s, whose cells are Postgres's text, so the encoders of generated rows serve here.

mod diff;
mod infer;
mod likeness;
mod mask;
mod read;
mod write;

use std::path::Path;
use std::str::FromStr;

pub use diff::{Comparison, TableDifference};
pub use mask::{Mask, Masked};
pub use read::{Reading, files_in};
pub use write::{losses, render, write};

use crate::format::Format;
use crate::rows::Row;
use crate::schema::Table;
use crate::{Error, Result};

/// The rows of one table.
pub struct Sheet {
    /// Only its name, its columns and, if a schema was given, its keys are set.
    pub table: Table,
    /// Whether the data named the table, rather than the file's name standing in.
    pub is_named: bool,
    /// A cell is unset where the row lacks the column.
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Rows(Format),
    Yaml,
}

impl FileFormat {
    pub fn name(self) -> &'static str {
        match self {
            Self::Rows(format) => format.name(),
            Self::Yaml => "yaml",
        }
    }

    /// By the file's extension.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "yaml" | "yml" => Some(Self::Yaml),
            other => Format::from_extension(other).map(Self::Rows),
        }
    }

    /// That of a file, or of a folder's first.
    pub fn of_input(path: &Path) -> Option<Self> {
        Self::of(&if path.is_dir() { read::files_in(path).ok()?.into_iter().next()?.0 } else { path.to_owned() })
    }
}

impl FromStr for FileFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all: Vec<Self> = Format::ALL.map(Self::Rows).into_iter().chain([Self::Yaml]).collect();
        Error::choose("format", text, &all, Self::name)
    }
}

/// Columns that flags name, as `column` for any table or as `table.column`.
#[derive(Clone, Debug, Default)]
pub struct ColumnNames(pub Vec<String>);

impl ColumnNames {
    fn contains(&self, table: &Table, column: &str) -> bool {
        self.0.iter().any(|name| Self::is(name, table, column))
    }

    fn is(name: &str, table: &Table, column: &str) -> bool {
        name == column || name.strip_suffix(column).and_then(|it| it.strip_suffix('.')) == Some(&table.id())
    }

    /// A name that matches nothing is a slip, and passing over it could hide a difference or leak a value.
    fn check<'a>(&self, sheets: impl Iterator<Item = &'a Sheet> + Clone) -> Result<()> {
        let columns = || sheets.clone().flat_map(|sheet| sheet.table.columns.iter().map(|it| (&sheet.table, &it.name)));
        match self.0.iter().find(|name| !columns().any(|(table, column)| Self::is(name, table, column))) {
            Some(name) => Err(Error::unknown("column", name, columns().map(|(_, column)| column))),
            None => Ok(()),
        }
    }
}

#[cfg(not(feature = "parquet"))]
fn needs_parquet() -> Error {
    Error::input("this build of seed has no Parquet or Arrow")
        .help("install seed again, adding `--features parquet` to `cargo install`")
}
