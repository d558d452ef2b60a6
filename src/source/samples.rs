//! Rows from the solver, to try on the throwaway database.

use std::sync::Arc;

use crate::Result;
use crate::recipe::Recipe;
use crate::schema::{Cell, Schema};
use crate::solve::{Target, solve};

/// A cell for each column; NULL for a generated one.
pub type Row = Vec<Cell>;

/// About `count` rows for each table that `wanted` picks, by its place in the schema.
pub fn rows(schema: Schema, count: u64, wanted: impl Fn(usize) -> bool) -> Result<Vec<Vec<Row>>> {
    let recipe = Recipe { count, ..Recipe::default() };
    let blueprint = solve(Arc::new(schema), &recipe, Target { resolves_stand_ins: true })?;
    let rows_of = |index: usize| {
        let rows = blueprint.table(index);
        let (mut cursor, width) = (rows.cursor(), rows.table().columns.len());
        let row = |number| {
            let row = cursor.row(number).ok()?;
            let cell = |column| row.text(column).filter(|_| rows.table().columns[column].generated.is_none());
            Some((0..width).map(|column| cell(column).map(str::to_owned)).collect())
        };
        (0..rows.len()).filter_map(row).collect()
    };
    Ok((0..blueprint.schema.tables.len())
        .map(|index| if wanted(index) { rows_of(index) } else { Vec::new() })
        .collect())
}
