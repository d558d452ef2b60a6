//! Gives the rows that live triggers made the values that were planned for them, such as a profile's bio.

use super::catalog::Catalog;
use super::inspect::Inspector;
use super::session::attempt;
use super::write::{Outgoing, Writer};
use crate::Result;
use crate::db::Connection;
use crate::format::sql::key_known_to_triggers;
use crate::load::survey::Inspect;
use crate::rows::Blueprint;
use crate::schema::{Role, Schema, Table, Unique, quote_name, quote_text};

const ROWS_PER_BATCH: u64 = 500;

/// Merges into the tables that have grown since `plan` was made.
pub fn merge_into_signups(writer: Writer<'_>, plan: &Blueprint) -> Result<Vec<String>> {
    let Writer { db, catalog, .. } = writer;
    let mut tables = plan.tables();
    tables.retain(|rows| rows.table().role == Role::App);
    let counts = Inspector { db, catalog }.counts(&tables.iter().map(|rows| rows.table()).collect::<Vec<_>>())?;
    let mut notes = Vec::new();
    for (rows, _) in tables.into_iter().zip(counts).filter(|(rows, count)| *count > Some(rows.table().existing.total)) {
        notes.extend(merge(db, catalog, &plan.schema, &writer.prepare(rows)?)?);
    }
    Ok(notes)
}

/// No planned row's key was in the table before, so a row that has it now is a trigger's. Gives a note if the database
/// refuses the change, as a trigger that guards some columns may.
pub fn merge(db: &Connection, catalog: &Catalog, schema: &Schema, planned: &Outgoing<'_>) -> Result<Option<String>> {
    let table = planned.rows.table();
    let rehearsed = key_known_to_triggers(schema, table);
    let Some(key) = rehearsed.or_else(|| key_shared_with_parent(table)) else { return Ok(None) };
    let key: Vec<usize> = key.columns().filter_map(|name| table.position(name)).collect();
    let is_free = |place: &usize| {
        let (column, oid) = (&table.columns[*place], planned.relation.oid);
        let is_linked = catalog.foreign_keys.iter().any(|link| {
            (link.child == oid && link.columns.contains(&column.name))
                || (link.parent == oid && link.parent_columns.contains(&column.name))
        });
        !key.contains(place) && !is_linked && column.sequence.is_none()
    };
    let changed: Vec<usize> = planned.columns.iter().copied().filter(is_free).collect();
    if changed.is_empty() || !key.iter().all(|place| planned.columns.contains(place)) {
        return Ok(None);
    }
    let (mut cursor, mut script) = (planned.rows.cursor(), String::new());
    for number in 0..planned.rows.len() {
        let row = planned.with_true_keys(cursor.row(number)?);
        let sides = |place: usize| {
            (quote_name(&table.columns[place].name), row.text(place).map_or_else(|| "null".into(), quote_text))
        };
        // Without a rehearsal we do not know what the trigger meant to write, so only its gaps are filled.
        let assign = |(name, value)| match rehearsed {
            Some(_) => format!("{name} = {value}"),
            None => format!("{name} = coalesce({name}, {value})"),
        };
        let changes: Vec<String> = changed.iter().copied().map(sides).map(assign).collect();
        let matches: Vec<String> =
            key.iter().copied().map(sides).map(|(name, value)| format!("{name} = {value}")).collect();
        script +=
            &format!("update {} set {} where {};", planned.relation.rows(), changes.join(", "), matches.join(" and "));
        let ends_batch = (number + 1) % ROWS_PER_BATCH == 0 || number + 1 == planned.rows.len();
        if ends_batch && let Err(error) = attempt(db, &std::mem::take(&mut script)) {
            return Ok(Some(format!(
                "the rows that triggers made in {} keep their values: {}",
                table.id(),
                error.message
            )));
        }
    }
    Ok(None)
}

fn key_shared_with_parent(table: &Table) -> Option<&Unique> {
    let is_shared = |key: &&Unique| {
        let is_plain = key.predicate.is_none() && key.columns().count() == key.parts.len();
        is_plain && table.foreign_keys.iter().any(|link| link.columns.iter().eq(key.columns()))
    };
    table.uniques.iter().find(is_shared)
}
