//! `seed test` and `seed plan`.

mod faults;
mod gateway;
mod http;
mod policies;
mod remarks;
mod reports;
mod running;
mod snapshots;
mod writing;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::{Database, Run, Sandbox, case, repository};

const PLAN: &str = "seeds/default.test.yaml";

/// Shared, so that each schema is read once. It starts empty, so that this build does the reading.
static CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plans-cache");
    let _ = std::fs::remove_dir_all(&cache);
    cache
});

/// Spares each run the start of a throwaway database.
fn with_database(sandbox: Sandbox) -> Sandbox {
    let url = migrated(&sandbox).url;
    sandbox.env("DATABASE_URL", url).env("XDG_CACHE_HOME", &*CACHE)
}

fn pets() -> Sandbox {
    with_database(Sandbox::copy_of(case("pets")))
}

/// The pets project, with this plan in place of its own.
fn pets_with(plan: &str) -> Sandbox {
    let sandbox = pets();
    sandbox.write(PLAN, plan);
    sandbox
}

/// A project whose plan uses every kind of request, filter and embedding.
fn library() -> Sandbox {
    with_database(Sandbox::copy_of(repository("tests/plans/library")))
}

/// A Supabase project with one migration, and no seed file.
fn project(migration: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("supabase/migrations/1_app.sql", migration);
    sandbox
}

/// A database that has the project's schema and no rows.
fn migrated(sandbox: &Sandbox) -> Database {
    let database = Database::supabase();
    database.apply(sandbox.path("supabase/migrations"));
    database
}

/// Runs `seed test` with a JSON report.
fn tested(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    sandbox.seed(&[&["test", "--report", "json"], arguments].concat())
}

fn executions(run: &Run) -> Vec<Value> {
    run.json()["run"]["executions"].as_array().unwrap().clone()
}

/// How many cases passed, failed and were skipped.
fn tally(run: &Run) -> [u64; 3] {
    let report = run.json();
    ["passed", "failed", "skipped"].map(|verdict| report["run"]["stats"][verdict].as_u64().unwrap())
}
