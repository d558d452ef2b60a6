//! Deterministic test data that satisfies a real schema.

#![allow(dead_code, unused_imports)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod datafile;
mod db;
mod error;
mod expr;
mod format;
mod input;
mod json_schema;
mod load;
mod modes;
mod output;
mod plan;
mod project;
mod recipe;
mod rows;
mod rules;
mod schema;
mod solve;
mod source;
mod validate;
mod values;

pub use error::{Error, ErrorKind, Result};
