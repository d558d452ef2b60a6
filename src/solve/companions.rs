//! The rows that triggers would make: a user's profile, a workspace's first member.

use std::collections::HashMap;

use super::columns::flag_default;
use super::head::{Head, Pins};
use super::problem::Problem;
use crate::Result;
use crate::expr::{Expr, Value};
use crate::rows::Row;
use crate::rules::{compile_over, text_of};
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
            let computed = compile_origins(problem, source, companion);
            let written = self.blueprint().plans[source].existing..self.blueprint().plans[source].len;
            // A companion's own companions are among those of the row that caused it.
            let caused = self.builder.ledger.runs.get(&source).cloned().unwrap_or_default();
            let mut refused = None;
            for position in written.filter(|position| !caused.contains(position)) {
                self.builder.ledger.positions.remove(&(source, rule, position));
                if self.plan().len >= limit {
                    break;
                }
                let (bound, suggested) = self.companion_pins(source, position, companion, &computed)?;
                let (program, turn) = (self.plan().program.clone(), self.plan().len - first);
                // What a trigger copies from free-form metadata may not suit the column; a fresh value then serves.
                match self
                    .make(&program, turn, &[&bound[..], &suggested[..]].concat(), true)
                    .or_else(|_| self.make(&program, turn, &bound, true))
                {
                    Ok(()) => {
                        let own = self.commit(&program);
                        self.builder.ledger.positions.insert((source, rule, position), own);
                    }
                    // A named row may be this very companion.
                    Err(crate::rows::parts::Obstacle::Key { .. }) => {}
                    Err(obstacle) if self.plan().len == first => {
                        refused = Some(obstacle);
                        break;
                    }
                    Err(obstacle) => refused = Some(obstacle),
                }
            }
            if let Some(obstacle) = refused {
                let (table, why) = (problem.table(self.at).id(), self.blueprint().table(self.at).describe(obstacle));
                self.outcome().notes.push(format!(
                    "{table} lacks rows that triggers on {} would make: {why}",
                    problem.table(source).id()
                ));
            }
        }
        let run = first..self.plan().len;
        self.plan_mut().companions = run.end - run.start;
        self.builder.ledger.runs.insert(self.at, run);
        Ok(())
    }

    /// The cells that tie a companion to its source, and those that it merely takes from it.
    fn companion_pins(
        &self,
        source: usize,
        position: u64,
        companion: &Companion,
        computed: &[Option<Expr>],
    ) -> Result<(Pins, Pins)> {
        let (problem, blueprint) = (self.problem, self.blueprint());
        let table = problem.table(self.at);
        let mut cursor = blueprint.table(source).cursor();
        let from = cursor.row(position - blueprint.plans[source].existing)?;
        let (mut bound, mut suggested) = (Pins::new(), Pins::new());
        for ((name, origin), expr) in companion.values.iter().zip(computed) {
            let Some(at) = table.position(name).filter(|&at| table.columns[at].generated.is_none()) else { continue };
            let column = &table.columns[at];
            let is_link = self.plan().references.iter().any(|reference| reference.columns.contains(&at))
                || problem.is_identifier(self.at, at);
            let is_set = problem.settings[self.at].columns[at]
                .is_some_and(|setting| setting.rule.source.is_some() || setting.rule.range.is_some());
            // A rule for the members' roles is not meant to take a workspace's owner away.
            let is_set = is_set && (!matches!(origin, Origin::Constant(_)) || mirrors(problem, self.at, companion));
            let cell = match origin {
                Origin::Constant(cell) => Some(cell.clone()),
                Origin::Copied(name) => {
                    problem.table(source).position(name).and_then(|theirs| copied(from, theirs, column))
                }
                Origin::Computed(_) => expr
                    .as_ref()
                    .and_then(|expr| expr.eval(from).ok())
                    .and_then(|value| text_of(&value, &column.ty))
                    .map(Some),
                Origin::Sibling { companion, column: theirs } => {
                    self.sibling_cell((source, *companion, position), theirs, column)
                }
            };
            // The app would go on to fill what its trigger leaves NULL, unless that marks the row as one of its kind.
            let is_marker =
                flips(companion, column) || self.plan().rules.conditions_on(at).any(|rule| rule.columns.len() > 1);
            match cell {
                Some(None) if column.is_required() || !is_marker => {}
                Some(cell) if (is_link && !matches!(origin, Origin::Constant(_))) || flips(companion, column) => {
                    bound.push((at, cell))
                }
                Some(cell) if !is_set => suggested.push((at, cell)),
                _ => {}
            }
        }
        Ok((bound, suggested))
    }

    fn sibling_cell(&self, sibling: (usize, usize, u64), name: &str, into: &Column) -> Option<Cell> {
        let table = self.problem.schema.position(&self.problem.table(sibling.0).companions.get(sibling.1)?.table)?;
        let record = self.blueprint().plans[table].head.get(*self.builder.ledger.positions.get(&sibling)? as usize)?;
        copied(&record.row, self.problem.table(table).position(name)?, into)
    }
}

fn compile_origins(problem: &Problem<'_>, source: usize, companion: &Companion) -> Vec<Option<Expr>> {
    let compile = |origin: &Origin| match origin {
        Origin::Computed(expression) => compile_over(problem.table(source), expression, problem.context()).ok(),
        _ => None,
    };
    companion.values.values().map(|origin| Some(compile(origin)?.expr)).collect()
}

/// A cell as another column would hold it, unless it is not known or does not fit.
fn copied(row: &Row, column: usize, into: &Column) -> Option<Cell> {
    match row.text(column) {
        Some(text) => text_of(&Value::parse(text, &into.ty).ok()?, &into.ty).map(Some),
        None => row.is_set(column).then_some(None),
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
