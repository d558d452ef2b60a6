//! Reading schemas: migrations, dumps, running databases and snapshots.

mod absent;
mod catalog;
#[cfg(feature = "embedded")]
mod embedded;
mod migrations;
mod rehearsal;
mod scratch;
mod snapshots;

use serde_json::Value;

use crate::support::{Run, Sandbox};

const SNAPSHOT: &str = "schemas/default.snapshot.json";

fn project(sql: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", sql);
    sandbox
}

/// Runs `seed pull`, and gives the schema that it wrote.
#[track_caller]
fn pull(sandbox: &Sandbox) -> (Value, Run) {
    let run = sandbox.seed(&["pull"]).succeeds();
    (stored(sandbox), run)
}

fn stored(sandbox: &Sandbox) -> Value {
    serde_json::from_str::<Value>(&sandbox.read(SNAPSHOT)).unwrap()["schema"].take()
}

#[track_caller]
fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let found = list.as_array().into_iter().flatten().find(|item| item["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} among {:?}", names(list)))
}

#[track_caller]
fn table<'a>(schema: &'a Value, name: &str) -> &'a Value {
    named(&schema["tables"], name)
}

fn names(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(|item| item["name"].as_str()).collect()
}
