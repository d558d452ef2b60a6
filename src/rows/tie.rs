//! Ties make a row's relations agree: they narrow the choice of one parent by the parents that are already chosen.

use std::sync::Arc;

use super::bench::{NOBODY, Turn};
use super::index::{Index, IndexBy};
use super::refer::Manner;
use super::search::Search;

/// A group's first members write everything in it, which keeps the cost of a row flat in a huge group.
const MOST_MEMBERS: usize = 64;

/// After this many failures a step keeps only its strongest tie.
const FAILURES_BEFORE_LOOSENING: u64 = 12;

/// Paths are lists of references, each in the table that the one before it leads to.
#[derive(Clone, Debug)]
pub struct Tie {
    /// The path from the row to the ancestor that it must agree on, through a parent that is already chosen.
    pub settled: Vec<usize>,
    pub ancestor: usize,
    pub bond: Bond,
}

#[derive(Clone, Debug)]
pub enum Bond {
    /// The new parent leads to the same ancestor by this path.
    Descends(Vec<usize>),
    /// The new parent is a person who belongs to the ancestor, according to a table of members.
    Member {
        table: usize,
        group: usize,
        /// The paths to the person's own row, from a member and from the new parent.
        from_member: Vec<usize>,
        from_parent: Vec<usize>,
    },
}

/// The parents that one tie allows in one row.
pub(super) enum Bound {
    Only([u64; 1]),
    Indexed(Arc<Index>, [u8; 8]),
    Listed(Vec<u64>),
}

impl Bound {
    pub fn positions(&self) -> &[u64] {
        match self {
            Self::Only(position) => position,
            Self::Indexed(index, key) => index.get(key),
            Self::Listed(positions) => positions,
        }
    }

    pub fn allows(&self, position: u64) -> bool {
        self.positions().binary_search(&position).is_ok()
    }
}

impl Tie {
    /// What the ties allow, given the row so far. A tie through a NULL allows anything, and is left out.
    pub(super) fn bounds(ties: &[Self], parent: usize, turn: &Turn<'_>, search: &mut Search<'_>) -> Vec<Bound> {
        let most = if turn.bench.failures[turn.at] < FAILURES_BEFORE_LOOSENING { ties.len() } else { 1 };
        let mut bounds = Vec::new();
        let mut last_ancestor = None;
        for tie in ties {
            if bounds.len() < most
                && last_ancestor != Some(tie.ancestor)
                && let Some(bound) = tie.bound(parent, turn, search)
            {
                bounds.push(bound);
                last_ancestor = Some(tie.ancestor);
            }
        }
        bounds
    }

    /// An early row looks for an early parent, and where there is none, may choose another ancestor. That keeps the
    /// time to solve a schema from growing with its counts.
    fn head_will_do(&self, parent: usize, ancestor: u64, turn: &Turn<'_>, search: &Search<'_>) -> bool {
        let is_in_head = |table: usize, position: u64| position < search.blueprint.plans[table].head.len() as u64;
        let may_choose_again = |step: usize| {
            let (step, owners) = (&turn.job.program.steps[step], &turn.bench.owners);
            step.refer().is_some_and(|refer| matches!(refer.manner, Manner::Uneven))
                && step.sets.iter().all(|&cell| owners[cell] != NOBODY)
        };
        !turn.job.in_tail
            && is_in_head(parent, turn.job.turn)
            && is_in_head(self.ancestor, ancestor)
            && turn.job.program.step_of_reference(self.settled[0]).is_some_and(may_choose_again)
    }

    fn bound(&self, parent: usize, turn: &Turn<'_>, search: &mut Search<'_>) -> Option<Bound> {
        let (&first, rest) = self.settled.split_first()?;
        let ancestor = search.ancestor(turn.plan.references[first].parent, turn.bench.record.parents[first]?, rest)?;
        match &self.bond {
            Bond::Descends(path) if !path.is_empty() && self.head_will_do(parent, ancestor, turn, search) => {
                Some(Bound::Indexed(search.index(parent, IndexBy::PathOfHead(path.clone())), ancestor.to_le_bytes()))
            }
            Bond::Descends(path) => descendants(search, parent, path, ancestor),
            Bond::Member { table, group, from_member, from_parent } => {
                let members = descendants(search, *table, &[*group], ancestor)?;
                let mut people = Vec::new();
                for &member in members.positions().iter().take(MOST_MEMBERS) {
                    let person = search.ancestor(*table, member, from_member);
                    let rows = person.and_then(|person| descendants(search, parent, from_parent, person));
                    people.extend(rows.iter().flat_map(Bound::positions));
                }
                people.sort_unstable();
                people.dedup();
                Some(Bound::Listed(people))
            }
        }
    }
}

/// The rows of a table that lead to an ancestor, or `None` where the table is too large for that to be known.
fn descendants(search: &mut Search<'_>, table: usize, path: &[usize], ancestor: u64) -> Option<Bound> {
    if path.is_empty() {
        return Some(Bound::Only([ancestor]));
    }
    let (index, key) = (search.index(table, IndexBy::Path(path.to_vec())), ancestor.to_le_bytes());
    (!index.is_capped() || !index.get(&key).is_empty()).then_some(Bound::Indexed(index, key))
}
