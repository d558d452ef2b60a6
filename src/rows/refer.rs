//! The step that chooses a parent and copies its key.
//!
//! Row *n* chooses among the first *n* parents. That gives early parents more children, as in life, and makes a
//! small run the beginning of a larger one.

use std::sync::OnceLock;

use super::bench::Turn;
use super::index::{IndexBy, key_of};
use super::plan::{Duty, Program, Record, Reference};
use super::search::{IF_NEED_BE, Obstacle, Search};
use super::tie::{Bound, Tie};
use crate::expr::Value;
use crate::schema::Type;
use crate::values::{Cue, Draw, Maker};

/// This many rows at the start of each table belong to as many first parents, so the first users own something everywhere.
const FIRST_ROWS: u64 = 5;

pub struct Refer {
    pub reference: usize,
    pub manner: Manner,
    /// The columns that it may set to NULL.
    pub nullable: Vec<usize>,
    pub null_rate: f64,
    /// Conditions that ask only whether the key is NULL: where one parent fails them, so would any other.
    pub nullness_conditions: Vec<usize>,
    /// How many earlier references have the same parent table: sender and recipient should differ.
    pub stagger: u64,
    pub ties: Vec<Tie>,
    pub lends_persona: bool,
    /// Other columns of the parent, each with the slot that it is copied to.
    pub borrowed: Vec<Borrowed>,
    /// Columns whose type may not hold every key of the parent.
    pub narrower: Vec<(usize, Type)>,
    /// The parent's steps that give all of the above.
    pub parent_steps: OnceLock<Vec<usize>>,
}

pub enum Manner {
    Uneven,
    /// Row *n* takes parent *n*.
    OneEach,
    /// By the table's [`Slots`](super::Slots).
    PerParent,
    /// The maker gives the parent's position.
    Distributed(Box<Maker>),
}

#[derive(Clone, Copy)]
pub struct Borrowed {
    pub column: usize,
    pub slot: usize,
    /// It only suggests a time, so it is NULL for rows that migrations made, and for a tail that is slow to compute.
    pub is_hint: bool,
    pub from_tail: bool,
}

/// The positions of the parents that could be chosen, in order.
#[derive(Clone, Copy)]
enum Pool<'a> {
    First(u64),
    Listed(&'a [u64]),
}

impl Pool<'_> {
    fn len(self) -> u64 {
        self.count_below(u64::MAX)
    }

    fn count_below(self, position: u64) -> u64 {
        match self {
            Self::First(count) => count.min(position),
            Self::Listed(positions) => positions.partition_point(|candidate| *candidate < position) as u64,
        }
    }

    fn below(self, position: u64) -> Self {
        match self {
            Self::First(count) => Self::First(count.min(position)),
            Self::Listed(positions) => Self::Listed(&positions[..self.count_below(position) as usize]),
        }
    }

    fn get(self, rank: u64) -> u64 {
        match self {
            Self::First(_) => rank,
            Self::Listed(positions) => positions[rank as usize],
        }
    }
}

impl Refer {
    pub(super) fn run(&self, turn: &mut Turn<'_>, search: &mut Search<'_>) -> Result<(), Obstacle> {
        let reference = &turn.plan.references[self.reference];
        let row = &turn.bench.record.row;
        let is_given_null = reference.columns.iter().any(|&column| row.is_set(column) && row.bytes(column).is_none());
        let can_be_null = self.nullable.iter().any(|&column| !row.is_set(column));
        match (turn.duty, &self.manner, &turn.plan.slots) {
            _ if is_given_null => return self.try_null(turn),
            (Duty::Null, ..) => return self.try_null(turn),
            (Duty::Source, ..) => return self.try_parent(turn, search, turn.plan.source_of(turn.job.position)),
            (Duty::Digit { grid, digit }, ..) => return self.try_parent(turn, search, turn.digit(grid, digit)),
            (_, Manner::PerParent, Some(slots)) => return self.try_parent(turn, search, slots.slot(turn.job.turn).0),
            _ => {}
        }
        let draw = turn.draw();
        let may_skip = turn.job.turn >= FIRST_ROWS || self.null_rate > 0.5 || turn.retries() > 0;
        if can_be_null && may_skip && turn.leans_to_null(draw, self.null_rate) && self.try_null(turn).is_ok() {
            return Ok(());
        }
        let Err((obstacle, was_tied)) = self.try_parents(turn, search, draw) else { return Ok(()) };
        let is_self = reference.parent == turn.job.table;
        // Where another choice of an earlier parent would do, that is better than a NULL.
        let is_wanted = self.null_rate <= IF_NEED_BE || turn.job.turn == 0;
        let holds_out = was_tied && !is_self && (is_wanted || turn.bench.failures[turn.at] < 3);
        if can_be_null && !holds_out && self.try_null(turn).is_ok() {
            return Ok(());
        }
        if is_self && self.try_itself(turn).is_ok() { Ok(()) } else { Err(obstacle) }
    }

    /// On failure, also says whether a tie narrowed the choice.
    fn try_parents(&self, turn: &mut Turn<'_>, search: &mut Search<'_>, draw: Draw) -> Result<(), (Obstacle, bool)> {
        let reference = &turn.plan.references[self.reference];
        let row = &turn.bench.record.row;
        let known =
            || reference.columns.iter().zip(&reference.parent_columns).filter(|(column, _)| row.is_set(**column));
        let has_choice = known().count() < reference.columns.len();
        let matching = known().next().map(|_| {
            let columns: Vec<usize> = known().map(|(_, parent_column)| *parent_column).collect();
            let key = key_of(row, known().map(|(column, _)| *column)).unwrap_or_default();
            let of_head =
                (!has_choice).then(|| search.index(reference.parent, IndexBy::ColumnsOfHead(columns.clone())));
            let index = of_head.filter(|index| !index.get(&key).is_empty());
            (index.unwrap_or_else(|| search.index(reference.parent, IndexBy::Columns(columns))), key)
        });
        let bounds = if has_choice && !turn.job.relaxed {
            Tie::bounds(&self.ties, reference.parent, turn, search)
        } else {
            Vec::new()
        };
        let (mut pool, filters) = match (&matching, bounds.split_first()) {
            (Some((index, key)), _) => (Pool::Listed(index.get(key)), &bounds[..]),
            (None, Some((first, others))) => (Pool::Listed(first.positions()), others),
            (None, None) => (Pool::First(search.blueprint.plans[reference.parent].len), &[][..]),
        };
        if reference.parent == turn.job.table && has_choice {
            pool = pool.below(turn.job.position);
        }
        let mut obstacle = Obstacle::Parent { reference: self.reference };
        for rank in self.ranks(turn, search, pool, draw) {
            let position = pool.get(rank);
            if filters.iter().all(|bound: &Bound| bound.allows(position)) {
                match self.try_parent(turn, search, position) {
                    Ok(()) => return Ok(()),
                    Err(refusal @ Obstacle::Condition(at)) if self.nullness_conditions.contains(&at) => {
                        return Err((refusal, false));
                    }
                    Err(refusal) => obstacle = refusal,
                }
            }
        }
        Err((obstacle, !bounds.is_empty()))
    }

    /// The order in which to try the pool: the natural choice, the others near it, then the rest.
    fn ranks(
        &self,
        turn: &Turn<'_>,
        search: &Search<'_>,
        pool: Pool<'_>,
        mut draw: Draw,
    ) -> impl Iterator<Item = u64> + use<> {
        let parent = &search.blueprint.plans[turn.plan.references[self.reference].parent];
        let (row, size) = (turn.job.turn, pool.len());
        let is_first = row < FIRST_ROWS && matches!(self.manner, Manner::Uneven);
        let own_rows = parent.len - parent.migrated;
        // A parent's companions, such as personal workspaces, stand before the rows that should get most children.
        let passes_companions = matches!(self.manner, Manner::Uneven)
            && parent.companions < own_rows
            && (!is_first || turn.plan.companions > 0);
        let offset =
            if own_rows == 0 { 0 } else { parent.migrated + if passes_companions { parent.companions } else { 0 } };
        let opposite = offset + if is_first { (row + self.stagger) % FIRST_ROWS } else { row };
        let window = pool.count_below(opposite + 1).max(1);
        let natural = match &self.manner {
            Manner::Distributed(maker) => distributed(maker, draw, size),
            Manner::OneEach if opposite < parent.len => window - 1,
            _ if is_first && opposite < parent.len => window - 1,
            Manner::OneEach => row,
            _ if is_first => row + self.stagger,
            _ if opposite < parent.len => draw.below(window),
            _ => {
                let reach = draw.below(size) + 1;
                draw.below(reach)
            }
        };
        let first = match turn.retries() {
            0 => natural,
            1..=3 => draw.below(window),
            // An early row keeps to the early parents, which need no computing.
            retries if matches!(self.manner, Manner::Uneven) && opposite < parent.head.len() as u64 => {
                (opposite + retries) % parent.head.len() as u64
            }
            retries => opposite + retries,
        } % size.max(1);
        let most = if turn.job.in_tail { 64 } else { 4096 };
        let others = (0..size).map(move |step| if step < window { (first + step) % window } else { step });
        std::iter::once(first).chain(others.filter(move |rank| *rank != first)).take(size.min(most) as usize)
    }

    fn try_parent(&self, turn: &mut Turn<'_>, search: &mut Search<'_>, position: u64) -> Result<(), Obstacle> {
        let reference = &turn.plan.references[self.reference];
        let blueprint = search.blueprint;
        let is_migrated = position < blueprint.plans[reference.parent].migrated;
        let steps = |program| self.parent_steps(program, reference);
        let copied = search.visit(reference.parent, position, steps, |parent, persona| {
            let is_unusable = |&column| parent.row.text(column).is_some_and(|key| !blueprint.can_refer_to(key));
            if is_migrated && reference.parent_columns.iter().any(is_unusable) {
                return false;
            }
            if self.lends_persona {
                turn.bench.record.persona = Some(persona());
            }
            self.copy(turn, parent, is_migrated)
        });
        self.keep_if_sure(turn, position, copied == Some(true))
    }

    /// The first row of a tree whose every row needs a parent is its own.
    fn try_itself(&self, turn: &mut Turn<'_>) -> Result<(), Obstacle> {
        let itself = turn.bench.record.clone();
        let copied = self.copy(turn, &itself, true);
        self.keep_if_sure(turn, turn.job.position, copied)
    }

    fn keep_if_sure(&self, turn: &mut Turn<'_>, position: u64, copied: bool) -> Result<(), Obstacle> {
        turn.bench.record.parents[self.reference] = Some(position);
        let outcome = if copied { turn.guard() } else { Err(Obstacle::Parent { reference: self.reference }) };
        outcome.inspect_err(|_| turn.undo())
    }

    /// Copies the parent's key, and says whether it is whole, fits, and agrees with the cells that were set.
    #[inline]
    fn copy(&self, turn: &mut Turn<'_>, parent: &Record, without_hints: bool) -> bool {
        let reference = &turn.plan.references[self.reference];
        for (&column, &parent_column) in reference.columns.iter().zip(&reference.parent_columns) {
            let Some(key) = parent.row.bytes(parent_column) else { return false };
            match turn.bench.record.row.bytes(column) {
                None => turn.claim(column).set(column, Some(key)),
                Some(known) if known.trim_ascii_end() == key.trim_ascii_end() => {}
                Some(_) => return false,
            }
        }
        for borrowed in &self.borrowed {
            let cell = parent.row.bytes(borrowed.column).filter(|_| !(borrowed.is_hint && without_hints));
            turn.claim(borrowed.slot).set(borrowed.slot, cell);
        }
        let row = &turn.bench.record.row;
        self.narrower.iter().all(|(column, ty)| row.text(*column).is_some_and(|key| Value::parse(key, ty).is_ok()))
    }

    /// Required columns of the key are left to later steps.
    fn try_null(&self, turn: &mut Turn<'_>) -> Result<(), Obstacle> {
        for slot in self.nullable.iter().copied().chain(self.borrowed.iter().map(|borrowed| borrowed.slot)) {
            if !turn.bench.record.row.is_set(slot) {
                turn.claim(slot).set(slot, None);
            }
        }
        let reference = &turn.plan.references[self.reference];
        let row = &turn.bench.record.row;
        let is_partial = || reference.columns.iter().any(|&column| row.bytes(column).is_some() || !row.is_set(column));
        let outcome = if reference.match_full && is_partial() {
            Err(Obstacle::Parent { reference: self.reference })
        } else {
            turn.guard()
        };
        outcome.inspect_err(|_| turn.undo())
    }

    fn parent_steps(&self, parent: &Program, reference: &Reference) -> &[usize] {
        self.parent_steps.get_or_init(|| {
            let borrowed = self.borrowed.iter().filter(|borrowed| borrowed.from_tail).map(|borrowed| borrowed.column);
            let wanted: Vec<usize> = reference.parent_columns.iter().copied().chain(borrowed).collect();
            parent.steps_behind(|_, step| {
                let lends_persona = self.lends_persona && step.refer().is_some_and(|refer| refer.lends_persona);
                lends_persona || step.sets.iter().any(|slot| wanted.contains(slot))
            })
        })
    }
}

fn distributed(maker: &Maker, draw: Draw, size: u64) -> u64 {
    let mut text = Vec::new();
    maker.write(Cue { draw, ..Cue::default() }, &mut text);
    text.iter().fold(0, |position: u64, digit| position * 10 + u64::from(digit & 0xf)) % size.max(1)
}
