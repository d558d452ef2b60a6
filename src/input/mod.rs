//! Users' files, however they were saved: decoded to text, and parsed to trees and rows that know their places.

pub mod data;
mod emit;
#[cfg(test)]
pub mod fuzz;
mod json;
mod node;
pub mod sql;
mod text;
pub mod yaml;

pub use emit::yaml_text;
pub use text::{decode, read_bytes, read_text, source};
