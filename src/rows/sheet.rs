//! Makes neighbouring rows of a tail together, so that their plain columns can be filled one column at a time.
//!
//! The rows are those that [`Search`] would make one by one.

use std::ops::Range;

use super::bench::Bench;
use super::plan::{Step, TablePlan};
use super::search::Search;
use super::shortcut::Shortcut;
use crate::values::{Draw, RUN, Row, Stream};

pub(super) struct Sheet<'a> {
    plan: &'a TablePlan,
    /// The steps that run row by row.
    entangled: Vec<usize>,
    /// The others, which no rule can refuse, and whose cells no step reads.
    plain: Vec<(&'a Shortcut, Stream)>,
    /// Absent if no plain step reads a persona.
    own_personas: Option<Stream>,
    rows: [Row; RUN],
}

impl<'a> Sheet<'a> {
    /// `None` for a table with documents that must be linked, which is done last, to each whole row.
    pub fn new(plan: &'a TablePlan) -> Option<Self> {
        let program = &plan.program;
        if program.steps.iter().filter_map(|step| step.fill()?.styled.as_ref()).any(|it| it.style.makes_links()) {
            return None;
        }
        let entangled = program.steps_behind(|at, _| plain_shortcut(plan, at).is_none());
        let plain = (0..program.steps.len()).filter(|at| !entangled.contains(at));
        let plain: Vec<_> =
            plain.filter_map(|at| Some((plain_shortcut(plan, at)?, Stream::new(program.steps[at].stream)))).collect();
        let reads_persona = plain.iter().any(|(shortcut, _)| shortcut.reads_persona());
        let own_personas = program.persona.filter(|_| reads_persona).map(Stream::new);
        Some(Self { plan, entangled, plain, own_personas, rows: Default::default() })
    }

    /// The rows at the first few of some positions. It stops before any row that cannot be made this way.
    pub fn fill(&mut self, search: &mut Search<'_>, bench: &mut Bench, positions: Range<u64>) -> &[Row] {
        let (first, mut count) = (positions.start, 0);
        let mut personas = self.own_personas.as_mut().map_or([Draw::NONE; RUN], |stream| stream.run(first));
        for (row, position) in self.rows.iter_mut().zip(positions) {
            if self.entangled.is_empty() && self.plan.tail.mirror.is_none() {
                row.reset(self.plan.program.width);
            } else if search.run_tail(bench.table, position, &self.entangled, bench).is_ok() {
                std::mem::swap(row, &mut bench.record.row);
                personas[count] = bench.record.persona.unwrap_or(personas[count]);
            } else {
                break;
            }
            count += 1;
        }
        for (shortcut, stream) in &mut self.plain {
            count = shortcut.take_in_all(&mut self.rows[..count], first, &personas, stream);
        }
        &self.rows[..count]
    }
}

/// The shortcut of a step that would give the same cell if it ran last.
fn plain_shortcut(plan: &TablePlan, at: usize) -> Option<&Shortcut> {
    let (steps, in_tail) = (&plan.program.steps, &plan.tail.steps[at]);
    let shortcut = in_tail.shortcut.as_ref().filter(|_| in_tail.guards.is_empty())?;
    let would_interfere = |later: &Step| {
        later.sets.iter().any(|cell| steps[at].sets.contains(cell))
            || later.refer().is_some_and(|refer| refer.lends_persona && shortcut.reads_persona())
    };
    (!steps[at + 1..].iter().any(would_interfere)).then_some(shortcut)
}
