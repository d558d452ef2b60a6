//! The rows that triggers would make: a user's profile, a workspace's first member.

use std::collections::HashMap;

use super::columns::flag_default;
use super::head::{Head, Pins};
use super::problem::Problem;
use super::tail;
use crate::Result;
use crate::rows::parts::{Mirror, Obstacle, Take, Transfer};
use crate::rules::compile_over;
use crate::schema::{Cell, Column, Companion, Origin};

/// Which row is whose companion.
#[derive(Default)]
pub struct Ledger {
    /// By source table, place among its companions, and the source row's position.
    positions: HashMap<(usize, usize, u64), u64>,
    /// For each table, the run of positions that companions hold.
    runs: HashMap<usize, std::ops::Range<u64>>,
}

impl Head<'_, '_> {
    /// Adds a row for each row of each table whose triggers would, while the table has fewer than `limit`.
    pub fn add_companions(&mut self, limit: u64) -> Result<()> {
        let (problem, first) = (self.problem, self.plan().len);
        for ((source, rule), companion) in problem.companions_of(self.at) {
            if let Some(obstacle) = self.add_companions_of((source, rule), companion, first, limit)? {
                let (table, why) = (problem.table(self.at).id(), self.blueprint().table(self.at).describe(obstacle));
                let source = problem.table(source).id();
                self.outcome().notes.push(format!("{table} lacks rows that triggers on {source} would make: {why}"));
            }
        }
        let run = first..self.plan().len;
        self.plan_mut().companions = run.end - run.start;
        self.builder.ledger.runs.insert(self.at, run);
        Ok(())
    }

    /// Gives the reason if some could not be made.
    fn add_companions_of(
        &mut self,
        (source, rule): (usize, usize),
        companion: &Companion,
        first: u64,
        limit: u64,
    ) -> Result<Option<Obstacle>> {
        let transfers = self.transfers(source, companion);
        let from = &self.blueprint().plans[source];
        let (written, start_of_tail) = (from.existing..from.len, from.head.len() as u64);
        // A companion's own companions are among those of the row that caused it.
        let caused = self.builder.ledger.runs.get(&source).cloned().unwrap_or_default();
        let (program, mut refused) = (self.plan().program.clone(), None);
        for position in (written.start..caused.start).chain(caused.end.max(written.start)..written.end) {
            let turn = self.plan().len - first;
            self.builder.ledger.positions.remove(&(source, rule, position));
            if self.plan().len >= limit
                || (position == start_of_tail && self.mirror_the_tail((source, rule), &transfers, turn, limit))
            {
                break;
            }
            self.refuse_to_hold_more("a trigger")?;
            let cells = self.companion_cells(source, position, &transfers)?;
            let pins = |only_bound: bool| -> Pins {
                cells
                    .iter()
                    .filter(|(transfer, _)| transfer.is_bound || !only_bound)
                    .map(|(transfer, cell)| (transfer.column, cell.clone()))
                    .collect()
            };
            match self
                .make(&program, turn, &pins(false), true)
                .or_else(|_| self.make(&program, turn, &pins(true), true))
            {
                Ok(()) => {
                    let own = self.commit(&program);
                    self.builder.ledger.positions.insert((source, rule, position), own);
                }
                // A named row may be this very companion.
                Err(Obstacle::Key { .. }) => {}
                Err(obstacle) if turn == 0 => return Ok(Some(obstacle)),
                Err(obstacle) => refused = Some(obstacle),
            }
        }
        Ok(refused)
    }

    /// Lets the rest of the table follow the source's tail, if it holds nothing else and nothing needs it in memory.
    fn mirror_the_tail(
        &mut self,
        (source, rule): (usize, usize),
        transfers: &[Transfer],
        turn: u64,
        limit: u64,
    ) -> bool {
        let (problem, from) = (self.problem, &self.blueprint().plans[source]);
        let companions = &problem.table(source).companions;
        let mut origins =
            companions.iter().enumerate().flat_map(|(at, other)| other.values.values().map(move |origin| (at, origin)));
        let has_siblings = origins.any(
            |(at, origin)| matches!(origin, Origin::Sibling { companion, .. } if at == rule || *companion == rule),
        );
        let is_alone =
            problem.companions_of(self.at).count() == 1 && limit == u64::MAX && !problem.settings[self.at].is_counted();
        if has_siblings
            || !is_alone
            || !mirrors(problem, self.at, &companions[rule])
            || !self.builder.outcomes[self.at].aggregates.is_empty()
        {
            return false;
        }
        let first_source = from.head.len() as u64;
        let total = self.plan().len + from.len - first_source;
        let mirror = Mirror {
            source,
            first_source,
            source_steps: (0..from.program.steps.len()).collect(),
            transfers: transfers.to_vec(),
        };
        tail::open(&mut self.builder.blueprint, self.at, total, turn, Some(mirror)).is_ok()
    }

    fn transfers(&self, source: usize, companion: &Companion) -> Vec<Transfer> {
        let (problem, table, from) = (self.problem, self.problem.table(self.at), self.problem.table(source));
        let transfer = |(name, origin): (&String, &Origin)| {
            let at = table.position(name).filter(|&at| table.columns[at].generated.is_none())?;
            let column = &table.columns[at];
            let take = match origin {
                Origin::Constant(cell) => Take::Constant(cell.clone()),
                Origin::Copied(name) => Take::Copied(from.position(name)?),
                Origin::Computed(expression) => {
                    Take::Computed(compile_over(from, expression, problem.context()).ok()?.expr)
                }
                Origin::Sibling { companion, column } => {
                    let table = problem.schema.position(&from.companions.get(*companion)?.table)?;
                    Take::Sibling { companion: *companion, table, column: problem.table(table).position(column)? }
                }
            };
            let is_link = self.plan().references.iter().any(|reference| reference.columns.contains(&at))
                || problem.is_identifier(self.at, at);
            let is_bound = (is_link && !matches!(take, Take::Constant(_))) || flips(companion, column);
            let is_set = problem.settings[self.at].columns[at]
                .is_some_and(|setting| setting.rule.source.is_some() || setting.rule.range.is_some());
            let keeps_null =
                !column.is_required() && self.plan().rules.conditions_on(at).any(|rule| rule.columns.len() > 1);
            // A rule for `role` is meant for the other members, and must not leave a workspace without its owner.
            let sets_it_apart = matches!(take, Take::Constant(Some(_))) && !mirrors(problem, self.at, companion);
            (is_bound || sets_it_apart || !is_set).then(|| Transfer {
                column: at,
                ty: column.ty.clone(),
                take,
                is_bound,
                keeps_null,
            })
        };
        companion.values.iter().filter_map(transfer).collect()
    }

    fn companion_cells<'t>(
        &self,
        source: usize,
        position: u64,
        transfers: &'t [Transfer],
    ) -> Result<Vec<(&'t Transfer, Cell)>> {
        let blueprint = self.blueprint();
        let mut cursor = blueprint.table(source).cursor();
        let from = cursor.row(position - blueprint.plans[source].existing)?;
        let cell = |transfer: &Transfer| match transfer.take {
            Take::Sibling { companion, table, .. } => {
                let sibling = self.builder.ledger.positions.get(&(source, companion, position))?;
                transfer.cell(&blueprint.plans[table].head.get(*sibling as usize)?.row)
            }
            _ => transfer.cell(from),
        };
        Ok(transfers.iter().filter_map(|transfer| Some((transfer, cell(transfer)?))).collect())
    }
}

/// Whether a trigger sets a flag against its default, and so marks the rows that it makes.
pub fn flips(companion: &Companion, column: &Column) -> bool {
    let is_flipped =
        |default| matches!(companion.values.get(&column.name), Some(Origin::Constant(Some(flag))) if flag != default);
    flag_default(column).is_some_and(is_flipped)
}

/// Whether every row of a table stands for a row elsewhere, whose id it takes, so that it should have no others.
pub fn mirrors(problem: &Problem<'_>, at: usize, companion: &Companion) -> bool {
    let table = problem.table(at);
    let copies_id = |(name, origin): (&String, &Origin)| {
        let is_id = |column: usize| {
            problem.is_identifier(at, column)
                || (problem.is_unique(at, &[column]) && super::naming::referent(name).is_some())
        };
        matches!(origin, Origin::Copied(_)) && table.position(name).is_some_and(is_id)
    };
    companion.values.iter().any(copies_id)
        && !table.columns.iter().any(|column| flips(companion, column) && !has_identity_key(problem, at))
}

/// Whether the table's whole primary key, or a required unique column, refers to another table.
fn has_identity_key(problem: &Problem<'_>, at: usize) -> bool {
    problem.references[at]
        .iter()
        .any(|reference| problem.is_unique(at, &reference.columns) && !problem.is_optional(at, reference))
}
