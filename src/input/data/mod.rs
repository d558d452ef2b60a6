//! Data files to records: CSV, JSON, NDJSON, YAML and SQL. No schema is needed, and nothing is converted.

mod csv;
mod documents;
mod sql;
mod sql_tokens;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use serde_json::Value as Json;

use super::text::{decode_exactly, read_bytes, unify_line_ends};
use super::yaml::Key;
use crate::error::{Error, Place, Result, SourceFile};

/// Postgres allows 1,600.
const MOST_COLUMNS: usize = 4096;

/// What cannot always be told from a CSV file itself.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub delimiter: Option<char>,
    /// Text that, without quotes, means NULL as an empty field does.
    pub null_text: Option<String>,
}

/// The rows of one table.
#[derive(Clone, Debug)]
pub struct Records {
    /// The table's name, if the file gives one: `schema.table`, or `table` in `public`.
    pub name: Option<String>,
    pub file: Arc<SourceFile>,
    /// In the order in which they first appear.
    pub columns: Vec<Key>,
    pub rows: Vec<Record>,
    /// Whether the file has only text and NULL, as CSV does.
    pub untyped: bool,
    /// What separated the fields of a CSV file.
    pub delimiter: Option<char>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub line: u32,
    /// In the order of [`Records::columns`]. Those past the end are missing.
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    /// The row does not have this key, or says `DEFAULT`.
    Missing,
    Null,
    /// Text, whose meaning depends on the column's type.
    Text(String),
    /// A number, boolean, list or map; or a JSON string that would pass for one of those, such as `"12"`.
    Typed(Box<Json>),
    /// A SQL expression that only a database can evaluate.
    Computed(String),
}

impl Field {
    pub fn of_json(json: Json) -> Self {
        match json {
            Json::Null => Self::Null,
            Json::String(text) if !passes_for_json(&text) => Self::Text(text),
            json => Self::Typed(Box::new(json)),
        }
    }
}

fn passes_for_json(text: &str) -> bool {
    match text.trim().as_bytes() {
        [] | [b'{' | b'[' | b'"', ..] | b"true" | b"false" | b"null" => true,
        [b'0'..=b'9' | b'-', ..] => text.trim().parse::<serde_json::Number>().is_ok(),
        _ => false,
    }
}

impl Record {
    pub fn field(&self, column: usize) -> &Field {
        self.fields.get(column).unwrap_or(&Field::Missing)
    }

    /// Whether it is the kind of empty row that spreadsheets leave behind.
    pub fn is_blank(&self) -> bool {
        self.fields.iter().all(|field| match field {
            Field::Missing | Field::Null => true,
            Field::Text(text) => text.trim().is_empty(),
            Field::Typed(_) | Field::Computed(_) => false,
        })
    }
}

impl Records {
    pub fn new(name: Option<String>, file: &Arc<SourceFile>) -> Self {
        Self { name, file: file.clone(), columns: Vec::new(), rows: Vec::new(), untyped: false, delimiter: None }
    }

    pub fn place(&self, record: &Record) -> Place {
        Place { file: self.file.clone(), line: record.line, column: 0 }
    }

    /// Every row takes room for every column, so a small file of rows with different columns could fill the memory.
    fn push(&mut self, record: Record) -> Result<()> {
        const CELLS_OF_ANY_FILE: usize = 1 << 22;
        const CELLS_PER_BYTE: usize = 4;
        if self.rows.len() * self.columns.len() > CELLS_OF_ANY_FILE + CELLS_PER_BYTE * self.file.text.len() {
            return Err(Error::input(format!(
                "the rows have {} columns, and nearly all cells are missing",
                self.columns.len()
            ))
            .at(&self.place(&record))
            .help("put keys that differ from row to row into one JSON column"));
        }
        self.rows.push(record);
        Ok(())
    }
}

/// Collects rows whose columns may differ from one to the next.
struct Collector {
    records: Records,
    positions: HashMap<String, usize>,
}

impl Collector {
    fn new(name: Option<String>, file: &Arc<SourceFile>) -> Self {
        Self { records: Records::new(name, file), positions: HashMap::new() }
    }

    /// The position of a column, which is added if it is new. It is most likely at `guess`.
    fn position(&mut self, name: &Key, guess: usize) -> Result<usize> {
        let columns = &mut self.records.columns;
        if columns.get(guess).is_some_and(|column| column.value == name.value) {
            return Ok(guess);
        }
        if let Some(&position) = self.positions.get(&name.value) {
            return Ok(position);
        }
        if columns.len() == MOST_COLUMNS {
            return Err(
                Error::input(format!("there are more columns than the limit of {MOST_COLUMNS}")).at(&name.place)
            );
        }
        self.positions.insert(name.value.clone(), columns.len());
        columns.push(name.clone());
        Ok(columns.len() - 1)
    }

    fn push(&mut self, line: u32, values: impl IntoIterator<Item = (usize, Field)>) -> Result<()> {
        let mut fields = Vec::with_capacity(self.records.columns.len());
        for (position, field) in values {
            fields.resize(fields.len().max(position + 1), Field::Missing);
            fields[position] = field;
        }
        self.records.push(Record { line, fields })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Csv,
    Json,
    Ndjson,
    Yaml,
    Sql,
}

impl Syntax {
    /// By the file's extension, in any letter case.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "csv" | "tsv" | "tab" | "txt" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            "ndjson" | "jsonl" => Ok(Self::Ndjson),
            "yaml" | "yml" => Ok(Self::Yaml),
            "sql" => Ok(Self::Sql),
            "xlsx" | "xls" | "ods" | "numbers" => {
                Err(Error::input(format!("{} is a workbook", path.display())).help("save the sheet as CSV"))
            }
            _ => Err(Error::input(format!("cannot tell the format of {} from its name", path.display()))
                .help("a data file ends in .csv, .tsv, .json, .ndjson, .yaml or .sql")),
        }
    }
}

/// Reads the tables of a file. CSV and NDJSON hold one; JSON, YAML and SQL may hold several.
pub fn read(path: &Path, options: &Options) -> Result<Vec<Records>> {
    let syntax = Syntax::of(path)?;
    parse(&read_data_text(path)?, syntax, options)
}

/// As [`read_text`](super::read_text), but where the file's own lines end in `\n`, a `\r` is data and is kept.
pub fn read_data_text(path: &Path) -> Result<Arc<SourceFile>> {
    let name = path.display().to_string();
    let text = decode_exactly(&name, read_bytes(path)?)?;
    let ends_in_newline = text.find(['\r', '\n']).is_some_and(|end| text.as_bytes()[end] == b'\n');
    Ok(super::source(name, if ends_in_newline { text } else { unify_line_ends(text) }))
}

pub fn parse(file: &Arc<SourceFile>, syntax: Syntax, options: &Options) -> Result<Vec<Records>> {
    match syntax {
        Syntax::Json | Syntax::Yaml if file.text.trim().is_empty() => {
            Err(Error::input(format!("{} is empty", file.name)).help("a file with no rows holds []"))
        }
        Syntax::Csv => Ok(vec![csv::parse(file, options)?]),
        Syntax::Json | Syntax::Ndjson => documents::parse_json(file, syntax),
        Syntax::Yaml => documents::parse_yaml(file),
        Syntax::Sql => sql::parse(file),
    }
}

/// The records for `table`: those under its name, or else the only ones, if they have no name.
pub fn pick(mut tables: Vec<Records>, table: &str) -> Result<Records> {
    let table = table.strip_prefix("public.").unwrap_or(table);
    let named = |wanted: &str| {
        tables.iter().position(|records| records.name.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(wanted)))
    };
    // A file may leave out the schema, and count on the search path.
    match named(table).or_else(|| named(table.split_once('.')?.1)) {
        Some(position) => Ok(tables.swap_remove(position)),
        None => {
            let names: Vec<&str> = tables.iter().filter_map(|records| records.name.as_deref()).collect();
            Err(Error::input(format!("the file has no rows for {table}")).help(match names[..] {
                [] => "rows are read from INSERT statements and COPY blocks".to_owned(),
                _ => format!("it has rows for {}; `table` chooses one", names.join(", ")),
            }))
        }
    }
}

/// Reads a setting that names a delimiter.
pub fn delimiter(text: &str) -> Result<char> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok('\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte as char),
        _ => Err(Error::input(format!("`{text}` cannot be a delimiter")).help("give one ASCII character, or `tab`")),
    }
}
