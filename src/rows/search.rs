//! Makes one row by running its steps. When a step finds no value, the earlier steps that it suspects try again.
//!
//! A step's result depends only on its address, on how often it was made to try again, and on earlier cells, so the
//! same row comes out whichever thread asks, and whichever unrelated steps run beside it.

use super::mirror::Mirror;
use super::plan::{Action, Duty, Guards, Program, Record, Step, TablePlan};
use super::{Blueprint, Row};
use crate::expr::Fault;
use crate::rules::{Condition, ConditionKind};
use crate::values::{Draw, Stream};

/// How often a step may fail before the row is given up.
const PATIENCE: u64 = 256;

/// The null rate of a column that is NULL only where a rule across columns cannot be met otherwise.
pub const IF_NEED_BE: f64 = f64::MIN_POSITIVE;

/// One row to make.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub table: usize,
    pub program: &'a Program,
    pub position: u64,
    /// Its place among the table's generated rows, which decides the parents that it leans towards.
    pub turn: u64,
    pub in_tail: bool,
    /// Whether relations need only be valid, and need not agree with each other.
    pub relaxed: bool,
}

/// Why a step found no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    Condition(usize),
    /// `holder` is the position of the row that has the key.
    Key {
        key: usize,
        holder: Option<u64>,
    },
    Parent {
        reference: usize,
    },
    Value {
        column: usize,
    },
}

/// The working memory for one table's rows.
pub struct Bench {
    table: usize,
    pub record: Record,
    streams: Vec<Option<Box<Stream>>>,
    persona: Option<Box<Stream>>,
    /// For each step, how often it was made to try again, and how often it failed itself.
    pub(super) retries: Vec<u64>,
    pub(super) failures: Vec<u64>,
    /// For each step, how many of its retries were for the sake of a condition.
    strains: Vec<u64>,
    has_failed: bool,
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

    /// The row's persona: the one that a parent lent it, or else its own.
    #[inline]
    pub fn persona(&mut self, job: &Job<'_>) -> Draw {
        match (self.record.persona, job.program.persona) {
            (Some(lent), _) => lent,
            (None, Some(key)) => self.persona.get_or_insert_with(|| Box::new(Stream::new(key))).at(job.position),
            (None, None) => Draw::default(),
        }
    }

    /// A step's draw before any retry.
    #[inline]
    pub(super) fn first_draw(&mut self, job: &Job<'_>, step: usize) -> Draw {
        let stream = || Box::new(Stream::new(job.program.steps[step].stream));
        self.streams[step].get_or_insert_with(stream).at(job.position)
    }

    #[inline]
    pub(super) fn row(&mut self) -> &mut Row {
        &mut self.record.row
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
        if guards.is_empty() {
            return Ok(());
        }
        let Bench { record, scratch, owners, .. } = &mut *self.bench;
        let rules = &self.plan.rules;
        // A list of samples says nothing against cells that the user or a trigger gave.
        let is_given = |&cell: &usize| record.row.is_set(cell) && owners[cell] == NOBODY;
        let is_broken = |rule: &Condition| {
            !(rule.may_hold(&record.row) || rule.kind == ConditionKind::Sampled && rule.columns.iter().all(is_given))
        };
        if let Some(&broken) = guards.conditions.iter().find(|&&at| is_broken(&rules.conditions[at])) {
            return Err(Obstacle::Condition(broken));
        }
        for &key in &guards.keys {
            match self.plan.taken[key].conflict(&rules.keys[key], &record.row, scratch) {
                Ok(None) | Err(Fault::Undecided | Fault::Unsupported) => {}
                Ok(holder) => return Err(Obstacle::Key { key, holder }),
                Err(Fault::Raises(_)) => return Err(Obstacle::Key { key, holder: None }),
            }
        }
        Ok(())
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
        draw.fork(u64::MAX).chance(rate)
    }

    /// This step's digit in a grid. All digits of a cell follow the retries of the first.
    #[inline]
    pub fn digit(&self, grid: usize, digit: usize) -> u64 {
        let grid = &self.plan.tail.grids[grid];
        let slot = || self.plan.slots.as_ref().map_or((0, 0), |slots| slots.slot(self.job.turn));
        grid.digit(digit, self.job.position, self.bench.retries[grid.digits[0].0], slot)
    }

    /// Claims a cell for this step, so that it is taken back if the step must run again.
    #[inline]
    pub fn claim(&mut self, slot: usize) -> &mut Row {
        self.bench.owners[slot] = self.at as u32;
        self.bench.row()
    }

    pub fn undo(&mut self) {
        self.bench.undo(self.at, self.step);
    }
}

/// Makes rows, and the rows of their parents as it needs them.
pub struct Search<'a> {
    pub(super) blueprint: &'a Blueprint,
    spare: &'a mut Vec<Bench>,
}

impl<'a> Search<'a> {
    /// `spare` keeps benches between rows.
    pub fn new(blueprint: &'a Blueprint, spare: &'a mut Vec<Bench>) -> Self {
        Self { blueprint, spare }
    }

    /// Runs some of a job's steps on the row that is on the bench.
    pub fn run(&mut self, job: &Job<'_>, steps: &[usize], bench: &mut Bench) -> Result<(), Obstacle> {
        if std::mem::take(&mut bench.has_failed) {
            bench.retries.fill(0);
            bench.failures.fill(0);
            bench.strains.fill(0);
        }
        bench.owners.fill(NOBODY);
        let plan = &self.blueprint.plans[job.table];
        let mut next = 0;
        while let Some(&at) = steps.get(next) {
            let step = &job.program.steps[at];
            let duty = if job.in_tail { plan.tail.steps[at].duty } else { Duty::None };
            let mut turn = Turn { job, plan, at, step, duty, bench };
            let outcome = match &step.action {
                Action::Fill(fill) => fill.run(&mut turn, self.blueprint.world),
                Action::Refer(refer) => refer.run(&mut turn, self),
            };
            next = match outcome {
                Ok(()) => next + 1,
                Err(obstacle) => step_back(job, &steps[..=next], obstacle, bench).ok_or(obstacle)?,
            };
        }
        Ok(())
    }

    /// Runs the steps on a row that `prepare` begins. If they fail in a way that `may_relax` accepts, begins again
    /// and lets the row's relations disagree.
    #[inline]
    pub fn run_or_relax(
        &mut self,
        job: &Job<'_>,
        steps: &[usize],
        bench: &mut Bench,
        prepare: impl Fn(&mut Bench),
        may_relax: impl Fn(Obstacle) -> bool,
    ) -> Result<(), Obstacle> {
        prepare(bench);
        match self.run(job, steps, bench) {
            Err(obstacle) if !job.relaxed && may_relax(obstacle) && job.program.has_ties() => {
                prepare(bench);
                self.run(&Job { relaxed: true, ..*job }, steps, bench)
            }
            outcome => outcome,
        }
    }

    /// Makes some cells of a row in the tail.
    #[inline]
    pub(super) fn run_tail(
        &mut self,
        table: usize,
        position: u64,
        steps: &[usize],
        bench: &mut Bench,
    ) -> Result<(), Obstacle> {
        let plan = &self.blueprint.plans[table];
        let job = plan.tail_job(table, position);
        match &plan.tail.mirror {
            None => self.run_or_relax(&job, steps, bench, |bench| bench.clear(plan.references.len()), |_| true),
            Some(mirror) => self.run_mirrored(&job, mirror, steps, bench),
        }
    }

    fn run_mirrored(
        &mut self,
        job: &Job<'_>,
        mirror: &Mirror,
        steps: &[usize],
        bench: &mut Bench,
    ) -> Result<(), Obstacle> {
        let plan = &self.blueprint.plans[job.table];
        let cells = self.visit(
            mirror.source,
            plan.source_of(job.position),
            |_| &mirror.source_steps,
            |source, _| {
                mirror
                    .transfers
                    .iter()
                    .filter_map(|transfer| Some((transfer, transfer.cell(&source.row)?)))
                    .collect::<Vec<_>>()
            },
        );
        let cells = cells.ok_or(Obstacle::Value { column: mirror.transfers[0].column })?;
        let mut run = |only_bound: bool| {
            let prepare = |bench: &mut Bench| {
                bench.clear(plan.references.len());
                for (transfer, cell) in cells.iter().filter(|(transfer, _)| transfer.is_bound || !only_bound) {
                    bench.record.row.set(transfer.column, cell.as_deref().map(str::as_bytes));
                }
            };
            self.run_or_relax(job, steps, bench, prepare, |_| true)
        };
        run(false).or_else(|_| run(true))
    }

    /// Lets `read` see a row of any table. If it must be computed, only the `steps` are run.
    pub fn visit<'s, T>(
        &mut self,
        table: usize,
        position: u64,
        steps: impl FnOnce(&'a Program) -> &'s [usize],
        read: impl FnOnce(&Record, &mut dyn FnMut() -> Draw) -> T,
    ) -> Option<T> {
        let plan = &self.blueprint.plans[table];
        if let Some(record) = usize::try_from(position).ok().and_then(|position| plan.head.get(position)) {
            return Some(read(record, &mut || record.persona.unwrap_or_default()));
        }
        let kept = self.spare.iter().rposition(|bench| bench.table == table).map(|at| self.spare.swap_remove(at));
        let mut bench = kept.unwrap_or_else(|| Bench::new(table, &plan.program));
        let result = self.run_tail(table, position, steps(&plan.program), &mut bench).ok().map(|()| {
            let record = std::mem::take(&mut bench.record);
            let mut persona = || record.persona.unwrap_or_else(|| bench.persona(&plan.tail_job(table, position)));
            let result = read(&record, &mut persona);
            bench.record = record;
            result
        });
        self.spare.push(bench);
        result
    }

    /// Follows references from a row to the position of an ancestor.
    pub fn ancestor(&mut self, mut table: usize, mut position: u64, path: &[usize]) -> Option<u64> {
        for &reference in path {
            let steps = |program: &'a Program| {
                program.step_of_reference(reference).map_or(&[][..], |at| program.prerequisites(at))
            };
            let plan = &self.blueprint.plans[table];
            let mut find = || self.visit(table, position, steps, |record, _| record.parents[reference])?;
            position = match plan.tail.known_parents.get(reference).filter(|_| position >= plan.head.len() as u64) {
                Some(memo) => memo.get_or_find(position, plan.len, find),
                None => find(),
            }?;
            table = plan.references[reference].parent;
        }
        Some(position)
    }
}

impl TablePlan {
    /// The position of the row that a row of the tail mirrors.
    pub(super) fn source_of(&self, position: u64) -> u64 {
        self.tail.mirror.as_ref().map_or(0, |mirror| mirror.first_source) + position - self.head.len() as u64
    }

    fn tail_job(&self, table: usize, position: u64) -> Job<'_> {
        let turn = self.tail.first_turn + position - self.head.len() as u64;
        Job { table, program: &self.program, position, turn, in_tail: true, relaxed: self.tail.is_relaxed }
    }
}

/// Chooses the steps that try again after the last of `done` failed, and undoes everything from the first of them.
/// Gives its place in `done`, or `None` if it is time to give up.
#[cold]
fn step_back(job: &Job<'_>, done: &[usize], obstacle: Obstacle, bench: &mut Bench) -> Option<usize> {
    let (&at, earlier) = done.split_last()?;
    let steps = &job.program.steps;
    bench.has_failed = true;
    bench.failures[at] += 1;
    let failures = bench.failures[at];
    let widely = failures.is_multiple_of(4);
    let is_suspect = |other: &&usize| {
        if widely { steps[**other].circle == steps[at].circle } else { steps[at].suspects.contains(other) }
    };
    let suspects: Vec<usize> = earlier.iter().filter(is_suspect).copied().collect();
    let patience = match obstacle {
        _ if suspects.is_empty() && steps[at].refer().is_some() => 2,
        _ if suspects.is_empty() => PATIENCE / 8,
        // The row will be tried again without its ties.
        Obstacle::Parent { .. } if !job.relaxed && steps[at].refer().is_some_and(|refer| !refer.ties.is_empty()) => {
            PATIENCE / 8
        }
        // Every earlier row may have used up one of the suspects' values.
        Obstacle::Key { .. } => PATIENCE + 2 * job.position.min(4096),
        _ => PATIENCE,
    };
    if failures >= patience {
        return None;
    }
    let mut draw = bench.first_draw(job, at).fork(!failures);
    let certain = draw.below(suspects.len() as u64) as usize;
    let mut first = at;
    bench.retries[at] += 1;
    for (rank, suspect) in suspects.into_iter().enumerate() {
        if rank == certain || draw.chance(0.4) {
            bench.retries[suspect] += 1;
            bench.strains[suspect] += u64::from(matches!(obstacle, Obstacle::Condition(_)));
            first = first.min(suspect);
        }
    }
    let resume = done.iter().position(|step| *step == first)?;
    done[resume..].iter().rev().for_each(|&step| bench.undo(step, &steps[step]));
    Some(resume)
}
