//! Does the checking that silenced triggers did not: a query for each key, instead of a lookup for each row.

use std::collections::BTreeSet;

use super::catalog::{Catalog, DeferrableKey, Oid, Reference};
use crate::db::{Connection, DbError, Fields};
use crate::schema::quote_name;

/// Older rows are not ours to answer for: a constraint may be `NOT VALID`.
const IS_NEW: &str = "age(xmin) <= 0";

/// Fails as Postgres itself would have.
pub fn check_keys(db: &Connection, catalog: &Catalog, tables: &BTreeSet<Oid>) -> Result<(), DbError> {
    let foreign = catalog.foreign_keys.iter().filter(|key| tables.contains(&key.child));
    let deferrable = catalog.deferrable_keys.iter().filter(|key| tables.contains(&key.table));
    let queries = foreign.clone().map(dangling).chain(deferrable.clone().map(clashing));
    let mut answers = db.query_each(&queries.collect::<String>())?.into_iter().map(|answer| answer.into_value());
    let refusal = |code: &str, table: Oid, constraint: &str, message: String, detail: String| {
        let table = catalog.table(table);
        let (schema, table) = (Some(table.schema.clone()), Some(table.name.clone()));
        let (constraint, detail) = (Some(constraint.to_owned()), Some(detail));
        Err(Fields { code: code.into(), message, detail, schema, table, constraint, ..Fields::default() }.into())
    };
    for (key, answer) in foreign.zip(&mut answers) {
        let Some(values) = answer else { continue };
        let (columns, parent) = (key.columns.join(", "), catalog.table(key.parent).id());
        let message = format!("it violates foreign key constraint \"{}\"", key.name);
        let detail = format!("Key ({columns})=({values}) is not present in table \"{parent}\".");
        return refusal("23503", key.child, &key.name, message, detail);
    }
    for (key, answer) in deferrable.zip(answers) {
        let Some(values) = answer else { continue };
        let code = if key.operators.iter().all(|operator| operator == "=") { "23505" } else { "23P01" };
        let message = format!("it violates constraint \"{}\"", key.name);
        let detail = format!("Key ({})=({values}) conflicts with another row.", key.parts.join(", "));
        return refusal(code, key.table, &key.name, message, detail);
    }
    Ok(())
}

fn dangling(key: &Reference) -> String {
    let columns: Vec<String> = key.columns.iter().map(|name| format!("child.{}", quote_name(name))).collect();
    let present: Vec<String> = columns.iter().map(|column| format!("{column} is not null")).collect();
    let pairs = key.parent_columns.iter().zip(&key.operators).zip(&columns);
    let equal: Vec<String> = pairs.map(|((name, is), own)| format!("parent.{} {is} {own}", quote_name(name))).collect();
    format!(
        "select concat_ws(', ', {}) from {} child
         where {IS_NEW} and ({}) and not exists (select from {} parent where {}) limit 1;",
        columns.join(", "),
        key.child_rows,
        present.join(if key.match_full { " or " } else { " and " }),
        key.parent_rows,
        equal.join(" and "),
    )
}

fn clashing(key: &DeferrableKey) -> String {
    let each =
        |spell: &dyn Fn(usize) -> String, between| (0..key.parts.len()).map(spell).collect::<Vec<_>>().join(between);
    let parts = each(&|i| format!("{} as part_{i}", key.parts[i]), ", ");
    let rows = format!("(select ctid as place, {IS_NEW} as is_new, {parts} from {} where {})", key.rows, key.predicate);
    format!(
        "select concat_ws(', ', {}) from {rows} a join {rows} b on a.place <> b.place and {} where a.is_new limit 1;",
        each(&|i| format!("a.part_{i}"), ", "),
        each(&|i| format!("a.part_{i} {} b.part_{i}", key.operators[i]), " and "),
    )
}
