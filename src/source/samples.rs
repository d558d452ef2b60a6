//! Rows from the solver, to try on the throwaway database.

use std::sync::Arc;

use crate::Result;
use crate::recipe::Recipe;
use crate::rows::Blueprint;
use crate::rows::parts::Obstacle;
use crate::schema::{Cell, Schema};
use crate::solve::{Target, solve};

const FEW_ROWS: u64 = 4;

/// A cell for each column; NULL for a generated one.
pub type Row = Vec<Cell>;

/// About `count` rows for each table that `wanted` picks, by its place in the schema.
pub fn rows(schema: Schema, count: u64, wanted: impl Fn(usize) -> bool) -> Result<Vec<Vec<Row>>> {
    let blueprint = blueprint(schema, count)?;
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

/// The CHECKs that leave a table without a generated row: places in the schema, and among the table's checks.
pub fn unmet_checks(schema: &Schema) -> Result<Vec<(usize, usize)>> {
    let blueprint = blueprint(schema.clone(), FEW_ROWS)?;
    let unmet = |index: usize| {
        let plan = &blueprint.plans[index];
        let Some(Obstacle::Condition(at)) = plan.obstacle.filter(|_| plan.len == plan.existing) else { return None };
        // What the database accepts of a rule that reads the clock depends on the day.
        let rule = Some(&plan.rules.conditions[at]).filter(|rule| !rule.reads_clock)?;
        Some((index, schema.tables[index].checks.iter().position(|check| check.name == rule.name)?))
    };
    Ok((0..schema.tables.len()).filter_map(unmet).collect())
}

fn blueprint(schema: Schema, count: u64) -> Result<Blueprint> {
    solve(Arc::new(schema), &Recipe { count, ..Recipe::default() }, Target { resolves_stand_ins: true })
}
