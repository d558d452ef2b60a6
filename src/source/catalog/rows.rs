//! The rows that tables hold already.

use crate::Result;
use crate::db::Connection;
use crate::schema::{Column, Table, Type, quote_name};

const MOST_ROWS: usize = 1000;

pub fn read(db: &Connection, tables: Vec<&mut Table>) -> Result<()> {
    let counts: String = tables.iter().map(|table| format!("select count(*) from {};", own_rows(table))).collect();
    for (table, answer) in tables.into_iter().zip(db.query_each(&counts)?) {
        table.existing.total = answer.into_value().and_then(|count| count.parse().ok()).unwrap_or(0);
        if table.existing.total > 0 && !table.columns.is_empty() {
            let columns: Vec<String> = table.columns.iter().map(|column| quote_name(&column.name)).collect();
            let (columns, rows, order) = (columns.join(", "), own_rows(table), stable_order(table));
            let query = format!("select {columns} from {rows} t order by {order} limit {MOST_ROWS}");
            table.existing.rows = db.query(&query)?.rows;
        }
    }
    Ok(())
}

/// The table for a `FROM`, without the tables that inherit from it.
pub fn own_rows(table: &Table) -> String {
    format!("{}{}", if table.partitions.is_some() { "" } else { "only " }, table.sql_name())
}

/// By the primary key and then every column, except that those which may hold random or clock values come last.
fn stable_order(table: &Table) -> String {
    let is_key = |column: &Column| table.primary_key().is_some_and(|key| key.columns().any(|name| name == column.name));
    let may_vary = |column: &Column| {
        matches!(column.ty.base(), Type::Uuid | Type::Timestamp { .. })
            || column.sequence.is_none() && column.default.as_ref().is_some_and(|default| default.contains('('))
    };
    let mut columns: Vec<&Column> = table.columns.iter().collect();
    columns.sort_by_key(|column| (may_vary(column), !is_key(column)));
    let term = |column: &Column| match column.ty.base() {
        Type::Integer { .. } | Type::Numeric(_) | Type::Enum { .. } => format!("t.{}", quote_name(&column.name)),
        _ => format!("t.{}::text collate \"C\"", quote_name(&column.name)),
    };
    // Each term that is not a plain column counts towards the 1,664 columns that a query may have.
    columns.into_iter().take(60).map(term).collect::<Vec<_>>().join(", ")
}
