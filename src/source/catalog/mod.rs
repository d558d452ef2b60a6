//! Reads Postgres's catalog into the model. Each query is a file in `queries/`, and runs once for the whole database.

mod ownership;
mod partitions;
mod routines;
mod rows;
mod sequences;
mod tables;
mod types;

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;

pub use self::ownership::{is_ledger_name, is_platform_schema};
pub use self::routines::Routines;
pub use self::rows::own_rows;
pub use self::tables::columns_in;
use self::types::Types;
use crate::db::Connection;
use crate::schema::{Schema, Table};
use crate::{Error, Result};

type Oid = u32;

/// Makes values come out in the one form that the model holds, until the transaction ends.
pub const TEXT_FORMS: &str = "
    set local timezone = 'UTC';
    set local datestyle = 'ISO, MDY';
    set local intervalstyle = 'postgres';
    set local extra_float_digits = 1;
    set local bytea_output = 'hex';
    set local lc_monetary = 'C';
    set local standard_conforming_strings = on;
    set local quote_all_identifiers = off;
    set local jit = off;";

pub struct Catalog {
    pub schema: Schema,
    pub routines: Routines,
    /// The bodies of the functions that adding a row to a table sets off, by its id.
    pub triggers: BTreeMap<String, Vec<String>>,
    pub notes: Vec<String>,
}

/// Reads the whole schema, and the rows of the tables that `wants_rows` picks. `db` is not inside a transaction.
pub fn read(db: &Connection, wants_rows: &dyn Fn(&Table) -> bool) -> Result<Catalog> {
    read_within(db, wants_rows, None)
}

/// Like [`read`], for a database in which others may hold locks.
pub fn read_within(
    db: &Connection,
    wants_rows: &dyn Fn(&Table) -> bool,
    lock_timeout: Option<std::time::Duration>,
) -> Result<Catalog> {
    // With no search path, every name comes out qualified.
    db.execute(&format!("begin isolation level repeatable read read only; {TEXT_FORMS} set local search_path = ''"))?;
    if let Some(limit) = lock_timeout {
        db.execute(&format!("set local lock_timeout = {}", limit.as_millis().clamp(1, i32::MAX as u128)))?;
    }
    let catalog = read_in_transaction(db, wants_rows);
    let ended = db.execute("rollback");
    catalog.and_then(|catalog| Ok(ended.map(|()| catalog)?))
}

fn read_in_transaction(db: &Connection, wants_rows: &dyn Fn(&Table) -> bool) -> Result<Catalog> {
    let mut types = Types::default();
    let routines = Routines::read(db)?;
    let tables::Tables { mut tables, triggers, notes } = tables::read(db, &mut types, &routines)?;
    rows::read(db, tables.iter_mut().filter(|table| wants_rows(table)).collect())?;
    let functions = routines.called_by_rules(db, &tables, &mut types)?;
    Ok(Catalog { schema: Schema { tables, functions, ..Schema::default() }, routines, triggers, notes })
}

/// Runs a query, and reads each row into the struct that has its columns as fields.
fn fetch<T: DeserializeOwned>(db: &Connection, query: &str) -> Result<Vec<T>> {
    let answer = db.query(&format!("select row_to_json(answer) from (\n{query}\n) answer"))?;
    let rows = answer.rows.iter().flatten().flatten().map(|json| serde_json::from_str(json));
    rows.collect::<Result<_, _>>().map_err(|cause| Error::database(format!("cannot read the catalog: {cause}")))
}
