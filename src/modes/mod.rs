//! Valid, Boundary, Invalid and Mixed: how near to the rules the rows come, and whether they break them.
//!
//! Every mode starts from the valid rows. `limits` and `wrongs` suggest values, `boundary` and `invalid` try them on a
//! row and keep those of which the [examiner](crate::validate::Examiner) is sure, and `walk` deals them out to the rows.

mod boundary;
mod cover;
mod freedom;
mod invalid;
mod keys;
mod layer;
mod ledger;
mod limits;
mod records;
mod spell;
mod subject;
mod text;
mod times;
mod tuning;
mod variant;
mod walk;
mod wrongs;

use std::str::FromStr;
use std::sync::Arc;

pub use cover::Coverage;
pub use layer::Layer;
pub use tuning::Tuning;
pub use variant::{BrokenField, Change, Variant, Violation};

use crate::recipe::Recipe;
use crate::rows::Blueprint;
use crate::schema::Schema;
use crate::solve::Target;
use crate::{Error, Result};

/// Solves, and lays a mode over the rows.
pub fn solve(schema: Arc<Schema>, recipe: &Recipe, target: Target, mode: Mode, tuning: &Tuning) -> Result<Blueprint> {
    let (mut blueprint, layer) = if tuning.cover {
        cover::solve_to_cover(&schema, recipe, target, mode, tuning)?
    } else {
        let blueprint = crate::solve::solve(schema, recipe, target)?;
        let layer = Layer::new(&blueprint, mode, tuning)?;
        (blueprint, layer)
    };
    if mode == Mode::Invalid && tuning.breaks.is_empty() {
        records::leave_out_unbreakable(&mut blueprint, &layer)?;
    }
    if mode != Mode::Valid || *tuning != Tuning::default() {
        let note = layer.note_on_valid_rows(&blueprint);
        blueprint.notes.extend(note);
        blueprint.overlay = Some(Box::new(layer));
    }
    Ok(blueprint)
}

/// Whether a database gets the valid forms of the rows, after it has refused the broken ones. In Invalid mode it gets
/// nothing, unless a key is to be broken, which takes other rows.
pub fn fills_database(blueprint: &Blueprint) -> bool {
    let only_tries = |layer: &Layer| {
        layer.mode == Mode::Invalid && !blueprint.tables().into_iter().any(|rows| layer.walk(rows).breaks_keys())
    };
    !Layer::of(blueprint).is_some_and(only_tries)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Valid,
    Boundary,
    Invalid,
    Mixed,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Boundary => "boundary",
            Self::Invalid => "invalid",
            Self::Mixed => "mixed",
        }
    }

    pub fn breaks_rules(self) -> bool {
        matches!(self, Self::Invalid | Self::Mixed)
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Error::choose("mode", text, &[Self::Valid, Self::Boundary, Self::Invalid, Self::Mixed], Self::name)
    }
}
