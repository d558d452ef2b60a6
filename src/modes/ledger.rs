//! Shows that a changed row's keys are still its own.

use super::freedom::Freedom;
use crate::rows::{Row, TableRows};
use crate::rules::{Key, Taken};

/// The keys that changes have made so far. Only a table's first rows, which are changed in order, can keep one.
pub struct Ledger {
    added: Vec<Taken>,
    scratch: Vec<u8>,
}

impl Ledger {
    pub fn new(rows: TableRows<'_>) -> Self {
        Self { added: vec![Taken::default(); rows.plan().rules.keys.len()], scratch: Vec::new() }
    }
}

pub struct Newcomer<'a> {
    pub rows: TableRows<'a>,
    pub number: u64,
    pub row: &'a Row,
    /// The cells that differ from what they were.
    pub moved: &'a [usize],
    /// The one among them, if any, that holds a value which no maker gives.
    pub exotic: Option<usize>,
}

impl Newcomer<'_> {
    /// Whether the row conflicts with no other. If so, the ledger takes its keys.
    pub fn is_admitted(&self, freedom: &Freedom, ledger: Option<&mut Ledger>) -> bool {
        let plan = self.rows.plan();
        let keys = plan.rules.keys.iter().enumerate();
        let at_risk: Vec<(usize, &Key)> = keys.filter(|(_, key)| self.may_repeat(key, freedom)).collect();
        let Some(Ledger { added, scratch }) = ledger else { return at_risk.is_empty() };
        let (position, has_tail) = (plan.existing + self.number, (plan.head.len() as u64) < plan.len);
        let is_free = |&(at, key): &(usize, &Key)| {
            // The row's own earlier range may hide another that it overlaps.
            let is_own = |holder: Option<u64>| holder.is_none_or(|holder| holder == position && !key.is_exclusion());
            let is_beyond_tail = !has_tail || self.exotic.is_some_and(|column| key.separators.contains(&column));
            let mut holders = [&plan.taken[at], &added[at]].map(|it| it.conflict(key, self.row, scratch)).into_iter();
            !key.is_approximate && is_beyond_tail && holders.all(|holder| holder.is_ok_and(is_own))
        };
        let is_admitted = at_risk.iter().all(is_free);
        if is_admitted {
            at_risk.into_iter().for_each(|(at, key)| added[at].insert(key, self.row, position, scratch));
        }
        is_admitted
    }

    fn may_repeat(&self, key: &Key, freedom: &Freedom) -> bool {
        let is_null = |column: usize| self.row.is_set(column) && self.row.bytes(column).is_none();
        let is_escaped = key.columns.iter().any(|&column| is_null(column) && key.is_escaped_by_null(column));
        // As in UNIQUE (id, name), which the id alone keeps apart.
        let holds_an_id = |other: &Key| {
            let is_fixed = |column: &usize| {
                key.separators.contains(column)
                    && !freedom.may_move(*column)
                    && self.rows.table().columns[*column].is_required()
            };
            other.is_plain() && !key.is_approximate && key.is_plain() && other.columns.iter().all(is_fixed)
        };
        key.columns.iter().any(|column| self.moved.contains(column))
            && !is_escaped
            && !self.rows.plan().rules.keys.iter().any(holds_an_id)
    }
}
