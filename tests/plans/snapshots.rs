//! Stored responses, and the history of runs.

use super::{PLAN, executions, pets_with, tested};

const SNAPSHOTS: &str = "seeds/default.test.snap.json";

#[test]
fn a_snapshot_is_new_then_matches_then_differs_then_goes_missing() {
    let case = |rest: &str| format!("cases: [{{name: mine, as: alice, select: pets, {rest}}}]");
    let sandbox = pets_with(&case("order: id, expect: [snapshot]"));
    let status = |code| executions(&tested(&sandbox, &[]).exits(code))[0]["snapshot"]["status"].clone();
    assert_eq!(status(1), "new");
    sandbox.seed(&["test", "--update"]).succeeds().prints("snapshot stored");

    sandbox.write(PLAN, case("order: id desc, expect: [snapshot]"));
    assert_eq!(status(0), "match");
    sandbox.write(PLAN, case("order: id desc, expect: [{snapshot: {ordered: true}}]"));
    assert_eq!(status(1), "mismatch");

    sandbox.write(SNAPSHOTS, sandbox.read(SNAPSHOTS).replace("Rex", "Max"));
    sandbox.write(PLAN, case("expect: [snapshot]")).seed(&["test"]).exits(1).prints(r#"name: "Max" became "Rex""#);
    sandbox.write(PLAN, case("expect: [{snapshot: {ignore: [name]}}]")).seed(&["test"]).succeeds();

    sandbox.write(PLAN, case("expect: [ok]")).seed(&["test"]).succeeds().says("snapshot `mine` is missing");
    sandbox.seed(&["test", "--update"]).succeeds();
    assert!(!sandbox.read(SNAPSHOTS).contains("mine"));
    sandbox.write(SNAPSHOTS, r#"{"version": 2}"#).seed(&["test", "--update"]).exits(2).says("upgrade seed");
}

#[test]
fn the_history_keeps_its_length_and_compares_runs() {
    let sandbox = pets_with("history: 2\ncases: [{name: n, sql: 'select {{n}} as n', expect: [{row: {n: 2}}]}]");
    sandbox.seed(&["test", "--compare"]).exits(2).says("fewer than two runs");
    for (variable, code) in [("n=1", 1), ("n=2", 0), ("n=3", 1)] {
        sandbox.seed(&["test", "--var", variable]).exits(code);
    }
    let listed = tested(&sandbox, &["--history"]).json();
    assert_eq!(listed.as_array().unwrap().iter().map(|run| &run["number"]).collect::<Vec<_>>(), [2, 3]);
    sandbox.seed(&["test", "--compare"]).prints("n: passed -> failed\n    data[0].n: \"2\" became \"3\"");
    sandbox.seed(&["test", "--compare", "1", "3"]).exits(2).says("no run 1");
}
