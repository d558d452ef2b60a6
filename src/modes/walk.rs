//! Takes one table's rows through its targets.
//!
//! The first *lap* is settled in order, each row taking the targets that no earlier row reached. It is as long as the
//! list of targets, whatever the count. Later rows go round the targets that were reached, by their number alone.

use super::boundary::{self, Bending, Limit};
use super::freedom::Uses;
use super::invalid::{self, Aim, Breach, Breaking};
use super::ledger::Ledger;
use super::limits::Weight;
use super::records::{Lap, Records};
use super::subject::Subject;
use super::{Coverage, Mode, Tuning, Variant};
use crate::rows::{Row, TableRows};
use crate::values::Draw;

/// How many rows may fail to reach a target before it is given up.
const PATIENCE: u32 = 10;
const LIMITS_PER_ROW: usize = 2;

pub struct Walk {
    subject: Subject,
    mode: Mode,
    tuning: Tuning,
    /// Decides which rows `--invalid-rate` breaks.
    draw: Draw,
    limits: Vec<Target<Limit>>,
    breaches: Vec<Target<Breach>>,
    /// For an API's records, this takes the place of the targets and the lap.
    records: Option<Records>,
    /// The lap of an API's records, which they have only with `--cover`.
    covering: Option<Lap>,
    lap: Vec<Variant>,
    /// The rows up to the last that reached something new.
    pub rows_needed: u64,
}

struct Target<T> {
    aim: T,
    failures: u32,
    is_reached: bool,
}

impl<T> Target<T> {
    fn all(aims: Vec<T>) -> Vec<Self> {
        aims.into_iter().map(|aim| Self { aim, failures: 0, is_reached: false }).collect()
    }

    fn is_pending(&self) -> bool {
        !self.is_reached && self.failures < PATIENCE
    }

    fn note(&mut self, outcome: Option<Variant>) -> Option<Variant> {
        self.is_reached = outcome.is_some();
        self.failures += u32::from(outcome.is_none());
        outcome
    }
}

/// The targets that were reached, starting at a different one for each turn.
fn round<T>(targets: &[Target<T>], turn: u64) -> impl Iterator<Item = &T> {
    let reached = targets.iter().filter(|target| target.is_reached);
    let count = reached.clone().count();
    reached.cycle().skip((turn % count.max(1) as u64) as usize).take(count).map(|target| &target.aim)
}

impl Walk {
    pub fn new(rows: TableRows<'_>, uses: &Uses, mode: Mode, tuning: &Tuning) -> Self {
        let subject = Subject::new(rows, uses);
        let records = Records::new(rows, &subject.freedom, tuning);
        let has_targets = records.is_none();
        let limits = if has_targets && tuning.seeks_limits(mode) {
            boundary::limits(&subject, rows, tuning)
        } else {
            Vec::new()
        };
        let breaches =
            if has_targets && mode.breaks_rules() { invalid::breaches(&subject, rows, tuning) } else { Vec::new() };
        let draw = rows.table().id().bytes().fold(rows.blueprint().world.seed, |draw, byte| draw.fork(byte.into()));
        let (limits, breaches, tuning) = (Target::all(limits), Target::all(breaches), tuning.clone());
        let covering = records.as_ref().filter(|_| tuning.cover).map(|records| records.cover(rows, mode, &tuning));
        let (lap, rows_needed) = (Vec::new(), covering.as_ref().map_or(0, |lap| lap.rows.len() as u64));
        let mut walk = Self { subject, mode, tuning, draw, limits, breaches, records, covering, lap, rows_needed };
        walk.settle_lap(rows);
        walk
    }

    fn settle_lap(&mut self, rows: TableRows<'_>) {
        let (plan, mut ledger) = (rows.plan(), Ledger::new(rows));
        for (number, record) in (0..).zip(&plan.head[plan.existing as usize..]) {
            let may_break = self.is_due_to_break(number) || self.tuning.invalid_rate > 0.0;
            let has_breaches = may_break && self.breaches.iter().any(Target::is_pending);
            if !has_breaches && !self.limits.iter().any(Target::is_pending) {
                break;
            }
            let valid = Variant::unchanged(&record.row, rows.table().columns.len());
            let fresh =
                self.next_breach(rows, number, &valid).or_else(|| self.next_limits(rows, number, &valid, &mut ledger));
            if fresh.is_some() {
                self.rows_needed = number + 1;
            }
            let variant = fresh.or_else(|| self.repeat(rows, number, &valid));
            self.lap.push(variant.unwrap_or(valid));
        }
    }

    fn is_due_to_break(&self, number: u64) -> bool {
        let is_first = || (number as usize) == self.lap.len() && self.lap.iter().all(|row| row.violation.is_none());
        match self.mode {
            Mode::Invalid => true,
            Mode::Mixed if self.records.is_some() && number == 0 => true,
            Mode::Mixed if self.tuning.cover => self.breaches.iter().any(Target::is_pending),
            Mode::Mixed => is_first() || self.draw.fork(number).chance(self.tuning.invalid_rate),
            Mode::Valid | Mode::Boundary => false,
        }
    }

    fn next_breach(&mut self, rows: TableRows<'_>, number: u64, valid: &Variant) -> Option<Variant> {
        let pending = (0..self.breaches.len()).filter(|&at| self.breaches[at].is_pending());
        let pending: Vec<usize> = if self.is_due_to_break(number) { pending.collect() } else { Vec::new() };
        pending.into_iter().find_map(|at| {
            let outcome = self.commit(rows, number, &self.breaches[at].aim, valid);
            self.breaches[at].note(outcome)
        })
    }

    fn next_limits(
        &mut self,
        rows: TableRows<'_>,
        number: u64,
        valid: &Variant,
        ledger: &mut Ledger,
    ) -> Option<Variant> {
        let room = if self.tuning.cover { usize::MAX } else { LIMITS_PER_ROW };
        let mut bending = Bending::new(&self.subject, rows, number, Some(ledger));
        let (mut row, mut reached) = (None, 0);
        let is_generated = number >= rows.plan().given;
        for target in self.limits.iter_mut().filter(|target| is_generated && target.is_pending()) {
            let so_far = row.as_ref().unwrap_or(valid);
            if reached < room && !so_far.has_changed(target.aim.column) {
                let outcome = target.note(bending.reach(&target.aim, so_far));
                // The fault may lie with the row's earlier changes.
                target.failures -= u32::from(outcome.is_none() && self.tuning.cover && reached > 0);
                reached += usize::from(outcome.is_some());
                row = outcome.or(row);
            }
        }
        row
    }

    fn commit(&self, rows: TableRows<'_>, number: u64, breach: &Breach, row: &Variant) -> Option<Variant> {
        let breaking = Breaking { subject: &self.subject, rows, number, tuning: &self.tuning };
        match breach.aim {
            Aim::Key(at) => breaking.repeat_key(breach, at, row, self.lap.first()?),
            Aim::Reference(at) => breaking.orphan(breach, at, row),
            Aim::Listed(..) | Aim::Clause { .. } => breaking.commit(breach, row),
        }
    }

    /// What becomes of a row that has nothing new to reach.
    fn repeat(&self, rows: TableRows<'_>, number: u64, valid: &Variant) -> Option<Variant> {
        if self.is_due_to_break(number) && !(self.tuning.cover && self.mode == Mode::Mixed) {
            let mut breaches = round(&self.breaches, number);
            let (first, row) = breaches.find_map(|it| Some((it, self.commit(rows, number, it, valid)?)))?;
            let wants_two = !first.rule.is_between_rows() && self.draw.fork(!number).chance(0.3);
            let mut seconds = breaches.filter(|breach| wants_two && !breach.rule.is_between_rows()).take(2);
            return seconds.find_map(|breach| self.commit(rows, number, breach, &row)).or(Some(row));
        }
        let mut bending = Bending::new(&self.subject, rows, number, None);
        let (mut row, mut reached) = (None, 0);
        for limit in
            round(&self.limits, number.wrapping_mul(LIMITS_PER_ROW as u64)).filter(|_| number >= rows.plan().given)
        {
            if let Some(further) = bending.reach(limit, row.as_ref().unwrap_or(valid)) {
                (row, reached) = (Some(further), reached + 1);
            }
            if reached == LIMITS_PER_ROW {
                break;
            }
        }
        row
    }

    /// `None` if the row stays as it is.
    pub fn variant(&self, rows: TableRows<'_>, number: u64, valid: &Row) -> Option<Variant> {
        if let Some(settled) = self.covering.as_ref().and_then(|lap| lap.rows.get(usize::try_from(number).ok()?)) {
            return settled.clone();
        }
        if let Some(records) = &self.records {
            return match self.is_due_to_break(number) {
                true => records.broken(rows, number, valid, &self.tuning),
                false => self.has_limits().then(|| records.at_boundary(rows, number, valid)).flatten(),
            };
        }
        match usize::try_from(number).ok().and_then(|number| self.lap.get(number)) {
            Some(settled) => (!settled.changes.is_empty()).then(|| settled.clone()),
            None if !self.may_change(number) => None,
            None => self.repeat(rows, number, &Variant::unchanged(valid, rows.table().columns.len())),
        }
    }

    /// A quick answer that needs no row.
    pub fn may_change(&self, number: u64) -> bool {
        number < self.rows_needed.max(self.lap.len() as u64) || self.has_limits() || self.is_due_to_break(number)
    }

    pub fn breaks_keys(&self) -> bool {
        self.breaches.iter().any(|target| target.is_reached && target.aim.rule.is_between_rows())
    }

    pub fn has_limits(&self) -> bool {
        !self.limits.is_empty() || self.records.is_some() && self.tuning.seeks_limits(self.mode)
    }

    /// How many rows should have been broken, and could not be. Past the lap, that is all or none.
    pub fn rows_left_valid(&self, rows: TableRows<'_>) -> u64 {
        match self.mode {
            Mode::Valid | Mode::Boundary => 0,
            _ if self.records.as_ref().is_some_and(|records| records.can_break(rows, &self.tuning)) => 0,
            _ if !self.breaches.iter().any(|target| target.is_reached) => rows.len(),
            Mode::Invalid => self.lap.iter().filter(|row| row.violation.is_none()).count() as u64,
            Mode::Mixed => 0,
        }
    }

    pub fn coverage(&self, rows: TableRows<'_>) -> Vec<Coverage> {
        if let Some(lap) = &self.covering {
            return lap.coverage.clone();
        }
        let table = rows.table();
        let entry = |column: Option<usize>, target: &str, is_reached| Coverage {
            table: table.id(),
            column: column.map(|column| table.columns[column].name.clone()),
            target: target.into(),
            is_reached,
        };
        // What merely comes with a type is no limit of a column whose rules exclude it.
        let limits =
            self.limits.iter().filter(|it| it.is_reached || it.is_pending() || it.aim.weight == Weight::Stated);
        let limits = limits.map(|it| entry(Some(it.aim.column), &it.aim.name, it.is_reached));
        let breaches =
            self.breaches.iter().map(|it| entry(it.aim.columns.first().copied(), &it.aim.name, it.is_reached));
        limits.chain(breaches).collect()
    }
}
