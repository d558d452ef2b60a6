//! A value is a function of its address, so a change elsewhere leaves it alone.

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::Subject;
use crate::support::{Sandbox, case, repository};

const BEFORE: &str = "
create table authors (id uuid primary key, name text not null, email text not null unique, created_at timestamptz not null);
create table books (id serial primary key, author_id uuid not null references authors, title text not null,
  price numeric(6, 2) check (price > 1), sale numeric(6, 2) check (sale < price), created_at timestamptz not null);";

const AFTER: &str = "
create table awards (id serial primary key, name text not null);
create table authors (created_at timestamptz not null, bio text, email text not null unique, name text not null, id uuid primary key);
create table books (pages int check (pages % 4 = 0), sale numeric(6, 2) check (sale < price), id serial primary key,
  title text not null, author_id uuid not null references authors, price numeric(6, 2) check (price > 1),
  created_at timestamptz not null);
create table reviews (book_id int not null references books, stars int not null);";

fn rows(subject: &Subject, flags: &[&str]) -> Value {
    subject.generate(&[flags, &["--format", "json"]].concat()).succeeds().json()
}

#[track_caller]
fn assert_holds_all_of(larger: &Value, smaller: &Value) {
    for (table, rows) in smaller.as_object().unwrap() {
        for (number, row) in rows.as_array().unwrap().iter().enumerate() {
            for (column, value) in row.as_object().unwrap() {
                assert_eq!(&larger[table][number][column], value, "{table}[{number}].{column}");
            }
        }
    }
}

#[test]
fn adding_and_moving_tables_and_columns_changes_no_other_value() {
    let flags = ["--count", "1100"];
    assert_holds_all_of(&rows(&Subject::new(AFTER), &flags), &rows(&Subject::new(BEFORE), &flags));
}

#[test]
fn raising_a_count_only_adds_rows() {
    let subject = Subject::new(BEFORE);
    let (few, more) = (rows(&subject, &[]), rows(&subject, &["--count", "1100"]));
    assert_holds_all_of(&more, &few);
    assert_holds_all_of(&rows(&subject, &["--count", "1200"]), &more);
    assert_holds_all_of(&rows(&subject, &["--count", "authors=30"]), &few);
    assert_holds_all_of(&rows(&subject, &["--count", "books=30"]), &few);
    assert_ne!(rows(&subject, &["--seed", "43"])["authors"], few["authors"]);
}

/// Users commit our output, so a difference here is a new generator version, never a new digest.
#[test]
fn generator_1_keeps_its_bytes() {
    let sandbox = Sandbox::new();
    let pinned = std::fs::read_to_string(repository("tests/solver/generator-1.txt")).unwrap();
    let digest_again = |line: &str| {
        let (_, command) = line.split_once(' ').unwrap();
        let (schema, flags) = command.split_once(' ').unwrap();
        let schema = case(schema);
        let arguments: Vec<&str> =
            ["generate", "--schema", schema.to_str().unwrap()].into_iter().chain(flags.split(' ')).collect();
        let digest = Sha256::digest(sandbox.seed(&arguments).succeeds().stdout);
        format!("{} {command}\n", digest[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>())
    };
    let found: String = pinned.lines().map(digest_again).collect();
    assert!(found == pinned, "the digests are now:\n{found}");
}
