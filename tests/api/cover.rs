//! `--cover` for API schemas.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{cases, generate, rows, values};

/// Chance would need thousands of records to reach all of this.
fn deep() -> Value {
    let codes: Vec<String> = (0..12).map(|code| format!("c{code}")).collect();
    let sized = json!({"type": "object", "required": ["size"], "properties": {
        "size": {"type": "integer", "minimum": 3, "maximum": 700},
    }});
    let coded = json!({"type": "array", "maxItems": 9, "items": {"enum": codes}});
    let inner = json!({"type": "object", "properties": {"part": {"oneOf": [sized, coded]}}});
    json!({"type": "object", "required": ["name"], "additionalProperties": false, "properties": {
        "name": {"type": ["string", "null"], "maxLength": 300},
        "outer": {"type": "array", "items": {"type": "object", "properties": {"inner": inner}}},
    }})
}

#[test]
fn few_records_reach_every_limit_and_choice_at_any_depth() {
    let run = generate("it.json", deep(), &["--cover", "--strict"]).succeeds().never_shows("not reached");
    let tables = run.json();
    let records = rows(&tables, "it");
    assert!(records.len() <= 20, "{}", records.len());
    let parts = values(records, "/outer/0/inner/part");
    let codes: BTreeSet<_> = parts.iter().filter_map(|part| part[0].as_str()).collect();
    assert_eq!(codes.len(), 12);
    assert!([3, 700].iter().all(|size| parts.iter().any(|part| part["size"] == *size)));
    assert!(parts.iter().any(|part| part.as_array().is_some_and(|codes| codes.len() == 9)));
    let names = values(records, "/name");
    assert!(names.contains(&&Value::Null) && names.iter().any(|name| name.as_str().is_some_and(|it| it.len() == 300)));
    assert!(records.iter().any(|record| record.get("outer").is_none()));
}

#[test]
fn every_rule_is_broken_once() {
    let tables = generate("it.json", deep(), &["--cover", "--mode", "invalid", "--annotate"]).succeeds().json();
    let broken = values(rows(&tables, "it"), "/_expected/constraint");
    assert_eq!(broken.len(), rows(&tables, "it").len());
    let part = "#/properties/outer/items/properties/inner/properties/part/oneOf";
    let deep = ["0/required", "0/properties/size/minimum", "0/properties/size/maximum", "1/maxItems", "1/items/enum"];
    let top = ["#/required", "#/additionalProperties", "#/properties/name/maxLength"];
    for rule in deep.map(|rule| format!("{part}/{rule}")).into_iter().chain(top.map(String::from)) {
        assert_eq!(broken.iter().filter(|it| ***it == rule).count(), 1, "{rule} in {broken:?}");
    }
}

#[test]
fn only_the_table_with_a_long_list_of_choices_gets_many_records() {
    let schema = json!({"$defs": {"long": {"enum": Vec::from_iter((0..140).map(|code| format!("c{code}")))}, "short": {"type": "boolean"}}});
    let tables = generate("it.json", schema, &["--cover"]).succeeds().says("Reached 142 of 142 targets").json();
    assert_eq!((rows(&tables, "long").len(), rows(&tables, "short").len()), (140, 2));
}

#[test]
fn a_target_that_no_record_can_reach_is_listed() {
    let schema = json!({"enum": ["a", "b", "c"], "not": {"const": "b"}});
    generate("it.json", schema, &["--cover"]).succeeds().says("Reached 2 of 3 targets").says("not reached: it: \"b\"");
}

#[test]
fn covering_records_keep_their_relations() {
    let tables = cases().seed(&["generate", "--schema", "shop.yaml", "--cover"]).succeeds().json();
    let products = values(rows(&tables, "Product"), "/id");
    let lists = values(rows(&tables, "Order"), "/lines");
    assert!(lists.iter().any(|lines| lines.as_array().unwrap().len() == 6));
    for line in lists.iter().flat_map(|lines| lines.as_array().unwrap()) {
        assert!(products.contains(&&line["productId"]), "{line}");
    }
}
