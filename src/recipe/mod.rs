//! Seed files: parse, check, and point at the line that is wrong.

mod column_rule;
mod fixtures;
#[cfg(test)]
mod fuzz;
mod keys;
mod layers;
mod literal;
mod model;
mod pieces;
mod seed_file;
mod standalone;
mod storage;
mod table;
pub mod templates;

pub use fixtures::is_same_column;
pub use keys::JSON_SCHEMA;
pub use literal::{Spelling, cell_text};
pub use model::*;
pub use seed_file::{GENERATOR, SchemaSetting, SeedFile};
pub use standalone::Standalone;
pub use storage::{Bucket, StoredFile};
