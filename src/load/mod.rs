//! Puts rows into a running database, wholly or not at all.
//!
//! A load first surveys what the database holds, and gives that to the solver as existing rows. The solver then yields
//! only the rows that are missing, which is what makes a second load safe.

pub mod admin;
mod destination;
pub mod guard;
mod local;
mod other;
mod postgres;
pub mod state;
mod storage;
mod survey;
mod user;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

pub use destination::Destination;
pub use local::LocalSupabase;
pub use postgres::{Actor, load, load_within};
pub use storage::Uploads;
pub use user::{AddedUser, NewUser, insert_user};

use crate::format::sql::Triggers;
use crate::project::Project;
use crate::rows::{Blueprint, chunks};
use crate::schema::{Schema, Sequence, Table};
use crate::solve::Target;
use crate::{Error, Result};

pub const DEFAULT_LOCK_TIMEOUT: Duration = Duration::from_secs(10);

/// What to load, and how.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub project: &'a Project,
    /// Empties the seeded tables first.
    pub reset: bool,
    /// Users are made by Auth's API, so a reset leaves them alone.
    pub uses_api: bool,
    /// The plan from which the API has just made users. The rows that their sign-up added take its values.
    pub plan_before_signups: Option<&'a Blueprint>,
    /// Writes nothing.
    pub dry_run: bool,
    pub triggers: Triggers,
    /// The name, email or id of the user under whose policies rows go in.
    pub actor: Option<&'a str>,
    pub lock_timeout: Duration,
    pub threads: NonZeroUsize,
    pub observer: &'a dyn Observer,
}

/// Hears of a load as it goes.
pub trait Observer {
    /// Nothing has been written yet, and an error stops the load.
    fn planned(&self, _plan: &Blueprint) -> Result<()> {
        Ok(())
    }

    fn wrote(&self, _table: &str, _rows: u64) {}
}

impl Observer for () {}

impl<'a> Job<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self {
            project,
            reset: false,
            uses_api: false,
            plan_before_signups: None,
            dry_run: false,
            triggers: Triggers::Off,
            actor: None,
            lock_timeout: DEFAULT_LOCK_TIMEOUT,
            threads: chunks::all_cores(),
            observer: &(),
        }
    }

    /// In a schema that was read from a running database, nothing tells the migrations' rows from the others.
    fn schema_is_live(&self) -> bool {
        self.project.named_source.as_ref().is_some_and(crate::source::Source::is_database)
    }

    /// The schema as the migrations leave it. `start` gives the value that a sequence began with.
    fn migrated_schema(&self, start: impl Fn(&Sequence) -> Option<i64>) -> Result<Arc<Schema>> {
        let mut schema = self.project.schema()?;
        if self.schema_is_live() {
            let schema = Arc::make_mut(&mut schema);
            schema.stand_ins.clear();
            schema.tables.iter_mut().for_each(|table| table.existing = Default::default());
            let columns = schema.tables.iter_mut().flat_map(|table| &mut table.columns);
            for sequence in columns.filter_map(|column| column.sequence.as_mut()).filter(|_| self.reset) {
                sequence.next = start(sequence).unwrap_or(sequence.next);
            }
        }
        Ok(schema)
    }

    fn solve(&self, schema: Arc<Schema>) -> Result<Blueprint> {
        self.project.blueprint_for(schema, Target { resolves_stand_ins: true })
    }
}

/// What a load did or, in a dry run, would do.
pub struct Loaded {
    /// The rows that were missing. Where live triggers added rows, later tables were planned again around those.
    pub blueprint: Blueprint,
    /// The seeded tables, parents first.
    pub tables: Vec<Tally>,
    /// What there is to say about the load itself; the blueprint has its own.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub table: String,
    pub removed: u64,
    /// The rows that were there and stay.
    pub kept: u64,
    pub added: u64,
}

/// Fails if the database differs from the schema in any of these ways.
fn drifted(differences: Vec<String>) -> Result<()> {
    if differences.is_empty() {
        return Ok(());
    }
    Err(Error::database(format!("the database has drifted from the schema: {}", list(differences)))
        .help("apply the migrations to it, or refresh the snapshot with `seed pull`"))
}

/// Fails if any table that a reset keeps refers to one that it empties.
fn reset_would_reach(mut children_and_parents: Vec<(String, String)>) -> Result<()> {
    if children_and_parents.is_empty() {
        return Ok(());
    }
    children_and_parents.sort();
    children_and_parents.dedup();
    let links = children_and_parents.iter().map(|(child, parent)| format!("{child} (refers to {parent})"));
    Err(Error::database(format!(
        "rows that would be deleted are still needed by {}",
        links.collect::<Vec<_>>().join(", ")
    ))
    .help("nothing cascades: delete those rows yourself, or seed those tables too"))
}

/// `number` counts from 0, among the rows that this load adds.
fn refused(table: &Table, number: Option<u64>, cause: &str) -> Error {
    let row = number.map_or_else(|| "a row".to_owned(), |number| format!("row {}", number + 1));
    Error::database(format!("the database refused {row} of {}: {cause}", table.id()))
}

/// "a, b and 3 more".
fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 6;
    let names: Vec<S> = names.into_iter().collect();
    let shown = names.iter().take(SHOWN).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
