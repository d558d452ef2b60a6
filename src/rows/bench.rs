//! Where a row is made: its cells so far, the streams that its steps draw from, and what each step has tried.

use super::Row;
use super::plan::{Action, Duty, Guards, Program, Record, Step, TablePlan};
use super::search::{IF_NEED_BE, Job, Obstacle};
use crate::expr::Fault;
use crate::rules::{Condition, ConditionKind};
use crate::values::{Draw, Stream, StreamKey};

/// The working memory for one table's rows.
pub struct Bench {
    pub(super) table: usize,
    pub record: Record,
    streams: Vec<Option<Box<Stream>>>,
    persona: Option<Box<Stream>>,
    /// For each step, how often it was made to try again, and how often it failed itself.
    pub(super) retries: Vec<u64>,
    pub(super) failures: Vec<u64>,
    /// For each step, how many of its retries were for the sake of a condition.
    pub(super) strains: Vec<u64>,
    pub(super) has_failed: bool,
    /// For each cell, the step that set it.
    pub(super) owners: Vec<u32>,
    pub(super) scratch: Vec<u8>,
}

pub(super) const NOBODY: u32 = u32::MAX;

impl Bench {
    pub fn new(table: usize, program: &Program) -> Self {
        let steps = program.steps.len();
        Self {
            table,
            record: Record::default(),
            streams: std::iter::repeat_with(|| None).take(steps).collect(),
            persona: None,
            retries: vec![0; steps],
            failures: vec![0; steps],
            strains: vec![0; steps],
            has_failed: false,
            owners: vec![NOBODY; program.width],
            scratch: Vec::new(),
        }
    }

    /// Starts an empty row. Cells that are then set by hand stay as they are.
    #[inline]
    pub fn clear(&mut self, references: usize) {
        self.record.unlinked.clear();
        self.record.row.reset(self.owners.len());
        self.record.parents.clear();
        self.record.parents.resize(references, None);
        self.record.persona = None;
    }

    /// Forgets what the steps tried in the last row.
    #[inline]
    pub(super) fn forget_attempts(&mut self) {
        if std::mem::take(&mut self.has_failed) {
            self.retries.fill(0);
            self.failures.fill(0);
            self.strains.fill(0);
        }
        self.owners.fill(NOBODY);
    }

    /// Lets `read` see the row that was made at `position`, and ask for its persona.
    #[inline]
    pub(super) fn show<T>(
        &mut self,
        program: &Program,
        position: u64,
        read: impl FnOnce(&Record, &mut dyn FnMut() -> Draw) -> T,
    ) -> T {
        let Self { record, persona, .. } = self;
        read(record, &mut || record.persona.unwrap_or_else(|| own_persona(persona, program, position)))
    }

    /// The row's persona: the one that a parent lent it, or else its own.
    #[inline(always)]
    pub fn persona(&mut self, job: &Job<'_>) -> Draw {
        match self.record.persona {
            Some(lent) => lent,
            None => own_persona(&mut self.persona, job.program, job.position),
        }
    }

    /// A step's draw before any retry.
    #[inline(always)]
    pub(super) fn first_draw(&mut self, job: &Job<'_>, step: usize) -> Draw {
        self.streams[step].get_or_insert_with(|| open(&job.program.steps[step].stream)).at(job.position)
    }

    /// Claims a cell for a step, so that it is taken back if the step must run again.
    #[inline]
    pub(super) fn claim(&mut self, step: usize, slot: usize) -> &mut Row {
        self.owners[slot] = step as u32;
        &mut self.record.row
    }

    pub(super) fn pass(&mut self, plan: &TablePlan, guards: &Guards) -> Result<(), Obstacle> {
        let (rules, row) = (&plan.rules, &self.record.row);
        // A list of samples says nothing against cells that the user or a trigger gave.
        let is_given = |&cell: &usize| row.is_set(cell) && self.owners[cell] == NOBODY;
        let is_broken = |rule: &Condition| {
            !(rule.may_hold(row) || rule.kind == ConditionKind::Sampled && rule.columns.iter().all(is_given))
        };
        if let Some(&broken) = guards.conditions.iter().find(|&&at| is_broken(&rules.conditions[at])) {
            return Err(Obstacle::Condition(broken));
        }
        for &key in &guards.keys {
            match plan.taken[key].conflict(&rules.keys[key], row, &mut self.scratch) {
                Ok(None) | Err(Fault::Undecided | Fault::Unsupported) => {}
                Ok(holder) => return Err(Obstacle::Key { key, holder }),
                Err(Fault::Raises(_)) => return Err(Obstacle::Key { key, holder: None }),
            }
        }
        Ok(())
    }

    /// Takes back what a step did.
    pub(super) fn undo(&mut self, at: usize, step: &Step) {
        for &slot in step.sets.iter().rev() {
            if self.owners[slot] == at as u32 {
                self.owners[slot] = NOBODY;
                self.record.row.unset(slot);
            }
        }
        if let Action::Refer(refer) = &step.action {
            self.record.parents[refer.reference] = None;
            self.record.persona.take_if(|_| refer.lends_persona);
        }
    }
}

#[inline(always)]
fn own_persona(stream: &mut Option<Box<Stream>>, program: &Program, position: u64) -> Draw {
    let Some(key) = &program.persona else { return Draw::default() };
    stream.get_or_insert_with(|| open(key)).at(position)
}

#[cold]
fn open(key: &StreamKey) -> Box<Stream> {
    Box::new(Stream::new(*key))
}

/// One step of one row, with everything that it works on.
pub(super) struct Turn<'a> {
    pub job: &'a Job<'a>,
    pub plan: &'a TablePlan,
    pub at: usize,
    pub step: &'a Step,
    pub duty: Duty,
    pub bench: &'a mut Bench,
}

impl Turn<'_> {
    /// Tests the cells that the step has just set. The tail leaves out the tests that are sure to pass.
    #[inline]
    pub fn guard(&mut self) -> Result<(), Obstacle> {
        self.pass(if self.job.in_tail { &self.plan.tail.steps[self.at].guards } else { &self.step.guards })
    }

    /// Keeps the cells that the step has just set only if they pass its guards.
    #[inline]
    pub fn keep_if_sound(&mut self) -> Result<(), Obstacle> {
        self.guard().inspect_err(|_| self.undo())
    }

    #[inline]
    pub fn pass(&mut self, guards: &Guards) -> Result<(), Obstacle> {
        if guards.is_empty() { Ok(()) } else { self.bench.pass(self.plan, guards) }
    }

    #[inline]
    pub fn retries(&self) -> u64 {
        self.bench.retries[self.at]
    }

    #[inline]
    pub fn draw(&mut self) -> Draw {
        let draw = self.bench.first_draw(self.job, self.at);
        match self.retries() {
            0 => draw,
            retries => draw.fork(retries << 32),
        }
    }

    /// Whether to try NULL before any value.
    #[inline]
    pub fn leans_to_null(&self, draw: Draw, rate: f64) -> bool {
        // Rules such as "exactly one of these sixteen" need runs of attempts that are nearly all NULL, or nearly none.
        let rate = match self.retries() {
            _ if rate == 0.0 => return false,
            _ if rate == IF_NEED_BE && self.bench.strains[self.at] < 4 => return false,
            0 => rate,
            _ if rate == 1.0 => return true,
            retries => [0.5, 0.9, 0.5, 0.1][(retries / 8 % 4) as usize],
        };
        draw.is_null(rate)
    }

    /// This step's digit in a grid. All digits of a cell follow the retries of the first.
    #[inline]
    pub fn digit(&self, grid: usize, digit: usize) -> u64 {
        let grid = &self.plan.tail.grids[grid];
        let slot = || self.plan.slots.as_ref().map_or((0, 0), |slots| slots.slot(self.job.turn));
        grid.digit(digit, self.job.position, self.bench.retries[grid.digits[0].0], slot)
    }

    #[inline]
    pub fn claim(&mut self, slot: usize) -> &mut Row {
        self.bench.claim(self.at, slot)
    }

    pub fn undo(&mut self) {
        self.bench.undo(self.at, self.step);
    }
}
