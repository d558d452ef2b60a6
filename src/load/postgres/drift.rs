//! Notices, before anything is written, that a database is not what the schema describes.

use super::catalog::{Catalog, Relation};
use crate::Result;
use crate::load::drifted;
use crate::schema::{Column, Dialect, Role, Schema, Table, Type};

/// The platform's own tables differ from version to version, so only the app's are compared. Rules that differ show
/// when a row is refused.
pub fn check(schema: &Schema, catalog: &Catalog) -> Result<()> {
    let tables = schema.tables.iter().filter(|table| table.role == Role::App);
    let differences = tables.flat_map(|table| match catalog.find(table) {
        Some(relation) => column_differences(table, relation, schema.dialect),
        None => vec![format!("it has no table {}", table.id())],
    });
    drifted(differences.collect())
}

fn column_differences(table: &Table, relation: &Relation, dialect: Dialect) -> Vec<String> {
    let id = table.id();
    let changed = table.columns.iter().filter_map(|column| match relation.column(&column.name) {
        None => Some(format!("it has no column {id}.{}", column.name)),
        Some(found) if dialect == Dialect::Postgres && !has_type(column, &found.sql_type) => {
            Some(format!("{id}.{} is {} there, not {}", column.name, found.sql_type, column.sql_type))
        }
        Some(_) => None,
    });
    let added = relation.columns.iter().filter(|found| found.needs_value && table.position(&found.name).is_none());
    changed.chain(added.map(|found| format!("it has a new required column {id}.{}", found.name))).collect()
}

fn has_type(column: &Column, found: &str) -> bool {
    // Where an extension was missing, the schema was read with something else in its types' place.
    let may_be_imitated = matches!(column.ty.base(), Type::Vector { .. } | Type::Postgis { .. } | Type::Other { .. });
    let unqualified = |sql_type: &str| sql_type.rsplit('.').next().unwrap_or_default().replace('"', "");
    may_be_imitated || unqualified(&column.sql_type) == unqualified(found)
}
