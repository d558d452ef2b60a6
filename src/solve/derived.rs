//! Compiles a seed file's expressions, whose names reach beyond the row to its parents and children.

use super::aggregate::Aggregate;
use super::naming;
use super::problem::Problem;
use crate::expr::{self, CompileError, Expr, Scope};
use crate::rows::parts::Borrowed;
use crate::schema::{Table, Type};
use crate::{Error, Result};

/// The cells that a program needs besides the table's columns. Their slots follow the columns'.
pub struct Extras {
    pub width: usize,
    /// Each with the reference that brings it.
    pub borrowed: Vec<(usize, Borrowed)>,
    pub aggregates: Vec<Aggregate>,
}

impl Extras {
    pub fn new(table: &Table) -> Self {
        Self { width: table.columns.len(), borrowed: Vec::new(), aggregates: Vec::new() }
    }

    pub fn next_slot(&mut self) -> usize {
        self.width += 1;
        self.width - 1
    }

    pub fn compile(&mut self, problem: &Problem<'_>, table: usize, source: &str) -> Result<Expr> {
        let mut scope = Relatives { problem, table, extras: self, fault: None };
        let compiled = expr::compile(source, &mut scope, problem.context());
        match (scope.fault, compiled) {
            (Some(fault), _) => Err(fault),
            (None, Ok(compiled)) => Ok(compiled.expr),
            (None, Err(error)) => Err(explain(error, problem.table(table))),
        }
    }
}

pub fn explain(error: CompileError, table: &Table) -> Error {
    match error {
        CompileError::UnknownName(name) => {
            Error::unknown("name", &name, table.columns.iter().map(|column| &column.name))
        }
        CompileError::Unsupported(reason) => Error::input(format!("cannot evaluate this expression: {reason}")),
    }
}

/// A column by its name, or by what is left of a name that was written without quotes.
pub fn column_named(table: &Table, name: &str) -> Option<usize> {
    table.position(name).or_else(|| table.columns.iter().position(|column| column.name.to_lowercase() == name))
}

struct Relatives<'a> {
    problem: &'a Problem<'a>,
    table: usize,
    extras: &'a mut Extras,
    fault: Option<Error>,
}

impl Relatives<'_> {
    /// `customer.name`, `customer_id.name` and `customers.name` all follow `customer_id`.
    fn reference_named(&self, name: &str) -> Option<usize> {
        let (table, name) = (self.problem.table(self.table), naming::squashed(name));
        let references = &self.problem.references[self.table];
        let by_column = references.iter().position(|reference| {
            let mut columns = reference.columns.iter().map(|&column| naming::squashed(&table.columns[column].name));
            columns.any(|column| column == name || column.strip_suffix("id") == Some(&name))
        });
        let by_table = |parent: usize| naming::singular(&self.problem.table(parent).name) == naming::singular(&name);
        by_column.or_else(|| {
            references.iter().position(|reference| reference.parent != self.table && by_table(reference.parent))
        })
    }
}

impl Scope for Relatives<'_> {
    fn input(&mut self, path: &[String]) -> Option<(usize, Type)> {
        let table = self.problem.table(self.table);
        let own = |name: &str| column_named(table, name).map(|slot| (slot, table.columns[slot].ty.clone()));
        let (name, qualifiers) = path.split_last()?;
        let Some(qualifier) = qualifiers.last().filter(|qualifier| **qualifier != table.name) else { return own(name) };
        let reference = self.reference_named(qualifier)?;
        let parent = self.problem.table(self.problem.references[self.table][reference].parent);
        let Some(column) = column_named(parent, name) else {
            self.fault = Some(explain(CompileError::UnknownName(name.clone()), parent));
            return None;
        };
        let slot = self.extras.next_slot();
        self.extras.borrowed.push((reference, Borrowed { column, slot, is_hint: false, from_tail: true }));
        Some((slot, parent.columns[column].ty.clone()))
    }

    fn aggregate(&mut self, function: &str, argument: &str) -> Option<(usize, Type)> {
        let slot = self.extras.next_slot();
        let aggregate = Aggregate::new(self.problem, self.table, function, argument, slot)
            .map_err(|fault| self.fault = Some(fault))
            .ok()?;
        let ty = aggregate.ty.clone();
        self.extras.aggregates.push(aggregate);
        Some((slot, ty))
    }
}
