//! Replaces the cells that vary with fixed ones.

use std::collections::{BTreeMap, HashMap, HashSet};

use sha2::{Digest, Sha256};

use super::Cells;
use crate::schema::{Cell, KeyPart, Schema, Table, Type, quote_name, quote_text};
use crate::source::catalog::own_rows;
use crate::source::hex;

/// A year before the default "now", so that rows which follow their parents have time to happen in.
const DAY: &str = "2025-01-01";

/// A table and a column, by their places.
type At = (usize, usize);

pub fn pin(schema: &mut Schema, varying: Cells) {
    let mut keys = Keys::new(schema, varying);
    // A key whose own row has nothing steady about it can still be read from a row that refers to it.
    while keys.name_more(true) || keys.name_more(false) {}
    let Keys { varying, stand_ins, lookups, .. } = &keys;
    let by_value: BTreeMap<&str, &String> = stand_ins.iter().map(|((_, value), it)| (value.as_str(), it)).collect();

    let pinned_row = |t: usize, r: usize| -> Option<Vec<Cell>> {
        let (table, row) = (&schema.tables[t], &schema.tables[t].existing.rows[r]);
        let cell = |(c, cell): (usize, &Cell)| match cell.as_ref().filter(|_| varying.contains(&(t, r, c))) {
            None => Some(cell.clone()),
            Some(value) if keys.is_key((t, c)) => keys.stand_in((t, c), value).cloned().map(Some),
            // A column such as `created_by` may hold a key without declaring it.
            Some(value) => Some(match table.columns[c].ty.base() {
                Type::Uuid if by_value.contains_key(value.as_str()) => Some(by_value[value.as_str()].clone()),
                ty => fixed_value(ty),
            }),
        };
        row.iter().enumerate().map(cell).collect()
    };
    let touched: HashSet<usize> = varying.iter().map(|&(t, ..)| t).collect();
    let pinned_rows = |t: usize| (0..schema.tables[t].existing.rows.len()).filter_map(|r| pinned_row(t, r)).collect();
    let pinned: Vec<(usize, Vec<Vec<Cell>>)> = touched.into_iter().map(|t| (t, pinned_rows(t))).collect();

    schema.stand_ins = lookups.clone();
    for (t, mut rows) in pinned {
        // The values that varied may have decided the order. Lengths come first so that numbers sort as numbers.
        let sort_key =
            |cell: &Cell| cell.as_ref().map(|text| (schema.stand_ins.contains_key(text), text.len(), text.clone()));
        rows.sort_by_cached_key(|row| {
            let mut key: Vec<_> = row.iter().filter_map(sort_key).collect();
            key.sort_by_key(|&(is_stand_in, ..)| is_stand_in);
            (key, row.clone())
        });
        schema.tables[t].existing.rows = rows;
    }
}

/// The varying cells that are unique or referred to, and the stand-ins found for them so far.
struct Keys<'a> {
    schema: &'a Schema,
    varying: Cells,
    /// The column that each foreign-key column refers to.
    parents: HashMap<At, At>,
    unique: HashSet<At>,
    /// By the column where a key begins, and its true value.
    stand_ins: BTreeMap<(At, String), String>,
    lookups: BTreeMap<String, String>,
}

impl<'a> Keys<'a> {
    fn new(schema: &'a Schema, varying: Cells) -> Self {
        let (mut parents, mut unique) = (HashMap::new(), HashSet::new());
        for (t, table) in schema.tables.iter().enumerate().filter(|(_, table)| !table.existing.rows.is_empty()) {
            let names = table.uniques.iter().flat_map(|unique| unique.columns());
            unique.extend(names.filter_map(|name| Some((t, table.position(name)?))));
            for key in &table.foreign_keys {
                let Some(p) = schema.position(&key.parent) else { continue };
                let pairs = key.columns.iter().zip(&key.parent_columns);
                let pairs = pairs
                    .filter_map(|(own, its)| Some(((t, table.position(own)?), (p, schema.tables[p].position(its)?))));
                parents.extend(pairs.filter(|(own, its)| own != its));
            }
        }
        let mut keys = Self { schema, varying, parents, unique, stand_ins: BTreeMap::new(), lookups: BTreeMap::new() };
        keys.follow_references();
        keys
    }

    /// A reference varies exactly when the key that it refers to does.
    fn follow_references(&mut self) {
        let keys = super::cells(self.schema).filter(|&((t, _, c), _)| self.origin((t, c)) == (t, c));
        let varies: HashMap<_, _> =
            keys.map(|((t, r, c), text)| (((t, c), text), self.varying.contains(&(t, r, c)))).collect();
        for ((t, r, c), text) in super::cells(self.schema) {
            match varies.get(&(self.origin((t, c)), text)).filter(|_| self.parents.contains_key(&(t, c))) {
                Some(true) => self.varying.insert((t, r, c)),
                Some(false) => self.varying.remove(&(t, r, c)),
                None => continue,
            };
        }
    }

    /// The column at the end of a chain of references. Of columns that refer to each other in a ring, the first.
    fn origin(&self, mut at: At) -> At {
        let mut path = Vec::new();
        while let Some(&parent) = self.parents.get(&at) {
            if let Some(start) = path.iter().position(|seen| *seen == at) {
                return path[start..].iter().copied().min().unwrap_or(at);
            }
            path.push(std::mem::replace(&mut at, parent));
        }
        at
    }

    fn is_key(&self, at: At) -> bool {
        self.unique.contains(&at) || self.parents.contains_key(&at)
    }

    fn stand_in(&self, at: At, value: &str) -> Option<&String> {
        self.stand_ins.get(&(self.origin(at), value.to_owned()))
    }

    /// One round over the keys without a stand-in. A lookup may use those found in the rounds before.
    fn name_more(&mut self, in_own_rows: bool) -> bool {
        let mut found: BTreeMap<(At, String), String> = BTreeMap::new();
        let is_due = |at: At| self.is_key(at) && (self.origin(at) == at) == in_own_rows;
        for &(t, r, c) in self.varying.iter().filter(|&&(t, _, c)| is_due((t, c))) {
            let table = &self.schema.tables[t];
            let value = table.existing.rows[r][c].as_deref().unwrap_or_default();
            let Some(filter) = self.stand_in((t, c), value).is_none().then(|| self.filter(t, r)).flatten() else {
                continue;
            };
            let lookup =
                format!("(select {} from {} where {filter})", quote_name(&table.columns[c].name), own_rows(table));
            // Rows may share a value, and the choice between them must not depend on their order.
            let chosen = found.entry((self.origin((t, c)), value.to_owned())).or_insert_with(|| lookup.clone());
            *chosen = lookup.min(chosen.clone());
        }
        let known = self.stand_ins.len();
        for (((t, c), value), lookup) in found {
            let stand_in = stand_in_value(self.schema.tables[t].columns[c].ty.base(), &lookup);
            if let Some(stand_in) = stand_in.filter(|stand_in| !self.lookups.contains_key(stand_in)) {
                self.stand_ins.insert(((t, c), value), stand_in.clone());
                self.lookups.insert(stand_in, lookup);
            }
        }
        self.stand_ins.len() > known
    }

    /// A condition that picks out this row in any database: by a unique key, or else by all that is steady about it.
    fn filter(&self, t: usize, r: usize) -> Option<String> {
        let table = &self.schema.tables[t];
        let (rows, row) = (&table.existing.rows, &table.existing.rows[r]);
        let test = |c: usize| {
            let (name, value) = (quote_name(&table.columns[c].name), row[c].as_deref()?);
            match self.varying.contains(&(t, r, c)) {
                true => self.stand_in((t, c), value).map(|stand_in| format!("{name} = {}", self.lookups[stand_in])),
                false => has_equality(table.columns[c].ty.base()).then(|| format!("{name} = {}", quote_text(value))),
            }
        };
        let by_key =
            plain_keys(table).into_iter().find_map(|key| key.into_iter().map(test).collect::<Option<Vec<_>>>());
        let is_short = |c: &usize| row[*c].as_ref().is_some_and(|text| text.len() <= 200);
        let by_all = || {
            let (columns, tests): (Vec<_>, Vec<_>) =
                (0..row.len()).filter(is_short).filter_map(|c| Some((c, test(c)?))).unzip();
            let alike = rows.iter().filter(|other| columns.iter().all(|&c| other[c] == row[c])).count();
            (alike == 1 && !tests.is_empty() && rows.len() as u64 == table.existing.total).then_some(tests)
        };
        // Without a key, rows that are added later may look the same.
        let oldest = || Some(by_all()?.join(" and ") + " order by pg_catalog.age(xmin) desc, ctid limit 1");
        by_key.map(|tests| tests.join(" and ")).or_else(oldest)
    }
}

/// The unique keys that are whole columns, with those that a sequence fills last: a name is the surer guide.
fn plain_keys(table: &Table) -> Vec<Vec<usize>> {
    let column = |part: &KeyPart| if let KeyPart::Column(name) = part { table.position(name) } else { None };
    let keys = table.uniques.iter().filter(|unique| unique.predicate.is_none());
    let mut keys: Vec<Vec<usize>> = keys.filter_map(|unique| unique.parts.iter().map(column).collect()).collect();
    keys.sort_by_key(|key| key.iter().any(|&c| table.columns[c].sequence.is_some()));
    keys
}

/// Whether `= 'text'` works, with no extension's schema on the search path.
fn has_equality(ty: &Type) -> bool {
    use Type::*;
    matches!(
        ty,
        Bool | Integer { .. } | Numeric(_) | Text { .. } | Uuid | Date | Timestamp { .. } | Enum { .. } | Inet | Bytea
    )
}

/// A value of the type that nothing else in the schema is likely to hold, and that depends only on the lookup.
fn stand_in_value(ty: &Type, lookup: &str) -> Option<String> {
    let hash = Sha256::digest(lookup);
    let (digits, number) = (hex(&hash[..16]), u64::from_be_bytes(std::array::from_fn(|index| hash[index])));
    Some(match ty {
        Type::Uuid => {
            format!("{}-{}-4{}-8{}-{}", &digits[..8], &digits[8..12], &digits[13..16], &digits[17..20], &digits[20..])
        }
        Type::Text { max, .. } => digits[..max.map_or(32, |max| max.min(32) as usize)].to_owned(),
        Type::Bytea => format!("\\x{digits}"),
        Type::Integer { bits, .. } => (number >> (66 - bits) | 1 << (bits - 2)).to_string(),
        Type::Date => format!("{}-{:02}-{:02}", 1900 + number % 97, 1 + number % 11, 1 + number % 28),
        Type::Timestamp { zoned, .. } => {
            let (hour, minute, second) = (number % 23, number % 59, (number >> 32) % 60);
            format!("{DAY} {hour:02}:{minute:02}:{second:02}{}", if *zoned { "+00" } else { "" })
        }
        _ => return None,
    })
}

/// For a cell that nothing depends on.
fn fixed_value(ty: &Type) -> Cell {
    let zone = |zoned: &bool| if *zoned { "+00" } else { "" };
    Some(match ty {
        Type::Bool => "f".into(),
        Type::Integer { .. } | Type::Numeric(_) | Type::Real | Type::Double | Type::Text { .. } => "0".into(),
        Type::Uuid => "00000000-0000-4000-8000-000000000000".into(),
        Type::Date => DAY.into(),
        Type::Time { zoned, .. } => format!("00:00:00{}", zone(zoned)),
        Type::Timestamp { zoned, .. } => format!("{DAY} 00:00:00{}", zone(zoned)),
        Type::Interval => "00:00:00".into(),
        Type::Bytea => "\\x".into(),
        Type::Json { .. } | Type::Array(_) | Type::Multirange(_) => "{}".into(),
        Type::Range(bound) => format!("[\"{}\",)", fixed_value(bound.base())?),
        Type::Enum { labels, .. } => labels.first()?.clone(),
        _ => return None,
    })
}
