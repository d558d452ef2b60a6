//! Reads our own text formats just far enough to tell which cells differ.

use std::hash::{DefaultHasher, Hash, Hasher};

use indexmap::IndexMap;
use serde_json::Value;

use crate::format::Format;
use crate::output::Output;

pub type Outline = IndexMap<String, TableOutline>;

#[derive(Default)]
pub struct TableOutline {
    pub rows: usize,
    /// A hash of each cell.
    pub columns: IndexMap<String, Vec<u64>>,
}

impl TableOutline {
    fn add_row<'a>(&mut self, cells: impl IntoIterator<Item = (&'a str, impl Hash)>) {
        for (name, cell) in cells {
            let mut hasher = DefaultHasher::new();
            cell.hash(&mut hasher);
            let column = self.columns.entry(name.to_owned()).or_default();
            column.resize(self.rows, 0);
            column.push(hasher.finish());
        }
        self.rows += 1;
    }

    fn add_object(&mut self, row: &Value) -> Option<()> {
        self.add_row(row.as_object()?.iter().map(|(name, cell)| (name.as_str(), cell.to_string())));
        Some(())
    }
}

/// `None` if the text is not in the output's format.
pub fn read(text: &str, output: &Output<'_>) -> Option<Outline> {
    let text = text.trim_start_matches('\u{feff}');
    let first_table = output.tables.first()?.table().id();
    match output.settings.format {
        Format::Sql => Some(sql(text)),
        Format::Json => json(text, first_table),
        Format::Ndjson => ndjson(text, &first_table),
        Format::Csv => csv(text, first_table),
        Format::Parquet | Format::Arrow => None,
    }
}

fn json(text: &str, first_table: String) -> Option<Outline> {
    let tables = match serde_json::from_str(text).ok()? {
        Value::Object(tables) => tables.into_iter().collect(),
        rows => vec![(first_table, rows)],
    };
    let read_table = |(name, rows): (String, Value)| {
        let mut table = TableOutline::default();
        rows.as_array()?.iter().try_for_each(|row| table.add_object(row))?;
        Some((name, table))
    };
    tables.into_iter().map(read_table).collect()
}

fn ndjson(text: &str, first_table: &str) -> Option<Outline> {
    let mut outline = Outline::new();
    for line in serde_json::Deserializer::from_str(text).into_iter::<Value>() {
        let line = line.ok()?;
        let (table, row) = match (line["table"].as_str(), &line["row"]) {
            (Some(table), row @ Value::Object(_)) => (table, row),
            _ => (first_table, &line),
        };
        outline.entry(table.to_owned()).or_default().add_object(row)?;
    }
    Some(outline)
}

fn csv(text: &str, name: String) -> Option<Outline> {
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
    let (header, mut table) = (reader.headers().ok()?.clone(), TableOutline::default());
    for record in reader.records() {
        table.add_row(header.iter().zip(&record.ok()?));
    }
    Some(Outline::from([(name, table)]))
}

/// Each statement's head and each row has a line of its own.
fn sql(text: &str) -> Outline {
    let mut outline = Outline::new();
    let (mut table, mut columns) = (String::new(), Vec::new());
    for line in text.lines() {
        if let Some(head) = line.strip_prefix("INSERT INTO ") {
            let (name, rest) = head.split_at(find_outside(head, ' ').unwrap_or(head.len()));
            table = unquoted(name.strip_prefix("\"public\".").unwrap_or(name));
            columns = items(rest).into_iter().map(unquoted).collect();
        } else if line.starts_with("  (") {
            outline.entry(table.clone()).or_default().add_row(columns.iter().map(String::as_str).zip(items(line)));
        }
    }
    outline
}

/// The items of a list in parentheses.
fn items(text: &str) -> Vec<&str> {
    let Some(inside) = text.trim_start().strip_prefix('(') else { return Vec::new() };
    let mut rest = &inside[..find_outside(inside, ')').unwrap_or(inside.len())];
    let mut items = Vec::new();
    while let Some(comma) = find_outside(rest, ',') {
        items.push(rest[..comma].trim());
        rest = &rest[comma + 1..];
    }
    items.push(rest.trim());
    items
}

/// The first `wanted` that is outside quotes and parentheses.
fn find_outside(text: &str, wanted: char) -> Option<usize> {
    let (mut quote, mut depth) = (None, 0);
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Some(opening), _) => quote = (c != opening).then_some(opening),
            (None, _) if c == wanted && depth == 0 => return Some(at),
            (None, '\'' | '"' | '`') => quote = Some(c),
            (None, '(') => depth += 1,
            (None, ')') => depth -= 1,
            _ => {}
        }
    }
    None
}

fn unquoted(name: &str) -> String {
    name.replace("\".\"", ".").trim_matches(['"', '`']).replace("\"\"", "\"")
}
