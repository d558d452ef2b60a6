//! Valid, Boundary, Invalid and Mixed: how near to the rules the rows come, and whether they break them.

mod layer;
mod tuning;
mod variant;

use std::str::FromStr;

pub use layer::Layer;
pub use tuning::Tuning;
pub use variant::{BrokenField, Change, Variant, Violation};

use crate::{Error, Result};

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
