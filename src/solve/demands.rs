//! The values that children insist on in a parent's column, as `check (kind = 'car')` does through a foreign key.
//!
//! Where the column takes any text or number, no parent would have them by chance.

use super::head::Pins;
use super::problem::Problem;
use crate::expr::Value;
use crate::rows::parts::{Fill, Program, Step};
use crate::rules::{NO_CELLS, text_of};

/// How many foreign keys a demand is passed up through.
const FURTHEST: usize = 3;

pub struct Demands(Vec<Demand>);

struct Demand {
    column: usize,
    values: Vec<String>,
    /// Whether one row at most can have each value.
    is_unique: bool,
}

impl Demands {
    pub fn on(problem: &Problem<'_>, table: usize, program: &Program) -> Self {
        let demand = |fill: &Fill| {
            let values = demanded(problem, table, fill.column, FURTHEST);
            let is_unique = problem.is_unique(table, &[fill.column]);
            (!values.is_empty()).then_some(Demand { column: fill.column, values, is_unique })
        };
        Self(program.steps.iter().filter_map(Step::fill).filter(|fill| is_open(fill)).filter_map(demand).collect())
    }

    /// What the `nth` generated row should hold. Rows take turns through the values.
    pub fn pins(&self, nth: u64) -> Pins {
        let pin = |demand: &Demand| {
            let count = demand.values.len() as u64;
            (nth < count || !demand.is_unique)
                .then(|| (demand.column, Some(demand.values[(nth % count) as usize].clone())))
        };
        self.0.iter().filter_map(pin).collect()
    }
}

/// Whether the column's values come from no list, counter or seed file.
fn is_open(fill: &Fill) -> bool {
    fill.styled.is_some() && !fill.is_choice() && fill.source.is_none() && fill.wish.is_none()
}

fn demanded(problem: &Problem<'_>, table: usize, column: usize, reach: usize) -> Vec<String> {
    let mut values = Vec::new();
    for (child, theirs) in problem.referrers(table, column).filter(|(child, _)| *child != table && reach > 0) {
        values
            .extend(only_values(problem, child, theirs).unwrap_or_else(|| demanded(problem, child, theirs, reach - 1)));
    }
    let ty = &problem.table(table).columns[column].ty;
    values.retain(|value| Value::parse(value, ty).is_ok());
    // By value, so that moving a table changes nothing.
    values.sort();
    values.dedup();
    values
}

/// All that a column can hold, if a CHECK lists it or the column is generated from a constant.
fn only_values(problem: &Problem<'_>, table: usize, column: usize) -> Option<Vec<String>> {
    let rules = &problem.rules[table];
    if let Some(expr) = &rules.generated[column] {
        return Some(vec![text_of(&expr.eval(&NO_CELLS).ok()?, &problem.table(table).columns[column].ty)?]);
    }
    let lists: Vec<_> = rules.own_ways(column).find_map(|ways| ways.into_iter().map(|way| way.choices).collect())?;
    Some(lists.concat())
}
