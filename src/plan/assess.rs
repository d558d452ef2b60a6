//! Judges a plan by changing each policy in turn, and seeing whether any case notices.

use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};

use super::catalog::{Catalog, Policy, Relation};
use super::model::{Isolation, Plan};
use super::mutant::{Change, Mutant};
use super::report::{Execution, Verdict};
use super::request::Verb;
use super::run::{Outcome, RunOptions};
use super::session::{Session, Watch};
use super::trial::Trial;
use super::unguarded;
use crate::{Error, Result};

/// What a plan is asked to do about each change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standard {
    /// Some case gets another response: so the policy let a row through, or refused one.
    Coverage,
    /// Some case fails.
    Mutation,
}

#[derive(Clone, Debug, Serialize)]
pub struct Assessment {
    pub standard: Standard,
    pub changes: Vec<Assessed>,
    /// For coverage: the tables that have security off, or that no case touches.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Assessed {
    pub table: String,
    pub policy: String,
    pub change: Change,
    pub sql: String,
    /// The first case that noticed.
    pub caught_by: Option<String>,
    /// Why no case could.
    pub without_effect: Option<&'static str>,
}

impl Session {
    /// `baseline` is a run of `plan` against the policies as they are. Only its passed cases take part.
    pub fn assess(
        &self,
        plan: &Plan,
        options: &RunOptions,
        baseline: &Outcome,
        standard: Standard,
        watch: Watch<'_>,
    ) -> Result<Assessment> {
        let runner = self.sql("changing policies")?;
        let catalog = runner.catalog();
        let options = RunOptions { update: false, ..options.clone() };
        let plan = Plan { on_failure: Default::default(), on_complete: Vec::new(), ..plan.clone() };
        let mut replay =
            Replay { session: self, plan: &plan, options: &options, baseline, standard, is_steady: Vec::new() };
        if standard == Standard::Coverage {
            replay.find_steady()?;
        }
        let mut changes = Vec::new();
        let mutants: Vec<_> = catalog.policies.iter().filter(|it| is_testable(it)).flat_map(Mutant::all_of).collect();
        for &mutant in &mutants {
            watch(&mutant.policy.table.to_string(), mutants.len());
            if options.is_interrupted() {
                return Err(Error::failed("interrupted"));
            }
            let (Mutant { policy, change }, sql, without_effect) =
                (mutant, mutant.sql(), mutant.without_effect(catalog));
            let caught_by = match without_effect {
                Some(_) => None,
                None => runner.with_change(&sql, || replay.first_to_notice(mutant))?,
            };
            changes.push(Assessed {
                table: policy.table.to_string(),
                policy: policy.name.clone(),
                change,
                sql,
                caught_by,
                without_effect,
            });
        }
        let cases = baseline.trials.iter().zip(&baseline.report.run.executions).filter(|(_, case)| case.passed);
        let calls = cases.filter_map(|(trial, _)| Some(&trial.as_ref()?.call));
        let warnings = if standard == Standard::Coverage { unguarded::warnings(catalog, calls) } else { Vec::new() };
        Ok(Assessment { standard, changes, warnings })
    }
}

/// The app's own, and those on stored files. Realtime's are evaluated by a service that no request reaches.
pub fn is_testable(policy: &Policy) -> bool {
    !policy.table.is_platforms() || policy.table.0 == "storage"
}

struct Replay<'a> {
    session: &'a Session,
    plan: &'a Plan,
    options: &'a RunOptions,
    baseline: &'a Outcome,
    standard: Standard,
    /// For each case, whether its data is the same every time.
    is_steady: Vec<bool>,
}

impl Replay<'_> {
    fn whole_plan(&self) -> Result<Vec<Execution>> {
        Ok(self.session.run(self.plan, self.options, &mut |_| {})?.report.run.executions)
    }

    fn find_steady(&mut self) -> Result<()> {
        let again = self.whole_plan()?;
        self.is_steady =
            self.baseline.report.run.executions.iter().zip(&again).map(|(a, b)| data(a) == data(b)).collect();
        Ok(())
    }

    fn notices(&self, number: usize, after: &Execution) -> bool {
        let before = &self.baseline.report.run.executions[number];
        let outline = |case: &Execution| {
            case.response.as_ref().map(|answer| (answer.code().map(str::to_owned), answer.reached()))
        };
        match self.standard {
            _ if !before.passed => false,
            Standard::Mutation => after.verdict() == Verdict::Failed,
            Standard::Coverage => {
                outline(before) != outline(after) || self.is_steady[number] && data(before) != data(after)
            }
        }
    }

    fn first_to_notice(&self, mutant: Mutant<'_>) -> Result<Option<String>> {
        if self.plan.isolation == Isolation::Plan {
            let mut executions = self.whole_plan()?.into_iter().enumerate();
            return Ok(executions.find(|(number, after)| self.notices(*number, after)).map(|(_, after)| after.name));
        }
        let catalog = self.session.sql("")?.catalog();
        let trials =
            self.baseline.trials.iter().enumerate().filter_map(|(number, trial)| Some((number, trial.as_ref()?)));
        let readers = catalog.may_depend_on(&mutant.policy.table);
        let mut trials: Vec<_> = trials
            .filter_map(|(number, trial)| Some((distance(trial, mutant, catalog, &readers)?, number, trial)))
            .collect();
        trials.sort_by_key(|(distance, ..)| *distance);
        for (_, number, trial) in trials {
            let after = Trial { accepts_snapshot: false, ..trial.clone() }.attempt(self.session.runner(), None)?;
            self.session.runner().restore()?;
            if self.notices(number, &after) {
                return Ok(Some(after.name));
            }
        }
        Ok(None)
    }
}

/// How unlikely a case is to notice a change, or `None` if it cannot.
fn distance(trial: &Trial, mutant: Mutant<'_>, catalog: &Catalog, readers: &[&Relation]) -> Option<u8> {
    let of_call = |call: &super::trial::Call| {
        let plain = call
            .request
            .rest()
            .filter(|rest| rest.columns.as_ref().is_none_or(|columns| columns.embeds().next().is_none()));
        let Some((rest, table)) = plain.and_then(|rest| Some((rest, catalog.relation(&rest.target)?))) else {
            return Some(2);
        };
        match table.id == mutant.policy.table {
            true => Some(u8::from(!mutant.policy.covers(rest.verb))),
            false => (readers.iter().any(|reader| reader.id == table.id) || rest.verb == Verb::Rpc).then_some(3),
        }
    };
    trial.calls().filter(|call| call.who.role.is_some()).filter_map(of_call).min()
}

fn data(execution: &Execution) -> Value {
    json!(execution.response.as_ref().map(|response| &response.data))
}

impl Assessment {
    fn effective(&self) -> impl Iterator<Item = &Assessed> {
        self.changes.iter().filter(|change| change.without_effect.is_none())
    }

    pub fn missed(&self) -> impl Iterator<Item = &Assessed> {
        self.effective().filter(|change| change.caught_by.is_none())
    }

    fn write_mutation(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (total, missed) = (self.effective().count(), self.missed().count());
        let share =
            ((total - missed) * 100).checked_div(total).map_or_else(String::new, |share| format!(" ({share}%)"));
        write!(f, "The plan caught {} of {total} changes to policies{share}", total - missed)?;
        match self.changes.len() - total {
            0 => writeln!(f)?,
            idle => writeln!(f, "; {idle} more could have no effect")?,
        }
        self.missed().try_for_each(|change| writeln!(f, "  missed: {}", change.sql))
    }

    /// For each policy that a request could tell from none, what the plan never saw it do.
    fn gaps(&self) -> Vec<(&Assessed, Option<&'static str>)> {
        let effective: Vec<&Assessed> = self.effective().collect();
        let gap = |changes: &[&Assessed]| {
            let is_unseen = |tightens: bool| {
                let mut alike =
                    changes.iter().filter(|change| (change.change == Change::Tighten) == tightens).peekable();
                alike.peek().is_some() && alike.all(|change| change.caught_by.is_none())
            };
            match (is_unseen(true), is_unseen(false)) {
                (true, true) => Some("never let a row through, and never refused one"),
                (true, false) => Some("never let a row through"),
                (false, true) => Some("never refused a row"),
                (false, false) => None,
            }
        };
        let policies = effective.chunk_by(|a, b| (&a.table, &a.policy) == (&b.table, &b.policy));
        policies.map(|changes| (changes[0], gap(changes))).collect()
    }

    pub fn has_gaps(&self) -> bool {
        match self.standard {
            Standard::Mutation => self.missed().next().is_some(),
            Standard::Coverage => !self.warnings.is_empty() || self.gaps().iter().any(|(_, gap)| gap.is_some()),
        }
    }

    fn write_coverage(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let policies = self.gaps();
        let mut gaps = policies.iter().filter_map(|(change, gap)| Some((change, (*gap)?)));
        writeln!(f, "The plan covers {} of {} policies", policies.len() - gaps.clone().count(), policies.len())?;
        gaps.try_for_each(|(change, gap)| writeln!(f, "  {} on {}: {gap}", change.policy, change.table))
    }
}

impl fmt::Display for Assessment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.standard == Standard::Mutation { self.write_mutation(f) } else { self.write_coverage(f) }
    }
}
