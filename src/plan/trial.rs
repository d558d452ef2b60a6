//! One case with its variables filled in: carrying it out, and judging the answer.

use std::time::{Duration, Instant};

use serde_json::Value;

use super::catalog::{ANON, Catalog};
use super::criteria::{Criterion, Evidence, Kind};
use super::denial::Denial;
use super::identity::Identity;
use super::model::{Actor, Step};
use super::report::{Check, Execution};
use super::request::Request;
use super::response::Response;
use super::runner::{Control, Runner, TIMED_OUT};
use super::seeded::Seeded;
use super::snapshots::Comparison;
use super::unguarded;
use super::variables::{Locals, Variables};
use crate::Result;
use crate::error::Place;

/// Supabase gives a signed-in user's statement 8 seconds.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Call {
    pub who: Identity,
    pub request: Request,
}

impl Call {
    /// `nobody` makes the request if the step names no one.
    pub fn of(
        step: &Step,
        nobody: fn() -> Identity,
        seeded: &Seeded,
        variables: &Variables<'_>,
        locals: &Locals,
    ) -> Result<Self> {
        let mut locals = locals.to_vec();
        for (parameter, written) in &step.arguments {
            let mut value = written.clone();
            variables.fill(&mut value, &locals)?;
            parameter.check(&value)?;
            locals.push((parameter.name.clone(), value));
        }
        let mut request = step.request.clone();
        request.values_mut().into_iter().try_for_each(|value| variables.fill(value, &locals))?;
        let who = match step.actor.as_ref().map(|actor| actor.value.clone()) {
            None => nobody(),
            Some(Actor::Named(name)) => Identity::of(&Actor::Named(variables.fill_text(&name, &locals)?), seeded)?,
            Some(Actor::Claims { role, user, mut claims }) => {
                let fill = |name: Option<String>| name.map(|name| variables.fill_text(&name, &locals)).transpose();
                claims.values_mut().try_for_each(|claim| variables.fill(claim, &locals))?;
                Identity::of(&Actor::Claims { role: fill(role)?, user: fill(user)?, claims }, seeded)?
            }
        };
        Ok(Self { who, request })
    }
}

#[derive(Clone)]
pub struct Trial {
    pub name: String,
    pub place: Option<Place>,
    pub given: Vec<Call>,
    pub call: Call,
    pub expect: Vec<Criterion>,
    pub limit: Duration,
    /// The stored response, for `snapshot`.
    pub snapshot: Option<Value>,
    /// Whether a response that differs from the stored one is accepted in its place.
    pub accepts_snapshot: bool,
    /// What to hide in anything that is stored or shown.
    pub secrets: Vec<String>,
}

impl Trial {
    pub fn new(name: String, call: Call, expect: Vec<Criterion>) -> Self {
        let (place, given, snapshot, accepts_snapshot, secrets) = Default::default();
        Self { name, place, given, call, expect, limit: DEFAULT_TIMEOUT, snapshot, accepts_snapshot, secrets }
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.given.iter().chain([&self.call])
    }

    pub fn criterion(&self, kind: Kind) -> Option<&Criterion> {
        self.expect.iter().find(|criterion| criterion.kind == kind)
    }

    /// Leaves the database as the case left it.
    pub fn attempt(&self, runner: &dyn Runner, catalog: Option<&Catalog>) -> Result<Execution> {
        let Call { who, request } = &self.call;
        let mut execution = Execution::new(&self.name, self.place.as_ref());
        (execution.actor, execution.request) = (who.label.clone(), request.to_string());
        if let Some(obstacle) = self.calls().find_map(|call| runner.obstacle(&call.who, &call.request)) {
            return Ok(execution.skipped(obstacle));
        }
        for Call { who, request } in &self.given {
            let response = runner.send(who, request, self.limit)?;
            if response.error.is_some() {
                return Ok(execution.broken(format!("given {request}"), response.to_string()));
            }
        }
        runner.introduce(who)?;
        let started = Instant::now();
        let response = runner.send(who, request, self.limit)?;
        let elapsed = started.elapsed();
        execution.duration_ms = (elapsed.as_secs_f64() * 1e6).round() / 1e3;
        if response.code() == Some(TIMED_OUT) && elapsed >= self.limit {
            return Ok(execution.broken(format!("an answer within {:?}", self.limit), "none".to_owned()));
        }
        self.judge(execution, response, elapsed, runner, catalog)
    }

    fn judge(
        &self,
        mut execution: Execution,
        response: Response,
        elapsed: Duration,
        runner: &dyn Runner,
        catalog: Option<&Catalog>,
    ) -> Result<Execution> {
        let Call { who, request } = &self.call;
        let reached_nothing = response.reached() == Some(0);
        let ask_control = || runner.control(who, request, &response, self.limit);
        let mut control = (reached_nothing && self.criterion(Kind::Denied).is_some()).then(ask_control).transpose()?;
        let nothing_to_deny = match &control {
            Some(Control::Unknown(reason)) => return Ok(execution.skipped(reason.clone())),
            Some(Control::Misses(reason)) => Some(reason.as_str()),
            _ => None,
        };
        let snapshot = self.criterion(Kind::Snapshot).map(|criterion| Comparison::new(self, criterion, &response));
        let snapshot_fault = snapshot.as_ref().and_then(Comparison::fault);
        let evidence =
            Evidence { response: &response, elapsed, nothing_to_deny, snapshot_fault: snapshot_fault.as_deref() };
        let check = |criterion: &Criterion| Check {
            expected: criterion.to_string(),
            actual: criterion.actual(&evidence),
            passed: criterion.holds(&evidence),
            line: criterion.place.as_ref().map(|place| place.line),
        };
        execution.checks = self.expect.iter().map(check).collect();
        execution.passed = execution.checks.iter().all(|check| check.passed);
        // An empty answer that was not expected is most often a policy's doing, which is worth knowing.
        if !execution.passed && reached_nothing && control.is_none() && !response.is_refusal() {
            control = Some(ask_control()?);
        }
        if response.is_refusal() || control == Some(Control::Reaches) {
            execution.denial = Denial::explain(&self.call, &response, catalog);
        } else if !execution.passed {
            execution.hint = catalog.and_then(|catalog| unguarded::hint(catalog, &self.call));
        }
        (execution.snapshot, execution.response) = (snapshot, Some(response));
        Ok(execution)
    }
}

pub fn visitor() -> Identity {
    Identity::role(ANON)
}
