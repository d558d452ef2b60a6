//! Drafts the steps that choose parents.

use std::cmp::Reverse;
use std::sync::OnceLock;

use super::naming;
use super::steps::{Draft, Drafter, Stage};
use crate::recipe::Source;
use crate::rows::Blueprint;
use crate::rows::parts::{Action, Basis, Borrowed, Manner, Refer, Reference};
use crate::schema::Type;
use crate::values::{Limits, Maker, Style};
use crate::{Error, Result};

const NULL_RATE: f64 = 0.1;
/// A tree needs several roots to look like one.
const ROOT_RATE: f64 = 0.3;
/// The most rows of a tail to compute only for a child's time to follow its parent's.
const MOST_ROWS_FOR_A_HINT: u64 = 24;

impl Drafter<'_> {
    pub(super) fn references(&mut self) -> Result<Vec<Draft>> {
        let all = &self.problem.references[self.at];
        let mut chosen: Vec<usize> = (0..all.len()).filter(|&at| self.is_used(&all[at])).collect();
        chosen.sort_by_cached_key(|&at| self.precedence(&all[at]));
        if let Some((column, per)) = self.problem.settings[self.at].per
            && !chosen
                .first()
                .is_some_and(|&first| self.is_per(&all[first]) && !all[first].late && all[first].parent != self.at)
        {
            return Err(Error::input(format!(
                "`per` needs a reference to another table, and {} is none",
                self.table.columns[column].name
            ))
            .at(&per.column.place)
            .help("declare one under `columns` with `references: TABLE`"));
        }
        let mut drafts = Vec::new();
        for rank in 0..chosen.len() {
            let draft = self.reference(chosen[rank], &chosen[..rank], &drafts);
            drafts.push(draft);
        }
        Ok(drafts)
    }

    fn is_used(&self, reference: &Reference) -> bool {
        let has_rows = reference.parent == self.at || self.blueprint.plans[reference.parent].len > 0;
        reference.basis != Basis::Guess || (!reference.late && (self.is_per(reference) || (self.guesses && has_rows)))
    }

    fn is_per(&self, reference: &Reference) -> bool {
        self.problem.settings[self.at].per.is_some_and(|(column, _)| reference.columns.contains(&column))
    }

    /// The scarcest and the most telling parents are chosen first, since the others follow from them.
    fn precedence(&self, reference: &Reference) -> impl Ord + use<> {
        let names: Vec<String> =
            reference.columns.iter().map(|&column| self.table.columns[column].name.clone()).collect();
        let is_optional = self.problem.is_optional(self.at, reference);
        (
            (reference.late, reference.parent == self.at, !self.is_per(reference)),
            is_optional || !self.problem.is_unique(self.at, &reference.columns),
            (self.problem.kinship.is_people(reference.parent), naming::names_an_editor(&names[0])),
            is_optional,
            Reverse((names.len(), depth(self.blueprint, reference.parent))),
            names,
            self.problem.table(reference.parent).id(),
        )
    }

    fn reference(&mut self, at: usize, earlier: &[usize], drafts: &[Draft]) -> Draft {
        let (problem, all) = (self.problem, &self.problem.references[self.at]);
        let reference = &all[at];
        let is_self = reference.parent == self.at;
        let is_given = |column: usize| {
            let is_set = self.settings[column].is_some_and(|setting| {
                !matches!(setting.rule.source, None | Some(Source::References(_) | Source::Zipf { .. }))
                    || setting.rule.range.is_some()
            });
            let is_early = || {
                self.is_needed_early(column) || drafts.iter().any(|draft| !draft.late && draft.sets.contains(&column))
            };
            is_set
                || self.table.columns[column].generated.is_some()
                || (is_self && reference.parent_columns.contains(&column))
                || (reference.late && is_early())
        };
        let (reads, sets): (Vec<usize>, Vec<usize>) = reference.columns.iter().partition(|&&column| is_given(column));
        let is_built = |table: usize| self.blueprint.plans[table].len > 0;
        let usable: Vec<usize> =
            earlier.iter().copied().filter(|&other| !all[other].late && all[other].parent != self.at).collect();
        let ties =
            if reference.late { Vec::new() } else { problem.kinship.ties(problem, self.at, at, &usable, is_built) };
        let is_tied_to = |rank: usize| ties.iter().any(|tie| tie.settled[0] == earlier[rank]);
        let after = (0..drafts.len())
            .filter(|&rank| is_tied_to(rank) || drafts[rank].sets.iter().any(|cell| sets.contains(cell)))
            .collect();
        let is_identity = !is_self && !reference.late && problem.is_unique(self.at, &reference.columns);
        let has_lender =
            drafts.iter().any(|draft| matches!(&draft.action, Action::Refer(refer) if refer.lends_persona));
        let rate = reference.columns.iter().find_map(|&column| self.settings[column]?.rule.nulls);
        let types = reference.columns.iter().zip(&reference.parent_columns);
        let types = types.map(|(&ours, &theirs)| {
            (ours, &self.table.columns[ours].ty, &problem.table(reference.parent).columns[theirs].ty)
        });
        let refer = Refer {
            reference: at,
            manner: self.manner(reference, is_identity),
            nullable: sets.iter().copied().filter(|&column| problem.allows_null(self.at, column)).collect(),
            null_rate: rate
                .unwrap_or_else(|| self.usual_null_rate(reference).max(self.least_null_rate(&reference.columns))),
            nullness_conditions: self.nullness_conditions(&reference.columns),
            stagger: earlier.iter().filter(|&&other| all[other].parent == reference.parent).count() as u64,
            ties,
            lends_persona: is_identity && !has_lender && problem.kinship.is_people(reference.parent),
            borrowed: Vec::new(),
            narrower: types
                .filter(|(_, ours, theirs)| ours.base() != theirs.base())
                .map(|(column, ty, _)| (column, ty.clone()))
                .collect(),
            parent_steps: OnceLock::new(),
        };
        self.borrow_creation_time(at, reference);
        let stream = reference.columns.iter().fold(problem.stream(self.at).child("\0parent"), |key, &column| {
            key.child(&self.table.columns[column].name)
        });
        let hints = if is_self { reference.parent_columns.clone() } else { Vec::new() };
        Draft {
            action: Action::Refer(Box::new(refer)),
            stream,
            sets,
            reads,
            hints,
            after,
            stage: Stage::Reference,
            late: reference.late,
        }
    }

    fn usual_null_rate(&self, reference: &Reference) -> f64 {
        let column = &self.table.columns[reference.columns[0]];
        match Style::guess(&self.table.name, column).null_rate() {
            _ if naming::names_an_owner(&column.name) || self.problem.is_unique(self.at, &reference.columns) => 0.0,
            _ if self.is_referred_to(reference.columns[reference.columns.len() - 1]) && reference.parent != self.at => {
                0.0
            }
            rare if rare > 0.5 => rare,
            _ if reference.parent == self.at => ROOT_RATE,
            _ => NULL_RATE,
        }
    }

    fn manner(&self, reference: &Reference, is_identity: bool) -> Manner {
        let zipf = reference.columns.iter().find_map(|&column| match self.settings[column]?.rule.source {
            Some(Source::Zipf { exponent }) => Some(exponent),
            _ => None,
        });
        let positions = Limits {
            min: Some(0),
            max: Some(i128::from(self.blueprint.plans[reference.parent].len) - 1),
            ..Limits::default()
        };
        let distribution =
            zipf.and_then(|exponent| Maker::new(&Type::BIGINT, &Style::zipf(exponent), &positions, self.problem.world));
        // A parent that must point back at one of its own children needs one.
        let is_awaited = self.problem.references[reference.parent].iter().any(|back| {
            back.late
                && back.parent == self.at
                && back.columns.len() > 1
                && !self.problem.is_optional(reference.parent, back)
        });
        match distribution {
            _ if self.is_per(reference) => Manner::PerParent,
            Some(maker) => Manner::Distributed(Box::new(maker)),
            None if is_identity || is_awaited => Manner::OneEach,
            None => Manner::Uneven,
        }
    }

    fn borrow_creation_time(&mut self, at: usize, reference: &Reference) {
        let theirs = naming::creation_time(self.problem.table(reference.parent));
        if let Some(column) = theirs.filter(|_| !reference.late && naming::creation_time(self.table).is_some()) {
            let from_tail = reference.parent != self.at
                && rows_behind(self.blueprint, reference.parent, MOST_ROWS_FOR_A_HINT) < MOST_ROWS_FOR_A_HINT;
            let slot = self.extras.next_slot();
            self.extras.borrowed.push((at, Borrowed { column, slot, is_hint: true, from_tail }));
        }
    }
}

/// The longest chain of parents above a table, as far as it matters for ordering references.
fn depth(blueprint: &Blueprint, table: usize) -> usize {
    let mut level = vec![table];
    for depth in 0..6 {
        let parents = |&child: &usize| {
            blueprint.plans[child]
                .references
                .iter()
                .filter(move |reference| !reference.late && reference.parent != child)
        };
        level = level.iter().flat_map(parents).map(|reference| reference.parent).collect();
        level.sort_unstable();
        level.dedup();
        if level.is_empty() {
            return depth;
        }
    }
    6
}

/// How many rows are computed to learn the creation time of one row of a table, counting no further than `limit`.
fn rows_behind(blueprint: &Blueprint, table: usize, limit: u64) -> u64 {
    let plan = &blueprint.plans[table];
    if plan.len <= plan.head.len() as u64 {
        return 0;
    }
    let lenders = plan
        .program
        .steps
        .iter()
        .filter_map(|step| step.refer())
        .filter(|refer| refer.borrowed.iter().any(|cell| cell.from_tail));
    let parents = lenders.map(|refer| plan.references[refer.reference].parent).filter(|&parent| parent != table);
    parents
        .fold(1, |rows, parent| if rows < limit { rows + rows_behind(blueprint, parent, limit - rows) } else { rows })
}
