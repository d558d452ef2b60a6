//! One table of a blueprint, as writers and loaders see it.

use std::ops::Range;

use super::bench::Bench;
use super::plan::{Record, TablePlan};
use super::search::{Obstacle, Search, SpareBenches};
use super::sheet::Sheet;
use super::source::Source;
use super::{Blueprint, Explanation, Form, Overlay, Row};
use crate::schema::Table;
use crate::{Error, Result};

/// The rows to write into one table, numbered from 0. Those that it already holds are not among them.
#[derive(Clone, Copy)]
pub struct TableRows<'a> {
    blueprint: &'a Blueprint,
    index: usize,
    form: Form,
}

impl<'a> TableRows<'a> {
    pub(super) fn new(blueprint: &'a Blueprint, index: usize) -> Self {
        Self { blueprint, index, form: Form::Loadable }
    }

    /// The rows as they are before the mode changes them.
    pub fn valid(self) -> Self {
        Self { form: Form::Valid, ..self }
    }

    /// The rows with the rules broken that the mode breaks. Otherwise each such row is shown in its valid form.
    pub fn broken(self) -> Self {
        Self { form: Form::Broken, ..self }
    }

    pub fn form(self) -> Form {
        self.form
    }

    pub fn blueprint(self) -> &'a Blueprint {
        self.blueprint
    }

    pub fn plan(self) -> &'a TablePlan {
        &self.blueprint.plans[self.index]
    }

    pub fn table(self) -> &'a Table {
        &self.blueprint.schema.tables[self.index]
    }

    /// The table's place in the schema.
    pub fn index(self) -> usize {
        self.index
    }

    pub fn len(self) -> u64 {
        self.plan().len - self.plan().existing
    }

    /// The columns that an insert names, as places in [`Table::columns`] and so in each [`Row`].
    pub fn columns(self) -> &'a [usize] {
        &self.plan().written
    }

    pub fn cursor(self) -> Cursor<'a> {
        let program = &self.plan().program;
        let steps = (0..program.steps.len()).collect();
        Cursor {
            rows: self,
            steps,
            bench: Bench::new(self.index, program),
            spare: Vec::new(),
            changed: None,
            sheet: None,
        }
    }

    /// The mode's changes, unless the rows are wanted without them.
    #[inline]
    fn overlay(self) -> Option<&'a dyn Overlay> {
        self.blueprint.overlay.as_deref().filter(|_| self.form != Form::Valid)
    }

    fn has_row(self, number: u64, row: &Row) -> bool {
        self.cursor().row(number).is_ok_and(|own| self.columns().iter().all(|&it| own.bytes(it) == row.bytes(it)))
    }

    /// The number of the row that the seed file names so. Named users are named rows of `auth.users`.
    pub fn named(self, name: &str) -> Option<u64> {
        self.plan().names.get(name)?.checked_sub(self.plan().existing)
    }

    /// The furthest value written into a column that has a sequence.
    pub fn sequence_end(self, column: usize) -> Option<i64> {
        let (plan, ascends) = (self.plan(), self.table().columns[column].sequence.as_ref()?.increment > 0);
        let fill = plan.program.setter(column).and_then(|step| plan.program.steps[step].fill());
        let counts = fill.is_some_and(|fill| matches!(fill.source, Some(Source::Counter(_))));
        let head = plan.head.len() as u64 - plan.existing;
        let tail = if counts { head.max(self.len().saturating_sub(1)) } else { head }..self.len();
        let mut cursor = self.cursor();
        let values =
            (0..head).chain(tail).filter_map(|number| cursor.row(number).ok()?.text(column)?.parse::<i64>().ok());
        if ascends { values.max() } else { values.min() }
    }

    /// Whether cells of this column may be keys of [`Schema::stand_ins`](crate::schema::Schema::stand_ins).
    pub fn may_hold_stand_ins(self, column: usize) -> bool {
        let (plan, stand_ins) = (self.plan(), &self.blueprint.schema.stand_ins);
        let holds_one = |record: &Record| record.row.text(column).is_some_and(|cell| stand_ins.contains_key(cell));
        let may_copy_one = || plan.references.iter().any(|reference| reference.columns.contains(&column));
        !stand_ins.is_empty() && (may_copy_one() || plan.head.iter().any(holds_one))
    }

    /// What a column gets, and which rule or setting decided it.
    pub fn explain(self, column: usize) -> &'a Explanation {
        &self.plan().explanations[column]
    }

    /// Why the table has this many rows.
    pub fn explain_count(self) -> &'a str {
        &self.plan().count_reason
    }

    /// Says in words what kept a row from being made.
    pub fn describe(self, obstacle: Obstacle) -> String {
        let (plan, table) = (self.plan(), self.table());
        match obstacle {
            Obstacle::Condition(at) => format!("no values were found that satisfy {}", plan.rules.conditions[at].name),
            Obstacle::Key { key, .. } => format!("{} has no unused values left", plan.rules.keys[key].name),
            Obstacle::Value { column } => {
                let column = &table.columns[column];
                format!("no value was found for {} ({})", column.name, column.sql_type)
            }
            Obstacle::Parent { reference } => {
                let reference = &plan.references[reference];
                let parent = self.blueprint.schema.tables[reference.parent].id();
                match self.blueprint.plans[reference.parent].len {
                    0 => format!("{} needs a row of {parent}, which has none", reference.name),
                    _ => format!("no row of {parent} suits {}", reference.name),
                }
            }
        }
    }
}

/// One thread's means to compute rows of one table, in any order.
pub struct Cursor<'a> {
    rows: TableRows<'a>,
    steps: Vec<usize>,
    bench: Bench,
    spare: SpareBenches,
    changed: Option<Record>,
    /// Made when first needed, if the table can have one.
    sheet: Option<Option<Sheet<'a>>>,
}

impl Cursor<'_> {
    /// Shows `read` some rows in order, each with its number. This is quicker than asking for one at a time.
    #[inline]
    pub fn each(&mut self, mut numbers: Range<u64>, mut read: impl FnMut(u64, &Row) -> Result<()>) -> Result<()> {
        while !numbers.is_empty() {
            let rows = match self.sheet_of(numbers.clone()) {
                [] => std::slice::from_ref(self.row(numbers.start)?),
                rows => rows,
            };
            for row in rows {
                read(numbers.start, row)?;
                numbers.start += 1;
            }
        }
        Ok(())
    }

    /// The first few of these rows, or none if the first cannot be made on a sheet.
    fn sheet_of(&mut self, numbers: Range<u64>) -> &[Row] {
        let (rows, plan) = (self.rows, self.rows.plan());
        let positions = plan.existing + numbers.start..plan.existing + numbers.end.min(rows.len());
        // The first row of a tail may be the first generated one, for which shortcuts do not hold.
        if rows.overlay().is_some() || positions.start <= plan.head.len() as u64 {
            return &[];
        }
        let Some(sheet) = self.sheet.get_or_insert_with(|| Sheet::new(plan)) else { return &[] };
        let made = sheet.fill(&mut Search::new(rows.blueprint, &mut self.spare), &mut self.bench, positions);
        debug_assert!(made.first().is_none_or(|row| rows.has_row(numbers.start, row)));
        made
    }

    #[inline]
    pub fn row(&mut self, number: u64) -> Result<&Row> {
        self.record(number).map(|record| &record.row)
    }

    fn linked(&mut self, position: u64) -> &Record {
        Search::new(self.rows.blueprint, &mut self.spare).link(self.rows.index, position, &mut self.bench.record);
        &self.bench.record
    }

    /// The row, with the positions of its parents.
    #[inline]
    pub fn record(&mut self, number: u64) -> Result<&Record> {
        match self.rows.overlay() {
            Some(overlay) => self.overlaid(number, overlay),
            None => self.valid_record(number),
        }
    }

    fn overlaid(&mut self, number: u64, overlay: &dyn Overlay) -> Result<&Record> {
        let rows = self.rows;
        let mut record = self.valid_record(number)?.clone();
        if let Some(row) = overlay.replace(rows, number, &record.row) {
            for (parent, reference) in record.parents.iter_mut().zip(&rows.plan().references) {
                parent.take_if(|_| reference.columns.iter().any(|&it| row.bytes(it) != record.row.bytes(it)));
            }
            record.row = row;
        }
        Ok(self.changed.insert(record))
    }

    #[inline]
    fn valid_record(&mut self, number: u64) -> Result<&Record> {
        let (rows, plan) = (self.rows, self.rows.plan());
        if number >= rows.len() {
            return Err(Error::input(format!("{} has {} rows, so no row {number}", rows.table().id(), rows.len())));
        }
        let position = plan.existing + number;
        if position < plan.head.len() as u64 {
            let record = &plan.head[position as usize];
            if record.unlinked.is_empty() {
                return Ok(record);
            }
            self.bench.record.clone_from(record);
            return Ok(self.linked(position));
        }
        match Search::new(rows.blueprint, &mut self.spare).run_tail(rows.index, position, &self.steps, &mut self.bench)
        {
            Ok(()) if self.bench.record.unlinked.is_empty() => Ok(&self.bench.record),
            Ok(()) => Ok(self.linked(position)),
            Err(obstacle) => {
                let table = rows.table().id();
                Err(Error::input(format!("cannot make row {number} of {table}: {}", rows.describe(obstacle))).help(
                    format!("ask for fewer rows with --count {table}={number}, or set those columns in a seed file"),
                ))
            }
        }
    }
}
