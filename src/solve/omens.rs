//! Finds the flag or status that says whether an event has happened, so that `cancelled_at` is set in cancelled rows.

use super::naming;
use super::steps::Drafter;
use crate::rows::parts::Omen;
use crate::schema::Type;

/// States in which a row leaves the usual course. They follow from no earlier state, and lead to no later one.
const DEAD_ENDS: [&str; 14] = [
    "canceled",
    "rejected",
    "declined",
    "denied",
    "failed",
    "expired",
    "revoked",
    "withdrawn",
    "suspended",
    "banned",
    "blocked",
    "paused",
    "deleted",
    "voided",
];

impl Drafter<'_> {
    pub(super) fn omen(&self, at: usize) -> Option<Omen> {
        let deed = plain(&naming::deed(&self.table.columns[at].name)?);
        let mut others: Vec<usize> = (0..self.table.columns.len()).filter(|&other| other != at).collect();
        // By name, so that moving a column changes nothing.
        others.sort_by_key(|&other| &self.table.columns[other].name);
        others.into_iter().find_map(|column| Some(Omen { column, signs: self.signs_of(&deed, column)? }))
    }

    /// The values of a column in the rows where the deed is done, if it tells.
    fn signs_of(&self, deed: &str, at: usize) -> Option<Vec<String>> {
        let column = &self.table.columns[at];
        let name = plain(&column.name);
        if *column.ty.base() == Type::Bool {
            return (name == deed || name.strip_prefix("is") == Some(deed)).then(|| vec!["t".into()]);
        }
        let states = (name.ends_with("status") || name.ends_with("state")).then(|| self.choices(at))??;
        // States are mostly listed in the order in which they are reached: what is shipped has been paid.
        let (reached, later) = states[states.iter().position(|state| plain(state) == deed)?..].split_first()?;
        let goes_on = |state: &str| !DEAD_ENDS.contains(&plain(state).as_str());
        let later = later.iter().filter(|state| goes_on(reached) && goes_on(state));
        Some(std::iter::once(reached).chain(later).cloned().collect())
    }

    fn choices(&self, at: usize) -> Option<Vec<String>> {
        if let Type::Enum { labels, .. } = self.table.columns[at].ty.base() {
            return Some(labels.to_vec());
        }
        self.problem.rules[self.at].own_ways(at).flatten().find_map(|way| way.choices)
    }
}

fn plain(name: &str) -> String {
    naming::squashed(name).replace("cancelled", "canceled")
}
