//! JSON Schema: what records look like, and references between files.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use serde_json::{Value, json};

use super::{cases, generate, names, records, rows, values};
use crate::support::Sandbox;

#[test]
fn the_root_is_a_table_named_by_its_title_and_a_seed_file_sets_its_properties() {
    let schema = json!({
        "title": "Person", "type": "object", "required": ["age", "role"],
        "properties": {"age": {"type": "integer", "minimum": 18}, "role": {"enum": ["admin", "guest"]}},
    });
    let seed_file = "schema: ../p.json\ntables: {Person: {columns: {age: {range: [0, 19]}, role: {value: guest}}}}";
    let sandbox = Sandbox::new();
    sandbox.write("p.json", schema.to_string()).write("seeds/default.yaml", seed_file);
    for person in rows(&sandbox.seed(&["generate"]).succeeds().json(), "Person") {
        assert!([18, 19].contains(&person["age"].as_i64().unwrap()) && person["role"] == "guest", "{person}");
    }
}

#[test]
fn an_optional_property_is_left_out_and_a_nullable_one_is_null() {
    let schema = json!({
        "type": "object", "required": ["note"],
        "properties": {"note": {"type": ["string", "null"]}, "nickname": {"type": "string"}},
    });
    let records = records(&schema, "valid");
    let (notes, nicknames) = (values(&records, "/note"), values(&records, "/nickname"));
    assert!(notes.len() == 40 && notes.contains(&&Value::Null) && notes.iter().any(|note| note.is_string()));
    assert!((1..40).contains(&nicknames.len()) && nicknames.iter().all(|nickname| nickname.is_string()));
}

#[test]
fn nested_values_follow_their_names_and_formats() {
    let contact = json!({
        "type": "object", "required": ["email", "seenAt", "sentAt"],
        "properties": {"email": {"type": "string"}, "seenAt": {"type": "string", "format": "date-time"},
                       "sentAt": {"type": "integer", "format": "unix-time"}},
    });
    for list in records(&json!({"type": "array", "minItems": 1, "items": contact}), "valid") {
        assert!(list[0]["email"].as_str().unwrap().contains('@'), "{list}");
        assert!(chrono::DateTime::parse_from_rfc3339(list[0]["seenAt"].as_str().unwrap()).is_ok(), "{list}");
        assert!((1_500_000_000..1_800_000_000).contains(&list[0]["sentAt"].as_i64().unwrap()), "{list}");
    }
}

#[test]
fn rules_over_several_properties_hold_and_leave_the_columns_in_place() {
    let sandbox = cases();
    let run =
        |more: &[&str]| sandbox.seed(&[&["generate", "--schema", "keywords.yaml", "--count", "40"], more].concat());
    let tables = run(&["--strict"]).succeeds().json();
    for record in rows(&tables, "Conditional") {
        let postcode = record["postcode"].as_str().unwrap_or_default();
        assert!(record["country"] == "CA" || postcode.len() == 5 && postcode.parse::<u32>().is_ok(), "{record}");
        assert!(record.get("card").is_none() || record.get("billing").is_some(), "{record}");
    }
    assert!(rows(&tables, "EmailOrPhone").iter().all(|record| names(record).len() == 1));
    assert!(rows(&tables, "Overlapping").iter().map(|n| n.as_i64().unwrap()).all(|n| (n % 3 == 0) != (n % 5 == 0)));
    run(&["--table", "Conditional", "--format", "csv"]).succeeds().prints("country,postcode,card,billing\n");
}

#[test]
fn recursion_ends() {
    fn depth(tree: &Value) -> usize {
        1 + tree["children"].as_array().unwrap().iter().map(depth).max().unwrap_or(0)
    }
    let tables = cases().seed(&["generate", "--schema", "keywords.yaml", "--count", "40"]).succeeds().json();
    let deepest = rows(&tables, "Tree").iter().map(depth).max().unwrap();
    assert!((3..8).contains(&deepest), "{deepest}");
}

#[test]
fn records_are_the_same_on_any_number_of_threads_and_from_a_snapshot() {
    let sandbox = cases();
    let run = |schema, threads| sandbox.seed(&["generate", "--schema", schema, "--threads", threads]).succeeds().stdout;
    sandbox.seed(&["pull", "--schema", "keywords.yaml", "--out", "k.snapshot.json"]).succeeds();
    assert_eq!(run("keywords.yaml", "1"), run("keywords.yaml", "3"));
    assert_eq!(run("keywords.yaml", "1"), run("k.snapshot.json", "1"));
}

#[test]
fn references_reach_across_local_files_whatever_their_published_address() {
    let sandbox = Sandbox::new();
    let root = json!({
        "$id": "urn:example:order", "required": ["to"],
        "properties": {"to": {"$ref": "common%20parts/address.yaml"}},
    });
    sandbox
        .write("my api/order.json", root.to_string())
        .write("my api/common parts/address.yaml", "{required: [zip], properties: {zip: {$ref: '../codes.json#zip'}}}")
        .write("my api/codes.json", r#"{"$defs": {"zip": {"$anchor": "zip", "const": "90210"}}}"#);
    let tables = sandbox.seed(&["generate", "--schema", "my api/order.json", "--strict"]).succeeds().json();
    assert_eq!(rows(&tables, "order")[0], json!({"to": {"zip": "90210"}}));
}

#[test]
fn a_remote_reference_is_fetched_only_when_asked_for() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let schema = json!({"$ref": format!("http://{}/answer.json", server.local_addr().unwrap())});
    generate("it.json", &schema, &[]).exits(2).says("remote references are not followed").says("--remote-refs");
    server.set_nonblocking(true).unwrap();
    assert!(server.accept().is_err(), "something connected");

    server.set_nonblocking(false).unwrap();
    std::thread::spawn(move || {
        let (mut stream, _) = server.accept().unwrap();
        BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).for_each(drop);
        stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 12\r\n\r\n{\"const\":42}").unwrap();
    });
    assert_eq!(generate("it.json", &schema, &["--remote-refs", "--count", "1"]).succeeds().json(), json!({"it": [42]}));
}

#[test]
fn a_check_with_a_json_schema_is_honoured() {
    let migration = r#"
        create extension pg_jsonschema with schema extensions;
        create table devices (
          id int primary key,
          settings jsonb not null check (extensions.jsonb_matches_schema('{
            "type": "object", "required": ["volume", "tags"],
            "properties": {"volume": {"type": "integer", "minimum": 3, "maximum": 5},
                           "tags": {"type": "array", "minItems": 2, "items": {"type": "string", "maxLength": 3}}}
          }', settings)),
          extra json not null check (extensions.json_matches_schema(schema := '{"enum": [[1], 2]}', instance := extra))
        );"#;
    let tables = generate("schema.sql", migration, &["--format", "json", "--strict"]).succeeds().json();
    for device in rows(&tables, "devices") {
        let tags = device["settings"]["tags"].as_array().unwrap();
        assert!((3..=5).contains(&device["settings"]["volume"].as_i64().unwrap()), "{device}");
        assert!(tags.len() >= 2 && tags.iter().all(|tag| tag.as_str().unwrap().len() <= 3), "{device}");
        assert!([json!([1]), json!(2)].contains(&device["extra"]), "{device}");
    }
}

#[test]
fn a_format_that_cannot_have_its_length_gives_way_with_a_warning() {
    let schema =
        json!({"required": ["to"], "properties": {"to": {"type": "string", "format": "email", "maxLength": 3}}});
    let run = generate("it.json", schema, &[]).succeeds().says("the format `email` gives way to `maxLength 3`");
    assert!(rows(&run.json(), "it").iter().all(|record| record["to"].as_str().unwrap().len() <= 3));
}

#[test]
fn a_string_can_hold_json_of_its_own_schema() {
    let content = json!({"required": ["n"], "properties": {"n": {"const": 7}}});
    let schema = json!({"type": "string", "contentMediaType": "application/json", "contentSchema": content});
    for mode in ["valid", "boundary"] {
        assert!(records(&schema, mode).iter().all(|text| text == r#"{"n":7}"#));
    }
}
