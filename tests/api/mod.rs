//! Schemas beyond databases, and `seed export`.

mod cover;
mod errors;
mod export;
mod exporters;
mod json_schema;
mod modes;
mod openapi;
mod other_sources;

use serde_json::Value;

use crate::support::{Run, Sandbox, case};

fn cases() -> Sandbox {
    Sandbox::copy_of(case("api"))
}

/// Runs `seed generate` on a schema that is written to the file `name`.
fn generate(name: &str, schema: impl ToString, flags: &[&str]) -> Run {
    Sandbox::new().write(name, schema.to_string()).seed(&[&["generate", "--schema", name], flags].concat())
}

/// Forty records of a JSON Schema.
fn records(schema: &Value, mode: &str) -> Vec<Value> {
    let tables = generate("it.json", schema, &["--count", "40", "--mode", mode, "--strict"]).succeeds().json();
    let records = rows(&tables, "it").to_vec();
    assert_eq!(records.len(), 40);
    records
}

fn rows<'a>(tables: &'a Value, table: &str) -> &'a [Value] {
    let rows = tables[table].as_array().filter(|rows| !rows.is_empty());
    rows.unwrap_or_else(|| panic!("no rows of {table} in {tables}"))
}

/// The values that the records have at a JSON pointer.
fn values<'a>(records: &'a [Value], pointer: &str) -> Vec<&'a Value> {
    records.iter().filter_map(|record| record.pointer(pointer)).collect()
}

fn names(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}
