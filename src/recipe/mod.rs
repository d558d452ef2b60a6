//! Seed files: parse, check, and point at the line that is wrong.

mod model;

pub use model::*;
