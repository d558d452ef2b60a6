//! The schema's own functions, and which of them call which.

use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;

use super::types::Types;
use super::{Oid, fetch};
use crate::Result;
use crate::db::Connection;
use crate::input::sql;
use crate::schema::{Field, Function, KeyPart, Table, Type};

#[derive(Deserialize)]
struct Routine {
    oid: Oid,
    schema: String,
    name: String,
    language: String,
    is_strict: bool,
    returns: Oid,
    argument_types: Vec<Oid>,
    argument_names: Vec<String>,
    body: String,
}

pub struct Routines {
    all: Vec<Routine>,
    by_name: HashMap<String, Vec<usize>>,
    by_oid: HashMap<Oid, usize>,
}

impl Routines {
    pub(super) fn read(db: &Connection) -> Result<Self> {
        let all: Vec<Routine> = fetch(db, include_str!("queries/routines.sql"))?;
        let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, routine) in all.iter().enumerate() {
            by_name.entry(routine.name.clone()).or_default().push(index);
        }
        Ok(Self { by_oid: all.iter().enumerate().map(|(index, it)| (it.oid, index)).collect(), by_name, all })
    }

    /// Empty for a function of Postgres or of an extension.
    pub(super) fn body(&self, oid: Oid) -> &str {
        self.by_oid.get(&oid).map_or("", |&index| &self.all[index].body)
    }

    /// `code`, and then the bodies of the functions that it calls, directly or not.
    pub fn with_callees<'a>(&'a self, code: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
        let mut code: Vec<&str> = code.into_iter().collect();
        code.extend(self.reached(code.clone()).into_iter().map(|routine| routine.body.as_str()));
        code
    }

    /// Goes by name, because the catalog does not know what a body calls.
    fn reached<'a>(&'a self, mut pending: Vec<&'a str>) -> Vec<&'a Routine> {
        let mut found = BTreeSet::new();
        while let Some(code) = pending.pop() {
            for &index in sql::called_names(code).filter_map(|name| self.by_name.get(&name)).flatten() {
                if found.insert(index) {
                    pending.push(&self.all[index].body);
                }
            }
        }
        found.into_iter().map(|index| &self.all[index]).collect()
    }

    pub(super) fn called_by_rules(
        &self,
        db: &Connection,
        tables: &[Table],
        types: &mut Types,
    ) -> Result<Vec<Function>> {
        let routines = self.reached(tables.iter().flat_map(rules_of).collect());
        types.load(db, routines.iter().flat_map(|it| it.argument_types.iter().copied().chain([it.returns])))?;
        Ok(routines.into_iter().map(|routine| routine.to_function(types)).collect())
    }
}

impl Routine {
    fn to_function(&self, types: &Types) -> Function {
        let argument = |(index, &oid): (usize, &Oid)| Field {
            name: self.argument_names.get(index).cloned().unwrap_or_default(),
            ty: types.get(oid, -1),
        };
        Function {
            schema: self.schema.clone(),
            name: self.name.clone(),
            arguments: self.argument_types.iter().enumerate().map(argument).collect(),
            returns: types.get(self.returns, -1),
            language: self.language.clone(),
            body: self.body.trim().to_owned(),
            strict: self.is_strict,
        }
    }
}

/// Every expression that decides whether the table takes a row.
fn rules_of(table: &Table) -> Vec<&str> {
    let checks = table.checks.iter().chain(table.partitions.iter().flatten());
    let mut rules: Vec<&str> = checks.map(|check| check.expression.as_str()).collect();
    let parts = table.uniques.iter().flat_map(|unique| &unique.parts);
    for part in parts.chain(table.exclusions.iter().flat_map(|exclusion| &exclusion.parts).map(|(part, _)| part)) {
        if let KeyPart::Expression { expression, .. } = part {
            rules.push(expression);
        }
    }
    rules.extend(table.uniques.iter().filter_map(|unique| unique.predicate.as_deref()));
    rules.extend(table.exclusions.iter().filter_map(|exclusion| exclusion.predicate.as_deref()));
    rules.extend(table.columns.iter().filter_map(|column| column.generated.as_deref()));
    table.columns.iter().for_each(|column| add_rules_of_type(&column.ty, &mut rules));
    rules
}

fn add_rules_of_type<'a>(ty: &'a Type, rules: &mut Vec<&'a str>) {
    match ty {
        Type::Domain(domain) => {
            rules.extend(domain.checks.iter().map(|check| check.expression.as_str()));
            add_rules_of_type(&domain.base, rules);
        }
        Type::Array(inner) | Type::Range(inner) | Type::Multirange(inner) => add_rules_of_type(inner, rules),
        Type::Composite { fields, .. } => fields.iter().for_each(|field| add_rules_of_type(&field.ty, rules)),
        _ => {}
    }
}
