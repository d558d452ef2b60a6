//! Which cells of a table a mode may change, and which must follow when it does.

use crate::expr::Expr;
use crate::rows::parts::{Fill, Manner, Source};
use crate::rows::{Blueprint, TableRows};
use crate::rules::slots_of;
use crate::schema::Role;

pub struct Freedom {
    /// Ids, references, counters and the keys that children hold. No mode touches them unless it is asked to break a key.
    is_structural: Vec<bool>,
    /// Other rows' values were computed from these.
    is_read_elsewhere: Vec<bool>,
    pub is_referred_to: Vec<bool>,
    /// The seed file's derived columns, in the order in which they are computed.
    pub derived: Vec<(usize, Expr)>,
}

/// What a table's children do with its columns.
#[derive(Clone, Default)]
pub struct Uses {
    referred_to: Vec<usize>,
    /// By the seed file's expressions.
    borrowed: Vec<usize>,
}

/// For each table of the schema.
pub fn uses_by_children(blueprint: &Blueprint) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); blueprint.plans.len()];
    for plan in &blueprint.plans {
        for reference in &plan.references {
            uses[reference.parent].referred_to.extend(&reference.parent_columns);
        }
        for refer in plan.program.steps.iter().filter_map(|step| step.refer()) {
            let read = refer.borrowed.iter().filter(|cell| !cell.is_hint).map(|cell| cell.column);
            uses[plan.references[refer.reference].parent].borrowed.extend(read);
        }
    }
    uses
}

/// The step that gives a column a value of its own.
pub fn fill_of(rows: TableRows<'_>, column: usize) -> Option<(usize, &Fill)> {
    let mut steps = rows.plan().program.steps.iter().enumerate();
    steps.find_map(|(at, step)| Some((at, step.fill().filter(|fill| fill.column == column)?)))
}

impl Freedom {
    pub fn new(rows: TableRows<'_>, Uses { referred_to, borrowed }: &Uses) -> Self {
        let (table, plan) = (rows.table(), rows.plan());
        let width = table.columns.len();
        let is_structural = |at: usize| {
            let column = &table.columns[at];
            table.role != Role::App
                || column.sequence.is_some()
                || referred_to.contains(&at)
                || plan.references.iter().any(|reference| reference.columns.contains(&at))
                || table.primary_key().is_some_and(|key| key.columns().any(|name| name == column.name))
                || rows.may_hold_stand_ins(at)
        };
        let expression = |fill: &Fill| match &fill.source {
            Some(Source::Derived { expr, generated: false }) => Some((fill.column, expr.clone())),
            _ => None,
        };
        let all_derived = plan.program.steps.iter().filter_map(|step| expression(step.fill()?));
        // A row does not keep the cells that it borrowed, so what reads them cannot be computed again.
        let (derived, fixed): (Vec<_>, Vec<_>) =
            all_derived.partition(|(_, expr)| slots_of([expr]).iter().all(|slot| *slot < width));
        let read = [slots_of(fixed.iter().map(|(_, expr)| expr)), borrowed.clone(), plan.aggregated.clone()].concat();
        Self {
            is_structural: (0..width).map(is_structural).collect(),
            is_read_elsewhere: (0..width).map(|at| read.contains(&at)).collect(),
            is_referred_to: (0..width).map(|at| referred_to.contains(&at)).collect(),
            derived,
        }
    }

    pub fn may_break(&self, column: usize) -> bool {
        !self.is_structural[column]
    }

    /// Whether another valid value would leave all other rows right.
    pub fn may_move(&self, column: usize) -> bool {
        !self.is_structural[column] && !self.is_read_elsewhere[column]
    }

    /// The columns of each optional reference that can be set to NULL without a thought for other rows.
    pub fn optional_references(&self, rows: TableRows<'_>) -> Vec<Vec<usize>> {
        let plan = rows.plan();
        let refers = plan.program.steps.iter().filter_map(|step| step.refer());
        let optional = refers.filter(|refer| {
            let reference = &plan.references[refer.reference];
            let is_its_own = |column: &usize| {
                plan.references.iter().filter(|other| other.columns.contains(column)).count() == 1
                    && !self.is_referred_to[*column]
                    && !self.is_read_elsewhere[*column]
            };
            !refer.nullable.is_empty()
                && refer.nullable.iter().all(is_its_own)
                && (!reference.match_full || refer.nullable.len() == reference.columns.len())
                && !matches!(refer.manner, Manner::PerParent)
                && refer.borrowed.iter().all(|cell| cell.is_hint)
                && plan.aggregated.is_empty()
        });
        optional.map(|refer| refer.nullable.clone()).collect()
    }
}
