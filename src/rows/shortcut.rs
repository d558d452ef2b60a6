//! The usual course of a step in the tail, with all that is the same in every row decided ahead.
//!
//! A shortcut gives what the step's first attempt would, so it changes the time that a row takes and never its cells.

use super::bench::Bench;
use super::plan::{Duty, Step, TailStep};
use super::search::Job;
use super::source::{Counter, Source};
use crate::values::{Cells, Cue, Draw, Maker, RUN, Row, Stream};

#[derive(Clone)]
pub struct Shortcut {
    column: usize,
    /// 0 for a column that is never NULL.
    null_rate: f64,
    way: Way,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a box would cost each cell a load")]
#[repr(u8)]
enum Way {
    Count { counter: Counter, existing: u64 },
    Make { maker: Maker, column_draw: Draw, reads_persona: bool, is_tagged: bool, draws: bool },
}

impl Shortcut {
    /// `None` where the step chooses a parent, reads other cells, or may be refused by a condition.
    pub fn of(step: &Step, in_tail: &TailStep, existing: u64) -> Option<Self> {
        let fill = step.fill().filter(|fill| fill.omen.is_none() && in_tail.guards.conditions.is_empty())?;
        let way = match (in_tail.duty, &fill.source, &fill.styled) {
            (Duty::Null | Duty::Digit { .. } | Duty::Source, ..) => return None,
            (_, Some(Source::Counter(counter)), _) if counter.label.is_none() => {
                Way::Count { counter: counter.clone(), existing }
            }
            (duty, None, Some(styled)) if !styled.style.makes_links() => Way::Make {
                maker: fill.only_maker()?.clone(),
                column_draw: styled.column_draw,
                reads_persona: styled.reads_persona,
                is_tagged: styled.always_tagged || duty == Duty::Tag,
                draws: !styled.always_tagged && fill.only_maker()?.draws(),
            },
            _ => return None,
        };
        Some(Self { column: fill.column, null_rate: if fill.nullable { fill.null_rate } else { 0.0 }, way })
    }

    /// Sets the cell of step `at`, and says whether it could.
    #[inline(always)]
    pub(super) fn take(&self, job: &Job<'_>, at: usize, bench: &mut Bench) -> bool {
        if bench.record.row.is_set(self.column) {
            return false;
        }
        if self.null_rate > 0.0 && bench.first_draw(job, at).is_null(self.null_rate) {
            bench.claim(at, self.column).set(self.column, None);
            return true;
        }
        match self.way {
            Way::Count { ref counter, existing } => {
                let Some(ticks) = counter.at(job.position - existing) else { return false };
                bench.claim(at, self.column).write(self.column, |out| counter.axis.write(ticks, out));
            }
            Way::Make { ref maker, column_draw, reads_persona, is_tagged, draws } => {
                let cue = Cue {
                    // Jumping in a stream is most of what a parent's key would cost its child.
                    draw: if draws { bench.first_draw(job, at) } else { Draw::NONE },
                    persona: if reads_persona { bench.persona(job) } else { Draw::NONE },
                    column: column_draw,
                    turn: Some(job.position),
                    tag: is_tagged.then_some(job.position),
                };
                bench.claim(at, self.column).write(self.column, |out| maker.write(cue, out));
            }
        }
        true
    }

    pub(super) fn reads_persona(&self) -> bool {
        matches!(self.way, Way::Make { reads_persona: true, .. })
    }

    /// Sets its cell in each of some rows, which follow each other from position `first` and have these `personas`.
    /// Gives the number of rows, from the first, in which it could.
    pub(super) fn take_in_all(
        &self,
        rows: &mut [Row],
        first: u64,
        personas: &[Draw; RUN],
        stream: &mut Stream,
    ) -> usize {
        const UNDRAWN: &[Draw; RUN] = &[Draw::NONE; RUN];
        let (column, count) = (self.column, rows.len());
        let needs_draws = self.null_rate > 0.0 || matches!(self.way, Way::Make { draws: true, .. });
        let drawn = if needs_draws { &stream.run(first) } else { UNDRAWN };
        if self.null_rate > 0.0 {
            for (row, draw) in rows.iter_mut().zip(drawn) {
                if !row.is_set(column) && draw.is_null(self.null_rate) {
                    row.set(column, None);
                }
            }
        }
        match self.way {
            Way::Count { ref counter, existing } => {
                for (place, row) in rows.iter_mut().enumerate().filter(|(_, row)| !row.is_set(column)) {
                    let Some(ticks) = counter.at(first + place as u64 - existing) else { return place };
                    row.write(column, |out| counter.axis.write(ticks, out));
                }
            }
            Way::Make { ref maker, column_draw, reads_persona, is_tagged, draws } => maker.fill(Cells {
                rows,
                column,
                draws: if draws { drawn } else { UNDRAWN },
                personas: if reads_persona { personas } else { UNDRAWN },
                column_draw,
                first_turn: first,
                are_tagged: is_tagged,
            }),
        }
        count
    }
}
