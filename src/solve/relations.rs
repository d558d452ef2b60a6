//! Finds each table's references: its foreign keys, those that the seed file declares, and those that names make plain.

use std::collections::HashMap;

use super::naming;
use super::problem::Problem;
use super::settings::{find_column, find_table};
use crate::recipe::{Name, Source};
use crate::rows::parts::{Basis, Reference};
use crate::schema::{Column, ForeignKey, Role, Schema, Table, Type};
use crate::{Error, Result};

pub fn find(problem: &Problem<'_>) -> Result<Vec<Vec<Reference>>> {
    let guesser = Guesser::new(problem);
    let of_table = |at: usize| {
        let table = problem.table(at);
        let mut references: Vec<Reference> = Vec::new();
        let foreign = table.foreign_keys.iter().filter_map(|key| guesser.foreign_key(table, key)).map(Ok);
        let declared = problem.settings[at].columns.iter().enumerate().filter_map(|(column, setting)| {
            match &setting.as_ref()?.rule.source {
                Some(Source::References(target)) => Some(declared(problem.schema, table, column, target)),
                _ => None,
            }
        });
        for reference in foreign.chain(declared) {
            let new = reference?;
            let is_same = |old: &Reference| {
                (&old.columns, old.parent, &old.parent_columns) == (&new.columns, new.parent, &new.parent_columns)
            };
            if !references.iter().any(is_same) {
                references.push(new);
            }
        }
        let is_free = |column: &usize| !references.iter().any(|reference| reference.columns.contains(column));
        let guessed: Vec<_> =
            (0..table.columns.len()).filter(is_free).filter_map(|column| guesser.guess(at, column)).collect();
        references.extend(guessed);
        Ok(references)
    };
    (0..problem.schema.tables.len()).map(of_table).collect()
}

fn declared(schema: &Schema, table: &Table, column: usize, target: &Name) -> Result<Reference> {
    let named = |value: &str| Name { value: value.into(), place: target.place.clone() };
    let (parent, parent_column) = match (schema.position(&target.value), target.value.rsplit_once('.')) {
        (None, Some((parent, column))) => {
            let parent = find_table(schema, &named(parent))?;
            (parent, find_column(&schema.tables[parent], &named(column))?)
        }
        _ => {
            let parent = find_table(schema, target)?;
            let no_key = || {
                Error::input(format!("{} has no primary key of one column", target.value))
                    .at(&target.place)
                    .help(format!("name the column: `references: {}.COLUMN`", target.value))
            };
            (parent, identifier(&schema.tables[parent]).ok_or_else(no_key)?)
        }
    };
    Ok(single(table, column, Basis::SeedFile, parent, parent_column))
}

fn single(table: &Table, column: usize, basis: Basis, parent: usize, parent_column: usize) -> Reference {
    let (columns, parent_columns) = (vec![column], vec![parent_column]);
    Reference {
        name: table.columns[column].name.clone(),
        basis,
        columns,
        parent,
        parent_columns,
        match_full: false,
        late: false,
    }
}

/// The column that is the whole primary key.
pub fn identifier(table: &Table) -> Option<usize> {
    let mut columns = table.primary_key()?.columns();
    table.position(columns.next().filter(|_| columns.next().is_none())?)
}

struct Guesser<'a> {
    problem: &'a Problem<'a>,
    by_id: HashMap<String, usize>,
    by_singular: HashMap<String, Vec<usize>>,
    users: Option<usize>,
}

impl<'a> Guesser<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let tables = || problem.schema.tables.iter().enumerate();
        let mut by_singular: HashMap<String, Vec<usize>> = HashMap::new();
        for (at, table) in tables().filter(|(_, table)| table.role == Role::App) {
            by_singular.entry(naming::singular(&table.name)).or_default().push(at);
        }
        let by_id = tables().map(|(at, table)| (table.id(), at)).collect();
        Self {
            problem,
            by_id,
            by_singular,
            users: tables().find(|(_, table)| table.role == Role::Users).map(|(at, _)| at),
        }
    }

    fn foreign_key(&self, table: &Table, key: &ForeignKey) -> Option<Reference> {
        let parent = *self.by_id.get(&key.parent)?;
        let positions =
            |table: &Table, names: &[String]| names.iter().map(|name| table.position(name)).collect::<Option<Vec<_>>>();
        Some(Reference {
            name: key.name.clone(),
            basis: Basis::ForeignKey,
            columns: positions(table, &key.columns)?,
            parent,
            parent_columns: positions(self.problem.table(parent), &key.parent_columns)?,
            match_full: key.match_full,
            late: false,
        })
    }

    fn guess(&self, at: usize, column_at: usize) -> Option<Reference> {
        let table = self.problem.table(at);
        let column = &table.columns[column_at];
        let is_set = self.problem.settings[at].columns[column_at]
            .is_some_and(|setting| setting.rule.source.is_some() || setting.rule.range.is_some());
        let is_checked =
            self.problem.rules[at].conditions_on(column_at).any(|rule| !rule.asks_only_nullness(column_at));
        // The reader of an API schema has found its relations, knowing what each property takes.
        let is_settled = column.property.is_some() || column.generated.is_some();
        if table.role != Role::App || is_settled || column.sequence.is_some() || is_set || is_checked {
            return None;
        }
        let mut targets = self
            .targets(at, column)
            .into_iter()
            .filter_map(|parent| Some((parent, identifier(self.problem.table(parent))?)));
        let (parent, key) =
            targets.find(|&(parent, key)| can_hold(&column.ty, &self.problem.table(parent).columns[key].ty))?;
        let names_itself =
            parent == at && (key == column_at || column.is_required() || self.problem.is_unique(at, &[column_at]));
        (!names_itself).then(|| single(table, column_at, Basis::Guess, parent, key))
    }

    /// The tables that a column's name may mean, likeliest first.
    fn targets(&self, at: usize, column: &Column) -> Vec<usize> {
        let table = self.problem.table(at);
        let named = |name: &str| {
            let tables = self.by_singular.get(name).map_or(&[][..], Vec::as_slice);
            let beside = tables.iter().find(|&&other| self.problem.table(other).schema == table.schema);
            beside.or(tables.first().filter(|_| tables.len() == 1)).copied()
        };
        if column.default.as_deref().is_some_and(|default| default.contains("auth.uid()")) {
            return self.users.into_iter().collect();
        }
        let mut targets = Vec::new();
        if let Some(words) = naming::referent(&column.name) {
            let is_polymorphic =
                table.columns.iter().any(|other| naming::squashed(&other.name) == words.concat() + "type");
            if is_polymorphic {
                return targets;
            }
            targets.extend(named(&naming::singular(&words.concat())).or((words == ["parent"]).then_some(at)));
        }
        if naming::names_an_actor(&column.name) {
            targets.extend(named("user").into_iter().chain(self.users));
        }
        targets
    }
}

fn can_hold(column: &Type, key: &Type) -> bool {
    match (column.base(), key.base()) {
        (Type::Integer { .. }, Type::Integer { .. }) | (Type::Uuid, Type::Uuid) => true,
        (Type::Text { max: ours, .. }, Type::Text { max: theirs, .. }) => {
            ours.is_none() || (theirs.is_some() && ours >= theirs)
        }
        _ => false,
    }
}
