//! Makes the rows that migrations insert the same in every reading.
//!
//! Random keys and clock values differ each time the migrations run. [`detect`] finds those cells, and [`pin`] gives
//! each a fixed value, with the query that finds the true one where other rows may refer to it.

mod detect;
mod pin;

use std::collections::BTreeSet;

use super::migrations::Migrations;
use crate::Result;
use crate::schema::Schema;

/// Table, row and column of each cell that differs between runs.
type Cells = BTreeSet<(usize, usize, usize)>;

/// `read_again` applies the migrations anew. It is called only where the cells' origins leave doubt.
pub fn make_steady(
    schema: &mut Schema,
    migrations: &Migrations,
    read_again: impl FnOnce() -> Result<Schema>,
) -> Result<()> {
    if schema.tables.iter().all(|table| table.existing.rows.is_empty()) {
        return Ok(());
    }
    let origins = detect::Origins::of(migrations);
    let mut varying = origins.varying_cells(schema);
    if origins.leave_doubt(schema, &varying) {
        let again = read_again()?;
        let differing = detect::differing_cells((schema, &varying), (&again, &origins.varying_cells(&again)));
        varying.extend(differing);
    }
    pin::pin(schema, varying);
    Ok(())
}

/// Table, row and column of every cell that is not NULL, with its text.
fn cells(schema: &Schema) -> impl Iterator<Item = ((usize, usize, usize), &str)> {
    schema.tables.iter().enumerate().flat_map(|(t, table)| {
        table.existing.rows.iter().enumerate().flat_map(move |(r, row)| {
            row.iter().enumerate().filter_map(move |(c, cell)| Some(((t, r, c), cell.as_deref()?)))
        })
    })
}
