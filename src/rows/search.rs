//! Makes one row by running its steps. When a step finds no value, the earlier steps that it suspects try again.
//!
//! A step's result depends only on its address, on how often it was made to try again, and on earlier cells, so the
//! same row comes out whichever thread asks, and whichever unrelated steps run beside it.

use super::Blueprint;
use super::bench::{Bench, Turn};
use super::mirror::Mirror;
use super::plan::{Action, Duty, Program, Record, TablePlan, TailStep};
use crate::values::Draw;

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

/// The benches on which parents are made, kept between rows. They are boxed because each visit moves one out and back.
pub type SpareBenches = Vec<Box<Bench>>;

/// Makes rows, and the rows of their parents as it needs them.
pub struct Search<'a> {
    pub(super) blueprint: &'a Blueprint,
    spare: &'a mut SpareBenches,
}

impl<'a> Search<'a> {
    pub fn new(blueprint: &'a Blueprint, spare: &'a mut SpareBenches) -> Self {
        Self { blueprint, spare }
    }

    /// Runs some of a job's steps on the row that is on the bench.
    pub fn run(&mut self, job: &Job<'_>, steps: &[usize], bench: &mut Bench) -> Result<(), Obstacle> {
        bench.forget_attempts();
        let plan = &self.blueprint.plans[job.table];
        // The first generated row, and a row in which a step has failed, have exceptions that shortcuts leave out.
        let mut usual = if job.in_tail && job.turn > 0 { &plan.tail.steps[..] } else { &[] };
        let mut next = 0;
        while let Some(&at) = steps.get(next) {
            if let Some(TailStep { shortcut: Some(shortcut), guards, .. }) = usual.get(at)
                && shortcut.take(job, at, bench)
            {
                if guards.keys.is_empty() || bench.pass(plan, guards).is_ok() {
                    next += 1;
                    continue;
                }
                bench.undo(at, &job.program.steps[at]);
            }
            next = match self.run_step(job, plan, at, bench) {
                Ok(()) => next + 1,
                Err(obstacle) => {
                    usual = &[];
                    step_back(job, &steps[..=next], obstacle, bench).ok_or(obstacle)?
                }
            };
        }
        Ok(())
    }

    #[inline(never)]
    fn run_step(&mut self, job: &Job<'_>, plan: &TablePlan, at: usize, bench: &mut Bench) -> Result<(), Obstacle> {
        let step = &job.program.steps[at];
        let duty = if job.in_tail { plan.tail.steps[at].duty } else { Duty::None };
        let mut turn = Turn { job, plan, at, step, duty, bench };
        match &step.action {
            Action::Fill(fill) => fill.run(&mut turn, self.blueprint.world),
            Action::Refer(refer) => refer.run(&mut turn, self),
        }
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
        let mut bench = kept.unwrap_or_else(|| Box::new(Bench::new(table, &plan.program)));
        let result = self
            .run_tail(table, position, steps(&plan.program), &mut bench)
            .ok()
            .map(|()| bench.show(&plan.program, position, read));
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
