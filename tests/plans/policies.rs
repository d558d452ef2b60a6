//! Coverage, mutation, and the export to pgTAP.

use super::{PLAN, library, migrated, pets, pets_with};
use crate::support::{Database, Run, Sandbox, program};

#[test]
fn coverage_sees_what_a_policy_did_and_mutation_what_the_plan_noticed() {
    let plan = "cases: [{as: alice, select: pets, expect: [any_rows]}, {as: bob, insert: pets, values: {name: A, weight_kg: 1}}]";
    let run = pets_with(plan).seed(&["test", "--coverage", "--mutate"]).succeeds();
    run.prints("The plan covers 1 of 6 policies\n")
        .prints("owner_adds on pets: never refused a row\n")
        .prints("anyone_reads on breeds: never let a row through\n")
        .never_shows("owner_reads on pets:")
        .prints("caught 2 of 12 changes to policies (16%); 1 more could have no effect")
        .prints(r#"missed: alter policy "owner_reads" on "public"."pets" using (true)"#);
}

#[test]
fn a_change_is_noticed_through_another_tables_policy_and_in_either_isolation() {
    for isolation in ["case", "plan"] {
        let sandbox =
            pets_with(&format!("isolation: {isolation}\ncases: [{{as: bob, select: visits, expect: [{{count: 2}}]}}]"));
        sandbox
            .seed(&["test", "--mutate", "--strict"])
            .exits(1)
            .never_shows(r#""owner_reads" on "public"."pets" using (false)"#);
    }
}

fn exported(sandbox: &Sandbox) -> Database {
    sandbox.seed(&["test", "--pgtap", "plan.sql"]).succeeds();
    let database = migrated(sandbox);
    sandbox.seed(&["load", "--db", &database.url]).succeeds();
    database
}

fn prove(sandbox: &Sandbox, database: &Database) -> Run {
    sandbox
        .program(program("pg_prove"))
        .args(["--verbose", "--dbname", &database.url, "plan.sql"])
        .output()
        .unwrap()
        .into()
}

#[test]
#[ignore = "needs pgTAP; run scripts/test"]
fn pg_prove_passes_an_exported_plan() {
    let built_up = pets_with(
        "isolation: plan\ncases: [{select: breeds}, {as: bob, delete: pets}, {as: bob, select: pets, expect: [empty]}]",
    );
    for sandbox in [pets(), built_up] {
        prove(&sandbox, &exported(&sandbox)).succeeds().prints("All tests successful").never_shows("SKIP");
    }
    let sandbox = library();
    prove(&sandbox, &exported(&sandbox)).succeeds();
}

#[test]
#[ignore = "needs pgTAP; run scripts/test"]
fn pg_prove_fails_an_exported_plan_under_each_leak() {
    let sandbox = pets();
    sandbox.seed(&["plan", "--force"]).succeeds();
    prove(&sandbox, &exported(&sandbox)).succeeds().never_shows("SKIP");
    for leak in std::fs::read_dir(sandbox.path("leaks")).unwrap() {
        let database = migrated(&sandbox);
        sandbox.seed(&["load", "--db", &database.url]).succeeds();
        prove(&sandbox, database.apply(leak.unwrap().path())).exits(1).prints("not ok").never_shows("ERROR");
    }
    sandbox.seed(&["test", "--pgtap", PLAN]).exits(2).says("not an exported plan");
}
