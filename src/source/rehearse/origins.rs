//! Works out, from several takes, which rows always appear and where each of their values comes from.

use super::stage::{Stage, Take};
use super::{Script, templates};
use crate::schema::{Column, Companion, Origin, Role, Table, Type};
use crate::source::samples::Row;

/// A trigger that adds more than this to one table is copying data rather than setting something up.
const MOST_ROWS: usize = 100;

/// One column's value in each take.
pub type Series<'a> = Vec<Option<&'a str>>;

/// A row that appears in every take: its table, and how it looks in each.
struct Recurring<'a> {
    table: usize,
    rows: Vec<&'a Row>,
}

impl<'a> Recurring<'a> {
    fn series(&self, column: usize) -> Series<'a> {
        self.rows.iter().map(|row| row[column].as_deref()).collect()
    }
}

pub fn companions(stage: &Stage<'_>, script: &Script, takes: &[Take]) -> Vec<Companion> {
    if takes.len() < 2 {
        return Vec::new();
    }
    let source = Recurring { table: script.table, rows: takes.iter().map(|take| &take.source).collect() };
    let mut scene = Scene { stage, code: &script.code, source, added: recurring(stage, takes) };
    let mut added = std::mem::take(&mut scene.added);
    // The rows that the source refers to, directly or not, are its ancestors, and the solver makes those anyway.
    let mut ancestors: Vec<_> = added.extract_if(.., |row| scene.refers_to(&scene.source, row)).collect();
    while let Some(ancestor) = ancestors.pop() {
        ancestors.extend(added.extract_if(.., |row| scene.refers_to(&ancestor, row)));
    }
    while !added.is_empty() {
        let is_ready = |at: &usize| {
            added.iter().enumerate().all(|(other, row)| other == *at || !scene.refers_to(&added[*at], row))
        };
        let next = added.remove((0..added.len()).find(is_ready).unwrap_or(0));
        scene.added.push(next);
    }
    (0..scene.added.len()).map(|index| scene.companion(index)).collect()
}

/// The first take may be special, as when the first user is made the administrator and gets a row for that.
fn recurring<'a>(stage: &Stage<'_>, takes: &'a [Take]) -> Vec<Recurring<'a>> {
    let mut found = Vec::new();
    for (&table, usual) in &takes[1].added {
        let count = |take: &Take| take.added.get(&table).map_or(0, Vec::len);
        let always = count(&takes[0]) >= usual.len() && takes[1..].iter().all(|take| count(take) == usual.len());
        if always && usual.len() <= MOST_ROWS && stage.schema.tables[table].role == Role::App {
            let nth =
                |nth: usize| Recurring { table, rows: takes.iter().map(|take| &take.added[&table][nth]).collect() };
            found.extend((0..usual.len()).map(nth));
        }
    }
    found
}

struct Scene<'a> {
    stage: &'a Stage<'a>,
    code: &'a str,
    source: Recurring<'a>,
    /// Parents first.
    added: Vec<Recurring<'a>>,
}

impl<'a> Scene<'a> {
    fn table(&self, row: &Recurring<'_>) -> &'a Table {
        &self.stage.schema.tables[row.table]
    }

    /// The table and column that each foreign key over this column refers to.
    fn targets(&self, row: &Recurring<'_>, column: usize) -> Vec<(usize, usize)> {
        let table = self.table(row);
        let target = |key: &crate::schema::ForeignKey| {
            let part = key.columns.iter().position(|name| *name == table.columns[column].name)?;
            let parent = self.stage.parent(key);
            Some((parent, self.stage.schema.tables[parent].position(&key.parent_columns[part])?))
        };
        table.foreign_keys.iter().filter_map(target).collect()
    }

    fn refers_to(&self, child: &Recurring<'_>, parent: &Recurring<'_>) -> bool {
        (0..self.table(child).columns.len()).any(|column| {
            let mut targets = self.targets(child, column).into_iter().filter(|&(table, _)| table == parent.table);
            targets.any(|(_, key)| child.rows[0][column].is_some() && child.series(column) == parent.series(key))
        })
    }

    fn companion(&self, index: usize) -> Companion {
        let table = self.table(&self.added[index]);
        let written = table.columns.iter().enumerate().filter(|(_, column)| column.generated.is_none());
        let values = written.filter_map(|(at, column)| Some((column.name.clone(), self.origin(index, at)?)));
        Companion { table: table.id(), values: values.collect() }
    }

    /// Nothing for a value that is fresh each time, or that we cannot explain.
    fn origin(&self, index: usize, at: usize) -> Option<Origin> {
        let (row, source) = (&self.added[index], self.table(&self.source));
        let (column, series, targets) = (&self.table(row).columns[at], row.series(at), self.targets(row, at));
        let Some(first) = series.iter().flatten().next() else { return Some(Origin::Constant(None)) };
        let varies = series.iter().any(|value| *value != Some(first));

        let mut copies: Vec<usize> =
            (0..source.columns.len()).filter(|&from| self.source.series(from) == series).collect();
        let is_linked = |from: usize| {
            targets.contains(&(self.source.table, from))
                || self.targets(&self.source, from).iter().any(|it| targets.contains(it))
        };
        let is_namesake = |from: usize| source.columns[from].name == column.name;
        copies.retain(|&from| varies || is_linked(from) || is_namesake(from));
        copies.sort_by_key(|&from| (!is_linked(from), !is_namesake(from)));
        let copied = copies.first().map(|&from| Origin::Copied(source.columns[from].name.clone()));

        let is_key = |table: usize, key: usize| {
            let table = &self.stage.schema.tables[table];
            table.primary_key().is_some_and(|it| it.columns().eq([table.columns[key].name.as_str()]))
        };
        let others = || self.added.iter().enumerate().filter(|(other, _)| *other != index);
        self.sibling(others(), &series, |table, key| targets.contains(&(table, key)))
            .or(copied)
            .or_else(|| match varies {
                true => self.sibling(others().take(index), &series, is_key).filter(|_| column.sequence.is_none()),
                false => self.constant(column, first, &targets),
            })
            .or_else(|| {
                templates::find(source, &|from| self.source.series(from), &series, self.code).map(Origin::Computed)
            })
    }

    fn sibling<'r>(
        &self,
        mut others: impl Iterator<Item = (usize, &'r Recurring<'r>)>,
        series: &Series<'_>,
        qualifies: impl Fn(usize, usize) -> bool,
    ) -> Option<Origin> {
        others.find_map(|(companion, other)| {
            let columns = &self.table(other).columns;
            let key = (0..columns.len()).find(|&key| qualifies(other.table, key) && other.series(key) == *series)?;
            Some(Origin::Sibling { companion, column: columns[key].name.clone() })
        })
    }

    /// All takes share one transaction, and so one reading of the clock and one set of our rows. A value counts as
    /// constant only if it would also be so in another database on another day.
    fn constant(&self, column: &Column, value: &str, targets: &[(usize, usize)]) -> Option<Origin> {
        let value = self.stage.stand_ins.get(value).map_or(value, String::as_str);
        let is_old_key = |&(table, key): &(usize, usize)| {
            self.stage.schema.tables[table].existing.rows.iter().any(|row| row[key].as_deref() == Some(value))
        };
        let default = column.default.as_deref().unwrap_or_default();
        let is_spelled =
            self.code.contains(value) || default.contains(value) || self.stage.schema.stand_ins.contains_key(value);
        let is_moment = matches!(column.ty.base(), Type::Date | Type::Time { .. } | Type::Timestamp { .. });
        let has_long_number = value.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 4);
        let is_left_empty = !default.is_empty() && ["", "{}", "[]"].contains(&value);
        let is_constant = match targets.is_empty() {
            true => !is_left_empty && (is_spelled || !is_moment && !has_long_number),
            false => targets.iter().all(is_old_key),
        };
        is_constant.then(|| Origin::Constant(Some(value.to_owned())))
    }
}
