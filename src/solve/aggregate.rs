//! Sums, counts and extremes over a row's children.

use super::derived::{column_named, explain};
use super::naming;
use super::problem::Problem;
use crate::expr::{self, Arithmetic, Decimal, Expr, Scope, Value};
use crate::rows::Blueprint;
use crate::rules::{compute, text_of};
use crate::schema::{Cell, Type};
use crate::{Error, Result};

pub struct Aggregate {
    pub slot: usize,
    pub ty: Type,
    pub child: usize,
    reference: usize,
    function: String,
    pub argument: Expr,
}

impl Aggregate {
    pub fn new(problem: &Problem<'_>, table: usize, function: &str, source: &str, slot: usize) -> Result<Self> {
        let mut scope = Children { problem, table, found: None };
        let whole_rows = source.trim().trim_end_matches(".*").trim_matches('"');
        let (argument, ty) = if function == "count" && scope.choose(whole_rows).is_some() {
            (Expr::Const(Value::Bool(true)), Type::Bool)
        } else {
            let compiled = expr::compile(source, &mut scope, problem.context());
            match (compiled, scope.found) {
                (Ok(compiled), _) => (compiled.expr, compiled.ty),
                (Err(error), Some((child, _))) => return Err(explain(error, problem.table(child))),
                (Err(_), None) => (Expr::Const(Value::Null), Type::Bool),
            }
        };
        let Some((child, reference)) = scope.found else {
            let children: Vec<String> =
                problem.children[table].iter().map(|(child, _)| problem.table(*child).name.clone()).collect();
            return Err(Error::input(format!(
                "`{function}({source})` names no table that refers to {}",
                problem.table(table).id()
            ))
            .help(format!("write `{function}(TABLE.COLUMN)` with one of: {}", children.join(", "))));
        };
        let ty = match (function, ty.base()) {
            ("count", _) | ("sum", Type::Integer { .. }) => Type::BIGINT,
            ("sum" | "avg", Type::Integer { .. } | Type::Numeric(_)) => Type::Numeric(None),
            (_, base) => base.clone(),
        };
        Ok(Self { slot, ty, child, reference, function: function.into(), argument })
    }

    /// The result for each row of the parent. Without children, a count or a sum is 0 and the others are NULL.
    pub fn results(&self, blueprint: &Blueprint, parents: usize) -> Result<Vec<Cell>> {
        let mut running: Vec<(i64, Value<'static>)> = vec![(0, Value::Null); parents];
        let children = blueprint.table(self.child);
        let mut cursor = children.cursor();
        for number in 0..children.len() {
            let child = cursor.record(number)?;
            let Some((count, so_far)) =
                child.parents[self.reference].and_then(|parent| running.get_mut(parent as usize))
            else {
                continue;
            };
            let value = self.argument.eval(&child.row).map_err(|_| self.failure(children.table().id()))?;
            if value != Value::Null {
                *count += 1;
                let combined = self.combine(std::mem::replace(so_far, Value::Null), value.into_owned());
                *so_far = combined.ok_or_else(|| self.failure(children.table().id()))?;
            }
        }
        Ok(running.into_iter().map(|(count, so_far)| text_of(&self.conclude(count, so_far)?, &self.ty)).collect())
    }

    fn combine(&self, so_far: Value<'static>, value: Value<'static>) -> Option<Value<'static>> {
        match self.function.as_str() {
            _ if so_far == Value::Null => Some(value),
            "count" => Some(so_far),
            "min" => Some(if value.compare(&so_far)?.is_lt() { value } else { so_far }),
            "max" => Some(if value.compare(&so_far)?.is_gt() { value } else { so_far }),
            _ => compute(Arithmetic::Add, so_far, value),
        }
    }

    fn conclude(&self, count: i64, so_far: Value<'static>) -> Option<Value<'static>> {
        match (self.function.as_str(), count) {
            ("count", _) | ("sum", 0) => Some(Value::Int(count)),
            ("avg", 1..) => {
                compute(Arithmetic::Divide, so_far, Value::Numeric(Decimal { units: count.into(), scale: 0 }))
            }
            _ => Some(so_far),
        }
    }

    fn failure(&self, child: String) -> Error {
        Error::input(format!("cannot compute `{}` over the rows of {child}", self.function))
            .help("its argument must be a number that every row can compute")
    }
}

/// Names such as `items.price`, all of one table that refers to this one.
struct Children<'a> {
    problem: &'a Problem<'a>,
    table: usize,
    found: Option<(usize, usize)>,
}

impl Children<'_> {
    fn choose(&mut self, name: &str) -> Option<usize> {
        let is_named =
            |(child, _): &&(usize, usize)| naming::squashed(&self.problem.table(*child).name) == naming::squashed(name);
        let named = *self.problem.children[self.table].iter().find(is_named)?;
        (*self.found.get_or_insert(named) == named).then_some(named.0)
    }
}

impl Scope for Children<'_> {
    fn input(&mut self, path: &[String]) -> Option<(usize, Type)> {
        let (name, child) = match path {
            [.., table, name] => (name, self.choose(table)?),
            [name] => (name, self.found?.0),
            [] => return None,
        };
        let child = self.problem.table(child);
        column_named(child, name).map(|slot| (slot, child.columns[slot].ty.clone()))
    }
}
