//! Running a plan over SQL.

use std::process::Command;

use super::{executions, library, migrated, pets, pets_with, tally, tested};
use crate::support::{Run, Sandbox, case, wait_until};

#[test]
fn a_right_plan_passes_and_a_wrong_one_fails_every_case() {
    let sandbox = Sandbox::copy_of(case("pets"));
    sandbox.seed(&["test"]).succeeds().prints("ok    an owner sees her own pets").prints("11 passed, 0 failed");
    assert_eq!(tally(&tested(&sandbox, &["--plan", "seeds/wrong.test.yaml"]).exits(1)), [0, 12, 0]);
}

#[test]
fn every_kind_of_request_runs_over_sql() {
    assert_eq!(tally(&tested(&library(), &[]).succeeds())[1..], [0, 0]);
}

#[test]
fn a_named_database_is_left_as_it_was_whether_empty_or_loaded() {
    let sandbox = pets();
    let database = migrated(&sandbox);
    let state = || (database.contents(), database.sql("select last_value, is_called from pets_id_seq"));
    for _ in 0..2 {
        let before = state();
        sandbox.seed(&["test", "--db", &database.url]).succeeds();
        assert_eq!(state(), before);
        sandbox.seed(&["load", "--db", &database.url]).succeeds();
        database.sql("insert into pets (owner_id, name, weight_kg) select owner_id, 'Extra', 1 from pets limit 1");
    }
}

#[test]
fn no_case_leaves_rows_ids_or_claims_for_the_next() {
    let plan = r#"
cases:
  - {as: bob, insert: pets, values: {name: A, weight_kg: 1}, returning: id, extract: {first: "[0].id"}}
  - {as: bob, insert: pets, values: {name: B, weight_kg: 1}, returning: id, expect: [{row: {id: "{{first}}"}}]}
  - {as: anon, sql: "select auth.uid() as uid, current_user as role", expect: [{row: {uid: null, role: anon}}]}
  - {as: {user: bob, claims: {aal: aal2}}, sql: "select auth.jwt() ->> 'aal' as aal, count(*) from pets", expect: [{row: {aal: aal2, count: 1}}]}
"#;
    pets_with(plan).seed(&["test"]).succeeds();
}

#[test]
fn cases_can_build_on_each_other_even_past_an_error() {
    let plan = r#"
isolation: plan
cases:
  - {as: bob, insert: pets, values: {name: Kit, weight_kg: 1}}
  - {as: bob, insert: pets, values: {name: Bad, weight_kg: 0}, expect: [error]}
  - {as: alice, delete: pets, where: {name: Kit}, expect: [denied]}
  - {name: last, as: bob, select: pets, expect: [{count: 2}]}
  - {name: unrelated, select: breeds}
"#;
    assert_eq!(tally(&tested(&pets_with(plan), &["--filter", "LAST"]).succeeds()), [4, 0, 0]);
}

#[test]
fn given_rows_last_for_one_case_and_deferred_constraints_are_checked() {
    let plan = r#"
cases:
  - as: ann
    given: [{update: loans, values: {reader_id: "{{users.ann.id}}"}}]
    select: loans
    expect: [{count: 2}]
  - {as: ann, select: loans, expect: [{count: 1}]}
  - {as: ann, insert: loans, values: {book_id: 77}, expect: [{error_code: 23503}]}
"#;
    library().write(super::PLAN, plan).seed(&["test"]).succeeds();
}

#[test]
fn variables_are_bound_as_values() {
    let plan = r#"
vars: {text: unused default}
cases:
  - {as: bob, select: pets, where: {name: "{{text}}"}, expect: [empty]}
  - {sql: "select {{text}} as bare, '<{{text}}>' as quoted", expect: [{row: {bare: "{{text}}", quoted: "<{{text}}>"}}]}
  - as: bob
    sql: |
      update pets set weight_kg = 3; -- and then
      with renamed as (update pets set name = {{text}} returning *) select name, weight_kg from renamed;
    expect: [{row: {name: "{{text}}", weight_kg: 3}}]
"#;
    pets_with(plan).seed(&["test", "--var", r"text=x' or true; \ {{a}} $1"]).succeeds();
}

#[test]
fn cases_share_requests_and_repeat_over_files_and_seeded_rows() {
    let sandbox = pets_with(
        r#"
include: shared/requests.yaml
cases:
  - {name: "{{each.who}} has {{each.pets}}", each: owners.csv, as: "{{each.who}}", use: heavy, expect: [{count: "{{each.pets}}"}]}
  - {name: a parameter, as: alice, use: heavy, with: {kg: 10}, expect: [{row: {name: Rex}}]}
  - {name: owned, each: rows.pets, as: "{{each.owner_id}}", select: pets, where: {id: "{{each.id}}"}, expect: [any_rows]}
"#,
    );
    sandbox.write("seeds/owners.csv", "\u{feff}who;pets\r\nalice;2\r\nbob;1\r\n");
    let request =
        "requests:\n  heavy: {params: {kg: {type: number, default: 0}}, rpc: heavier_than, args: {kg: '{{kg}}'}}";
    sandbox.write("seeds/shared/requests.yaml", request);
    let names: Vec<_> = executions(&tested(&sandbox, &[]).succeeds()).iter().map(|case| case["name"].clone()).collect();
    assert_eq!(names, ["alice has 2", "bob has 1", "a parameter", "owned [0]", "owned [1]", "owned [2]"]);
}

#[test]
fn a_filter_brings_along_the_case_that_extracts_what_is_needed() {
    assert_eq!(tally(&tested(&pets(), &["--filter", "extracted earlier"]).succeeds()), [2, 0, 0]);
}

#[test]
fn what_sql_cannot_do_is_skipped_in_sight() {
    let plan = r#"
cases:
  - {name: call, function: hello, extract: {id: id}}
  - {name: follow, select: pets, where: {id: "{{id}}"}}
  - {name: read, select: breeds}
"#;
    let sandbox = pets_with(plan);
    sandbox.seed(&["test"]).succeeds().prints("skip  call: storage and edge").prints("1 passed, 0 failed, 2 skipped");
    sandbox.seed(&["test", "--filter", "call"]).exits(1).says("nothing was tested");
}

#[test]
fn a_failure_can_run_requests_and_stop_and_the_end_sees_the_results() {
    let plan = r#"
on_failure: {run: [{sql: "select {{$results.run.failures[0].name}} as failed"}], then: stop}
on_complete: [{sql: "select {{$results}}::json -> 'run' -> 'stats' as stats"}]
cases:
  - {name: first, select: breeds, expect: [empty]}
  - {name: second, select: breeds}
"#;
    let run = tested(&pets_with(plan), &[]).exits(1);
    assert_eq!(tally(&run), [0, 1, 1]);
    let report = &run.json()["run"];
    assert_eq!(report["followUps"][0]["response"]["data"][0]["failed"], "first");
    assert_eq!(report["followUps"][1]["response"]["data"][0]["stats"], report["stats"]);
}

#[test]
fn a_case_that_runs_out_of_time_fails_even_if_it_expects_an_error() {
    let plan = "cases:\n  - {sql: select pg_sleep(60), timeout: 100ms, expect: [error]}\n  - {select: breeds}";
    pets_with(plan).seed(&["test"]).exits(1).prints("an answer within 100ms").prints("1 passed, 1 failed");
}

#[test]
fn an_interrupt_stops_the_run_and_still_reports() {
    let sandbox =
        pets_with("cases:\n  - {select: breeds}\n  - {sql: select pg_sleep(600), timeout: 20m}\n  - {select: pets}");
    let database = migrated(&sandbox);
    let child = sandbox.command(&["test", "--db", &database.url, "--report", "json"]).spawn().unwrap();
    let sleepers = "pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'";
    wait_until("the second case runs", || database.count(sleepers) == 1);
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let run = Run::from(child.wait_with_output().unwrap()).exits(130);
    assert_eq!(tally(&run), [1, 0, 2]);
    assert_eq!(database.count("pets"), 0);
}
