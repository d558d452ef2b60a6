//! Sequences, and where each stands.

use std::collections::HashMap;

use serde::Deserialize;

use super::{Oid, fetch};
use crate::Result;
use crate::db::Connection;
use crate::schema::{Sequence, quote_name};

#[derive(Deserialize)]
struct SequenceRow {
    oid: Oid,
    schema: String,
    name: String,
    start: i64,
    increment: i64,
    min: i64,
    max: i64,
    is_readable: bool,
}

pub fn read(db: &Connection) -> Result<HashMap<Oid, Sequence>> {
    let rows: Vec<SequenceRow> = fetch(db, include_str!("queries/sequences.sql"))?;
    let sql_name = |row: &SequenceRow| format!("{}.{}", quote_name(&row.schema), quote_name(&row.name));
    let ask = |row: &SequenceRow| match row.is_readable {
        true => format!("select last_value + is_called::int::numeric * {} from {};", row.increment, sql_name(row)),
        false => "select null;".to_owned(),
    };
    let answers = db.query_each(&rows.iter().map(ask).collect::<String>())?;
    let sequences = rows.iter().zip(answers).map(|(row, answer)| {
        let next = answer.into_value().and_then(|next| next.parse().ok()).unwrap_or(row.start);
        let SequenceRow { increment, min, max, .. } = *row;
        (row.oid, Sequence { sql_name: sql_name(row), next, increment, min, max, always: false })
    });
    Ok(sequences.collect())
}
