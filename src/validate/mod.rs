//! Judges rows as Postgres would. The modes test each change with it, and `seed validate` each row of a file.

mod cells;
mod examiner;
mod files;
mod relations;
mod rule;
mod wish;

pub use examiner::{Cause, Examiner, Finding, Verdict};
pub use files::{ANNOTATION, Offence, Sheet, check};
pub use rule::{Rule, clauses};
