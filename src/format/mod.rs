//! Rows to bytes. An encoder is made once for a table, is shared by the threads, and allocates nothing for a value.

#[cfg(feature = "parquet")]
pub mod columnar;
mod copy;
mod csv;
mod json;
mod literal;
mod orm;
mod scan;
pub mod sql;

use std::ops::Range;
use std::str::FromStr;

pub use copy::CopyText;
pub use csv::Csv;
pub use json::{Json, JsonObject, JsonStyle, write_json_string, write_json_value};
pub use orm::Orm;

use crate::rows::{Row, TableRows};
use crate::schema::{Column, Table, Type};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Sql,
    Json,
    Ndjson,
    Csv,
    Parquet,
    Arrow,
}

impl Format {
    pub const ALL: [Self; 6] = [Self::Sql, Self::Json, Self::Ndjson, Self::Csv, Self::Parquet, Self::Arrow];

    /// Also its files' extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sql => "sql",
            Self::Json => "json",
            Self::Ndjson => "ndjson",
            Self::Csv => "csv",
            Self::Parquet => "parquet",
            Self::Arrow => "arrow",
        }
    }

    pub fn from_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "jsonl" => Some(Self::Ndjson),
            "arrows" | "feather" | "ipc" => Some(Self::Arrow),
            other => Self::ALL.into_iter().find(|format| format.name() == other),
        }
    }

    pub fn is_text(self) -> bool {
        !matches!(self, Self::Parquet | Self::Arrow)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Error::choose("format", text, &Self::ALL, Self::name)
    }
}

/// Two lower-case digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().flat_map(|&byte| scan::hex_digits(byte)).map(char::from).collect()
}

/// Writes the rows of one table in a text format.
pub trait Encoder: Sync {
    /// What comes before the rows.
    fn begin(&self, _out: &mut Vec<u8>) {}

    /// Appends the row with this number, which lies in [`Layout::rows`]. Rows may be encoded in any order.
    fn row(&self, number: u64, row: &Row, out: &mut Vec<u8>);

    /// What comes after the rows.
    fn end(&self, _out: &mut Vec<u8>) {}
}

/// What an encoder is to write.
#[derive(Clone)]
pub struct Layout<'a> {
    pub table: &'a Table,
    /// Places in [`Table::columns`], and so in each row.
    pub columns: &'a [usize],
    /// The numbers of the rows.
    pub rows: Range<u64>,
    /// Whether every cell is sure to be a value of its column's type. If so, a number or a date is not searched for
    /// characters to escape; if not, any text is safe in any column.
    pub well_typed: bool,
}

impl<'a> Layout<'a> {
    /// All the rows that a blueprint writes into a table.
    pub fn of(rows: TableRows<'a>) -> Self {
        Self { table: rows.table(), columns: rows.columns(), rows: 0..rows.len(), well_typed: true }
    }

    /// Each column to write, with its place in a row.
    pub fn fields(&self) -> impl Iterator<Item = (usize, &'a Column)> + use<'a> {
        let table = self.table;
        self.columns.iter().map(move |&place| (place, &table.columns[place]))
    }

    /// Whether the column's text is never empty and never holds a quote, a comma, a backslash or a control character.
    fn is_plain(&self, column: &Column) -> bool {
        use Type::*;
        let base = column.ty.base();
        let is_number = matches!(base, Bool | Integer { .. } | Oid | Numeric(_) | Real | Double);
        let is_time = matches!(base, Date | Time { .. } | Timestamp { .. } | Interval);
        self.well_typed && (is_number || is_time || matches!(base, Uuid | Inet | Cidr | MacAddr | MacAddr8))
    }
}
