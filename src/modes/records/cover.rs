//! `--cover` for the records of an API schema: deals the schema's targets out to the first rows.

use super::{Records, bent, broken, is_chosen, is_whole, record_of};
use crate::modes::{Coverage, Mode, Tuning, Variant};
use crate::rows::{Row, TableRows};
use crate::values::Draw;
use crate::values::document::Target;

/// How many rows may fail to reach a target before it is given up.
const PATIENCE: u32 = 3;

/// The rows up to the last that reached something new, and what became of each target.
pub struct Lap {
    /// `None` for a row that stays as it is.
    pub rows: Vec<Option<Variant>>,
    pub coverage: Vec<Coverage>,
}

struct Aim<'a> {
    target: Target<'a>,
    failures: u32,
    is_reached: bool,
}

impl Aim<'_> {
    fn is_pending(&self) -> bool {
        !self.is_reached && self.failures < PATIENCE
    }
}

impl Records {
    pub fn cover(&self, rows: TableRows<'_>, mode: Mode, tuning: &Tuning) -> Lap {
        let is_wanted = |target: &Target<'_>| match &target.breach {
            Some((fault, pointer)) => mode.breaks_rules() && is_chosen(tuning, *fault, pointer),
            None => tuning.seeks_limits(mode) && target.property().is_none_or(|name| !self.kept.contains(&name)),
        };
        let targets = self.documents.targets().into_iter().filter(is_wanted);
        let (mut breaches, mut edges): (Vec<_>, Vec<_>) = targets
            .map(|target| Aim { target, failures: 0, is_reached: false })
            .partition(|aim| aim.target.breach.is_some());
        let (mut lap, mut needed, mut cursor) = (Vec::new(), 0, rows.cursor());
        for number in 0..rows.len() {
            let is_pending = breaches.iter().chain(&edges).any(Aim::is_pending);
            let Some(valid) = cursor.row(number).ok().filter(|_| is_pending) else { break };
            let fresh = (self.next_breach(rows, number, valid, &mut breaches).map(Some))
                .or_else(|| self.next_edges(rows, number, valid, &mut edges));
            needed = if fresh.is_some() { lap.len() + 1 } else { needed };
            let filler = || (mode == Mode::Invalid).then(|| self.broken(rows, number, valid, tuning)).flatten();
            lap.push(fresh.unwrap_or_else(filler));
        }
        // With targets still waiting, the table had too few rows.
        if !breaches.iter().chain(&edges).any(Aim::is_pending) {
            lap.truncate(needed);
        }
        let entry = |aim: &Aim<'_>| Coverage {
            table: rows.table().id(),
            column: aim
                .target
                .property()
                .filter(|name| is_whole(rows.table()) || rows.table().position(name).is_some()),
            target: aim.target.to_string(),
            is_reached: aim.is_reached,
        };
        Lap { rows: lap, coverage: edges.iter().chain(&breaches).map(entry).collect() }
    }

    fn next_breach(&self, rows: TableRows<'_>, number: u64, valid: &Row, aims: &mut [Aim<'_>]) -> Option<Variant> {
        let before = record_of(rows.table(), valid);
        (0..).zip(aims).filter(|(_, aim)| aim.is_pending()).find_map(|(place, aim)| {
            let wrong = self.documents.breach(&before, &aim.target, self.draw_for(number, place));
            (aim.is_reached, aim.failures) = (wrong.is_some(), aim.failures + u32::from(wrong.is_none()));
            Some(broken(rows.table(), valid, &before, wrong?))
        })
    }

    /// Packs as many targets into a row as fit. `None` if it reaches none; `Some(None)` if it does so as it is.
    fn next_edges(
        &self,
        rows: TableRows<'_>,
        number: u64,
        valid: &Row,
        aims: &mut [Aim<'_>],
    ) -> Option<Option<Variant>> {
        let before = self.may_bend(rows, number).then(|| record_of(rows.table(), valid))?;
        let (mut after, mut held, kept) = (before.clone(), Vec::new(), self.kept());
        for (place, aim) in (0..).zip(aims).filter(|(_, aim)| aim.is_pending()) {
            match self.documents.reach(&after, &aim.target, &held, &kept, self.draw_for(number, place)) {
                Some(further) => {
                    (after, aim.is_reached) = (further, true);
                    held.push(&aim.target);
                }
                // The fault may lie with the row's earlier targets.
                None => aim.failures += u32::from(held.is_empty()),
            }
        }
        (!held.is_empty()).then(|| bent(rows, valid, [before, after], self.draw.fork(number)))
    }

    fn draw_for(&self, number: u64, target: u64) -> Draw {
        self.draw.fork(number).fork(target)
    }
}
