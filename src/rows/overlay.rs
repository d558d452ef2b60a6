//! The place where a mode changes rows, after they are made and before anyone sees them.

use std::any::Any;

use super::{Row, TableRows};

/// Which form of its rows a table shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As the solver made them.
    Valid,
    /// With the mode's changes, except those that break a rule.
    Loadable,
    /// With all the mode's changes.
    Broken,
}

pub trait Overlay: Any + Send + Sync {
    /// The row that takes the place of a valid one, if any does. It depends on nothing but the arguments.
    fn replace(&self, rows: TableRows<'_>, number: u64, valid: &Row) -> Option<Row>;
}
