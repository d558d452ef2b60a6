//! Judges rows as Postgres would. The modes test each change with it, and `seed validate` each row of a file.

mod rule;

pub use rule::{Rule, clauses};
