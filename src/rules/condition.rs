//! Conditions on one row: CHECKs, the CHECKs of domains, and partition bounds.

use super::{OneCell, TableRules, Unreadable, compile_over, reads, slots_of};
use crate::expr::{self, CompileError, Compiled, Context, Expr, Fault, Input, Inputs, Scope, Value};
use crate::schema::{Check, Table, Type};

/// A rule that reads the clock must also hold this long after "now", so that a committed file goes on loading.
const CLOCK_HORIZON: i64 = 25 * 365 * 86_400 * 1_000_000;

/// Something that must not be false of a row.
#[derive(Clone, Debug)]
pub struct Condition {
    pub name: String,
    pub kind: ConditionKind,
    pub expr: Expr,
    /// The columns that it reads, sorted.
    pub columns: Vec<usize>,
    /// For a domain inside an array or composite: the column's type, and the way down to the values that are tested.
    pub nested: Option<(Type, Vec<Hop>)>,
    /// If so, `expr` is the `And` of the rule as it reads today and as it will read years from now.
    pub reads_clock: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConditionKind {
    Check,
    Domain,
    Partition,
    /// An index or a generated column must be able to compute its value.
    Computable,
    /// Stands in for a rule that we cannot evaluate, by allowing only values that the database accepted.
    /// Other values may be valid too.
    Sampled,
}

#[derive(Clone, Copy, Debug)]
pub enum Hop {
    Element,
    Field(usize),
}

impl Condition {
    /// The same condition with another expression, such as one of its parts.
    pub fn with(&self, expr: &Expr) -> Self {
        let (name, columns, nested) = (self.name.clone(), self.columns.clone(), self.nested.clone());
        Self { name, kind: self.kind, expr: expr.clone(), columns, nested, reads_clock: false }
    }

    pub(super) fn new(name: &str, kind: ConditionKind, expr: Expr) -> Self {
        Self { name: name.into(), kind, columns: slots_of([&expr]), expr, nested: None, reads_clock: false }
    }

    /// "The check's columns hold one of the combinations that the database accepted".
    pub(super) fn sampled(table: &Table, check: &Check) -> Self {
        Self::new(&check.name, ConditionKind::Sampled, one_of_accepted(check, &columns_of(table, check)))
    }

    /// Whether the row is known to satisfy it. `Ok(false)` is a violation.
    pub fn test(&self, row: &dyn Inputs) -> Result<bool, Fault> {
        let Some((ty, hops)) = &self.nested else { return Ok(self.expr.test(row)? != Some(false)) };
        match row.input(self.columns[0]) {
            Input::Unset => Err(Fault::Undecided),
            Input::Null => Ok(true),
            Input::Text(text) => self.test_inside(&Value::parse(text, ty)?, ty, hops),
        }
    }

    /// Whether the cells that are set leave it possible to satisfy.
    #[inline]
    pub fn may_hold(&self, row: &dyn Inputs) -> bool {
        matches!(self.test(row), Ok(true) | Err(Fault::Undecided))
    }

    fn test_inside(&self, value: &Value<'_>, ty: &Type, hops: &[Hop]) -> Result<bool, Fault> {
        match (hops, value, ty.base()) {
            (_, Value::Null, _) => Ok(true),
            ([], ..) => {
                let text = text_of(value, ty).ok_or(Fault::Unsupported)?;
                Ok(self.expr.test(&OneCell { slot: self.columns[0], cell: Some(&text) })? != Some(false))
            }
            ([Hop::Element, rest @ ..], Value::Array(elements), Type::Array(element_type)) => {
                elements.iter().try_fold(true, |holds, element| match element {
                    Value::Array(_) => Ok(holds && self.test_inside(element, ty, hops)?),
                    _ => Ok(holds && self.test_inside(element, element_type, rest)?),
                })
            }
            ([Hop::Field(at), rest @ ..], Value::Record(values), Type::Composite { fields, .. }) => {
                self.test_inside(&values[*at], &fields[*at].ty, rest)
            }
            _ => Err(Fault::Unsupported),
        }
    }

    /// Whether all that it asks of a column is whether it is NULL.
    pub fn asks_only_nullness(&self, column: usize) -> bool {
        fn only_nullness(expr: &Expr, column: usize) -> bool {
            let all = |exprs: &[&Expr]| exprs.iter().all(|expr| only_nullness(expr, column));
            match expr {
                Expr::IsNull(inner) if matches!(**inner, Expr::Input { .. }) => true,
                Expr::Call(callee, _) if matches!(callee.name(), "num_nonnulls" | "num_nulls") => true,
                Expr::And(terms) | Expr::Or(terms) => terms.iter().all(|term| only_nullness(term, column)),
                Expr::Not(inner) | Expr::Cast(inner, _) => only_nullness(inner, column),
                Expr::Compare(_, a, b) | Expr::Distinct(a, b) | Expr::Arithmetic(_, a, b) => all(&[a, b]),
                Expr::Case(arms, otherwise) => arms.iter().all(|(when, then)| all(&[when, then])) && all(&[otherwise]),
                _ => !reads(expr, column),
            }
        }
        self.nested.is_none() && only_nullness(&self.expr, column)
    }
}

/// Postgres's text for a value in a column of this type.
pub fn text_of(value: &Value<'_>, ty: &Type) -> Option<String> {
    let mut text = Vec::new();
    (*value != Value::Null && value.write(ty, &mut text).is_ok()).then(|| String::from_utf8(text).ok())?
}

pub(super) fn compile_all(table: &Table, context: Context<'_>, rules: &mut TableRules) {
    for (slot, column) in table.columns.iter().enumerate() {
        DomainWalk { slot, outer: &column.ty, context, rules }.visit(&column.ty, &mut Vec::new());
    }
    if let Some(partitions) = &table.partitions {
        add_partitions(table, partitions, context, rules);
    }
    for check in &table.checks {
        let compiled = now_and_later(context, |context| compile_over(table, &check.expression, context));
        // A rule that we can test may still have been too hard to meet without samples.
        if compiled.is_ok() && !check.accepted.is_empty() {
            rules.conditions.push(Condition::sampled(table, check));
        }
        add(rules, check, compiled, ConditionKind::Check, &columns_of(table, check), None);
    }
}

fn columns_of<'a>(table: &'a Table, check: &Check) -> Vec<(usize, &'a Type)> {
    check.columns.iter().filter_map(|name| table.position(name)).map(|slot| (slot, &table.columns[slot].ty)).collect()
}

fn add_partitions(table: &Table, partitions: &[Check], context: Context<'_>, rules: &mut TableRules) {
    let compile = |partition: &Check| compile_over(table, &partition.expression, context).ok();
    // A row whose bound is NULL lands nowhere, so each must be true.
    let is_true = |expr| Expr::Not(Box::new(Expr::Distinct(Box::new(expr), Box::new(Expr::Const(Value::Bool(true))))));
    let bounds: Vec<Expr> = partitions.iter().filter_map(compile).map(|bound| is_true(bound.expr)).collect();
    let name = format!("the partitions of {}", table.id());
    if bounds.is_empty() && !partitions.is_empty() {
        let reason = "its bounds cannot be evaluated".into();
        return rules.unreadable.push(Unreadable { name, columns: Vec::new(), reason });
    }
    rules.conditions.push(Condition::new(&name, ConditionKind::Partition, Expr::Or(bounds)));
}

fn now_and_later(
    context: Context<'_>,
    compile: impl Fn(Context<'_>) -> Result<Compiled, CompileError>,
) -> Result<Compiled, CompileError> {
    let today = compile(context)?;
    if !today.reads_clock {
        return Ok(today);
    }
    let later = compile(Context { now: context.now.saturating_add(CLOCK_HORIZON), ..context })?;
    Ok(Compiled { expr: Expr::And(vec![today.expr, later.expr]), ..today })
}

fn add(
    rules: &mut TableRules,
    check: &Check,
    compiled: Result<Compiled, CompileError>,
    kind: ConditionKind,
    declared: &[(usize, &Type)],
    nested: Option<(Type, Vec<Hop>)>,
) {
    let (name, declared_columns) = (check.name.clone(), declared.iter().map(|(slot, _)| *slot).collect());
    let reads_clock = compiled.as_ref().is_ok_and(|compiled| compiled.reads_clock);
    let (kind, expr) = match compiled {
        Ok(compiled) => (kind, compiled.expr),
        Err(_) if !check.accepted.is_empty() => (ConditionKind::Sampled, one_of_accepted(check, declared)),
        Err(CompileError::UnknownName(reason) | CompileError::Unsupported(reason)) => {
            return rules.unreadable.push(Unreadable { name, columns: declared_columns, reason });
        }
    };
    let columns = if nested.is_some() { declared_columns } else { slots_of([&expr]) };
    rules.conditions.push(Condition { name, kind, expr, columns, nested, reads_clock });
}

/// Values are compared as text, which every type has; but JSON, which has many spellings, as JSON.
fn one_of_accepted(check: &Check, columns: &[(usize, &Type)]) -> Expr {
    let holds = |&(slot, ty): &(usize, &Type), cells: Vec<&Option<String>>| {
        let ty = if *ty.base() == Type::JSONB { Type::JSONB } else { Type::TEXT };
        let input = || Box::new(Expr::Input { slot, ty: ty.clone() });
        let values =
            cells.iter().copied().flatten().filter_map(|text| Some(Value::parse(text, &ty).ok()?.into_owned()));
        let (is_null, is_listed) = (Expr::IsNull(input()), Expr::In(input(), values.collect()));
        match cells.contains(&&None) {
            true => Expr::Or(vec![is_null, is_listed]),
            false => Expr::And(vec![Expr::Not(Box::new(is_null)), is_listed]),
        }
    };
    match columns {
        [column] => holds(column, check.accepted.iter().flatten().collect()),
        _ => {
            let combination =
                |cells: &Vec<_>| columns.iter().zip(cells).map(|(column, cell)| holds(column, vec![cell])).collect();
            Expr::Or(check.accepted.iter().map(combination).map(Expr::And).collect())
        }
    }
}

/// Finds the domains in a column's type, however deep in arrays and composites they lie.
struct DomainWalk<'a> {
    slot: usize,
    outer: &'a Type,
    context: Context<'a>,
    rules: &'a mut TableRules,
}

impl DomainWalk<'_> {
    fn visit(&mut self, ty: &Type, hops: &mut Vec<Hop>) {
        let mut descend = |hop, inner| {
            hops.push(hop);
            self.visit(inner, hops);
            hops.pop();
        };
        match ty {
            Type::Array(element) => descend(Hop::Element, element),
            Type::Composite { fields, .. } => {
                fields.iter().enumerate().for_each(|(at, f)| descend(Hop::Field(at), &f.ty))
            }
            Type::Domain(domain) => {
                self.visit(&domain.base, hops);
                for check in &domain.checks {
                    let scope = || DomainValue { slot: self.slot, ty: ty.base() };
                    let compiled =
                        now_and_later(self.context, |now| expr::compile(&check.expression, &mut scope(), now));
                    let nested = (!hops.is_empty()).then(|| (self.outer.clone(), hops.clone()));
                    add(self.rules, check, compiled, ConditionKind::Domain, &[(self.slot, ty)], nested);
                }
            }
            _ => {}
        }
    }
}

struct DomainValue<'a> {
    slot: usize,
    ty: &'a Type,
}

impl Scope for DomainValue<'_> {
    fn input(&mut self, path: &[String]) -> Option<(usize, Type)> {
        matches!(path, [name] if name == "value").then(|| (self.slot, self.ty.clone()))
    }
}
