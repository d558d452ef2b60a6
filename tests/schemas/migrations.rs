//! How SQL is found and run.

use serde_json::json;

use super::{SNAPSHOT, names, project, pull, table};
use crate::support::{Database, Run, Sandbox, case, postgres_program};

#[test]
fn a_failure_names_the_file_the_line_and_what_postgres_said() {
    let sandbox = Sandbox::new();
    sandbox.write("migrations/1_a.sql", "create table a (id int);");
    sandbox.write("migrations/2_b.sql", "-- é\ncreate table b (\n  naïve int,\n  size hugeint\n);");
    sandbox.seed(&["pull"]).exits(2).says("type \"hugeint\" does not exist").says("2_b.sql:4:8");
    assert!(!sandbox.path(SNAPSHOT).exists());

    sandbox.write("migrations/2_b.sql", "select 1;\nselect 'open;\ncreate table b ();");
    sandbox.seed(&["pull"]).exits(2).says("never closed").says("2_b.sql:2:8");
}

#[test]
fn each_file_starts_afresh_and_sees_the_databases_settings() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "db/migrations/1_a.sql",
        "create schema app; set search_path = app; create temp table t (); create table a ()",
    );
    sandbox.write(
        "db/migrations/2_b.sql",
        "create temp table t (); create table b (); alter database shop set search_path = app",
    );
    sandbox.write("db/migrations/10_c.sql", "-- migrate:up\ncreate table c ();\n-- migrate:down\ndrop table c;");
    let (schema, _) = pull(&sandbox);
    let homes = ["a", "b", "c"].map(|name| table(&schema, name)["schema"].clone());
    assert_eq!(homes, ["app", "public", "app"]);
}

#[test]
fn a_file_that_assumes_a_transaction_gets_one() {
    let (schema, _) = pull(&project(
        "create temp table staging on commit drop as select 7 as id;
         create table t as select * from staging;
         lock table t;
         grant select on t to reporting;",
    ));
    assert_eq!(table(&schema, "t")["existing"]["rows"], json!([["7"]]));
}

#[test]
fn psql_includes_are_followed_and_its_shell_is_not() {
    let sandbox =
        project("\\set ON_ERROR_STOP on\n\\ir parts/a.sql\n\\! touch ran\nselect 'create table b ()' \\gexec\n");
    sandbox.write("parts/a.sql", "create table a ();");
    let (schema, run) = pull(&sandbox);
    assert_eq!(names(&schema["tables"]), ["a", "b"]);
    run.says("schema.sql:3: \\! is not run");
    assert!(!sandbox.path("ran").exists());

    sandbox.write("parts/a.sql", "\\ir a.sql");
    sandbox.seed(&["pull"]).exits(2).says("includes itself");
}

#[test]
fn a_dump_reads_like_the_sql_that_it_came_from() {
    let sandbox = Sandbox::new();
    let sql = std::fs::read_to_string(case("schemas/references.sql")).unwrap()
        + r"create table words (id serial primary key, word text); insert into words (word) values (E'a;\tb\\.'), (null);";
    let (expected, _) = pull(sandbox.write("schema.sql", &sql));

    let database = Database::new();
    database.sql(&sql);
    let dump = Run::from(sandbox.program(postgres_program("pg_dump")).arg(&database.url).output().unwrap()).succeeds();
    assert!(dump.stdout.contains("FROM stdin"));
    let (schema, _) = pull(sandbox.write("schema.sql", dump.stdout));
    for name in names(&expected["tables"]) {
        for part in ["columns", "foreign_keys", "checks", "existing"] {
            assert_eq!(table(&schema, name)[part], table(&expected, name)[part], "{part} of {name}");
        }
    }
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let sql =
        "create table \"café\" (\n  name text default 'Zoë' -- ünïcode\n);\ncopy \"café\" from stdin;\nÉva\n\\.\n";
    let snapshot = |bytes: Vec<u8>| {
        let sandbox = Sandbox::new();
        sandbox.write("my files/schema.sql", bytes).seed(&["pull", "--schema", "my files"]).succeeds();
        sandbox.read(SNAPSHOT)
    };
    let windows = format!("\u{feff}{}", sql.replace('\n', "\r\n"));
    let clean = snapshot(sql.into());
    assert!(clean.contains("[\"Éva\"]"), "{clean}");
    assert_eq!(snapshot(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(snapshot(windows.into()), clean);
    assert_eq!(snapshot(sql.replace("  name text", "\u{a0}\u{a0}name\u{a0}text").into()), clean);
    assert_eq!(snapshot(sql.chars().map(|c| c as u8).collect()), clean);
}

#[test]
fn a_supabase_project_is_found_from_below_and_gets_the_platform() {
    let sandbox = Sandbox::new();
    sandbox.write("supabase/config.jsonc", "{}").write("app/src/page.tsx", "");
    sandbox.write("supabase/roles.sql", "create schema made_first;");
    sandbox.write("supabase/migrations/1_a.sql", "create table made_first.a (id uuid default uuid_generate_v4());");
    let mut command = sandbox.command(&["pull", "--out", "../../schemas/default.snapshot.json"]);
    Run::from(command.current_dir(sandbox.path("app/src")).output().unwrap()).succeeds();
    let schema = super::stored(&sandbox);
    assert_eq!(names(&schema["tables"]), ["identities", "users", "a"]);
    assert_eq!(table(&schema, "users")["role"], "users");
}

#[test]
fn declared_schemas_apply_in_the_configured_order() {
    let sandbox = Sandbox::new();
    sandbox.write("supabase/schemas/a.sql", "create table a () inherits (z);");
    sandbox.write("supabase/schemas/base/z.sql", "create table z ();");
    let config = "[db.migrations]\n# schema_paths = []\nschema_paths = [\n  \"./schemas/base/*.sql\",\n  \"./schemas/*.sql\",\n]";
    let (schema, _) = pull(sandbox.write("supabase/config.toml", config));
    assert_eq!(names(&schema["tables"]), ["a", "identities", "users", "z"]);
}

#[test]
fn another_products_auth_schema_is_ordinary() {
    let (schema, _) = pull(&project(
        "create schema auth;
         create table auth.users (id uuid primary key);
         create table auth.sessions (user_id uuid references auth.users);",
    ));
    assert_eq!(names(&schema["tables"]), ["sessions", "users"]);
    assert!(table(&schema, "users")["role"].is_null());
}

#[test]
fn what_is_not_a_schema_is_refused_with_a_way_out() {
    let sandbox = Sandbox::new();
    sandbox.write("empty/notes.txt", "").write("shop.dump", b"PGDMP\x01\x0e\0\x04\x08");
    sandbox.seed(&["pull"]).exits(2).says("--schema");
    sandbox.seed(&["pull", "--schema", "missing.sql"]).exits(2).says("no schema at missing.sql");
    sandbox.seed(&["pull", "--schema", "empty"]).exits(2).says("holds no SQL migrations");
    sandbox.write("blank.sql", "").seed(&["pull", "--schema", "blank.sql"]).exits(2).says("creates no table");
    sandbox.seed(&["pull", "--schema", "shop.dump"]).exits(2).says("pg_restore");
}
