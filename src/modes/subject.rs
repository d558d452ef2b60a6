//! One table as the modes see it.

use super::freedom::{Freedom, Uses};
use super::spell::Speller;
use super::{Change, Variant};
use crate::rows::{Row, TableRows};
use crate::validate::{Examiner, Verdict};

pub struct Subject {
    pub examiner: Examiner,
    pub freedom: Freedom,
}

impl Subject {
    pub fn new(rows: TableRows<'_>, uses: &Uses) -> Self {
        Self { examiner: Examiner::new(rows), freedom: Freedom::new(rows, uses) }
    }

    /// Judges the cells that were changed. The row that comes with the verdict holds its generated cells.
    pub fn examine(&self, variant: &Variant) -> (Verdict, Row) {
        let mut row = variant.row.clone();
        (self.examiner.examine(&mut row, &variant.changed_columns()), row)
    }
}

/// The means to spell a column's values, with the first valid one as a sample.
pub fn speller(rows: TableRows<'_>, column: usize) -> Speller<'_> {
    let plan = rows.plan();
    let mut cells = plan.head[plan.existing as usize..].iter().filter_map(|record| record.row.text(column));
    Speller { ty: &rows.table().columns[column].ty, sample: cells.next(), world: rows.blueprint().world }
}

impl Variant {
    pub(super) fn changed_columns(&self) -> Vec<usize> {
        self.changes.iter().map(|change| change.column).collect()
    }

    pub(super) fn set(&mut self, column: usize, cell: Option<&str>, reason: &str) {
        self.row.set(column, cell.map(str::as_bytes));
        if !self.has_changed(column) {
            self.changes.push(Change { column, reason: reason.into() });
        }
    }

    pub(super) fn with(&self, column: usize, cell: Option<&str>, reason: &str) -> Self {
        let mut variant = self.clone();
        variant.set(column, cell, reason);
        variant
    }
}
