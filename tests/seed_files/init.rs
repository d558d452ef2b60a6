//! `seed init`.

use super::{SCHEMA, generated};
use crate::support::{Database, Sandbox, case};

#[test]
fn the_file_works_as_written_and_with_its_examples_switched_on() {
    let sandbox = Sandbox::new();
    sandbox.copy(case("pets/supabase"), "supabase").seed(&["init"]).succeeds();
    let file = sandbox.read("seeds/default.yaml");
    assert!(file.contains("schema: ../supabase/migrations\n") && file.lines().count() < 30, "{file}");
    assert!(file.contains("$schema=seed-file.schema.json") && sandbox.path("seeds/seed-file.schema.json").exists());
    generated(&sandbox, &[]);
    assert!(sandbox.read("supabase/seed.sql").contains("alice@example.com"));

    generated(sandbox.write("seeds/default.yaml", file.replace("\n  # ", "\n  ")), &[]);
    assert!(sandbox.read("supabase/seed.sql").contains("'that'"));
    sandbox.seed(&["init"]).exits(2).says("--force");
    sandbox.seed(&["init", "--force"]).succeeds();
    assert!(sandbox.read("seeds/default.yaml").contains("\n  # "));
}

#[test]
fn a_look_at_broken_rows_leaves_the_seed_sql_alone() {
    let sandbox = Sandbox::new();
    sandbox.copy(case("pets/supabase"), "supabase").seed(&["init"]).succeeds();
    sandbox.seed(&["generate", "--mode", "invalid"]).succeeds().prints("-- Generated").never_shows("Sign in");
    assert!(!sandbox.path("supabase/seed.sql").exists());
}

#[test]
fn a_database_url_is_not_written_down() {
    let database = Database::new();
    database.sql(SCHEMA);
    let sandbox = Sandbox::new().env("DATABASE_URL", &database.url);
    sandbox.seed(&["init", "--schema", &database.url]).succeeds();
    assert!(!sandbox.read("seeds/default.yaml").contains("postgres://"));
    assert!(generated(&sandbox, &[]).contains("\"pets\""));
}

#[test]
fn with_no_schema_nothing_is_written() {
    let sandbox = Sandbox::new();
    sandbox.seed(&["init"]).exits(2).says("--schema");
    assert!(!sandbox.path("seeds").exists());
}
