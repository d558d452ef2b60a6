//! Plans that are wrong, and are told so before anything runs.

use super::{PLAN, pets, pets_with};
use crate::support::Sandbox;

#[test]
fn every_unknown_name_is_reported_at_its_line() {
    let plan = r#"vars:
  a: "{{b}}"
  b: "{{a}}"
cases:
  - {select: pest}
  - {select: pets, as: alcie}
  - {select: pets, where: {id: "{{rows.pets.rax.id}}"}}
  - {select: pets, where: {id: "{{rows.pets[3].id}}"}}
  - {select: pets, where: {id: "{{users.bob.idd}}"}}
  - {select: pets, where: {id: "{{nothing}}"}}
  - {select: pets, where: {id: "{{later}}"}}
  - {select: pets, where: {id: "{{env.SEED_NOT_SET}}"}, extract: {later: "[0].id"}}
  - {rpc: heavier_then}
  - {select: pets, as: {role: nobody}}
"#;
    let run = pets_with(plan).seed(&["test"]).exits(2).says("did you mean `pets`?");
    assert_eq!(run.stdout, "");
    for (line, message) in [
        (3, "a variable depends on itself: a -> b -> a"),
        (5, "unknown table `pest`"),
        (6, "unknown user `alcie`"),
        (7, "unknown row of pets `rax`"),
        (8, "pets has no row 3; it has 3, counted from 0"),
        (9, "unknown seeded column `idd`"),
        (10, "undefined variable `nothing`"),
        (11, "`later` is used before the case that extracts it"),
        (12, "the environment variable SEED_NOT_SET is not set"),
        (13, "unknown function `heavier_then`"),
        (14, "unknown role `nobody`"),
    ] {
        assert!(run.stderr.contains(&format!("{message}\n  --> {PLAN}:{line}:")), "{message} in\n{}", run.stderr);
    }
}

#[test]
fn an_unused_variable_is_a_warning() {
    let sandbox = pets_with("vars: {spare: 1}\ncases: [{select: breeds}]");
    sandbox.seed(&["test"]).succeeds().says(&format!("unused variable `spare`\n  --> {PLAN}:1:"));
    sandbox.seed(&["test", "--strict"]).exits(1);
}

#[test]
fn a_malformed_case_names_its_cause() {
    let sandbox = pets();
    for (case, message) in [
        ("{name: x}", "a request is missing"),
        ("{select: pets, delete: pets}", "are two requests"),
        ("{select: pets, expcet: [ok]}", "did you mean `expect`?"),
        ("{select: pets, values: {a: 1}}", "`values` does not go with `select`"),
        ("{select: pets, expect: [okay]}", "unknown criterion `okay`"),
        ("{select: pets, expect: [{count: two}]}", "write it like `count: 3`"),
        ("{select: pets, expect: [{not: {under_ms: 5}}]}", "cannot be turned around"),
        ("{select: pets, expect: [{error_matches: '('}]}", "not a regular expression"),
        ("{select: pets, where: {id: {above: 1}}}", "unknown filter `above`"),
        ("{select: pets, where: {breeds.name: x}}", "not embedded"),
        ("{select: pets, columns: 'a(b'}", "expected `)`"),
        ("{select: pets, timeout: 5}", "not a time limit"),
        ("{update: pets}", "`values` is missing"),
        ("{sql: commit}", "a plan cannot run `commit`"),
        ("{use: nothing}", "unknown request `nothing`"),
        ("{storage: upload, bucket: b, path: p, file: gone.png}", "there is no file at"),
    ] {
        sandbox
            .write(PLAN, format!("cases:\n  - {case}"))
            .seed(&["test"])
            .exits(2)
            .says(message)
            .says(&format!("{PLAN}:2:"));
    }
}

#[test]
fn a_plan_that_is_missing_newer_or_includes_itself_is_refused() {
    let sandbox = pets();
    sandbox.seed(&["test", "--plan", "none.yaml"]).exits(2).says("`seed plan` writes one");
    sandbox.write(PLAN, "version: 2\nfuture: true").seed(&["test"]).exits(2).says("upgrade seed");
    sandbox.write(PLAN, "include: default.test.yaml").seed(&["test"]).exits(2).says("includes itself");
}

#[test]
fn a_role_that_the_database_lacks_is_named_at_its_case() {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", "create table notes (id int primary key)");
    sandbox.write(PLAN, "cases:\n  - {sql: select 1, expect: ok}");
    let test = || sandbox.seed(&["test", "--schema", "schema.sql"]);
    test().exits(2).says("runs as `anon`").says(&format!("{PLAN}:2:")).says("`as: postgres`");
    sandbox.write(PLAN, "cases:\n  - {as: postgres, sql: select 1, expect: ok}");
    test().succeeds();
}
