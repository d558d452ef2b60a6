//! A load into Postgres, from the first lock to the last check.

mod actor;
pub(super) mod catalog;
mod drift;
mod fill;
mod inspect;
mod merge;
pub(super) mod reset;
pub(super) mod sequences;
pub(super) mod session;
pub(super) mod silence;
mod trials;
pub(super) mod verify;
mod write;

use std::collections::BTreeSet;

pub use actor::Actor;
use catalog::{Catalog, Oid, Relation};
use fill::Filler;
use inspect::Inspector;
use reset::Deletion;
use silence::Silence;
use write::Writer;

use super::survey::Survey;
use super::{Job, Loaded};
use crate::Result;
use crate::db::Connection;
use crate::format::sql::Triggers;
use crate::rows::Blueprint;

/// Loads in a transaction of its own.
pub fn load(db: &Connection, job: &Job<'_>) -> Result<Loaded> {
    // Reading a schema may take a while, which is better spent outside the transaction.
    job.project.schema()?;
    session::transaction(db, "read committed", || load_within(db, job))
}

/// Loads inside the caller's transaction, and leaves its settings as they were. If the load fails, the transaction is
/// untouched and can go on. A rollback also takes back the sequences that the role owns.
pub fn load_within(db: &Connection, job: &Job<'_>) -> Result<Loaded> {
    session::scope(db, job.lock_timeout, || {
        if !job.dry_run {
            session::take_turn(db)?;
        }
        let catalog = Catalog::read(db)?;
        let schema = job.migrated_schema(|sequence| Some(catalog.sequence(&sequence.sql_name)?.start))?;
        drift::check(&schema, &catalog)?;
        let fresh = job.solve(schema.clone())?;
        let Some(who) = job.actor else { return run(db, &catalog, job, fresh, None) };
        let actor = Actor::find(db, who, &fresh.users, job.reset && !job.uses_api)?;
        let mut project = job.project.clone();
        actor.claim_rows(db, &catalog, &schema, &mut project.recipe)?;
        let job = Job { project: &project, ..*job };
        run(db, &catalog, &job, job.solve(schema)?, Some(&actor))
    })
}

fn run(db: &Connection, catalog: &Catalog, job: &Job<'_>, fresh: Blueprint, actor: Option<&Actor>) -> Result<Loaded> {
    if !job.dry_run {
        session::lock(db, &with_parents(catalog, &planned_tables(catalog, &fresh)?))?;
    }
    let inspector = Inspector { db, catalog };
    let true_keys = inspector.true_keys(&fresh.schema)?;
    let writer = Writer { db, catalog, true_keys: &true_keys, job };
    let merge_notes = match job.plan_before_signups.filter(|_| !job.dry_run) {
        Some(plan) => merge::merge_into_signups(writer, plan)?,
        None => Vec::new(),
    };
    let survey = Survey::take(&inspector, &fresh, &true_keys, job)?;
    let deletion = Deletion::for_reset(&survey, catalog)?;
    deletion.check_reach(db, catalog)?;
    let migrated = fresh.schema.clone();
    let mut loaded = survey.plan(fresh, job)?;
    loaded.notes.extend(merge_notes);
    job.observer.planned(&loaded.blueprint)?;
    if job.dry_run {
        return Ok(loaded);
    }
    if job.reset {
        let silence = Silence::begin(db, catalog, &deletion.tables().collect())?;
        deletion.run(db, catalog)?;
        Silence::settle(db, catalog)?;
        silence.end(db)?;
        sequences::restart(db, catalog, &survey.restarts)?;
    }
    let silence = match job.triggers {
        Triggers::Off => Silence::begin(db, catalog, &planned_tables(catalog, &loaded.blueprint)?)?,
        Triggers::On => Silence::none(catalog),
    };
    Filler::new(writer, silence, actor).fill(&mut loaded, &migrated)?;
    Ok(loaded)
}

fn planned_tables(catalog: &Catalog, plan: &Blueprint) -> Result<BTreeSet<Oid>> {
    plan.tables().iter().map(|rows| Ok(catalog.require(rows.table())?.oid)).collect()
}

fn with_parents<'a>(catalog: &'a Catalog, tables: &BTreeSet<Oid>) -> Vec<&'a Relation> {
    let parents = catalog.foreign_keys.iter().filter(|key| tables.contains(&key.child)).map(|key| key.parent);
    let all: BTreeSet<Oid> = parents.chain(tables.iter().copied()).collect();
    catalog.tables.iter().filter(|table| all.contains(&table.oid)).collect()
}
