//! The rules between rows: keys that repeat, and references that lead nowhere.

use std::collections::HashSet;

use super::{Cause, Finding, Rule};
use crate::expr::Value;
use crate::rows::parts::{Basis, Reference};
use crate::rows::{Row, TableRows};
use crate::rules::Taken;
use crate::schema::Table;

/// The keys of the rows so far.
pub struct Keys<'a> {
    rows: TableRows<'a>,
    taken: Vec<Taken>,
    scratch: Vec<u8>,
}

impl<'a> Keys<'a> {
    pub fn new(rows: TableRows<'a>) -> Self {
        Self { rows, taken: vec![Taken::default(); rows.plan().rules.keys.len()], scratch: Vec::new() }
    }

    /// Takes a row's keys, unless one is taken already: then gives the first such, and the row that has it.
    pub fn claim(&mut self, row: &Row, number: u64) -> Option<(Finding, u64)> {
        let keys = || self.rows.plan().rules.keys.iter().enumerate().filter(|(_, key)| !key.is_approximate);
        for (at, key) in keys() {
            if let Ok(Some(holder)) = self.taken[at].conflict(key, row, &mut self.scratch) {
                return Some((Finding::of_key(self.rows, at), holder));
            }
        }
        keys().for_each(|(at, key)| self.taken[at].insert(key, row, number, &mut self.scratch));
        None
    }
}

impl Finding {
    /// A breach of one of [`TableRules::keys`](crate::rules::TableRules::keys).
    pub fn of_key(rows: TableRows<'_>, at: usize) -> Self {
        let (table, key) = (rows.table(), &rows.plan().rules.keys[at]);
        let (rule, sqlstate) = match at {
            _ if at < table.uniques.len() => (Rule::Unique, Some("23505")),
            _ if at < table.uniques.len() + table.exclusions.len() => (Rule::Exclusion, Some("23P01")),
            _ => (Rule::Unique, None),
        };
        Self::between_rows(&key.columns, rule, &key.name, sqlstate)
    }

    pub fn of_reference(reference: &Reference) -> Self {
        let sqlstate = (reference.basis == Basis::ForeignKey).then_some("23503");
        Self::between_rows(&reference.columns, Rule::ForeignKey, &reference.name, sqlstate)
    }

    fn between_rows(columns: &[usize], rule: Rule, name: &str, sqlstate: Option<&'static str>) -> Self {
        let constraint = sqlstate.map(|_| name.to_owned());
        Self { columns: columns.to_vec(), rule, cause: Cause::OtherRows, constraint, sqlstate, is_on_input: false }
    }
}

/// The keys that one reference may hold.
pub struct Parents(HashSet<Vec<u8>>);

impl Parents {
    /// `None` if some parent leaves its key to the database.
    pub fn new<'r>(reference: &Reference, parent: &Table, rows: impl Iterator<Item = &'r Row>) -> Option<Self> {
        let mut keys = HashSet::new();
        for row in rows {
            reference.parent_columns.iter().all(|&column| row.is_set(column)).then_some(())?;
            keys.extend(key(row, &reference.parent_columns, parent));
        }
        Some(Self(keys))
    }

    pub fn lack(&self, reference: &Reference, table: &Table, row: &Row) -> bool {
        if !reference.columns.iter().all(|&column| row.is_set(column)) {
            return false;
        }
        match key(row, &reference.columns, table) {
            Some(key) => !self.0.contains(&key),
            None => reference.match_full && reference.columns.iter().any(|&column| row.bytes(column).is_some()),
        }
    }
}

fn key(row: &Row, columns: &[usize], table: &Table) -> Option<Vec<u8>> {
    let mut key = Vec::new();
    for &column in columns {
        let (text, ty) = (row.text(column)?, &table.columns[column].ty);
        match Value::parse(text, ty) {
            Ok(value) => match value.as_str() {
                Some(text) if matches!(ty.base(), crate::schema::Type::Text { folded: true, .. }) => {
                    key.extend(text.to_lowercase().bytes());
                }
                Some(text) => key.extend(text.bytes()),
                None => value.write_key(&mut key),
            },
            Err(_) => key.extend(text.bytes()),
        }
        // No UTF-8 text holds this byte.
        key.push(0xff);
    }
    Some(key)
}
