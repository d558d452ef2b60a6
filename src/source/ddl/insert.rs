//! The rows that a DDL script inserts. Only literal values can be followed without running it.

use std::collections::BTreeMap;

use super::create::names;
use super::draft::{Draft, Drafts};
use super::tokens::{Cursor, Kind, Token};
use crate::Result;
use crate::expr::Value;
use crate::schema::{Cell, Table, Type};

const MOST_ROWS: usize = 1000;
/// Stands for a value that only the database knows, such as `now()`. No SQL text holds it.
const COMPUTED: &str = "\0";

pub fn rows(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    while sql.eat_any(&["or replace", "or ignore", "or abort", "ignore", "low_priority", "into"]) {}
    let Some(place) = drafts.position(&sql.object_name()?) else { return Ok(()) };
    let table = &drafts.tables[place];
    let columns: Vec<String> = match sql.sees("(") && !sql.sees("( select") {
        true => {
            names(sql)?.iter().map(|name| Ok(table.columns[table.require(name)?].name.clone())).collect::<Result<_>>()
        }
        false => Ok(table.columns.iter().map(|column| column.name.clone()).collect()),
    }
    .map_err(|error| sql.locate(error))?;
    if !sql.eat_any(&["values", "value"]) {
        return copy(drafts, place, &columns, sql);
    }
    let table = &mut drafts.tables[place];
    for mut item in sql.items().into_iter().take_while(|item| item.sees("(")) {
        let values = item.group()?.items();
        let given = columns.iter().zip(&values).filter(|(_, value)| !value.sees("default"));
        match table.rows.len() < MOST_ROWS {
            true => table.rows.push(given.map(|(name, value)| (name.clone(), literal(value.rest))).collect()),
            false => table.unknown_rows += 1,
        }
    }
    Ok(())
}

/// Follows `INSERT ... SELECT columns FROM table`, which is how SQLite's migrations rebuild a table.
fn copy(drafts: &mut Drafts, place: usize, columns: &[String], sql: &mut Cursor<'_>) -> Result<()> {
    let mut list = *sql;
    let source = if list.eat("select") && sql.skip_past("from") { Some(sql.rest.len() + 1) } else { None };
    let source =
        source.and_then(|tail| Some((drafts.tables[drafts.position(&sql.object_name().ok()?)?].clone(), tail)));
    match source {
        Some((source, _)) if source.rows.is_empty() => {}
        Some((source, tail)) if sql.is_empty() => {
            list.rest = &list.rest[..list.rest.len() - tail];
            let mut sources: Vec<Option<usize>> =
                list.items().iter().map(|item| source.position(&item.rest.first()?.text)).collect();
            if list.sees("*") {
                sources = (0..source.columns.len()).map(Some).collect();
            }
            let cell = |row: &BTreeMap<String, Cell>, from: &Option<usize>| match from {
                Some(from) => row.get(&source.columns[*from].name).cloned(),
                None => Some(Some(COMPUTED.to_owned())),
            };
            let copy = |row| {
                columns.iter().zip(&sources).filter_map(|(name, from)| Some((name.clone(), cell(row, from)?))).collect()
            };
            drafts.tables[place].rows.extend(source.rows.iter().map(copy));
            drafts.tables[place].unknown_rows += source.unknown_rows;
        }
        _ => not_followed(drafts, place),
    }
    Ok(())
}

/// `UPDATE`, `DELETE` and `TRUNCATE`.
pub fn change(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    sql.eat_any(&["from", "table"]);
    let Some(place) = sql.object_name().ok().and_then(|name| drafts.position(&name)) else { return Ok(()) };
    let table = &mut drafts.tables[place];
    if sql.is_empty() {
        (table.rows, table.unknown_rows) = Default::default();
    } else if !table.rows.is_empty() {
        not_followed(drafts, place);
    }
    Ok(())
}

fn not_followed(drafts: &mut Drafts, place: usize) {
    let name = &drafts.tables[place].name;
    let note =
        format!("the SQL changes the rows of {name} in a way that only a database can follow; `seed load` sees them");
    if !drafts.notes.contains(&note) {
        drafts.notes.push(note);
    }
}

fn literal(tokens: &[Token]) -> Cell {
    Some(match tokens {
        [word] if word.is("null") => return None,
        [word] if word.is("true") || word.is("false") => u8::from(word.is("true")).to_string(),
        [value] if value.kind != Kind::Word => value.text.clone(),
        [sign, number] if sign.is("-") && number.kind == Kind::Number => format!("-{}", number.text),
        [prefix, digits] if prefix.is("x") => format!("\\x{}", digits.text.to_lowercase()),
        [prefix, text] if prefix.kind == Kind::Word && text.kind == Kind::Text => text.text.clone(),
        _ => COMPUTED.to_owned(),
    })
}

/// A row whose key only the database knows cannot be referred to, so it is left out.
pub fn fill_existing(draft: &Draft, table: &mut Table) {
    let mut last_id = 0;
    for row in &draft.rows {
        let cell = |(column, drafted): (&crate::schema::Column, &super::draft::DraftColumn)| {
            let given = row.get(&column.name).cloned().unwrap_or_else(|| literal(drafted.default.as_ref()?));
            if column.sequence.is_some() {
                let id = given.and_then(|id| id.parse().ok()).unwrap_or(i64::saturating_add(last_id, 1));
                last_id = last_id.max(id);
                return Some(id.to_string());
            }
            given.filter(|text| text != COMPUTED).and_then(|text| as_postgres_text(&text, &column.ty))
        };
        let cells: Vec<Cell> = table.columns.iter().zip(&draft.columns).map(cell).collect();
        let mut key =
            table.primary_key().into_iter().flat_map(|key| key.columns()).filter_map(|name| table.position(name));
        if key.all(|place| cells[place].is_some()) {
            drop(key);
            table.existing.rows.push(cells);
        }
    }
    table.existing.total = table.existing.rows.len() as u64 + draft.unknown_rows;
    for sequence in table.columns.iter_mut().filter_map(|column| column.sequence.as_mut()) {
        sequence.next = sequence.next.max(last_id.saturating_add(1));
    }
}

/// A value as MySQL or SQLite prints it, in Postgres's text form. NULL if it is none of the type, as `0000-00-00`.
pub fn as_postgres_text(text: &str, ty: &Type) -> Cell {
    if matches!(ty, Type::Text { .. } | Type::Enum { .. } | Type::Other { .. }) {
        return Some(text.to_owned());
    }
    let mut out = Vec::new();
    Value::Text(text.into()).write(ty, &mut out).ok()?;
    String::from_utf8(out).ok()
}
