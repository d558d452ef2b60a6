//! Checks that a schema's parts refer to parts that exist. A snapshot may have been edited, or merged badly.

use std::collections::HashMap;

use crate::schema::{Companion, Origin, Schema, Table};

/// Gives the first fault.
pub fn check(schema: &Schema) -> Result<(), String> {
    let mut tables = HashMap::new();
    for table in &schema.tables {
        if table.name.is_empty() {
            return Err("a table has no name".into());
        }
        if tables.insert(table.id(), table).is_some() {
            return Err(format!("there are two tables named {}", table.id()));
        }
    }
    let find = |id: &str| tables.get(id).copied().ok_or_else(|| format!("there is no table {id}"));
    for table in &schema.tables {
        has_columns(table, table.uniques.iter().flat_map(|unique| unique.columns()))?;
        has_columns(table, table.checks.iter().flat_map(|check| &check.columns))?;
        for key in &table.foreign_keys {
            has_columns(table, &key.columns)?;
            has_columns(find(&key.parent)?, &key.parent_columns)?;
            if key.columns.is_empty() || key.columns.len() != key.parent_columns.len() {
                return Err(format!("the two sides of {} do not match", key.name));
            }
        }
        for Companion { table: target, values } in &table.companions {
            has_columns(find(target)?, values.keys())?;
            for origin in values.values() {
                match origin {
                    Origin::Copied(column) => has_columns(table, [column])?,
                    Origin::Sibling { companion, column } => {
                        let sibling = table.companions.get(*companion).ok_or("a companion is missing")?;
                        has_columns(find(&sibling.table)?, [column])?;
                    }
                    Origin::Constant(_) | Origin::Computed(_) => {}
                }
            }
        }
        let rows = &table.existing.rows;
        if rows.len() as u64 > table.existing.total || rows.iter().any(|row| row.len() != table.columns.len()) {
            return Err(format!("the rows of {} do not fit it", table.id()));
        }
    }
    Ok(())
}

fn has_columns(table: &Table, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<(), String> {
    let missing = names.into_iter().find(|name| table.position(name.as_ref()).is_none());
    missing.map_or(Ok(()), |name| Err(format!("{} has no column {}", table.id(), name.as_ref())))
}
