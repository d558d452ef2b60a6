//! Deterministic test data that satisfies a real schema.

#![allow(dead_code, unused_imports)]

mod db;
mod error;
mod expr;
mod input;
mod recipe;
mod rows;
mod schema;
mod solve;
mod source;
mod values;

pub use error::{Error, ErrorKind, Result};
