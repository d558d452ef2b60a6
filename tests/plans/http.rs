//! Running a plan against an API.

use serde_json::Value;

use super::gateway::Gateway;
use super::{executions, library, migrated, pets, pets_with, tally, tested};
use crate::support::{Cluster, Database, Lite, Sandbox};

fn served(sandbox: Sandbox, transaction_end: &str) -> (Sandbox, Database, Gateway) {
    let database = migrated(&sandbox);
    sandbox.seed(&["load", "--db", &database.url]).succeeds();
    let gateway = Gateway::start(&database, transaction_end);
    (Gateway::with_keys(sandbox).env("DATABASE_URL", ""), database, gateway)
}

/// PostgREST's own errors are worded differently from one version to the next.
fn comparable(execution: &Value) -> Value {
    let mut response = execution["response"].clone();
    if let Some(code) = response["error"]["code"].as_str().filter(|code| code.starts_with("PGRST")) {
        response["error"] = code.into();
    }
    // Its rollback leaves sequences advanced.
    if response["status"] == 201 {
        response["data"].as_array_mut().into_iter().flatten().for_each(|row| row["id"] = Value::Null);
    }
    response
}

#[test]
#[ignore = "needs PostgREST; run scripts/test"]
fn sql_and_postgrest_give_the_same_responses() {
    let written = pets();
    written.seed(&["plan", "--force"]).succeeds();
    for (sandbox, plan, code) in
        [(library(), "default", 0), (pets(), "default", 0), (pets(), "wrong", 1), (written, "default", 0)]
    {
        let (sandbox, database, gateway) = served(sandbox, "rollback");
        let plan = format!("seeds/{plan}.test.yaml");
        let over_sql = executions(&tested(&sandbox, &["--plan", &plan, "--db", &database.url]).exits(code));
        let over_http = executions(&tested(&sandbox, &["--plan", &plan, "--db", &database.url, "--url", &gateway.url]));
        let ran: Vec<_> = over_sql.iter().zip(&over_http).filter(|(_, http)| http["skipped"].is_null()).collect();
        assert!(ran.len() > over_sql.len() / 3, "{plan}");
        let differing =
            ran.iter().filter(|(sql, http)| (comparable(sql), &sql["passed"]) != (comparable(http), &http["passed"]));
        let differing: String = differing
            .map(|(sql, http)| format!("{}\n  {}\n  {}\n", sql["name"], sql["response"], http["response"]))
            .collect();
        assert!(differing.is_empty(), "{differing}");
    }
}

#[test]
#[ignore = "needs PostgREST; run scripts/test"]
fn writes_are_real_users_sign_in_once_and_no_control_writes() {
    let plan = r#"
cases:
  - {as: bob, delete: pets, where: {name: Rex}, expect: [denied]}
  - {as: bob, update: pets, values: {name: Mine}, where: {name: Rex}, expect: [denied]}
  - {as: bob, insert: pets, values: {name: Spy, weight_kg: 1, owner_id: "{{users.alice.id}}"}, expect: [denied]}
  - {as: bob, insert: pets, values: {name: Kit, weight_kg: 1}}
  - {as: bob, delete: pets}
  - {as: bob, sql: select 1}
  - {as: {user: bob, claims: {aal: aal2}}, select: pets}
"#;
    let (sandbox, database, gateway) = served(pets_with(plan), "commit");
    let run = tested(&sandbox, &["--url", &gateway.url]).succeeds().says("writes are real").never_shows("sb_secret");
    assert_eq!(tally(&run), [4, 0, 3]);
    assert_eq!(database.sql("select string_agg(name, ' ' order by name) from pets"), "Fin Kit Rex Tom");
    let log = gateway.log.lock().unwrap().clone();
    assert_eq!(log.iter().filter(|(request, _)| request.contains("/auth/")).count(), 1);
    let by_service: Vec<_> = log.iter().filter(|(_, is_secret)| *is_secret).map(|(request, _)| &request[..4]).collect();
    assert_eq!(by_service, ["GET ", "GET "]);

    sandbox.seed(&["test", "--url", &gateway.url, "--db", &database.url, "--reset"]).succeeds();
    assert_eq!(database.count("pets"), 4);
    let without_secret = sandbox.env("SUPABASE_SECRET_KEY", "");
    without_secret.seed(&["test", "--url", &gateway.url]).prints("`denied` needs SUPABASE_SECRET_KEY");
}

#[test]
#[ignore = "needs PostgREST; run scripts/test"]
fn edge_functions_are_called_and_files_come_back() {
    let plan = r#"
cases:
  - {function: echo, args: {n: 1}, headers: {x-tag: a}, expect: [{row: {method: POST, body: {n: 1}, tag: a}}, {not: file}]}
  - {function: echo, method: get, expect: [{row: {method: GET}}]}
  - {function: gone, expect: [{status: 404}, {error: no such route}]}
  - {storage: download, bucket: photos, path: a b/rex.txt, expect: [file, {row: {size: 4, text: woof}}]}
  - {function: slow, timeout: 100ms}
"#;
    let (sandbox, _database, gateway) = served(pets_with(plan), "commit");
    sandbox
        .seed(&["test", "--url", &gateway.url])
        .exits(1)
        .prints("an answer within 100ms")
        .prints("4 passed, 1 failed");
}

/// That server sends no body for a download, so an allowed one is tested against the mock.
#[test]
#[ignore = "needs @supabase/lite; run scripts/test"]
fn users_sign_in_and_storage_obeys_its_policies() {
    const SCHEMA: &str = "
        create table notes (id serial primary key, author uuid not null references auth.users);
        alter table notes enable row level security;
        grant select on notes to anon, authenticated, service_role;
        create policy own on notes for select using (author = auth.uid());";
    const PLAN: &str = r#"
vars: {folder: "{{users.alice.id}}"}
cases:
  - {as: alice, select: notes, expect: [{count: 1}]}
  - {as: bob, select: notes, expect: [denied]}
  - {as: alice, storage: upload, bucket: docs, path: "{{folder}}/a b.txt", file: note.txt}
  - {as: bob, storage: upload, bucket: docs, path: "{{folder}}/spy.txt", file: note.txt, expect: [denied]}
  - {as: bob, storage: download, bucket: docs, path: "{{folder}}/a b.txt", expect: [denied, {not: file}]}
  - {as: bob, storage: download, bucket: docs, path: "{{folder}}/none.txt", expect: [{not: denied}]}
  - {as: alice, storage: copy, bucket: docs, path: "{{folder}}/a b.txt", to: "{{folder}}/copy.txt"}
  - {as: alice, storage: move, bucket: docs, path: "{{folder}}/copy.txt", to: "{{folder}}/moved.txt"}
  - {as: bob, storage: remove, bucket: docs, path: "{{folder}}/a b.txt", expect: [denied]}
  - {as: alice, storage: remove, bucket: docs, path: ["{{folder}}/a b.txt"], expect: [{count: 1}]}
  - {as: alice, storage: list, bucket: docs, path: "{{folder}}", expect: [{count: 1}, {contains: moved.txt}]}
"#;
    let cluster = Cluster::start();
    let lite = Lite::start(cluster.database(), SCHEMA);
    lite.db.sql(
        "insert into storage.buckets (id, name) values ('docs', 'docs');
         create policy own on storage.objects to authenticated using (name like auth.uid() || '/%')",
    );
    let seeds = "schema: ../schema.sql\nusers: {named: {alice: {}, bob: {}}}\n\
                 tables: {notes: {count: 1, rows: {hers: {author: '{{users.alice.id}}'}}}}";
    let sandbox = Sandbox::new()
        .env("SUPABASE_SECRET_KEY", Lite::SECRET_KEY)
        .env("SUPABASE_PUBLISHABLE_KEY", Lite::PUBLISHABLE_KEY);
    sandbox
        .write("schema.sql", SCHEMA)
        .write("seeds/default.yaml", seeds)
        .write("seeds/note.txt", "hello")
        .write(super::PLAN, PLAN);
    sandbox.seed(&["test", "--url", &lite.url]).exits(3).says("run `seed load` first");
    sandbox.seed(&["test", "--url", &lite.url, "--db", &lite.db.url]).succeeds().prints("11 passed");
}
