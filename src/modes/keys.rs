//! Breaks the rules between rows, on request: repeats a key, or refers to a row that is not there.

use super::invalid::{Aim, Breach, Breaking};
use super::spell::Side;
use super::subject::{Subject, speller};
use super::{Tuning, Variant, Violation, text};
use crate::rows::TableRows;
use crate::rows::parts::{Basis, IndexBy, Reference, Search, key_of};
use crate::rules::Taken;
use crate::schema::{Role, Type};
use crate::validate::{Finding, Rule};
use crate::values::Limits;

/// A partition has constraints of its own, whose names we do not know.
pub fn breaches(subject: &Subject, rows: TableRows<'_>, tuning: &Tuning) -> Vec<Breach> {
    let (table, plan) = (rows.table(), rows.plan());
    let keys = plan.rules.keys.iter().enumerate().filter(|(_, key)| !key.is_approximate);
    let keys = keys.map(|(at, key)| (Finding::of_key(rows, at), &key.name, Aim::Key(at)));
    // Triggers fire whenever foreign keys are checked, and might raise an error of their own first.
    let references =
        plan.references.iter().enumerate().filter(|(_, it)| it.basis != Basis::Guess && !table.has_triggers);
    let references = references.map(|(at, it)| (Finding::of_reference(it), &it.name, Aim::Reference(at)));
    let breach = |(finding, name, aim): (Finding, &String, Aim)| {
        let columns = finding.columns.iter().flat_map(|&column| subject.examiner.sources(column)).collect();
        let breach = Breach { columns, rule: finding.rule, name: format!("breaks {name}"), aim };
        tuning.selects(finding.rule, Some(name)).then_some(breach)
    };
    let is_open = table.role == Role::App && table.partitions.is_none();
    keys.chain(references).filter(|_| is_open).filter_map(breach).collect()
}

impl Breaking<'_> {
    /// Gives the row the key that `first`, the table's first row, has.
    pub fn repeat_key(&self, breach: &Breach, at: usize, row: &Variant, first: &Variant) -> Option<Variant> {
        let (plan, examiner) = (self.rows.plan(), &self.subject.examiner);
        let mut broken = row.clone();
        for &column in breach.columns.iter().filter(|&&it| first.row.bytes(it) != row.row.bytes(it)) {
            broken.set(column, first.row.text(column), &breach.name);
        }
        let moved = examiner.with_dependents(&broken.changed_columns());
        let touches = |columns: &[usize]| columns.iter().any(|column| moved.contains(column));
        let is_torn = |it: &Reference| {
            touches(&it.columns) && it.columns.iter().any(|&it| broken.row.bytes(it) != first.row.bytes(it))
        };
        let (first_verdict, _) = self.subject.examine(first);
        let blamed = first_verdict.findings.iter().flat_map(|finding| finding.columns.clone());
        let spoiled = examiner.with_dependents(&blamed.chain(first.changed_columns()).collect::<Vec<_>>());
        let (verdict, whole) = self.subject.examine(&broken);
        let (key, mut taken, mut scratch) = (&plan.rules.keys[at], Taken::default(), Vec::new());
        taken.insert(key, &first.row, 0, &mut scratch);
        let is_sure = verdict.is_surely_valid()
            && taken.conflict(key, &whole, &mut scratch) == Ok(Some(0))
            && !key.columns.iter().any(|column| spoiled.contains(column))
            && !plan.rules.keys[..at].iter().any(|earlier| touches(&earlier.columns))
            && !plan.references.iter().any(is_torn)
            && !moved.iter().any(|&column| self.subject.freedom.is_referred_to[column]);
        let promise = self.promise(&[Finding::of_key(self.rows, at)], &broken);
        is_sure.then_some(Variant { violation: Some(Violation { conflicts_with: Some(0), ..promise }), ..broken })
    }

    /// Gives the row a parent that does not exist.
    pub fn orphan(&self, breach: &Breach, at: usize, row: &Variant) -> Option<Variant> {
        let plan = self.rows.plan();
        let reference = &plan.references[at];
        // The row is tried before its own table and later ones are filled.
        let is_ahead = |other: &Reference| other.late || other.parent == self.rows.index();
        let mut others = plan.references.iter().filter(|other| other.name != reference.name && is_ahead(other));
        others.all(|other| key_of(&row.row, other.columns.iter().copied()).is_none()).then_some(())?;
        let is_its_own = |column: &&usize| {
            plan.references.iter().filter(|other| other.columns.contains(column)).count() == 1
                && !self.subject.freedom.is_referred_to[**column]
                && self.rows.columns().contains(column)
        };
        let column = *reference.columns.iter().rev().find(is_its_own)?;
        let parent = &self.rows.blueprint().schema.tables[reference.parent];
        (parent.existing.rows.len() as u64 == parent.existing.total).then_some(())?;
        let by = IndexBy::Columns(reference.parent_columns.clone());
        let parents = Search::new(self.rows.blueprint(), &mut Vec::new()).index(reference.parent, by);
        let mut broken = row.with(column, Some(&self.unheard_of(column)?), &breach.name);
        let is_absent = parents.get(&key_of(&broken.row, reference.columns.iter().copied())?).is_empty();
        broken.violation = Some(self.promise(&[Finding::of_reference(reference)], &broken));
        (is_absent && self.subject.examine(&broken).0.is_surely_valid()).then_some(broken)
    }

    /// A key that differs from row to row, since the reference may also be unique.
    fn unheard_of(&self, column: usize) -> Option<String> {
        let (speller, number) = (speller(self.rows, column), self.number);
        match speller.ty.base() {
            Type::Uuid => Some(format!("ffffffff-ffff-4fff-bfff-{number:012x}")),
            Type::Text { max, .. } => {
                let marked = format!("{}{number}", text::marker(Rule::ForeignKey));
                Some(if max.is_none_or(|max| marked.len() <= max as usize) { marked } else { format!("?{number}") })
            }
            Type::Integer { .. } | Type::Numeric(Some(_)) | Type::Date => {
                let (_, highest) = crate::values::Axis::of(speller.ty)?.bounds();
                let below = Limits { max: Some(highest - i128::from(number)), ..Limits::default() };
                speller.end(&below, Side::High).into_iter().next()
            }
            _ => None,
        }
    }
}
