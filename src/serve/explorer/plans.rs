//! Runs the paired plan, surveys access and tries single requests. Each gets a session of its own, and is rolled back.

use std::sync::{Mutex, TryLockError};

use axum::body::Bytes;
use axum::extract::State;
use axum::extract::rejection::BytesRejection;
use serde_json::{Value, json};

use crate::Result;
use crate::plan::history::{self, History};
use crate::plan::survey::Depth;
use crate::plan::{Plan, RunOptions, Session, paired_plan};
use crate::project::{Options, Project};
use crate::serve::parameters::{Parameters, SeedName};
use crate::serve::requests::{check_request, open_session};
use crate::serve::{Answer, App, Refusal, Shared};

/// Lets one session run at a time, since each may start a database.
#[derive(Default)]
pub struct PlanRuns(Mutex<()>);

impl PlanRuns {
    fn with_session(&self, project: &Project, job: impl FnOnce(&Session) -> Result<Value>) -> Answer<Value> {
        let _turn = match self.0.try_lock() {
            Ok(turn) => turn,
            Err(TryLockError::Poisoned(turn)) => turn.into_inner(),
            Err(TryLockError::WouldBlock) => return Err(Refusal::busy()),
        };
        Ok(job(&open_session(project)?)?)
    }
}

/// A plan is written for the seed file's own rows, so a request changes none of its settings.
fn project(app: &App, name: &str) -> Answer<Project> {
    Ok(app.projects.choose(name, &Options::default())?.project)
}

pub async fn run(State(app): Shared, SeedName(name): SeedName) -> Answer {
    app.json(move |app| {
        let project = project(app, &name)?;
        let plan = Plan::of(&project, None)?;
        app.plans.with_session(&project, |session| {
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
        let history = History::of(&paired_plan(&project(app, &name)?));
        Ok(match query.number("run")? {
            Some(run) => json!({"run": history.read(run)?.run, "changes": history.compare(None, Some(run)).ok()}),
            None => json!(history.list()?),
        })
    })
    .await
}

pub async fn access(State(app): Shared, SeedName(name): SeedName) -> Answer {
    app.json(move |app| {
        app.plans.with_session(&project(app, &name)?, |session| {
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
        let project = project(app, &name)?;
        check_request(&project, &request).map_err(Refusal::forbidden)?;
        app.plans.with_session(&project, |session| Ok(json!(session.ask(&request)?)))
    })
    .await
}
