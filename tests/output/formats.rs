//! Every format carries the same values into a real Postgres.

use serde_json::{Value, json};

use super::{generate, library, load_folder, project, read_json};
use crate::support::{Database, Sandbox, case};

const TYPES: &str = r#"
    create extension hstore;
    create type pair as (n numeric, "the text" text, at timestamptz, doc jsonb);
    create type mood as enum ('a,b', 'it''s');
    create domain moments as timestamp[];"#;

/// Values that some format must escape or spell specially, and whether JSON has them exactly as `to_json` does.
const AWKWARD: &[(&str, &str, bool)] = &[
    ("text", "", true),
    ("text", "\\.", true),
    ("text", "\\N", true),
    ("text", "NULL", true),
    ("text", " it's \"so\", \\'; -- $$ :name ", true),
    ("text", "ends in \\", true),
    ("text", "a\tb\r\nc\n\u{1}\u{1a}f\u{7f} 名前 🌱", true),
    ("mood", "it's", true),
    ("bool", "f", true),
    ("bigint", "-9223372036854775808", true),
    ("oid", "4294967295", true),
    ("numeric", "NaN", true),
    ("numeric", "-0.000000000000000000010", true),
    ("float8", "-Infinity", true),
    ("float8", "1.7976931348623157e+308", true),
    ("real", "1e-45", true),
    ("money", "-$1,234.50", true),
    ("timestamptz", "2025-03-04 10:11:12.5+00", true),
    ("timestamptz", "0044-03-15 10:00:00+00 BC", true),
    ("timestamp", "12025-03-04 10:11:12", true),
    ("timestamp", "-infinity", true),
    ("timetz", "10:11:12+02", true),
    ("interval", "-1 days +02:00:00", true),
    ("bytea", "\\x005c27", true),
    ("jsonb", r#"{"a": "it's \"so\"\n", "b": [null]}"#, true),
    ("tstzrange", r#"["2025-01-01 00:00:00+00",)"#, true),
    ("text[]", r#"{"",NULL,"NULL","a,\"b\"\\","{}"}"#, true),
    ("text[]", "{}", true),
    ("int[]", "{{1,2},{3,NULL}}", true),
    ("mood[]", r#"{"a,b",it's}"#, true),
    ("moments", r#"{"2025-03-04 10:11:12"}"#, true),
    ("jsonb[]", r#"{"{\"a\": 1}",2}"#, true),
    ("pair", r#"(1.50,"a ""b"" \\","2025-03-04 10:11:12+00",[1])"#, true),
    ("pair", "(,,,)", true),
    ("pair[]", r#"{"(1,\"a b\",,)",NULL}"#, true),
    ("jsonb[]", r#"{"[1, 2]",[3]}"#, false),
    ("jsonb[]", r#"{"null"}"#, false),
    ("pair", "(,,,null)", false),
    ("hstore", r#""a"=>"\"", "b c"=>NULL"#, false),
];

#[test]
fn awkward_values_survive_every_format() {
    let tables = AWKWARD.iter().enumerate().map(|(n, (ty, _, _))| format!("create table t{n} (v {ty});"));
    let sandbox = project(&(TYPES.to_owned() + &tables.collect::<String>()));
    let given =
        |(n, (_, text, _))| (format!("t{n}"), json!({"count": 2, "rows": {"a": {"v": text}, "b": {"v": null}}}));
    let tables: Value = AWKWARD.iter().copied().enumerate().map(given).collect();
    sandbox.write("seeds/default.yaml", json!({"tables": tables}).to_string().replace('\u{7f}', "\\u007f"));

    let expected = Database::new();
    let insert = |(n, (_, text, _))| format!("insert into t{n} values ($value${text}$value$), (null);");
    expected
        .apply(sandbox.path("schema.sql"))
        .sql(&AWKWARD.iter().copied().enumerate().map(insert).collect::<String>());
    assert_all_formats_give(&sandbox, Database::new, Some(expected.contents()));

    for (n, _) in AWKWARD.iter().enumerate().filter(|(_, (_, _, is_as_to_json))| *is_as_to_json) {
        let theirs = expected.sql(&format!("select json_agg(t order by ctid) from t{n} t"));
        assert_eq!(read_json(&sandbox, &format!("json/t{n}.json")), serde_json::from_str::<Value>(&theirs).unwrap());
    }
}

#[test]
fn every_case_loads_alike_as_sql_csv_and_json() {
    for path in case("schemas").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let schema = std::fs::read_to_string(path).unwrap();
        let blank = if schema.contains("auth.") { Database::supabase } else { Database::new };
        assert_all_formats_give(&project(&schema), blank, None);
    }
}

/// Without `expected`, the others must give what SQL gave.
fn assert_all_formats_give(sandbox: &Sandbox, blank: fn() -> Database, mut expected: Option<String>) {
    for format in ["sql", "csv", "json", "ndjson"] {
        let database = blank();
        let before = database.apply(sandbox.path("schema.sql")).contents();
        if format == "sql" {
            database.transaction(&generate(sandbox, "--strict").succeeds().stdout);
        } else {
            generate(sandbox, &format!("--format {format} --out {format}")).succeeds();
            load_folder(sandbox, format, &database);
        }
        let contents = database.contents();
        assert_ne!(contents, before);
        let expected = expected.get_or_insert_with(|| contents.clone());
        let difference = contents.lines().zip(expected.lines()).find(|(ours, theirs)| ours != theirs);
        assert!(contents == *expected, "{format} differs: {difference:#?}");
    }
}

#[test]
fn json_is_an_object_of_tables_or_one_array() {
    let sandbox = library();
    let all = generate(&sandbox, "--format JSON").succeeds().json();
    assert_eq!(all.as_object().unwrap().keys().collect::<Vec<_>>(), ["authors", "books"]);
    assert_eq!(generate(&sandbox, "--format json --table public.books").json(), all["books"]);
    assert_eq!(generate(&sandbox, "--format json --table books --table authors").json(), all);
    assert_eq!(generate(&sandbox, "--format json --table books --count books=0").json(), json!([]));
    assert_eq!(generate(&sandbox, "--format json --count 0").json(), json!({}));
    generate(&sandbox, "--table boks").exits(2).says("did you mean `books`?");
}

#[test]
fn several_tables_in_one_stream_are_tagged_or_refused() {
    let sandbox = library();
    let all = generate(&sandbox, "--format json").json();
    let lines = generate(&sandbox, "--format ndjson").succeeds().stdout;
    let last: Value = serde_json::from_str(lines.lines().last().unwrap()).unwrap();
    assert_eq!(last, json!({"table": "books", "row": all["books"][9]}));
    assert_eq!(generate(&sandbox, "--format csv").exits(2).says("--table books").stdout, "");
}

#[test]
fn a_spreadsheet_gets_no_formula() {
    let sandbox = project("create table notes (body text, n int, done bool);");
    let rows = "tables: {notes: {count: 1, rows: {a: {body: '=1+1', n: -5, done: true}}}}";
    sandbox.write("seeds/default.yaml", rows);
    assert_eq!(generate(&sandbox, "--spreadsheet").succeeds().stdout, "\u{feff}body,n,done\r\n\"'=1+1\",-5,TRUE\r\n");
    assert_eq!(generate(&sandbox, "--format csv").stdout, "body,n,done\n=1+1,-5,t\n");
    generate(&sandbox, "--spreadsheet --format json").exits(2).says("is for CSV");
}
