//! Schema and recipe to blueprint. All reasoning happens here, once.

use std::sync::Arc;

use crate::Result;
use crate::recipe::Recipe;
use crate::rows::Blueprint;
use crate::schema::Schema;

/// What the destination of the rows can do.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Whether it can look up [`Schema::stand_ins`], as SQL and a load can. Otherwise rows whose keys differ in every
    /// database are not used as parents.
    pub resolves_stand_ins: bool,
}

pub fn solve(_schema: Arc<Schema>, _recipe: &Recipe, _target: Target) -> Result<Blueprint> {
    todo!()
}
