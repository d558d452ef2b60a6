//! Seed files, judged by the rows that reach a real database.

mod fixtures;
mod freeze;
mod init;
mod layers;
mod refusals;
mod rules;

use crate::support::{Database, Sandbox};

const SCHEMA: &str = "
    create table owners (
      id serial primary key, name text not null, email text not null unique, code varchar(8),
      born_on date, is_active boolean not null, credit numeric(8, 2), tags text[], settings jsonb
    );
    create table pets (
      id serial primary key, owner_id int not null references owners, name text not null,
      age int not null check (age between 0 and 30), kind text not null, seen_at timestamptz, vet text
    );";

/// A project of [`SCHEMA`]. Its snapshot is made once, which spares each test a database.
fn project(seed_file: &str) -> Sandbox {
    static SNAPSHOT: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        let sandbox = Sandbox::new();
        sandbox.write("schema.sql", SCHEMA).seed(&["pull"]).succeeds();
        sandbox.read("schemas/default.snapshot.json")
    });
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", SCHEMA).write("schemas/default.snapshot.json", &*SNAPSHOT);
    sandbox.write("seeds/default.yaml", seed_file);
    sandbox
}

#[track_caller]
fn generated(sandbox: &Sandbox, arguments: &[&str]) -> String {
    sandbox.seed(&[&["generate", "--strict"], arguments].concat()).succeeds().stdout
}

#[track_caller]
fn loaded(sandbox: &Sandbox) -> Database {
    let database = Database::new();
    database.sql(&format!("{SCHEMA}\n{}", generated(sandbox, &[])));
    database
}

/// Every row of a table meets each condition, and there are some.
#[track_caller]
fn assert_all(database: &Database, table: &str, conditions: &[&str]) {
    for condition in conditions {
        assert_eq!(database.sql(&format!("select bool_and(({condition}) is true) from {table}")), "t", "{condition}");
    }
}

/// Each aggregate condition holds of a table.
#[track_caller]
fn assert_overall(database: &Database, table: &str, conditions: &[&str]) {
    for condition in conditions {
        assert_eq!(database.sql(&format!("select {condition} from {table}")), "t", "{condition}");
    }
}
