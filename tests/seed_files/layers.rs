//! `extends`, profiles and flags.

use super::{generated, project};

#[test]
fn a_file_that_extends_others_gives_the_rows_of_the_file_that_says_it_all() {
    let flat = project(
        "
        seed: 7
        tables:
          owners: {from: owners.csv, count: 3}
          pets: {per: {owner_id: 2}, columns: {kind: {value: cat}, age: {value: 3}}, rows: {rex: {name: Rex, vet: Jo}}}
        ",
    );
    flat.write("seeds/owners.csv", "name\nAda\n");
    let layered = project("extends: [my parts/a.yaml, my parts/b.yaml]\ntables: {pets: {rows: {rex: {vet: Jo}}}}");
    layered.write("seeds/my parts/owners.csv", "name\nAda\n").write(
        "seeds/my parts/base.yaml",
        "
        seed: 1
        tables:
          owners: {from: owners.csv}
          pets: {count: 99, columns: {kind: {one_of: [dog]}, age: {value: 3}}, rows: {rex: {name: Rex}}}
        ",
    );
    layered.write("seeds/my parts/a.yaml", "extends: base.yaml\nseed: 7\ntables: {owners: 3}");
    layered.write(
        "seeds/my parts/b.yaml",
        "extends: base.yaml\ntables: {pets: {per: {owner_id: 2}, columns: {kind: {value: cat}}}}",
    );
    assert_eq!(generated(&layered, &[]), generated(&flat, &[]));
}

#[test]
fn a_profile_beats_the_file_and_a_flag_beats_the_profile() {
    let sandbox = project("count: 2\nformat: json\nprofiles: {ci: {count: 5}}");
    let pets = |flags: &[&str]| sandbox.seed(&[&["generate", "--table", "pets"], flags].concat()).succeeds().json();
    let counts = [pets(&[]), pets(&["--profile", "ci"]), pets(&["--profile", "ci", "--count", "3"])];
    assert_eq!(counts.map(|rows| rows.as_array().unwrap().len()), [2, 5, 3]);
    sandbox.seed(&["generate", "--profile", "cii"]).exits(2).says("did you mean `ci`");
}

#[test]
fn a_circle_is_refused_where_it_closes() {
    let sandbox = project("extends: other.yaml");
    sandbox.write("seeds/other.yaml", "count: 1\nextends: ../seeds/default.yaml");
    sandbox.seed(&["generate"]).exits(2).says("goes in a circle").says("other.yaml:2");
}

#[test]
fn the_output_is_relative_to_the_seed_file() {
    let sandbox = project("output: ../out/\nformat: csv");
    generated(&sandbox, &[]);
    assert!(sandbox.read("out/pets.csv").starts_with("id,owner_id,"));
}
