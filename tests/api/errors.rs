//! Bad schemas are named with their line, and nothing in a schema is ignored in silence.

use serde_json::json;

use super::{generate, rows};

#[test]
fn a_contradiction_is_named_with_its_pointer_and_line() {
    let schema = "type: object\nrequired: [age]\nproperties:\n  age: {type: integer, minimum: 5, maximum: 3}\n";
    let run = generate("it.yaml", schema, &[]).exits(2);
    run.says("no integer satisfies `minimum 5` and `maximum 3`").says("#/properties/age").says("it.yaml:4:3");
    generate("it.yaml", "records:\n  A:\n    age: int 5..3\n", &[]).exits(2).says("`minimum 5`").says("it.yaml:3:10");
}

#[test]
fn what_has_no_values_is_refused_with_the_reason() {
    for (schema, reason) in [
        (json!(false), "the schema is `false`"),
        (json!({"allOf": [{"type": "string"}, {"type": "integer"}]}), "`type string` and `type integer`"),
        (json!({"type": "string", "pattern": "^a{5}$", "maxLength": 3}), "no string that satisfies"),
        (
            json!({"type": "object", "required": ["a"], "additionalProperties": false}),
            "`a` is required but not allowed",
        ),
        (json!({"type": "object", "required": ["a"], "properties": {"a": {"$ref": "#"}}}), "recursion never ends"),
        (json!({"oneOf": [{"type": "null"}, {"type": "null"}]}), "every value also satisfies #/oneOf/"),
        (json!({"allOf": [{"$ref": "#"}]}), "refers to itself"),
        (json!({"type": "array", "minItems": 1e12}), "more than the limit"),
    ] {
        generate("it.json", schema, &[]).exits(2).says(reason);
    }
}

#[test]
fn a_pattern_with_too_few_values_for_a_unique_list_stops_at_once() {
    let item = json!({"type": "string", "pattern": "^[ABC]$"});
    let schema = json!({"type": "array", "uniqueItems": true, "minItems": 4, "items": item});
    generate("it.json", schema, &[]).exits(2).says("needs 4 different items, but only 3 were found");
}

#[test]
fn a_part_that_cannot_exist_is_left_out_with_a_warning() {
    let schema = json!({"$defs": {
        "Broken": {"type": "string", "minLength": 3, "maxLength": 2},
        "Fine": {"properties": {"ok": {"type": "boolean"}, "deep": {"properties": {"never": {"type": "integer", "enum": ["a"]}}}}},
    }});
    let run = generate("it.json", &schema, &[]).succeeds().says("no record of `Broken` can be made");
    rows(&run.says("#/$defs/Fine/properties/deep/properties/never").json(), "Fine");
    generate("it.json", &schema, &["--strict"]).exits(1);
}

#[test]
fn a_keyword_or_format_that_is_not_honoured_is_reported() {
    let schema = "type: string\nmaxlength: 3\nformat: vin\ncontentSchema: {}\nx-internal: true\n";
    let run = generate("it.yaml", schema, &[]).succeeds().never_shows("x-internal");
    let run = run.says("it.yaml:2:1: the keyword `maxlength` is not honoured; did you mean `maxLength`?");
    run.says("the format `vin` is not honoured").says("`contentSchema` is not honoured");
    let beside =
        "$schema: http://json-schema.org/draft-07/schema#\n$ref: '#/definitions/a'\nminimum: 1\ndefinitions: {a: {}}";
    generate("it.yaml", beside, &["--strict"]).exits(1).says("ignores whatever stands beside `$ref`");
}

#[test]
fn a_malformed_schema_points_at_its_fault() {
    for (name, text, message, place) in [
        ("it.yaml", "properties:\n  a: {type: strng}", "`type` must be one of string", "it.yaml:2:7"),
        ("it.yaml", "properties:\n  a: {$ref: '#/$defs/b'}", "cannot follow `#/$defs/b`", "it.yaml:2:7"),
        ("it.yaml", "$ref: other.json", "there is no file other.json", "it.yaml:1:1"),
        ("it.yaml", "type: string\npattern: '[a'", "not a regular expression", "it.yaml:2:1"),
        ("it.yaml", "type: string\nx-seed-gen: emial", "did you mean `email`?", "it.yaml:2:1"),
        ("it.json", "{\"type\": \"object\",\n \"minimum\": }", "invalid JSON", "it.json:2"),
        ("it.json", "[{\"name\": \"Ada\"}]", "not a JSON Schema", "it.json:1"),
        ("it.yaml", "records:\n  A: {b: emial}", "did you mean `email`?", "it.yaml:2:10"),
        ("it.yaml", "records:\n  A: {b: ref B}\n  B: {c: int}", "`B` has no `id`", "it.yaml:2:10"),
        ("it.graphql", "type A {\n  b: Strng\n}", "did you mean `String`?", "it.graphql:2:3"),
        ("it.graphql", "type A {\n  b: [Int\n}", "invalid GraphQL", "it.graphql:3:1"),
        (
            "it.json",
            r#"{"type": "struct", "fields": [{"name": "a", "type": "lng"}]}"#,
            "did you mean `long`?",
            "it.json:1:53",
        ),
    ] {
        generate(name, text, &[]).exits(2).says(message).says(place);
    }
}
