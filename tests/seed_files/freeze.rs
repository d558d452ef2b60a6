//! `seed freeze` and `NAME@VERSION`.

use std::fs;

use super::{generated, project};
use crate::support::Sandbox;

const VERSION: &str = "seeds/versions/default@1";

fn frozen() -> Sandbox {
    let sandbox = project("extends: base.yaml\ntables: {owners: {from: owners.csv}}\nprofiles: {ci: {locale: de_DE}}");
    sandbox
        .write("seeds/base.yaml", "tables: {pets: {columns: {kind: {one_of: {no: 1, 007: 2}}, vet: {value: 'null'}}}}");
    sandbox.write("seeds/owners.csv", "name\nAda\nBo\n").seed(&["freeze", "default", "1"]).succeeds();
    sandbox
}

#[test]
fn a_version_gives_the_same_bytes_when_all_that_it_came_from_is_gone() {
    let sandbox = frozen();
    let flags = ["--profile", "ci", "--seed", "9", "--count", "pets=4"];
    sandbox.seed(&[&["freeze", "default", "2"][..], &flags].concat()).succeeds();
    let before = [generated(&sandbox, &[]), generated(&sandbox, &flags)];
    for file in
        ["schema.sql", "schemas/default.snapshot.json", "seeds/default.yaml", "seeds/base.yaml", "seeds/owners.csv"]
    {
        fs::remove_file(sandbox.path(file)).unwrap();
    }
    assert_eq!([generated(&sandbox, &["default@1"]), generated(&sandbox, &["default@2"])], before);
    sandbox.seed(&["freeze", "default", "2", "--check"]).succeeds();
    sandbox.seed(&["generate", "default@3"]).exits(2).says("unknown version");
}

#[test]
fn a_version_is_never_replaced() {
    let sandbox = frozen();
    sandbox.seed(&["freeze", "default", "1"]).succeeds().says("already holds");
    sandbox.write("seeds/owners.csv", "name\nCy\n").seed(&["freeze", "default", "1"]).exits(2).says("never changes");
    sandbox.seed(&["freeze", "default", "../1"]).exits(2).says("cannot name a version");
    assert!(generated(&sandbox, &["default@1"]).contains("'Ada'"));
}

#[test]
fn a_change_to_any_of_its_files_is_noticed() {
    let sandbox = frozen();
    for file in ["seed.yaml", "schema.snapshot.json", "files/1-owners.csv", "digests.json"] {
        let path = format!("{VERSION}/{file}");
        let text = sandbox.read(&path);
        sandbox
            .write(&path, text.clone() + "x")
            .seed(&["generate", "default@1"])
            .exits(1)
            .says(file)
            .says("has changed");
        sandbox.write(&path, text);
    }
}

#[test]
fn after_an_upgrade_the_rows_are_checked_too() {
    let (sandbox, path) = (frozen(), format!("{VERSION}/digests.json"));
    let older = sandbox.read(&path).replace(env!("CARGO_PKG_VERSION"), "0.0.1");
    generated(sandbox.write(&path, &older), &["default@1"]);
    sandbox.write(&path, older.replace("\"rows\": \"", "\"rows\": \"0"));
    sandbox.seed(&["generate", "default@1"]).exits(1).says("no longer gives the rows").says("0.0.1");
    sandbox.write(&path, older.replace("\"seed_frozen\": 1", "\"seed_frozen\": 2"));
    sandbox.seed(&["generate", "default@1"]).exits(2).says("upgrade seed");
}
