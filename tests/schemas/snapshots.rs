//! Snapshots are the same in every run, and know when they are stale.

use serde_json::json;

use super::{SNAPSHOT, names, project, pull, table};
use crate::support::{Database, Sandbox};

const RESTLESS: &str = "
    create table roles (id uuid primary key default gen_random_uuid(), name text unique, made timestamptz default now(),
                        token text unique default md5(random()::text), luck int default random() * 1e6, until date);
    insert into roles (name, until) values ('admin', current_date + 30), ('member', '2031-02-03');
    insert into roles (id, name, made) values ('7c9e6679-7425-40de-944b-e07fc1f90ae7', 'fixed', '2020-01-02 03:04:05.5+00');
    create table grants (id uuid primary key default gen_random_uuid(), role uuid references roles, verb text,
                         unique (role, verb));
    insert into grants (role, verb) select id, 'read' from roles where name = 'admin';
    create table nameless (id uuid primary key default gen_random_uuid());
    insert into nameless default values;";

/// A project on a machine with no Postgres.
fn offline(sandbox: Sandbox) -> Sandbox {
    sandbox.env("SEED_PG_BIN", "nowhere")
}

#[test]
fn random_and_clock_values_do_not_reach_the_snapshot() {
    let [first, second] = [(); 2].map(|()| project(RESTLESS));
    let (schema, _) = pull(&first);
    pull(&second);
    assert_eq!(first.read(SNAPSHOT), second.read(SNAPSHOT));

    let roles = table(&schema, "roles")["existing"]["rows"].as_array().unwrap();
    let role = |name: &str| roles.iter().find(|row| row[1] == name).unwrap();
    assert_eq!(role("fixed")[0], "7c9e6679-7425-40de-944b-e07fc1f90ae7");
    assert_eq!(role("fixed")[2], "2020-01-02 03:04:05.5+00");
    assert_eq!((&role("admin")[5], &role("member")[5]), (&json!("2025-01-01"), &json!("2031-02-03")));
    assert_eq!(table(&schema, "nameless")["existing"], json!({"total": 1, "rows": []}));

    let grant = &table(&schema, "grants")["existing"]["rows"][0];
    assert_eq!(grant[1], role("admin")[0]);
    let elsewhere = Database::new();
    elsewhere.sql(RESTLESS);
    for (stand_in, truth) in
        [(&grant[0], "id from grants"), (&role("member")[3], "token from roles where name = 'member'")]
    {
        let lookup = schema["stand_ins"][stand_in.as_str().unwrap()].as_str().unwrap();
        assert_eq!(elsewhere.sql(&format!("select {lookup} = (select {truth})")), "t");
    }
}

#[test]
fn a_snapshot_stands_in_for_migrations_until_they_change() {
    let sandbox = project("create table t (id int);").env("SEED_CACHE", "off");
    pull(&sandbox);
    sandbox.seed(&["pull", "--check"]).succeeds().says("up to date");
    let sandbox = offline(sandbox);
    sandbox.seed(&["generate"]).succeeds().prints("\"t\"");

    sandbox.write("schema.sql", "create table t (id int); create table u (id int);");
    sandbox.seed(&["generate"]).exits(3).says("is older than its migrations");
    sandbox.seed(&["generate", "--schema", SNAPSHOT]).succeeds().says("is older than its migrations");
    sandbox.seed(&["generate", "--schema", SNAPSHOT, "--strict"]).exits(1);

    let sandbox = sandbox.env("SEED_PG_BIN", "");
    sandbox.seed(&["pull", "--check"]).exits(1).says("does not match");
    sandbox.seed(&["pull", "--schema", SNAPSHOT]).succeeds();
    assert_eq!(names(&super::stored(&sandbox)["tables"]), ["t", "u"]);
}

#[test]
fn the_cache_saves_the_database_and_survives_damage() {
    let sandbox = project("create table t (id int);").env("SEED_CACHE", "cache");
    let (schema, _) = pull(&sandbox);
    let entry = sandbox.path("cache/schemas").read_dir().unwrap().next().unwrap().unwrap().path();
    std::fs::write(entry, "{\"seed_snap").unwrap();
    assert_eq!(pull(&sandbox).0, schema);

    let sandbox = offline(sandbox);
    assert_eq!(pull(&sandbox).0, schema);
    sandbox.write("schema.sql", "create table t (id bigint);").seed(&["pull"]).exits(3);
}

#[test]
fn a_newer_or_damaged_snapshot_is_refused() {
    let sandbox = Sandbox::new();
    let refused = |text: &str| sandbox.write("s.json", text).seed(&["generate", "--schema", "s.json"]).exits(2);
    refused(r#"{"seed_snapshot": 2, "model": []}"#).says("version 2").says("upgrade");
    refused("{\"seed_snapshot\": 1,\n<<<<<<< HEAD").says("s.json:2").says("seed pull");
    let table = json!({"schema": "public", "name": "t", "foreign_keys": [{"parent": "gone"}]});
    refused(&json!({"seed_snapshot": 1, "schema": {"tables": [table]}}).to_string()).says("no table gone");
}

#[test]
fn pull_replaces_only_snapshots() {
    let sandbox = project("create table t (id int);");
    sandbox.write("package.json", "{\"name\": \"mine\"}");
    sandbox.seed(&["pull", "--out", "package.json"]).exits(2).says("--force");
    assert_eq!(sandbox.read("package.json"), "{\"name\": \"mine\"}");
}
