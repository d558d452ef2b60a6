//! The embedded Postgres: when it is chosen, and that it changes nothing.

use std::path::Path;

use serde_json::Value;

use super::{project, pull, table};
use crate::support::{Sandbox, case, repository};

/// Unpacking the runtime takes a while, so all tests share the folder for it.
fn on(engine: &str, sandbox: Sandbox) -> Sandbox {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("embedded-cache");
    sandbox.env("SEED_ENGINE", engine).env("XDG_CACHE_HOME", cache).env("SEED_CACHE", "off")
}

/// What a command prints, which must not depend on the engine.
#[track_caller]
fn on_both(sandbox: impl Fn() -> Sandbox, arguments: &[&str]) -> String {
    let [installed, embedded] =
        ["installed", "embedded"].map(|engine| on(engine, sandbox()).seed(arguments).succeeds());
    let difference = installed.stdout.lines().zip(embedded.stdout.lines()).find(|(one, other)| one != other);
    assert!(installed.stdout == embedded.stdout, "{arguments:?}: {difference:#?}");
    embedded.stdout
}

fn pets_with(plan: &str) -> Sandbox {
    let sandbox = Sandbox::copy_of(case("pets"));
    sandbox.write("seeds/default.test.yaml", plan);
    on("embedded", sandbox)
}

fn verdicts(report: &Value) -> Vec<bool> {
    report["run"]["executions"].as_array().unwrap().iter().map(|case| case["passed"] == true).collect()
}

#[test]
fn both_engines_give_the_same_rows() {
    let schemas = case("schemas").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for schema in schemas.chain([case("lookups.sql"), case("pets/supabase/migrations")]) {
        let rows = on_both(Sandbox::new, &["generate", "--count", "25", "--schema", schema.to_str().unwrap()]);
        assert!(rows.to_lowercase().contains("insert into"), "{}", schema.display());
    }
}

#[test]
fn the_templates_read_as_their_snapshots_say() {
    for entry in repository("templates").read_dir().unwrap().map(Result::unwrap) {
        let (schema, snapshot) =
            (format!("template:{}", entry.file_name().display()), entry.path().join("snapshot.json"));
        let arguments = ["pull", "--check", "--schema", &schema, "--out", snapshot.to_str().unwrap()];
        on("embedded", Sandbox::new()).seed(&arguments).succeeds();
    }
}

#[test]
fn real_extensions_give_the_rows_that_their_stand_ins_do() {
    let sql = "create extension vector; create extension postgis; create extension moddatetime;
        create table places (embedding vector(3) not null, spot geography(point) not null, updated_at timestamptz);
        create index on places using hnsw (embedding vector_l2_ops);
        create trigger touch before update on places for each row execute function moddatetime(updated_at);";
    assert!(on_both(|| project(sql), &["generate"]).contains("places"));
}

#[test]
fn it_is_chosen_only_for_what_the_installed_one_lacks() {
    let is_embedded = |sql: &str| {
        let sandbox = project(&format!("{sql}; create table t as select current_setting('max_wal_senders') = '0'"));
        table(&pull(&on("", sandbox)).0, "t")["existing"]["rows"][0][0] == "t"
    };
    assert!(!is_embedded("create extension citext"));
    // The tests' Postgres is older than 18, and has no pgvector.
    assert!(is_embedded("create table u as select casefold('A')"));
    assert!(is_embedded("create extension vector"));
    assert!(!is_embedded(
        "create extension vector; create extension xml2; create table u as select xpath_list('', '')"
    ));
    on("", project("create table t (a txt)")).seed(&["pull"]).exits(2).says("type \"txt\" does not exist");
}

#[test]
fn plans_are_written_run_and_mutated_alike() {
    let pets = || Sandbox::copy_of(case("pets"));
    assert!(on_both(pets, &["plan", "--out", "-"]).contains("denied"));
    let scores = ["installed", "embedded"].map(|engine| {
        let report = on(engine, pets()).seed(&["test", "--mutate"]).succeeds().stdout;
        report[report.find("caught").unwrap()..].lines().next().unwrap().to_owned()
    });
    assert_eq!(scores[0], scores[1]);
}

#[test]
fn a_plan_outlasts_thousands_of_refusals() {
    let each: Vec<u32> = (0..6_500).collect();
    let refused = "as: anon, insert: pets, values: {name: A, weight_kg: 1}, expect: [{error_code: '42501'}]";
    let plan =
        format!("cases:\n- {{each: {each:?}, {refused}}}\n- {{as: alice, select: pets, expect: [{{count: 2}}]}}");
    let report = pets_with(&plan).seed(&["test", "--report", "json"]).succeeds().json();
    assert_eq!(verdicts(&report), [true; 6_501]);
}

#[test]
fn a_plan_goes_on_after_a_timeout_and_after_runaway_recursion() {
    let sandbox = pets_with(
        "cases:
        - {as: alice, select: visits, expect: [{error_code: '54001'}]}
        - {sql: select pg_sleep(600), timeout: 1s, expect: [ok]}
        - {as: alice, select: pets, expect: [{count: 2}]}",
    );
    sandbox.write(
        "supabase/migrations/99999999999999_loop.sql",
        "create function has_visits() returns boolean language plpgsql as 'begin return exists (select from visits); end';
         create policy again on visits as restrictive for select using (has_visits());",
    );
    assert_eq!(verdicts(&sandbox.seed(&["test", "--report", "json"]).exits(1).json()), [true, false, true]);
}
