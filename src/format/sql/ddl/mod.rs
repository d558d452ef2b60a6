//! `CREATE TABLE` and what goes with it.
//!
//! `portable` says any schema in any dialect, and needs nothing of the database. `exact` says a Postgres schema as it
//! was defined. Each decides what to keep, and `clauses` spells it.

mod clauses;
mod exact;
mod portable;

pub use portable::create_tables;
pub(super) use portable::{advance_identities, create_postgres_tables};

use crate::schema::{Dialect, Schema, Table};

/// Defines `tables` as faithfully as the dialect allows. A foreign key to any other table is left out.
pub fn define_tables(schema: &Schema, tables: &[&Table], dialect: Dialect) -> String {
    if [schema.dialect, dialect] == [Dialect::Postgres; 2] {
        return exact::definitions(schema, tables);
    }
    let part = Schema { tables: tables.iter().copied().cloned().collect(), ..schema.clone() };
    create_tables(&part, dialect).trim_start().into()
}
