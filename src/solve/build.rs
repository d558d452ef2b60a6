//! Goes through the tables, parents first, and reports those that fall short.

use std::collections::HashMap;

use super::aggregate::Aggregate;
use super::companions::Ledger;
use super::counts::Goal;
use super::explain::{self, Shortfall};
use super::head::Head;
use super::problem::Problem;
use crate::recipe::GivenRow;
use crate::rows::Blueprint;
use crate::rows::parts::{Basis, TablePlan};
use crate::schema::Role;
use crate::{Error, Result};

/// How often a cycle is begun again with fewer rows before the table that fails is left empty.
const CYCLE_ATTEMPTS: usize = 6;

pub struct Builder<'a> {
    pub problem: &'a Problem<'a>,
    pub blueprint: Blueprint,
    /// For each table, the fewest rows that its children need, whatever the general count.
    pub floors: Vec<u64>,
    pub outcomes: Vec<Outcome<'a>>,
    pub is_built: Vec<bool>,
    pub ledger: Ledger,
}

/// What is known about a table after building it, beyond its plan.
#[derive(Default)]
pub struct Outcome<'a> {
    pub goal: Option<Goal<'a>>,
    pub shortfall: Option<Shortfall>,
    pub notes: Vec<String>,
    /// The rule that keeps all of a large table's rows in memory.
    pub held_for: Option<String>,
    pub given: Vec<(u64, &'a GivenRow)>,
    pub aggregates: Vec<Aggregate>,
    /// How many of its rows are owed to triggers elsewhere, and how many others would fire its own.
    pub caused: u64,
    pub causes: u64,
}

impl<'a> Builder<'a> {
    pub fn new(problem: &'a Problem<'a>, floors: Vec<u64>) -> Self {
        let tables = 0..problem.schema.tables.len();
        let blueprint = Blueprint {
            schema: problem.schema.clone(),
            world: problem.world,
            users: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            plans: tables.clone().map(|_| TablePlan::default()).collect(),
            order: problem.components.concat(),
            resolves_stand_ins: problem.target.resolves_stand_ins,
            indexes: Default::default(),
            overlay: None,
        };
        let (outcomes, is_built) = tables.map(|_| (Outcome::default(), false)).unzip();
        Self { problem, blueprint, floors, outcomes, is_built, ledger: Ledger::default() }
    }

    pub fn build(mut self) -> Result<Self> {
        for component in &self.problem.components {
            self.build_component(component)?;
            component.iter().try_for_each(|&table| self.refuse_a_broken_promise(table))?;
        }
        Ok(self)
    }

    /// A late cell may find no value, as when more stores need a manager than there are staff. Other rows of the
    /// cycle may refer to that row by then, so the cycle begins again without it.
    fn build_component(&mut self, tables: &[usize]) -> Result<()> {
        let mut caps: HashMap<usize, (u64, Shortfall)> = HashMap::new();
        'attempts: for attempt in 1.. {
            for &table in tables {
                (self.blueprint.plans[table], self.is_built[table]) = (TablePlan::default(), false);
                self.blueprint.indexes.forget(table);
            }
            for &table in tables {
                self.begin(table, caps.get(&table).map_or(u64::MAX, |(cap, _)| *cap))?;
            }
            // Children first, so that an aggregate can use theirs.
            for &table in tables.iter().rev() {
                if let Some((position, obstacle)) = Head::new(self, table, true).finish()? {
                    let head = Head::new(self, table, true);
                    let cap = if attempt < CYCLE_ATTEMPTS { position } else { 0 };
                    caps.insert(table, (cap, explain::shortfall(&head, obstacle)));
                    continue 'attempts;
                }
            }
            break;
        }
        for (table, (_, shortfall)) in caps {
            self.outcomes[table].shortfall.get_or_insert(shortfall);
        }
        Ok(())
    }

    /// A relation that was only guessed must never cost a table its rows.
    fn begin(&mut self, table: usize, cap: u64) -> Result<()> {
        let has_guesses = self.problem.references[table].iter().any(|reference| reference.basis == Basis::Guess);
        let result = Head::new(self, table, true).begin(cap);
        let is_firm = self.outcomes[table].goal.as_ref().is_some_and(|goal| goal.is_firm);
        let falls_short =
            self.outcomes[table].shortfall.is_some() && (is_firm || self.blueprint.table(table).len() == 0);
        if has_guesses && (result.is_err() || falls_short) {
            self.blueprint.indexes.forget(table);
            Head::new(self, table, false).begin(cap)?;
        } else {
            result?;
        }
        self.is_built[table] = true;
        Ok(())
    }

    /// Falling short is an error where the user set the count, or set a column that a rule refuses.
    fn refuse_a_broken_promise(&self, table: usize) -> Result<()> {
        let Outcome { goal: Some(goal), shortfall: Some(shortfall), .. } = &self.outcomes[table] else { return Ok(()) };
        let (name, held) = (self.problem.table(table).id(), self.blueprint.plans[table].len);
        let error = match &shortfall.setting {
            Some((column, place)) => {
                Error::input(format!("the setting for {name}.{column} cannot be met: {}", shortfall.reason)).at(place)
            }
            None if goal.is_firm && held < goal.total => {
                let message = format!(
                    "{} rows of {name} were asked for, but only {held} are possible: {}",
                    goal.total, shortfall.reason
                );
                Error::input(message).at(goal.place)
            }
            None => return Ok(()),
        };
        Err(error.help(&shortfall.way_out))
    }

    fn is_unfilled(&self, table: usize) -> bool {
        self.outcomes[table].shortfall.is_some() && self.blueprint.plans[table].len == 0
    }

    pub fn empty_tables(&self) -> usize {
        (0..self.outcomes.len()).filter(|&table| self.is_unfilled(table)).count()
    }

    /// Floors under the ancestors of the empty tables that more parents might help, if there are any such.
    pub fn floors_for_starved_tables(&self, floor: u64) -> Option<Vec<u64>> {
        let is_starved = |table: &usize| {
            self.is_unfilled(*table)
                && self.outcomes[*table].shortfall.as_ref().is_some_and(|shortfall| shortfall.wants_parents)
        };
        let mut pending: Vec<usize> = (0..self.outcomes.len()).filter(is_starved).collect();
        let mut floors = self.floors.clone();
        while let Some(child) = pending.pop() {
            for reference in self.problem.references[child].iter().filter(|reference| reference.basis != Basis::Guess) {
                let parent = reference.parent;
                let is_open = self.problem.table(parent).existing.total == 0
                    || self.blueprint.table(parent).len() > 0
                    || self.blueprint.plans[parent].len < 2;
                if floors[parent] < floor && is_open && !self.problem.settings[parent].is_counted() {
                    floors[parent] = floor;
                    pending.push(parent);
                }
            }
        }
        (floors != self.floors).then_some(floors)
    }

    pub fn finish(mut self) -> Blueprint {
        let mut shrunk = Vec::new();
        for table in self.blueprint.order.clone() {
            let (name, held) = (self.problem.table(table).id(), self.blueprint.plans[table].len);
            let outcome = std::mem::take(&mut self.outcomes[table]);
            let Blueprint { plans, notes, warnings, .. } = &mut self.blueprint;
            for aggregate in &outcome.aggregates {
                aggregate.argument.visit_slots(&mut |column| plans[aggregate.child].aggregated.push(column));
            }
            notes.extend(outcome.notes);
            notes.extend(
                outcome.held_for.map(|rule| format!("all rows of {name} are kept in memory, because of {rule}")),
            );
            if self.floors[table] > 0 && held > self.problem.recipe.count + outcome.caused {
                notes.push(format!("{name} has {held} rows, because other tables need that many"));
            }
            let Some(Shortfall { reason, way_out, is_wanted, .. }) = outcome.shortfall else { continue };
            plans[table].count_reason = format!("no more fit: {reason}");
            match held {
                0 if is_wanted => notes.push(format!("{name} is left empty: {reason}")),
                0 => warnings.push(format!("{name} is left empty: {reason}\n  help: {way_out}")),
                _ if self.problem.table(table).role == Role::App
                    && plans[table].companions == 0
                    && held < self.problem.recipe.count =>
                {
                    shrunk.push(format!("{name} ({held})"));
                }
                _ => {}
            }
        }
        if !shrunk.is_empty() {
            self.blueprint
                .notes
                .push(format!("fewer rows fit in {}; `seed explain` says why", explain::some_of(&shrunk)));
        }
        self.blueprint
    }
}
