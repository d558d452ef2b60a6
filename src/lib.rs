//! Deterministic test data that satisfies a real schema.
//!
//! This is the library behind the `seed` command, for use in Rust tests. Open a [`Seed`], then build rows into your
//! own types with a [`Factory`], or load them into a [`Transaction`] that is rolled back.
//!
//! ```
//! #[derive(serde::Deserialize)]
//! struct Product {
//!     name: String,
//!     price: f64,
//! }
//!
//! let seed = seedbed::Seed::from_schema("tests/cases/api/shop.yaml")?;
//! let lamps: Vec<Product> = seed.factory("Product").set("name", "Lamp").build_many(100)?;
//! assert!(lamps.iter().all(|lamp| lamp.name == "Lamp" && lamp.price > 0.0));
//! # Ok::<(), seedbed::Error>(())
//! ```
//!
//! Turn off the default features to leave out the command line. The `schemars` feature adds `Factory::of`, which
//! needs no schema but a Rust type.

// Most of the crate is private, and much of it is reached only through the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod datafile;
mod db;
mod error;
mod export;
mod expr;
mod format;
mod input;
mod json_schema;
mod library;
mod load;
mod modes;
mod output;
mod plan;
mod project;
mod recipe;
mod rows;
mod rules;
mod schema;
#[cfg(feature = "cli")]
mod serve;
mod solve;
mod source;
mod validate;
mod values;

pub use error::{Error, ErrorKind, Result};
pub use library::{Factory, Seed, Transaction};
pub use modes::Mode;

/// Makes the manual's examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
