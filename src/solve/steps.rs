//! Drafts a table's program: a step for each reference and each other column, in an order in which rules can be met.

use std::sync::OnceLock;

use super::aggregate::Aggregate;
use super::derived::Extras;
use super::equations;
use super::problem::Problem;
use super::settings::Setting;
use crate::rows::Blueprint;
use crate::rows::parts::{Action, Guards, Manner, Program, Source, Step};
use crate::schema::Table;
use crate::values::StreamKey;
use crate::{Error, Result};

pub struct Drafter<'a> {
    pub problem: &'a Problem<'a>,
    /// With the tables that are built so far.
    pub blueprint: &'a Blueprint,
    pub at: usize,
    pub table: &'a Table,
    pub settings: &'a [Option<Setting<'a>>],
    /// Whether references that were guessed from names are used.
    pub guesses: bool,
    pub extras: Extras,
}

/// A step before it has its place.
pub struct Draft {
    pub action: Action,
    pub stream: StreamKey,
    pub sets: Vec<usize>,
    /// Cells that it cannot do without, and cells that it would like to see.
    pub reads: Vec<usize>,
    pub hints: Vec<usize>,
    /// Drafts that must come first, by their place in the list. References lead the list.
    pub after: Vec<usize>,
    pub stage: Stage,
    pub late: bool,
}

/// Where nothing else decides, steps run in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Ids, which other cells may quote, and statuses, on which rules branch.
    Leading,
    Reference,
    Other,
}

impl Drafter<'_> {
    pub fn program(mut self) -> Result<(Program, Vec<Aggregate>)> {
        let mut drafts = self.references()?;
        let mut columns: Vec<usize> = (0..self.table.columns.len()).collect();
        // By name, so that moving a column changes nothing.
        columns.sort_by_key(|&column| &self.table.columns[column].name);
        let references = drafts.len();
        for column in columns {
            let suppliers: Vec<usize> = (0..references).filter(|&at| drafts[at].sets.contains(&column)).collect();
            let leaves_it_unset = |at: &usize| {
                matches!(&drafts[*at].action, Action::Refer(refer) if !refer.nullable.contains(&column))
                    && self.may_be_null(&drafts[*at])
            };
            if suppliers.iter().all(leaves_it_unset) {
                let draft = self.column(column)?;
                drafts.push(Draft { after: suppliers, ..draft });
            }
        }
        self.hand_out_borrowed(&mut drafts);
        self.put_results_last(&mut drafts);
        let needs = needs(&drafts);
        self.spread_lateness(&mut drafts, &needs);
        let order = self.sequence(&drafts, &needs)?;
        let program = self.assemble(drafts, &needs, &order);
        Ok((program, self.extras.aggregates))
    }

    fn may_be_null(&self, draft: &Draft) -> bool {
        let Action::Refer(refer) = &draft.action else { return false };
        self.problem.is_optional(self.at, &self.problem.references[self.at][refer.reference])
    }

    fn hand_out_borrowed(&mut self, drafts: &mut [Draft]) {
        for draft in drafts {
            if let Action::Refer(refer) = &mut draft.action {
                refer.borrowed = self
                    .extras
                    .borrowed
                    .iter()
                    .filter(|(of, _)| *of == refer.reference)
                    .map(|(_, cell)| *cell)
                    .collect();
                draft.sets.extend(refer.borrowed.iter().map(|borrowed| borrowed.slot));
            }
        }
    }

    fn put_results_last(&self, drafts: &mut [Draft]) {
        let is_free = |column: usize| {
            let mut setters = drafts.iter().filter(|draft| draft.sets.contains(&column));
            setters.all(|draft| {
                draft.stage == Stage::Other && matches!(&draft.action, Action::Fill(fill) if fill.styled.is_some())
            })
        };
        for (result, inputs) in equations::results(&self.problem.rules[self.at].conditions, is_free) {
            drafts.iter_mut().filter(|draft| draft.sets == [result]).for_each(|draft| draft.hints.extend(&inputs));
        }
    }

    /// What needs a late cell is late too. So is whatever a rule ties to one, unless other rows need it sooner.
    fn spread_lateness(&self, drafts: &mut [Draft], needs: &[Vec<usize>]) {
        let rules = &self.problem.rules[self.at];
        loop {
            let late_cells: Vec<usize> =
                drafts.iter().filter(|draft| draft.late).flat_map(|draft| draft.sets.clone()).collect();
            let is_tied = |&cell: &usize| {
                rules.conditions_on(cell).any(|rule| rule.columns.iter().any(|other| late_cells.contains(other)))
            };
            let can_wait = |at: usize| {
                let is_needed = |at: usize| drafts[at].sets.iter().any(|&cell| self.is_needed_early(cell));
                let is_per =
                    matches!(&drafts[at].action, Action::Refer(refer) if matches!(refer.manner, Manner::PerParent));
                !is_per
                    && !is_needed(at)
                    && !(0..drafts.len()).any(|other| needs[other].contains(&at) && is_needed(other))
            };
            let follows = |at: usize| {
                needs[at].iter().any(|&other| drafts[other].late)
                    || (drafts[at].sets.iter().any(is_tied) && can_wait(at))
            };
            let Some(at) = (0..drafts.len()).find(|&at| !late_cells.is_empty() && !drafts[at].late && follows(at))
            else {
                return;
            };
            drafts[at].late = true;
        }
    }

    /// Whether a table in the same cycle refers to this column.
    pub fn is_needed_early(&self, column: usize) -> bool {
        let in_cycle = |child: usize| self.problem.component_of[child] == self.problem.component_of[self.at];
        let mut children = self.problem.children[self.at].iter();
        children
            .any(|&(child, at)| in_cycle(child) && self.problem.references[child][at].parent_columns.contains(&column))
    }

    /// Hints are heeded unless they go round in a circle.
    fn sequence(&self, drafts: &[Draft], needs: &[Vec<usize>]) -> Result<Vec<usize>> {
        let hinted: Vec<Vec<usize>> = (0..drafts.len()).map(|at| setters(drafts, at, &drafts[at].hints)).collect();
        let mut waiting: Vec<usize> = (0..drafts.len()).collect();
        waiting.sort_by_key(|&at| (drafts[at].late, drafts[at].stage));
        let (mut order, mut is_placed) = (Vec::new(), vec![false; drafts.len()]);
        while let Some(&first) = waiting.first() {
            let is_ready =
                |at: usize| drafts[at].late == drafts[first].late && needs[at].iter().all(|&other| is_placed[other]);
            let has_hints = |at: usize| {
                hinted[at].iter().all(|&other| is_placed[other] || (drafts[other].late && !drafts[at].late))
            };
            let next = waiting
                .iter()
                .position(|&at| is_ready(at) && has_hints(at))
                .or_else(|| waiting.iter().position(|&at| is_ready(at)));
            let at = waiting.remove(next.ok_or_else(|| self.circular(drafts, &waiting))?);
            is_placed[at] = true;
            order.push(at);
        }
        Ok(order)
    }

    fn circular(&self, drafts: &[Draft], waiting: &[usize]) -> Error {
        let stuck = waiting.iter().filter(|&&at| !drafts[at].reads.is_empty()).flat_map(|&at| &drafts[at].sets);
        let columns: Vec<usize> = stuck.copied().filter(|&slot| slot < self.table.columns.len()).collect();
        let names: Vec<&str> = columns.iter().map(|&column| self.table.columns[column].name.as_str()).collect();
        Error::input(format!(
            "in {}, these columns are computed from each other: {}",
            self.table.id(),
            names.join(", ")
        ))
        .at(columns.iter().find_map(|&column| self.settings[column]?.rule.place.as_ref()))
        .help("give one of them a value of its own")
    }

    fn assemble(&self, drafts: Vec<Draft>, needs: &[Vec<usize>], order: &[usize]) -> Program {
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(step, &at)| place[at] = step);
        let placed = |drafts: &[usize]| drafts.iter().map(|&at| place[at]).collect::<Vec<_>>();
        let hinted: Vec<_> = (0..drafts.len()).map(|at| placed(&setters(&drafts, at, &drafts[at].hints))).collect();
        let late_cells: Vec<usize> =
            drafts.iter().filter(|draft| draft.late).flat_map(|draft| draft.sets.clone()).collect();
        let first_late = drafts.iter().filter(|draft| !draft.late).count();
        let mut drafts: Vec<(usize, Draft)> = drafts.into_iter().enumerate().collect();
        drafts.sort_by_key(|(at, _)| place[*at]);
        let mut steps: Vec<Step> = Vec::new();
        for (at, draft) in drafts {
            let guards = self.guards(&draft, &late_cells);
            let needed = placed(&needs[at]);
            let shares_a_guard = |other: &Step| {
                other.guards.conditions.iter().any(|condition| guards.conditions.contains(condition))
                    || other.guards.keys.iter().any(|key| guards.keys.contains(key))
            };
            let mut suspects: Vec<usize> =
                (0..steps.len()).filter(|other| needed.contains(other) || shares_a_guard(&steps[*other])).collect();
            // A computed cell changes only when what it is computed from does.
            let is_computed =
                |step: &Step| step.fill().is_none_or(|fill| matches!(fill.source, Some(Source::Derived { .. })));
            let behind: Vec<usize> = suspects
                .iter()
                .filter(|&&other| is_computed(&steps[other]))
                .flat_map(|&other| steps[other].suspects.clone())
                .collect();
            suspects.extend(behind);
            suspects.sort_unstable();
            suspects.dedup();
            let circle = steps.len();
            let joined: Vec<usize> = suspects.iter().map(|&other| steps[other].circle).collect();
            steps.iter_mut().filter(|step| joined.contains(&step.circle)).for_each(|step| step.circle = circle);
            let follows = hinted[at].iter().copied().filter(|&other| other < circle).collect();
            let Draft { action, stream, sets, .. } = draft;
            steps.push(Step {
                action,
                stream,
                sets,
                guards,
                follows,
                suspects,
                circle,
                prerequisites: OnceLock::new(),
            });
        }
        Program {
            width: self.extras.width,
            steps,
            first_late,
            persona: Some(self.problem.stream(self.at).child("\0persona")),
        }
    }

    fn guards(&self, draft: &Draft, late_cells: &[usize]) -> Guards {
        let rules = &self.problem.rules[self.at];
        let touches = |columns: &[usize]| columns.iter().any(|column| draft.sets.contains(column));
        let is_due = |columns: &[usize]| columns.iter().any(|column| late_cells.contains(column)) == draft.late;
        // A key of constants, which allows one row in all, is tested by whichever step runs first.
        let is_tested = |columns: &[usize]| (touches(columns) || columns.is_empty()) && is_due(columns);
        Guards {
            conditions: (0..rules.conditions.len()).filter(|&at| touches(&rules.conditions[at].columns)).collect(),
            keys: (0..rules.keys.len()).filter(|&at| is_tested(&rules.keys[at].columns)).collect(),
        }
    }
}

/// For each draft, those that must come before it.
fn needs(drafts: &[Draft]) -> Vec<Vec<usize>> {
    (0..drafts.len()).map(|at| [setters(drafts, at, &drafts[at].reads), drafts[at].after.clone()].concat()).collect()
}

/// The drafts, other than the one `at`, that may set some cells.
fn setters(drafts: &[Draft], at: usize, cells: &[usize]) -> Vec<usize> {
    if cells.is_empty() {
        return Vec::new();
    }
    (0..drafts.len())
        .filter(|&other| other != at && drafts[other].sets.iter().any(|cell| cells.contains(cell)))
        .collect()
}
