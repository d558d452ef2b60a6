//! Rows in JSON, NDJSON and YAML: a list of maps, one map after another, or a map of tables to lists.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Collector, Field, Records, Syntax};
use crate::error::{Result, SourceFile};
use crate::input::json::Reader;
use crate::input::yaml::{self, Kind, Node};

/// Lists are read a row at a time, so that the whole tree is never in memory.
pub fn parse_json(file: &Arc<SourceFile>, syntax: Syntax) -> Result<Vec<Records>> {
    let mut reader = Reader::new(file);
    let mut tables: IndexMap<Option<String>, Collector> = IndexMap::new();
    if syntax == Syntax::Json
        && let Some(tables) = json_tables(file)?
    {
        return Ok(tables);
    }
    while let Some(first) = reader.peek() {
        let mut add_to = |name: Option<String>, row: &Node| {
            add(tables.entry(name).or_insert_with_key(|name| Collector::new(name.clone(), file)), row)
        };
        if first == b'[' {
            reader.each(b']', |reader| add_to(None, &reader.value(1)?))?;
            continue;
        }
        let line = reader.value(0)?;
        match tagged(&line) {
            Some((table, row)) => add_to(Some(table_name(table)), row)?,
            None => add_to(None, &line)?,
        }
    }
    let tables: Vec<Records> = tables.into_values().map(|rows| rows.records).collect();
    Ok(if tables.is_empty() { vec![Records::new(None, file)] } else { tables })
}

/// The parts of `{"table": "pets", "row": {...}}`, which is how NDJSON holds several tables.
fn tagged(line: &Node) -> Option<(&str, &Node)> {
    let row = line.get("row").filter(|row| row.as_map().is_some() && line.as_map().is_some_and(|it| it.len() == 2))?;
    Some((line.get("table")?.as_text()?, row))
}

/// `None` unless the file is one map in which every value is a list of maps.
fn json_tables(file: &Arc<SourceFile>) -> Result<Option<Vec<Records>>> {
    let mut reader = Reader::new(file);
    if reader.peek() != Some(b'{') {
        return Ok(None);
    }
    let (mut tables, mut is_a_row) = (Vec::new(), false);
    reader.each(b'}', |reader| {
        let mut rows = Collector::new(Some(table_name(&reader.key()?.value)), file);
        if reader.peek() == Some(b'[') {
            reader.each(b']', |reader| {
                let item = reader.value(2)?;
                is_a_row |= item.as_map().is_none();
                if is_a_row { Ok(()) } else { add(&mut rows, &item) }
            })?;
        } else {
            is_a_row = true;
            reader.value(1)?;
        }
        tables.push(rows.records);
        Ok(())
    })?;
    Ok((!is_a_row && reader.peek().is_none()).then_some(tables))
}

pub fn parse_yaml(file: &Arc<SourceFile>) -> Result<Vec<Records>> {
    let table = |name: Option<String>, items: &[Node]| {
        let mut rows = Collector::new(name, file);
        items.iter().try_for_each(|item| add(&mut rows, item))?;
        Ok(rows.records)
    };
    let is_rows = |node: &Node| node.as_list().is_some_and(|items| items.iter().all(|item| item.as_map().is_some()));
    let document = yaml::parse(file)?;
    match &document.kind {
        Kind::Map(entries) if entries.iter().all(|(_, value)| is_rows(value)) => {
            entries.iter().map(|(name, rows)| table(Some(table_name(&name.value)), rows.list()?)).collect()
        }
        _ => Ok(vec![table(None, document.one_or_many())?]),
    }
}

fn table_name(key: &str) -> String {
    key.strip_prefix("public.").unwrap_or(key).to_owned()
}

fn add(rows: &mut Collector, row: &Node) -> Result<()> {
    let entries = row.as_map().ok_or_else(|| row.expected("a row: a map of columns to values"))?;
    let mut values = Vec::with_capacity(entries.len());
    for (guess, (key, value)) in entries.iter().enumerate() {
        values.push((rows.position(key, guess)?, field(value)));
    }
    rows.push(row.place.line, values)
}

fn field(node: &Node) -> Field {
    match (&node.kind, node.to_json()) {
        // `TRUE` and `1E5` would lose their spelling, which matters if the column is text.
        (Kind::Scalar { text, .. }, json) if json.is_boolean() && text.starts_with(['T', 'F']) => {
            Field::Text(text.clone())
        }
        (_, json) => Field::of_json(json),
    }
}
