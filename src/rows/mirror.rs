//! How a row that a trigger would make takes its cells from the row that fires the trigger.

use super::Row;
use crate::expr::{Expr, Value};
use crate::rules::text_of;
use crate::schema::{Cell, Type};

/// One cell of a companion.
#[derive(Clone)]
pub struct Transfer {
    pub column: usize,
    pub ty: Type,
    pub take: Take,
    /// It ties the companion to its source. Any other cell gives way to a fresh value if a rule refuses it.
    pub is_bound: bool,
    /// A NULL marks the row as one of its kind. Otherwise the app would go on to fill the column, and so do we.
    pub keeps_null: bool,
}

#[derive(Clone)]
pub enum Take {
    Constant(Cell),
    Copied(usize),
    Computed(Expr),
    /// A column of another companion of the same row, which only the solver can find.
    Sibling {
        companion: usize,
        table: usize,
        column: usize,
    },
}

impl Transfer {
    /// The cell, unless it is to be fresh. `from` is the source row, or the sibling.
    pub fn cell(&self, from: &Row) -> Option<Cell> {
        let cell = match &self.take {
            Take::Constant(cell) => cell.clone(),
            Take::Copied(column) | Take::Sibling { column, .. } => match from.text(*column) {
                Some(text) => Some(text_of(&Value::parse(text, &self.ty).ok()?, &self.ty)?),
                None => from.is_set(*column).then_some(None)?,
            },
            Take::Computed(expr) => Some(text_of(&expr.eval(from).ok()?, &self.ty)?),
        };
        (cell.is_some() || self.keeps_null).then_some(cell)
    }
}

/// A tail in which each row is the companion of the next row in another table's tail, as profiles are of users.
pub struct Mirror {
    pub source: usize,
    /// The position of the source of the tail's first row.
    pub first_source: u64,
    pub source_steps: Vec<usize>,
    pub transfers: Vec<Transfer>,
}
