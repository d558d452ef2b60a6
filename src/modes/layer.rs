//! A mode, made ready for one blueprint.

use super::{Mode, Tuning, Variant};
use crate::Result;
use crate::rows::{Blueprint, TableRows};

pub struct Layer {
    pub mode: Mode,
}

impl Layer {
    /// Leaves the blueprint as it is, so that one set of valid rows can be seen in several modes.
    pub fn new(blueprint: &Blueprint, mode: Mode, tuning: &Tuning) -> Result<Self> {
        tuning.validate(mode, &blueprint.schema)?;
        Ok(Self { mode })
    }

    /// The layer that a blueprint's rows go through, unless they are plain valid ones.
    pub fn of(blueprint: &Blueprint) -> Option<&Self> {
        (blueprint.overlay.as_deref()? as &dyn std::any::Any).downcast_ref()
    }

    /// What the mode makes of one row.
    pub fn variant(&self, rows: TableRows<'_>, number: u64) -> Result<Variant> {
        Ok(Variant::unchanged(rows.valid().cursor().row(number)?, rows.table().columns.len()))
    }
}
