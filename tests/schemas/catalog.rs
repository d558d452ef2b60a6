//! What the catalog's contents become.

use serde_json::{Value, json};

use super::{named, names, project, pull, stored, table};
use crate::support::{Database, Sandbox};

#[test]
fn types_keep_their_limits() {
    let (schema, _) = pull(&project(
        "create type side as enum ('l', 'r');
         create domain code as varchar(4) not null default 'none' check (value <> '');
         create type pair as (side side, weight numeric(5, 2));
         create table t (a code[], b pair, c timestamptz(3), d bit(5), e int8range, f char(2), g code);",
    ));
    let column = |name| named(&table(&schema, "t")["columns"], name);
    let code = &column("a")["type"]["array"]["domain"];
    assert_eq!((&code["base"], &code["not_null"]), (&json!({"text": {"max": 4}}), &json!(true)));
    assert_eq!(names(&code["checks"]), ["code_check"]);
    let fields = &column("b")["type"]["composite"]["fields"];
    assert_eq!(named(fields, "side")["type"], json!({"enum": {"name": "public.side", "labels": ["l", "r"]}}));
    assert_eq!(named(fields, "weight")["type"], json!({"numeric": [5, 2]}));
    assert_eq!(column("c")["type"], json!({"timestamp": {"zoned": true, "precision": 3}}));
    assert_eq!(column("d")["type"], json!({"bit": {"length": 5, "varying": false}}));
    assert_eq!(column("e")["type"], json!({"range": {"integer": {"bits": 64}}}));
    assert_eq!(column("f")["type"], json!({"text": {"max": 2, "padded": true}}));
    assert_eq!(column("g")["default"], "'none'::character varying");
}

#[test]
fn every_kind_of_rule_is_read() {
    let (schema, _) = pull(&project(
        "create function half(int) returns int immutable language sql as 'select $1 / 2';
         create function small(n int) returns bool immutable language sql as 'select public.half(n) < 9';
         create function unused() returns int language sql as 'select 1';
         create table t (id int primary key, parent int, email text, gone bool, during int4range,
                         twice int generated always as (id * 2) stored, exclude using gist (during with &&));
         create unique index by_email on t (lower(email), parent) include (id) where not gone;
         alter table t add constraint late check (small(id)) not valid;
         alter table t add constraint up foreign key (parent) references t deferrable not valid;",
    ));
    let t = table(&schema, "t");
    let parts = json!([{"expression": "lower(email)", "columns": ["email"]}, "parent"]);
    assert_eq!(
        *named(&t["uniques"], "by_email"),
        json!({"name": "by_email", "parts": parts, "predicate": "(NOT gone)"})
    );
    assert_eq!(t["checks"], json!([{"name": "late", "expression": "public.small(id)", "columns": ["id"]}]));
    assert_eq!(named(&t["foreign_keys"], "up")["deferrable"], true);
    assert_eq!(t["exclusions"][0]["parts"], json!([["during", "&&"]]));
    assert_eq!(named(&t["columns"], "twice")["generated"], "(id * 2)");
    assert_eq!(names(&schema["functions"]), ["half", "small"]);
}

#[test]
fn sequences_are_found_behind_any_plain_default() {
    let (schema, _) = pull(&project(
        "create sequence shared increment 5;
         select setval('shared', 100);
         create table t (a int default nextval('shared'), b int generated always as identity (start 7),
                         c text default 'n' || nextval('shared'));",
    ));
    let sequence = |name| &named(&table(&schema, "t")["columns"], name)["sequence"];
    assert_eq!((&sequence("a")["next"], &sequence("a")["sql_name"]), (&json!(105), &json!(r#""public"."shared""#)));
    assert_eq!((&sequence("b")["next"], &sequence("b")["always"]), (&json!(7), &json!(true)));
    assert!(sequence("c").is_null());
}

#[test]
fn partitions_fold_into_their_root() {
    let (schema, _) = pull(&project(
        "create table owners (id int primary key);
         create table ranged (k int, owner int, n int) partition by range (k);
         create table low partition of ranged for values from (0) to (10);
         create table high partition of ranged for values from (20) to (30);
         alter table low add foreign key (owner) references owners, add constraint positive check (n > 0), add unique (n);
         create trigger quiet before insert on high for each row execute function suppress_redundant_updates_trigger();
         create table hashed (k int) partition by hash (k);
         create table h0 partition of hashed for values with (modulus 2, remainder 0);
         create table h1 partition of hashed for values with (modulus 4, remainder 1);
         create table h3 partition of hashed for values with (modulus 4, remainder 3);
         create table listed (k int) partition by list (k);
         create table rest partition of listed default;
         create table bare (k int) partition by list (k);
         create table heir () inherits (owners);",
    ));
    assert_eq!(names(&schema["tables"]), ["bare", "hashed", "heir", "listed", "owners", "ranged"]);
    let conditions = |name| -> Vec<Value> {
        table(&schema, name)["partitions"].as_array().unwrap().iter().map(|it| it["expression"].clone()).collect()
    };
    assert_eq!(
        (conditions("hashed"), conditions("listed"), conditions("bare")),
        (vec![json!("true")], vec![json!("true")], vec![])
    );
    let low = "((k IS NOT NULL) AND (k >= 0) AND (k < 10))";
    assert_eq!(conditions("ranged")[1], low);
    let ranged = table(&schema, "ranged");
    assert_eq!(named(&ranged["checks"], "positive")["expression"], format!("((NOT ({low})) OR (n > 0))"));
    assert_eq!(
        (names(&ranged["foreign_keys"]), names(&ranged["uniques"])),
        (vec!["low_owner_fkey"], vec!["low_n_key"])
    );
    assert_eq!(ranged["has_triggers"], true);
}

#[test]
fn ledgers_and_the_platforms_tables_appear_only_if_referred_to() {
    let (schema, _) = pull(&project(
        "create table schema_migrations (version text primary key);
         create table \"__EFMigrationsHistory\" (id text);
         create table migrations (id int, species text);
         create table files (object uuid references storage.objects);",
    ));
    assert_eq!(names(&schema["tables"]), ["identities", "users", "files", "migrations", "buckets", "objects"]);
    assert_eq!(table(&schema, "buckets")["role"], "platform");
}

#[test]
fn a_running_database_gives_rows_only_for_tables_that_the_seed_file_names() {
    let database = Database::new();
    database.sql(
        "create table people (name text); insert into people values ('Private Person');
         create table sizes (id int primary key); insert into sizes select generate_series(1500, 1, -1);",
    );
    let sandbox = Sandbox::new();
    let url = database.url.replace("postgres@", "postgres:hunter2@");
    sandbox.write("seeds/default.yaml", "tables:\n  sizes: {count: 0}\n");
    sandbox.seed(&["pull", "--schema", &url]).succeeds().never_shows("hunter2");
    let schema = stored(&sandbox);
    assert!(table(&schema, "people")["existing"].is_null());
    assert!(!sandbox.read(super::SNAPSHOT).contains("hunter2"));
    let sizes = &table(&schema, "sizes")["existing"];
    assert_eq!(
        (&sizes["total"], &sizes["rows"][999], &sizes["rows"][1000]),
        (&json!(1500), &json!(["1000"]), &Value::Null)
    );
}

#[test]
fn a_role_without_privileges_can_read_the_schema() {
    let database = Database::new();
    let role = format!("reader_{}", database.name);
    database.sql(&format!("create role {role} login; create schema closed; create table closed.t (id serial);"));
    let sandbox = Sandbox::new();
    sandbox.seed(&["pull", "--schema", &database.url_as(&role)]).succeeds();
    assert_eq!(table(&stored(&sandbox), "t")["columns"][0]["sequence"]["next"], 1);
}
