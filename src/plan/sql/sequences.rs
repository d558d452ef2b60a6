//! A rollback leaves sequences advanced, and then the ids of one case would depend on the cases before it.

use crate::Result;
use crate::db::Connection;
use crate::plan::request::joined;

/// Ties every sequence to the open transaction, and gives the statement that puts them back as they are now.
pub fn hold(connection: &Connection) -> Result<String> {
    let sequences: Vec<Vec<String>> = connection
        .query(include_str!("sequences.sql"))?
        .rows
        .into_iter()
        .map(|row| row.into_iter().flatten().collect())
        .collect();
    if sequences.is_empty() {
        return Ok(String::new());
    }
    let read = |sequence: &Vec<String>| format!("select {}, last_value, is_called from {}", sequence[1], sequence[0]);
    let states = connection.query(&joined(sequences.iter().map(read), " union all "))?.rows;
    let state =
        |row: &Vec<Option<String>>| format!("({})", joined(row.iter().flatten().map(|cell| format!("'{cell}'")), ", "));
    let restore = format!(
        "select setval(id::oid, value::bigint, is_called::boolean) from (values {}) state (id, value, is_called)",
        joined(states.iter().map(state), ", ")
    );
    // A restart gives a sequence new storage, which the final rollback discards.
    let restarts = joined(sequences.iter().map(|sequence| format!("alter sequence {} restart;", sequence[0])), " ");
    connection.execute(&format!("{restarts} {restore}"))?;
    let moved = "pg_sequence_last_value(id::oid) is distinct from case when is_called::boolean then value::bigint end";
    Ok(format!("{restore} where {moved}"))
}
