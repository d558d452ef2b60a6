//! `seed export`, judged by what reads each language.

use serde_json::json;

use super::{cases, rows};
use crate::support::{Database, Run, Sandbox, case, tool};

const BOOKS: &str = "
    create type mood as enum ('calm', 'tense');
    create table books (
      id serial primary key,
      title varchar(80) not null check (length(title) >= 2),
      pages int check (pages between 1 and 2000),
      mood mood not null,
      \"shelf marks\" text[],
      check (pages > id)
    );";

fn export(sandbox: &Sandbox, schema: &str, language: &str) -> Run {
    sandbox.seed(&["export", "--schema", schema, "--as", language]).succeeds()
}

#[test]
fn exported_ddl_makes_tables_that_take_the_generated_rows_and_export_the_same() {
    let sandbox = Sandbox::copy_of(case("schemas"));
    sandbox.copy(case("api/shop.yaml"), "shop.yaml");
    for schema in ["checks.sql", "names.sql", "references.sql", "types.sql", "uniques.sql", "shop.yaml"] {
        let (ddl, database) = (export(&sandbox, schema, "ddl").stdout, Database::new());
        database.sql(&ddl);
        database.sql(&sandbox.seed(&["generate", "--schema", schema, "--format", "sql"]).succeeds().stdout);
        let rules = |ddl: &str| {
            ["CREATE TABLE", "CHECK", "UNIQUE", "FOREIGN KEY", "NOT NULL"].map(|it| ddl.matches(it).count())
        };
        assert_eq!(rules(&export(&sandbox, &database.url, "ddl").stdout), rules(&ddl), "{schema}");
    }
}

#[test]
fn a_table_becomes_a_json_schema_with_its_simple_checks() {
    let sandbox = Sandbox::new();
    sandbox.write("books.sql", BOOKS);
    let exported = export(&sandbox, "books.sql", "json-schema");
    let books = exported.json()["$defs"]["books"].take();
    assert_eq!(books["properties"]["title"], json!({"type": "string", "maxLength": 80, "minLength": 2}));
    assert_eq!(books["properties"]["pages"], json!({"type": ["integer", "null"], "minimum": 1, "maximum": 2000}));
    assert_eq!(books["properties"]["mood"]["enum"], json!(["calm", "tense"]));
    assert_eq!(books["$comment"], "The database also checks books_check.");
    sandbox.write("books.json", exported.stdout);
    rows(&sandbox.seed(&["generate", "--schema", "books.json", "--strict"]).succeeds().json(), "books");
}

#[test]
fn an_api_schema_gives_the_same_records_after_a_round_through_json_schema() {
    let sandbox = cases();
    sandbox.seed(&["export", "--schema", "keywords.yaml", "--as", "json-schema", "--out", "again.json"]).succeeds();
    let generate = |schema| sandbox.seed(&["generate", "--schema", schema, "--strict"]).succeeds().json();
    assert_eq!(generate("again.json"), generate("keywords.yaml"));
}

#[test]
fn a_file_that_someone_else_wrote_is_not_replaced() {
    let sandbox = cases();
    sandbox.write("types.ts", "// mine");
    sandbox
        .seed(&["export", "--schema", "shop.yaml", "--as", "typescript", "--out", "types.ts"])
        .exits(2)
        .says("--force");
    assert_eq!(sandbox.read("types.ts"), "// mine");
}

#[test]
#[ignore = "needs TypeScript; run scripts/test"]
fn typescript_takes_generated_records_as_the_exported_types() {
    let sandbox = cases();
    sandbox.write("books.sql", BOOKS);
    let schemas = ["books.sql", "shop.yaml", "keywords.yaml", "blog.graphql"];
    for schema in schemas {
        let mut source = export(&sandbox, schema, "typescript").stdout;
        let tables = sandbox.seed(&["generate", "--schema", schema, "--format", "json"]).succeeds().json();
        for (name, records) in tables.as_object().unwrap() {
            source += &format!("const of{name}: {}{}[] = {records};\n", name[..1].to_uppercase(), &name[1..]);
        }
        if schema == "books.sql" {
            source += "// @ts-expect-error\nconst wrong: Books['mood'] = 'glad';\n";
        }
        sandbox.write(&format!("{schema}.ts"), source);
    }
    let mut command = sandbox.program("node");
    command.arg(tool("node_modules/typescript/bin/tsc")).args(["--strict", "--noEmit", "--lib", "es5"]);
    command.args(schemas.map(|schema| format!("{schema}.ts")));
    Run::with_input(command, b"").succeeds();
}
