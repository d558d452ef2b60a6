//! Runs the paired plan, surveys access and tries single requests. Each is rolled back.

use std::sync::{Arc, Mutex, TryLockError};

use axum::body::Bytes;
use axum::extract::State;
use axum::extract::rejection::BytesRejection;
use serde_json::{Value, json};

use crate::plan::history::{self, History};
use crate::plan::survey::Depth;
use crate::plan::{Plan, RunOptions, Session, paired_plan};
use crate::project::{Options, Project};
use crate::serve::parameters::{Parameters, SeedName};
use crate::serve::requests::{check_request, open_session};
use crate::serve::{Answer, App, Refusal, Shared};
use crate::source::Source;
use crate::{ErrorKind, Result};

/// The last session, with the revision of the project that it was seeded from. One job has it at a time.
#[derive(Default)]
pub struct PlanRuns(Mutex<Option<(String, Session)>>);

fn with_session(app: &App, name: &str, job: impl FnOnce(&Session) -> Result<Value>) -> Answer<Value> {
    let mut kept = match app.plans.0.try_lock() {
        Ok(kept) => kept,
        Err(TryLockError::Poisoned(kept)) => kept.into_inner(),
        Err(TryLockError::WouldBlock) => return Err(Refusal::busy()),
    };
    let (revision, project) = (app.projects.open(name)?.revision.clone(), project(app, name)?);
    let current = kept.take().filter(|(seeded_from, _)| *seeded_from == revision);
    let session = current.map_or_else(|| open_session(&project), |(_, session)| Ok(session))?;
    let outcome = job(&session);
    // A running database would stay locked, and a snapshot's migrations can change unseen.
    let is_watched = matches!(project.source()?, Source::Migrations(_) | Source::Template(_));
    let is_sound = !outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Database);
    *kept = (is_watched && is_sound).then_some((revision, session));
    Ok(outcome?)
}

/// A plan is written for the seed file's own rows, so a request changes none of its settings.
fn project(app: &App, name: &str) -> Answer<Arc<Project>> {
    Ok(app.projects.choose(name, &Options::default())?.project)
}

pub async fn run(State(app): Shared, SeedName(name): SeedName) -> Answer {
    app.json(move |app| {
        let plan = Plan::of(&*project(app, &name)?, None)?;
        with_session(app, &name, |session| {
            let mut report = session.run(&plan, &RunOptions::default(), &mut |_| {})?.report;
            let kept = History::of(&plan.path).record(&report, plan.history.unwrap_or(history::DEFAULT_LENGTH));
            report.run.warnings.extend(kept.err().map(|error| format!("this run is not in the history: {error}")));
            Ok(json!(report.run))
        })
    })
    .await
}

/// The list of runs; with `run`, that one, and what changed since the one before it.
pub async fn history(State(app): Shared, SeedName(name): SeedName, query: Parameters) -> Answer {
    app.json(move |app| {
        let history = History::of(&paired_plan(&*project(app, &name)?));
        Ok(match query.number("run")? {
            Some(run) => json!({"run": history.read(run)?.run, "changes": history.compare(None, Some(run)).ok()}),
            None => json!(history.list()?),
        })
    })
    .await
}

pub async fn access(State(app): Shared, SeedName(name): SeedName) -> Answer {
    app.json(move |app| {
        with_session(app, &name, |session| {
            let survey = session.survey(Depth::Grid, &|_, _| {})?;
            let findings: Vec<String> = survey.findings.iter().map(ToString::to_string).collect();
            Ok(json!({"grid": survey.grid, "findings": findings}))
        })
    })
    .await
}

pub async fn ask(State(app): Shared, SeedName(name): SeedName, body: Result<Bytes, BytesRejection>) -> Answer {
    let request: Value = serde_json::from_slice(&body.map_err(Refusal::too_large)?).map_err(Refusal::input)?;
    app.json(move |app| {
        check_request(&*project(app, &name)?, &request).map_err(Refusal::forbidden)?;
        with_session(app, &name, |session| Ok(json!(session.ask(&request)?)))
    })
    .await
}
