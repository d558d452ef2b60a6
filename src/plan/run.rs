//! Runs a plan from its first case to its last.

use std::collections::HashSet;
use std::time::Duration;

use serde_json::{Value, json};

use super::criteria::{Criterion, Kind};
use super::identity::Identity;
use super::model::{Case, Each, Isolation, Mention, Plan, Step};
use super::report::{Check, Execution, Report, Verdict};
use super::session::Session;
use super::snapshots::Snapshots;
use super::template::split_root;
use super::trial::{Call, DEFAULT_TIMEOUT, Trial, visitor};
use super::variables::{EACH, Locals, RESULTS, Variables, hide};
use crate::{Error, Result};

const INTERRUPTED: &str = "the run was interrupted";

#[derive(Clone, Default)]
pub struct RunOptions {
    /// These beat the plan's own.
    pub vars: Vec<(String, Value)>,
    /// Runs only the cases whose names hold this text, and those that they need.
    pub filter: Option<String>,
    /// Accepts new and changed snapshots, and drops those whose cases are gone.
    pub update: bool,
    /// Beats the plan's time limit, but not a case's.
    pub timeout: Option<Duration>,
    /// Once this says yes, the remaining cases are skipped.
    pub interrupt: Option<fn() -> bool>,
}

impl RunOptions {
    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|is_interrupted| is_interrupted())
    }
}

/// A finished run.
pub struct Outcome {
    pub report: Report,
    /// For each of the report's executions, what was tried, if it got that far.
    pub trials: Vec<Option<Trial>>,
}

impl Session {
    /// Checks the plan and runs it, showing each case to `watch` as it ends. Failed cases are no error.
    pub fn run(&self, plan: &Plan, options: &RunOptions, watch: &mut dyn FnMut(&Execution)) -> Result<Outcome> {
        let mut report = Report::start(plan, self.runner_name());
        report.run.warnings = self.check(plan, options)?;
        let (variables, snapshots) = (Variables::new(&self.seeded, plan, &options.vars), Snapshots::read(&plan.path)?);
        let (trials, names, unavailable, halt) = Default::default();
        let mut run =
            Run { session: self, plan, options, variables, snapshots, report, trials, names, unavailable, halt };
        let outcome = run.all(watch);
        // The first error says more than the one that follows from it.
        let restored = run.restore();
        outcome.and(restored)?;
        Ok(Outcome { report: run.report, trials: run.trials })
    }
}

struct Run<'a> {
    session: &'a Session,
    plan: &'a Plan,
    options: &'a RunOptions,
    variables: Variables<'a>,
    snapshots: Snapshots,
    report: Report,
    trials: Vec<Option<Trial>>,
    names: HashSet<String>,
    /// The variables that skipped cases would have extracted.
    unavailable: HashSet<&'a str>,
    /// Why no more cases run.
    halt: Option<&'static str>,
}

impl<'a> Run<'a> {
    fn all(&mut self, watch: &mut dyn FnMut(&Execution)) -> Result<()> {
        for case in chosen(self.plan, self.options.filter.as_deref())? {
            for (number, locals) in self.repeats(case)?.iter().enumerate() {
                let name = self.name(case, number, locals);
                let (execution, trial) = self.case(case, name, locals)?;
                let execution = execution.redacted(&self.variables.secrets());
                watch(&execution);
                let failed = execution.verdict() == Verdict::Failed;
                self.report.add(execution);
                self.trials.push(trial);
                if failed {
                    self.follow_up("on_failure", &self.plan.on_failure.run, watch)?;
                    self.halt = self.plan.on_failure.stop.then_some("an earlier case failed");
                }
                if self.plan.isolation == Isolation::Case {
                    self.restore()?;
                }
            }
        }
        self.settle_snapshots()?;
        self.report.complete();
        self.follow_up("on_complete", &self.plan.on_complete, watch)
    }

    fn is_interrupted(&mut self) -> bool {
        self.report.run.interrupted |= self.options.is_interrupted();
        self.report.run.interrupted
    }

    /// An interrupt cancels whichever statement is running, even one of ours.
    fn restore(&mut self) -> Result<()> {
        self.session.runner().restore().or_else(|error| if self.is_interrupted() { Ok(()) } else { Err(error) })
    }

    /// The locals of each time that a case runs.
    fn repeats(&self, case: &Case) -> Result<Vec<Vec<(String, Value)>>> {
        let seeded = &self.session.seeded;
        let items = match case.each.as_ref().map(|each| &each.value) {
            None => return Ok(vec![Vec::new()]),
            Some(Each::Items(items)) => items.clone(),
            Some(Each::Rows(table)) => {
                let rows = seeded.table(table)?;
                (0..rows.len()).map(|number| seeded.row(rows, number).map(Value::Object)).collect::<Result<_>>()?
            }
        };
        Ok(items.into_iter().map(|item| vec![(EACH.to_owned(), item)]).collect())
    }

    /// Snapshots and the history know a case by its name, so no two share one.
    fn name(&mut self, case: &Case, number: usize, locals: &Locals) -> String {
        let filled = self.variables.fill_text(&case.name, locals).unwrap_or_else(|_| case.name.clone());
        let mut name = if case.each.is_some() && filled == case.name { format!("{filled} [{number}]") } else { filled };
        hide(&mut name, &self.variables.secrets());
        let mut candidates = (1..).map(|count| if count == 1 { name.clone() } else { format!("{name} ({count})") });
        candidates.find(|candidate| self.names.insert(candidate.clone())).unwrap_or_default()
    }

    fn case(&mut self, case: &'a Case, name: String, locals: &Locals) -> Result<(Execution, Option<Trial>)> {
        let blank = Execution::new(&name, case.place.as_ref());
        let trial = self.reason_to_skip(case).map_or_else(|| Ok(self.trial(case, name, locals)), Err);
        let (mut execution, trial) = match trial {
            Err(reason) => (blank.skipped(reason), None),
            Ok(Err(error)) => (blank.unfilled(&error), None),
            Ok(Ok(trial)) => match trial.attempt(self.session.runner(), self.session.catalog()) {
                _ if self.is_interrupted() => (blank.skipped(INTERRUPTED.to_owned()), None),
                attempt => (attempt.map_err(|error| error.at(&trial.place))?, Some(trial)),
            },
        };
        self.extract(case, &mut execution);
        Ok((execution, trial))
    }

    fn reason_to_skip(&mut self, case: &Case) -> Option<String> {
        let halt = if self.is_interrupted() { Some(INTERRUPTED) } else { self.halt };
        let lacking = || needs(self.plan, case).into_iter().find(|name| self.unavailable.contains(name));
        (case.skip.clone().or(halt.map(str::to_owned)))
            .or_else(|| lacking().map(|name| format!("the case that extracts `{name}` was skipped")))
    }

    fn trial(&self, case: &Case, name: String, locals: &Locals) -> Result<Trial> {
        let mut locals = locals.to_vec();
        if matches!(case.each.as_ref().map(|each| &each.value), Some(Each::Items(_))) {
            locals.iter_mut().try_for_each(|(_, item)| self.variables.fill(item, &[]))?;
        }
        let call = |step: &Step, nobody| Call::of(step, nobody, &self.session.seeded, &self.variables, &locals);
        let mut expect = case.expect.clone();
        for criterion in &mut expect {
            self.variables.fill(&mut criterion.operand, &locals)?;
            criterion.check_operand()?;
        }
        Ok(Trial {
            place: case.place.clone(),
            given: case.given.iter().map(|step| call(step, Identity::arranger)).collect::<Result<_>>()?,
            call: call(&case.step, visitor)?,
            expect,
            limit: case.timeout.unwrap_or(self.limit()),
            snapshot: self.snapshots.responses.get(&name).cloned(),
            accepts_snapshot: self.options.update,
            secrets: self.variables.secrets(),
            name,
        })
    }

    fn limit(&self) -> Duration {
        self.options.timeout.or(self.plan.timeout).unwrap_or(DEFAULT_TIMEOUT)
    }

    fn extract(&mut self, case: &'a Case, execution: &mut Execution) {
        for extraction in &case.extract {
            let name = extraction.name.value.as_str();
            let found = execution.response.as_ref().map(|response| extraction.apply(response));
            if let Some(Err(actual)) = &found {
                let line = extraction.name.place.as_ref().map(|place| place.line);
                execution.checks.push(Check {
                    expected: format!("extract: {name}"),
                    actual: actual.clone(),
                    passed: false,
                    line,
                });
                execution.passed = false;
            }
            self.variables.set(name, found.and_then(Result::ok));
            if execution.verdict() == Verdict::Skipped {
                self.unavailable.insert(name)
            } else {
                self.unavailable.remove(name)
            };
        }
    }

    /// Runs the requests of `on_failure` or `on_complete`. They are no cases, so one that fails is only a warning.
    fn follow_up(&mut self, key: &str, steps: &[Step], watch: &mut dyn FnMut(&Execution)) -> Result<()> {
        for step in steps {
            let results = [(RESULTS.to_owned(), json!(self.report))];
            let blank = Execution::new(key, step.place.as_ref());
            let execution = match Call::of(step, visitor, &self.session.seeded, &self.variables, &results) {
                _ if self.is_interrupted() => blank.skipped(INTERRUPTED.to_owned()),
                Err(error) => blank.unfilled(&error),
                Ok(call) => {
                    let trial = Trial::new(key.to_owned(), call, vec![Criterion::new(Kind::Ok, Value::Null)]);
                    let trial = Trial { place: step.place.clone(), limit: self.limit(), ..trial };
                    trial.attempt(self.session.runner(), self.session.catalog())?
                }
            };
            let execution = execution.redacted(&self.variables.secrets());
            watch(&execution);
            if execution.verdict() == Verdict::Failed {
                self.report.run.warnings.push(format!("the `{key}` request at {} failed", execution.location()));
            }
            self.report.run.follow_ups.push(execution);
        }
        Ok(())
    }

    /// Stores what was accepted, and finds the snapshots whose cases are gone.
    fn settle_snapshots(&mut self) -> Result<()> {
        let run = &mut self.report.run;
        let stored = &mut self.snapshots.responses;
        let mut is_changed = false;
        for execution in &run.executions {
            if let Some(comparison) = execution.snapshot.as_ref().filter(|comparison| comparison.accepted) {
                stored.insert(execution.name.clone(), comparison.current.clone());
                is_changed = true;
            }
        }
        let may_use = |case: &&Execution| case.snapshot.is_some() || case.response.is_none();
        let claimed: HashSet<&String> = run.executions.iter().filter(may_use).map(|case| &case.name).collect();
        if self.options.filter.is_none() {
            run.missing_snapshots = stored.keys().filter(|name| !claimed.contains(name)).cloned().collect();
        }
        for name in &run.missing_snapshots {
            if self.options.update {
                is_changed |= stored.remove(name).is_some();
            } else {
                run.warnings
                    .push(format!("the case of the snapshot `{name}` is missing; --update removes the snapshot"));
            }
        }
        if is_changed { self.snapshots.write(&self.plan.path) } else { Ok(()) }
    }
}

/// The cases that match the filter, and the earlier ones that they build on.
fn chosen<'a>(plan: &'a Plan, filter: Option<&str>) -> Result<Vec<&'a Case>> {
    let filter = filter.unwrap_or_default().to_lowercase();
    let (mut chosen, mut needed) = (Vec::new(), HashSet::new());
    for case in plan.cases.iter().rev() {
        let provides =
            case.extract.iter().filter(|extraction| needed.remove(extraction.name.value.as_str())).count() > 0;
        let is_built_on = plan.isolation == Isolation::Plan && !chosen.is_empty();
        if provides || is_built_on || case.name.to_lowercase().contains(&filter) {
            needed.extend(needs(plan, case));
            chosen.push(case);
        }
    }
    chosen.reverse();
    match (chosen.is_empty(), plan.cases.is_empty()) {
        (false, _) => Ok(chosen),
        (true, true) => {
            Err(Error::input(format!("{} has no cases", plan.path.display())).help("`seed plan` writes some"))
        }
        (true, false) => Err(Error::input(format!("no case has `{filter}` in its name"))),
    }
}

/// The names of the variables that a case needs, itself or through those of the plan.
pub fn needs<'a>(plan: &'a Plan, case: &'a Case) -> Vec<&'a str> {
    let root = |mention: &'a Mention| split_root(&mention.value).0;
    let mut found: Vec<&str> = case.steps().flat_map(|step| &step.mentions).chain(&case.mentions).map(root).collect();
    let mut unvisited: Vec<_> = plan.vars.iter().collect();
    while let Some(next) = unvisited.iter().position(|variable| found.contains(&variable.name.value.as_str())) {
        found.extend(unvisited.swap_remove(next).mentions.iter().map(root));
    }
    found
}
