//! Compares two data sets row by row, whatever their formats and the order of their rows.

use std::collections::{HashMap, HashSet, VecDeque};

use serde::Serialize;
use serde_json::{Map, Value as Json};

use super::likeness::Likeness;
use super::{ColumnNames, Sheet};
use crate::format::write_json_value;
use crate::rows::Row;
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// What identifies a row. A table with none of these uses its primary key, then `id`, then the whole row.
    pub key: ColumnNames,
    pub ignored: ColumnNames,
    /// Numbers that are no further apart are equal.
    pub tolerance: f64,
}

/// Only the tables that differ.
#[derive(Debug, Serialize)]
pub struct Difference {
    pub tables: Vec<TableDifference>,
}

#[derive(Debug, Default, Serialize)]
pub struct TableDifference {
    pub table: String,
    /// `old` or `new`, if the other lacks the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_in: Option<&'static str>,
    /// Empty where whole rows were compared.
    pub key: Vec<String>,
    pub added_columns: Vec<String>,
    pub removed_columns: Vec<String>,
    pub added: Vec<Map<String, Json>>,
    pub removed: Vec<Map<String, Json>>,
    pub changed: Vec<ChangedRow>,
}

#[derive(Debug, Serialize)]
pub struct ChangedRow {
    pub key: Map<String, Json>,
    /// The columns that differ.
    pub old: Map<String, Json>,
    pub new: Map<String, Json>,
}

impl Comparison {
    pub fn run(&self, old: &[Sheet], new: &[Sheet]) -> Result<Difference> {
        self.key.check(old.iter().chain(new))?;
        self.ignored.check(old.iter().chain(new))?;
        let are_one = |a: &Sheet, b: &Sheet| {
            a.table.id() == b.table.id() || (old.len() == 1 && new.len() == 1 && !(a.is_named && b.is_named))
        };
        let mut tables = Vec::new();
        for sheet in old {
            tables.push(match new.iter().find(|other| are_one(sheet, other)) {
                Some(other) => self.table(sheet, other)?,
                None => TableDifference { removed: all_rows(sheet), ..only_in("old", sheet) },
            });
        }
        let unmatched = new.iter().filter(|sheet| !old.iter().any(|other| are_one(other, sheet)));
        tables.extend(unmatched.map(|sheet| TableDifference { added: all_rows(sheet), ..only_in("new", sheet) }));
        tables.retain(TableDifference::is_any);
        Ok(Difference { tables })
    }

    fn table(&self, old: &Sheet, new: &Sheet) -> Result<TableDifference> {
        let pair = Pair::new([old, new]);
        let key = pair.key(self)?;
        let only = |sheet: &Sheet, other: &Sheet| {
            // A JSON file with no rows names no columns.
            let names =
                sheet.table.columns.iter().map(|column| &column.name).filter(|_| !other.table.columns.is_empty());
            names
                .filter(|name| other.table.position(name).is_none() && !pair.is(&self.ignored, name))
                .cloned()
                .collect()
        };
        let mut difference = TableDifference {
            table: if new.is_named { new } else { old }.table.id(),
            key: key.iter().map(|column| column.name.to_owned()).collect(),
            added_columns: only(new, old),
            removed_columns: only(old, new),
            ..TableDifference::default()
        };
        let compared: Vec<&Shared> = pair.columns.iter().filter(|it| !pair.is(&self.ignored, it.name)).collect();
        // With no key, numbers that need only be near cannot be looked up, and are compared among the candidates.
        let exact = compared.iter().copied().filter(|it| self.tolerance == 0.0 || it.likeness != Likeness::Number);
        let lookup: Vec<&Shared> = if key.is_empty() { exact.collect() } else { key.clone() };
        let mut unmatched: HashMap<_, VecDeque<usize>> = HashMap::new();
        for (number, row) in old.rows.iter().enumerate() {
            unmatched.entry(identity(&lookup, OLD, row)).or_default().push_back(number);
        }
        for row in &new.rows {
            let differing = |number: usize| -> Vec<&Shared> {
                compared.iter().copied().filter(|it| !it.is_equal(&old.rows[number], row, self.tolerance)).collect()
            };
            let found = unmatched.get_mut(&identity(&lookup, NEW, row)).and_then(|candidates| {
                candidates
                    .remove(candidates.iter().position(|&number| !key.is_empty() || differing(number).is_empty())?)
            });
            match found.map(|number| (&old.rows[number], differing(number))) {
                None => difference.added.push(whole(new, row)),
                Some((_, columns)) if columns.is_empty() => {}
                Some((before, columns)) => difference.changed.push(ChangedRow {
                    key: values(new, row, key.iter().map(|it| it.places[NEW])),
                    old: values(old, before, columns.iter().map(|it| it.places[OLD])),
                    new: values(new, row, columns.iter().map(|it| it.places[NEW])),
                }),
            }
        }
        let mut removed: Vec<usize> = unmatched.into_values().flatten().collect();
        removed.sort_unstable();
        difference.removed = removed.into_iter().map(|number| whole(old, &old.rows[number])).collect();
        Ok(difference)
    }
}

impl TableDifference {
    /// A table with no rows is as good as none, since SQL and NDJSON cannot show one.
    fn is_any(&self) -> bool {
        self.added_columns.len()
            + self.removed_columns.len()
            + self.added.len()
            + self.removed.len()
            + self.changed.len()
            > 0
    }
}

const OLD: usize = 0;
const NEW: usize = 1;

/// The two versions of a table.
struct Pair<'a> {
    sheets: [&'a Sheet; 2],
    columns: Vec<Shared<'a>>,
}

/// A column that both versions have.
struct Shared<'a> {
    name: &'a str,
    places: [usize; 2],
    likeness: Likeness,
}

impl<'a> Pair<'a> {
    fn new(sheets: [&'a Sheet; 2]) -> Self {
        let shared = sheets[OLD].table.columns.iter().enumerate().filter_map(|(place, column)| {
            let places = [place, sheets[NEW].table.position(&column.name)?];
            let likeness = Likeness::between([OLD, NEW].map(|side| (sheets[side], places[side])));
            Some(Shared { name: &column.name, places, likeness })
        });
        Self { sheets, columns: shared.collect() }
    }

    fn is(&self, names: &ColumnNames, column: &str) -> bool {
        self.sheets.iter().any(|sheet| names.contains(&sheet.table, column))
    }

    fn key(&self, comparison: &Comparison) -> Result<Vec<&Shared<'a>>> {
        let named =
            |is_part: &dyn Fn(&str) -> bool| self.columns.iter().filter(|it| is_part(it.name)).collect::<Vec<_>>();
        let asked = named(&|name| self.is(&comparison.key, name));
        if !asked.is_empty() {
            return self.repeat(&asked).map_or(Ok(asked), |(sheet, key)| {
                Err(Error::input(format!("two rows of {} have the key {}", sheet.table.id(), Json::Object(key)))
                    .help("add columns to --key, or leave it out to compare whole rows"))
            });
        }
        let primary = self.sheets[OLD].table.primary_key();
        let is_usual =
            |name: &str| primary.map_or(name.eq_ignore_ascii_case("id"), |key| key.columns().any(|it| it == name));
        let usual = named(&|name| is_usual(name) && !self.is(&comparison.ignored, name));
        Ok(if self.repeat(&usual).is_none() { usual } else { Vec::new() })
    }

    /// A key that two rows of one sheet share.
    fn repeat(&self, key: &[&Shared<'_>]) -> Option<(&'a Sheet, Map<String, Json>)> {
        [OLD, NEW].into_iter().find_map(|side| {
            let (sheet, mut seen) = (self.sheets[side], HashSet::new());
            let row = sheet.rows.iter().find(|row| !seen.insert(identity(key, side, row)))?;
            Some((sheet, values(sheet, row, key.iter().map(|column| column.places[side]))))
        })
    }
}

impl Shared<'_> {
    fn is_equal(&self, old: &Row, new: &Row, tolerance: f64) -> bool {
        match (old.text(self.places[OLD]), new.text(self.places[NEW])) {
            (Some(old), Some(new)) => self.likeness.is_equal(old, new, tolerance),
            (old, new) => old == new,
        }
    }
}

fn identity(key: &[&Shared<'_>], side: usize, row: &Row) -> Vec<Option<String>> {
    key.iter().map(|column| row.text(column.places[side]).map(|text| column.likeness.normal(text))).collect()
}

fn only_in(side: &'static str, sheet: &Sheet) -> TableDifference {
    TableDifference { table: sheet.table.id(), only_in: Some(side), ..TableDifference::default() }
}

fn all_rows(sheet: &Sheet) -> Vec<Map<String, Json>> {
    sheet.rows.iter().map(|row| whole(sheet, row)).collect()
}

fn whole(sheet: &Sheet, row: &Row) -> Map<String, Json> {
    values(sheet, row, 0..sheet.table.columns.len())
}

fn values(sheet: &Sheet, row: &Row, places: impl Iterator<Item = usize>) -> Map<String, Json> {
    let value = |place: usize| {
        let (column, mut json) = (&sheet.table.columns[place], Vec::new());
        row.bytes(place).into_iter().for_each(|cell| write_json_value(cell, &column.ty, &mut json));
        (column.name.clone(), serde_json::from_slice(&json).unwrap_or(Json::Null))
    };
    places.map(value).collect()
}
