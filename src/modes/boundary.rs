//! Boundary mode: puts a cell on a limit, lets the cells that rules tie to it follow, and keeps the row valid.

use std::collections::HashSet;

use super::freedom::fill_of;
use super::ledger::{Ledger, Newcomer};
use super::limits::{Survey, Weight};
use super::spell::{Side, Speller};
use super::subject::{Subject, speller};
use super::{Tuning, Variant};
use crate::expr::Value;
use crate::rows::TableRows;
use crate::rows::parts::{Bench, Fill, Job, Search, Source};
use crate::rules::{ConditionKind, NO_CELLS, Narrower, OneCell, Ways, meet_ways, slots_of, text_of};
use crate::schema::Cell;
use crate::validate::{Cause, Verdict};
use crate::values::{Axis, Limits};

const FOLLOWS: &str = "follows another change";

pub struct Limit {
    pub column: usize,
    pub name: String,
    pub weight: Weight,
    values: Values,
}

enum Values {
    Listed(Vec<String>),
    /// For these columns together.
    Null(Vec<usize>),
    /// As far as a condition lets the value go, given the row's other cells.
    Against {
        condition: usize,
        side: Side,
    },
}

/// A table's limits, the weightiest first, taking the columns in turn.
pub fn limits(subject: &Subject, rows: TableRows<'_>, tuning: &Tuning) -> Vec<Limit> {
    let is_free = |&&column: &&usize| subject.freedom.may_move(column) && !is_unjudged(subject, column);
    let fills = rows.columns().iter().filter(is_free).filter_map(|&column| fill_of(rows, column));
    let mut lists: Vec<Vec<Limit>> = fills.map(|(_, fill)| of_column(subject, rows, fill, tuning)).collect();
    lists.extend(subject.freedom.optional_references(rows).into_iter().map(|columns| vec![null(columns)]));
    let mut ranked: Vec<((Weight, usize), Limit)> = Vec::new();
    for (place, list) in lists.into_iter().enumerate() {
        // Columns start at different kinds of hard text, so that few rows show them all.
        let exotic = list.iter().filter(|limit| limit.weight == Weight::Exotic).count();
        let mut counts = [0, 0, place];
        for limit in list {
            let count = &mut counts[limit.weight as usize];
            ranked.push(((limit.weight, if limit.weight == Weight::Exotic { *count % exotic } else { *count }), limit));
            *count += 1;
        }
    }
    ranked.sort_by_key(|&((weight, rank), _)| (weight != Weight::Stated || rank > 1, rank, weight));
    ranked.into_iter().map(|(_, limit)| limit).collect()
}

fn is_unjudged(subject: &Subject, column: usize) -> bool {
    subject.examiner.unjudged().any(|(_, columns)| columns.contains(&column))
}

fn null(columns: Vec<usize>) -> Limit {
    Limit { column: columns[0], name: "NULL".into(), weight: Weight::Implied, values: Values::Null(columns) }
}

fn of_column(subject: &Subject, rows: TableRows<'_>, fill: &Fill, tuning: &Tuning) -> Vec<Limit> {
    let (column, rules) = (fill.column, &rows.plan().rules);
    let wish = subject.examiner.wishes.iter().find(|wish| wish.column == column);
    let may_hold =
        |cell: Option<&str>| rules.conditions_on(column).all(|it| it.may_hold(&OneCell { slot: column, cell }));
    let is_allowed = |text: &str| {
        Value::parse(text, &fill.ty).is_ok() && may_hold(Some(text)) && wish.is_none_or(|wish| wish.allows(text))
    };
    let survey = Survey {
        speller: speller(rows, column),
        dialect: rows.blueprint().schema.dialect,
        every_choice: tuning.cover,
        formulas: tuning.formulas,
        is_styled: fill.wish.is_some() && wish.is_none(),
    };
    let ways = ways_of(rows, fill);
    let mut seen = HashSet::new();
    let edges = ways.iter().flat_map(|way| survey.edges(way, &is_allowed));
    let mut limits: Vec<Limit> = edges
        .filter(|edge| seen.insert(edge.values.first().unwrap_or(&edge.name).clone()))
        .map(|edge| Limit { column, name: edge.name, weight: edge.weight, values: Values::Listed(edge.values) })
        .collect();
    limits.extend(against_other_columns(rows, fill, &ways));
    if fill.nullable && !ways.is_empty() && (fill.wish.is_none() || fill.null_rate > 0.0) && may_hold(None) {
        limits.insert(0, null(vec![column]));
    }
    limits
}

/// What the column's rules and the seed file allow. Nothing, where the seed file dictates the value.
fn ways_of(rows: TableRows<'_>, fill: &Fill) -> Ways {
    let is_document = rows.table().columns[fill.column].property.is_some()
        && matches!(fill.ty.base(), crate::schema::Type::Json { .. });
    let mut ways = match (&fill.styled, &fill.wish) {
        _ if is_document => return Ways::new(),
        (Some(styled), _) => styled.ways.clone(),
        (None, wish) => return wish.iter().cloned().collect(),
    };
    // Where neighbouring partitions together take every value, the edges between them are limits all the same.
    let partitions = rows.plan().rules.conditions_on(fill.column).filter(|it| it.kind == ConditionKind::Partition);
    for (condition, bound) in partitions.flat_map(|it| it.expr.operands().into_iter().map(move |bound| (it, bound))) {
        let within = Narrower::new(fill.column, &NO_CELLS, None).ways(&condition.with(bound)).0;
        let ends = meet_ways(fill.wish.clone().map_or(within.clone(), |wish| vec![wish]), within);
        ways.extend(ends.into_iter().filter(|way| way.min.or(way.max).is_some()));
    }
    ways
}

/// The limits that move with the row, such as an end that is as near to its start as may be.
fn against_other_columns(rows: TableRows<'_>, fill: &Fill, ways: &[Limits]) -> Vec<Limit> {
    const SAMPLED_ROWS: usize = 12;
    let (plan, column) = (rows.plan(), fill.column);
    let mut limits = Vec::new();
    let conditions =
        plan.rules.conditions.iter().enumerate().filter(|_| !ways.is_empty() && Axis::of(&fill.ty).is_some());
    for (at, condition) in conditions.filter(|(_, it)| it.columns.len() > 1 && it.columns.contains(&column)) {
        let fixed = Narrower::new(column, &NO_CELLS, None).ways(condition).0;
        for (side, name) in [(Side::Low, "lowest"), (Side::High, "highest")] {
            let bound = |way: &Limits| if side == Side::Low { way.min } else { way.max };
            let moves = |record: &crate::rows::parts::Record| {
                let mut others = record.row.clone();
                others.unset(column);
                let ways = Narrower::new(column, &others, None).ways(condition).0;
                ways.iter().filter_map(bound).any(|ticks| fixed.iter().all(|way| bound(way) != Some(ticks)))
            };
            if plan.head[plan.existing as usize..].iter().take(SAMPLED_ROWS).any(moves) {
                let name = format!("the {name} that {} allows", condition.name);
                limits.push(Limit {
                    column,
                    name,
                    weight: Weight::Stated,
                    values: Values::Against { condition: at, side },
                });
            }
        }
    }
    limits
}

/// One row that is being put on limits.
pub struct Bending<'a> {
    subject: &'a Subject,
    rows: TableRows<'a>,
    number: u64,
    /// Without one, only changes that cannot make a key repeat are kept.
    ledger: Option<&'a mut Ledger>,
    /// The cells against which a limit was reached, which would be lost if they moved.
    anchors: Vec<usize>,
}

impl<'a> Bending<'a> {
    pub fn new(subject: &'a Subject, rows: TableRows<'a>, number: u64, ledger: Option<&'a mut Ledger>) -> Self {
        Self { subject, rows, number, ledger, anchors: Vec::new() }
    }

    /// The row with one more cell on a limit, if that leaves it valid.
    pub fn reach(&mut self, limit: &Limit, row: &Variant) -> Option<Variant> {
        if row.has_changed(limit.column) {
            return None;
        }
        let cells: Vec<Cell> = match &limit.values {
            Values::Listed(values) => values.iter().cloned().map(Some).collect(),
            Values::Null(_) => vec![None],
            &Values::Against { condition, side } => self.against(limit.column, condition, side, row),
        };
        let tries = [false, true].into_iter().flat_map(|may_redraw| cells.iter().map(move |cell| (cell, may_redraw)));
        let most = cells.len() + usize::from(!matches!(limit.values, Values::Against { .. }));
        let reached = tries.take(most).find_map(|(cell, may_redraw)| {
            let mut changed = row.with(limit.column, cell.as_deref(), &limit.name);
            if let Values::Null(columns) = &limit.values {
                columns.iter().for_each(|&column| changed.set(column, None, &limit.name));
            }
            self.settle(row, changed, may_redraw, (limit.weight == Weight::Exotic).then_some(limit.column))
        })?;
        if let Values::Against { condition, .. } = limit.values {
            self.anchors.extend(&self.rows.plan().rules.conditions[condition].columns);
        }
        Some(reached)
    }

    fn against(&self, column: usize, condition: usize, side: Side, row: &Variant) -> Vec<Cell> {
        let mut others = row.row.clone();
        others.unset(column);
        let (ways, _) = Narrower::new(column, &others, None).ways(&self.rows.plan().rules.conditions[condition]);
        let bounded = ways.iter().filter(|way| if side == Side::Low { way.min } else { way.max }.is_some());
        let speller =
            Speller { ty: &self.rows.table().columns[column].ty, sample: None, world: self.rows.blueprint().world };
        bounded.flat_map(|way| speller.end(way, side).into_iter().take(1)).map(Some).collect()
    }

    /// Lets other cells follow the change, and keeps it if the row is then valid.
    fn settle(
        &mut self,
        before: &Variant,
        mut row: Variant,
        may_redraw: bool,
        exotic: Option<usize>,
    ) -> Option<Variant> {
        self.derive(&mut row)?;
        let (mut verdict, mut whole) = self.subject.examine(&row);
        if may_redraw && !verdict.findings.is_empty() {
            self.redraw(&mut row, &verdict)?;
            self.derive(&mut row)?;
            (verdict, whole) = self.subject.examine(&row);
        }
        let affected = self.subject.examiner.with_dependents(&row.changed_columns());
        let differs = |column: &usize| !whole.is_set(*column) || whole.bytes(*column) != before.row.bytes(*column);
        let moved: Vec<usize> = affected.into_iter().filter(differs).collect();
        let is_generated = |column: usize| self.rows.table().columns[column].generated.is_some();
        let is_harmful = |&column: &usize| match is_generated(column) {
            true => !self.subject.freedom.may_move(column),
            // The first row shows every column that is usually filled.
            false => self.number == 0 && whole.bytes(column).is_none(),
        };
        if !verdict.is_surely_valid() || moved.iter().any(|column| is_harmful(column) || self.anchors.contains(column))
        {
            return None;
        }
        let newcomer = Newcomer { rows: self.rows, number: self.number, row: &whole, moved: &moved, exotic };
        newcomer.is_admitted(&self.subject.freedom, self.ledger.as_deref_mut()).then_some(())?;
        row.row = whole;
        Some(row)
    }

    /// Computes again the seed file's derived columns that read a changed cell.
    fn derive(&self, row: &mut Variant) -> Option<()> {
        for (column, expr) in &self.subject.freedom.derived {
            let changed = self.subject.examiner.with_dependents(&row.changed_columns());
            if slots_of([expr]).iter().any(|slot| changed.contains(slot)) {
                let (_, whole) = self.subject.examine(row);
                let value = expr.eval(&whole).ok()?;
                let ty = &self.rows.table().columns[*column].ty;
                let cell = if value.is_null() { None } else { Some(text_of(&value, ty)?) };
                if cell.as_deref() != row.row.text(*column) {
                    self.subject.freedom.may_move(*column).then_some(())?;
                    row.set(*column, cell.as_deref(), FOLLOWS);
                }
            }
        }
        Some(())
    }

    /// Runs again the steps of the other cells in the conditions that now fail.
    fn redraw(&self, row: &mut Variant, verdict: &Verdict) -> Option<()> {
        let (plan, examiner) = (self.rows.plan(), &self.subject.examiner);
        verdict.findings.iter().all(|it| matches!(it.cause, Cause::Condition(_) | Cause::Raised)).then_some(())?;
        let is_free = |column: &usize| self.subject.freedom.may_move(*column) && !row.has_changed(*column);
        let read = verdict.findings.iter().flat_map(|it| &it.columns).flat_map(|&column| examiner.sources(column));
        let is_drawn = |fill: &Fill| !matches!(fill.source, Some(Source::Counter(_) | Source::Derived { .. }));
        let drawn = |column| fill_of(self.rows, column).filter(|(_, fill)| is_drawn(fill));
        let tied: Vec<usize> = read.filter(is_free).filter(|&column| drawn(column).is_some()).collect();
        tied.first()?;
        let open = examiner.with_dependents(&[&tied[..], &row.changed_columns()].concat());
        let open: Vec<usize> = open.into_iter().filter(|&column| !row.has_changed(column)).collect();
        let mut steps: Vec<usize> = open.iter().filter_map(|&column| Some(fill_of(self.rows, column)?.0)).collect();
        steps.sort_unstable();
        let mut bench = Bench::new(self.rows.index(), &plan.program);
        bench.clear(plan.references.len());
        bench.record.row.copy_from(&row.row, self.rows.table().columns.len());
        open.iter().for_each(|&column| bench.record.row.unset(column));
        let (table, program, position) = (self.rows.index(), &*plan.program, plan.existing + self.number);
        let job = Job { table, program, position, turn: self.number, in_tail: false, relaxed: true };
        Search::new(self.rows.blueprint(), &mut Vec::new()).run(&job, &steps, &mut bench).ok()?;
        for column in tied {
            let cell = bench.record.row.text(column);
            if cell != row.row.text(column) {
                row.set(column, cell, FOLLOWS);
            }
        }
        Some(())
    }
}
