//! Boundary and Invalid records, and an independent validator's verdict on all modes.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{cases, records, values};
use crate::support::{Run, repository, tool};

fn limited() -> Value {
    let properties = json!({
        "name": {"type": "string", "minLength": 2, "maxLength": 10},
        "age": {"type": "integer", "exclusiveMinimum": 0, "maximum": 99},
    });
    let inner = json!({"type": "object", "required": ["name", "age"], "properties": properties});
    let mut schema = inner.clone();
    schema["additionalProperties"] = false.into();
    schema["properties"]["friends"] = json!({"type": "array", "maxItems": 7, "items": inner});
    schema
}

#[test]
fn boundary_records_reach_each_limit_exactly() {
    let records = records(&limited(), "boundary");
    let friends = values(&records, "/friends");
    let nested: Vec<Value> = friends.iter().flat_map(|list| list.as_array().unwrap().clone()).collect();
    for people in [&records, &nested] {
        let lengths: BTreeSet<_> =
            values(people, "/name").iter().map(|it| it.as_str().unwrap().chars().count()).collect();
        let ages: BTreeSet<_> = values(people, "/age").iter().map(|age| age.as_i64().unwrap()).collect();
        assert_eq!(
            (lengths.first(), lengths.last(), ages.first(), ages.last()),
            (Some(&2), Some(&10), Some(&1), Some(&99))
        );
    }
    let sizes: BTreeSet<_> = friends.iter().map(|list| list.as_array().unwrap().len()).collect();
    assert_eq!((sizes.first(), sizes.last()), (Some(&0), Some(&7)));
}

#[test]
fn invalid_records_miss_each_rule_narrowly() {
    let records = records(&limited(), "invalid");
    let some = |test: &dyn Fn(&Value) -> bool| records.iter().any(test);
    let length = |record: &Value| record["name"].as_str().map(|name| name.chars().count());
    assert!(some(&|it| length(it) == Some(1)) && some(&|it| length(it) == Some(11)));
    assert!(some(&|it| it["age"] == 0) && some(&|it| it["age"] == 100));
    assert!(some(&|it| it.get("name").is_none()) && some(&|it| it.get("unexpected").is_some()));
    assert!(some(&|it| it["name"].is_number() || it["age"].is_string()));
    assert!(some(&|it| it["friends"].as_array().is_some_and(|friends| friends.len() == 8)));
}

#[test]
#[ignore = "needs Python's jsonschema; run scripts/test"]
fn an_independent_validator_accepts_valid_and_boundary_records_and_rejects_invalid_ones() {
    for amount in ["--count=60", "--cover"] {
        let mut command = cases().program(tool("venv/bin/python"));
        command.current_dir(repository("")).args([
            "scripts/check_api_schemas.py",
            "--seed",
            env!("CARGO_BIN_EXE_seed"),
        ]);
        command.args([amount, "openapi", "tests/cases/api/keywords.yaml"]);
        Run::with_input(command, b"").succeeds().prints("14 passed");
    }
}

#[test]
fn the_manifest_and_the_annotation_name_the_rule_and_validate_agrees() {
    let sandbox = cases();
    let run =
        |more: &[&str]| sandbox.seed(&[&["generate", "--schema", "shop.yaml", "--table", "Order"], more].concat());
    run(&["--mode", "invalid", "--break", "range", "--out", "bad/"]).succeeds();
    let manifest: Value = sandbox.read("bad/manifest.json").parse().unwrap();
    let rules = values(manifest["violations"].as_array().unwrap(), "/constraint");
    assert_eq!(rules.len(), 10);
    assert!(rules.contains(&&json!("#/components/schemas/Order/properties/lines/items/properties/quantity/maximum")));
    sandbox.seed(&["validate", "--schema", "shop.yaml", "bad/Order.json"]).exits(1).prints("quantity/maximum");

    let mixed = run(&["--mode", "mixed", "--annotate"]).succeeds().json();
    assert!(mixed[0]["_expected"]["constraint"].is_string() && mixed[1]["_expected"].is_null(), "{mixed}");
}

#[test]
fn a_schema_that_takes_anything_has_no_invalid_records() {
    super::generate("it.json", json!({"format": "email"}), &["--mode", "invalid"]).exits(2).says("no invalid records");
}

#[test]
fn a_format_is_broken_on_request_unless_another_branch_would_take_the_value() {
    let schema = json!({"type": "object", "required": ["on", "to", "either"], "properties": {
        "on": {"type": "string", "format": "date"},
        "to": {"type": "array", "minItems": 1, "items": {"type": "string", "format": "email"}},
        "either": {"anyOf": [{"type": "string", "format": "uuid"}, {"type": "string"}]},
    }});
    let flags = ["--mode", "invalid", "--break", "format", "--annotate", "--table", "it"];
    let records = super::generate("it.json", schema, &flags).succeeds().json();
    let mut broken = BTreeSet::new();
    for record in records.as_array().unwrap() {
        let is_no_date = record["on"].as_str().unwrap().parse::<chrono::NaiveDate>().is_err();
        let is_no_email = record["to"].as_array().unwrap().iter().any(|to| !to.as_str().unwrap().contains('@'));
        assert!(is_no_date != is_no_email, "{record}");
        broken.insert(record["_expected"]["constraint"].as_str().unwrap());
    }
    assert_eq!(Vec::from_iter(broken), ["#/properties/on/format", "#/properties/to/items/format"]);
}

#[test]
fn an_item_that_contains_does_not_take_is_unevaluated() {
    let schema = json!({"contains": {"type": "string"}, "minContains": 0, "unevaluatedItems": false});
    for list in records(&schema, "invalid") {
        assert!(list.as_array().unwrap().iter().any(|item| !item.is_string()), "{list}");
    }
}
