//! A seed file that is wrong is refused at its line, with the fix, before any output.

use super::project;

/// The fault is on the last line of each file.
#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (file, message) in cases {
        let line = format!("default.yaml:{}", file.lines().count());
        assert_eq!(project(file).seed(&["generate"]).exits(2).says(message).says(&line).stdout, "");
    }
}

#[test]
fn an_unknown_name_gets_the_nearest() {
    assert_refused(&[
        ("count: 1\ntabels: {}", "did you mean `tables`"),
        ("profiles:\n  ci: {cuont: 1}", "did you mean `count`"),
        ("tables:\n  pest: 1", "did you mean `pets`"),
        ("tables:\n  pets:\n    columns: {nmae: {value: x}}", "did you mean `name`"),
        ("tables:\n  pets:\n    columns: {name: {oneOf: [x]}}", "did you mean `one_of`"),
        ("tables:\n  pets:\n    columns: {name: {gen: sentense}}", "did you mean `sentence`"),
        ("tables:\n  pets:\n    columns: {name: {expr: upper(kimd)}}", "did you mean `kind`"),
        ("tables:\n  pets:\n    per: {owner: 2}", "did you mean `owner_id`"),
        ("tables:\n  pets:\n    traits: {senior: {}}\n    rows: {rex: {$traits: senor}}", "did you mean `senior`"),
        ("tables:\n  owners: {rows: {ada: {}}}\n  pets: {rows: {a: {owner_id: '{{rows.owners.adda.id}}'}}}", "`ada`"),
        ("count: 1\nlocale: ja_JA", "did you mean `ja_JP`"),
        ("count: 1\nformat: jsn", "did you mean `json`"),
    ]);
}

#[test]
fn a_setting_that_makes_no_sense_says_what_would() {
    assert_refused(&[
        ("count: -1", "a whole number"),
        ("future_key: 1\ngenerator: 2", "upgrade seed"),
        ("now: today", "a fixed time"),
        ("allow_remote: true", "names of hosts"),
        ("schema: '{{env.NOT_SET}}'", "NOT_SET is not set"),
        ("extends: missing.yaml", "no such file"),
        ("tables:\n  pets: {from: missing.csv}", "no such file"),
        ("tables:\n  pets: {count: 1, per: {owner_id: 1}}", "keep one"),
        ("tables:\n  pets: {count: 1, rows: [{}, {}]}", "2 rows are given"),
        ("tables:\n  pets: {per: {owner_id: 5..1}}", "rising range"),
        ("tables:\n  pets: {columns: {name: sentence}}", "{gen: sentence}"),
        ("tables:\n  pets: {columns: {name: {value: a, gen: word}}}", "keep one"),
        ("tables:\n  pets: {columns: {vet: {nulls: 30}}}", "from 0 to 1"),
        ("tables:\n  pets: {columns: {age: {range: [5, 1]}}}", "lower end first"),
        ("tables:\n  pets: {columns: {age: {value: old}}}", "not a whole number"),
        ("tables:\n  pets: {columns: {name: {pattern: '[a-'}}}", "pattern"),
        ("tables:\n  pets:\n    rows:\n      rex: {owner_id: {{rows.owners[0].id}}}", "in quotes"),
    ]);
}

#[test]
fn a_setting_that_contradicts_a_constraint_names_both() {
    assert_refused(&[
        ("tables:\n  pets:\n    columns: {age: {range: [40, 50]}}", "pets_age_check"),
        ("tables:\n  pets:\n    columns: {age: {one_of: [1, 99]}}", "pets_age_check"),
        ("tables:\n  pets:\n    rows: {rex: {age: 31}}", "pets_age_check"),
        ("tables:\n  pets:\n    rows: {rex: {owner_id: 999}}", "pets_owner_id_fkey"),
        ("tables:\n  pets:\n    columns: {name: {nulls: 0.5}}", "NULL"),
        ("tables:\n  owners: {count: 3, columns: {email: {value: a}}}", "owners_email_key"),
    ]);
}
