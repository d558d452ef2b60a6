//! Indexes and generated columns are rules too: Postgres refuses a row for which one of them raises an error.

use super::meet::{Ways, meet_ways};
use super::narrow::Narrower;
use super::terms::{Demand, spelled};
use super::{Condition, ConditionKind, TableRules, compile_over};
use crate::expr::{Arithmetic, Comparison, Context, Expr, Fault, Value};
use crate::schema::{KeyPart, Table};
use crate::values::Limits;

pub(super) fn conditions(table: &Table, rules: &TableRules, context: Context<'_>) -> Vec<Condition> {
    let is_null = |expr: &Expr| Expr::IsNull(Box::new(expr.clone()));
    let has_value = |expr: &Expr| Expr::Not(Box::new(is_null(expr)));
    let condition = |name: &str, expr: Expr| Condition::new(name, ConditionKind::Computable, expr);
    let computes = |name: &str, expr: &Expr| condition(name, Expr::Or(vec![has_value(expr), is_null(expr)]));
    let mut conditions = Vec::new();
    for (index, expr) in table.indexed.iter().zip(&rules.indexed) {
        match expr {
            Some(expr) if expr.may_raise() => conditions.push(computes(&index.name, expr)),
            None if !index.accepted.is_empty() => conditions.push(Condition::sampled(table, index)),
            _ => {}
        }
    }
    // Keys and generated columns are computed in any case, and need a condition only where trying again would not do.
    let parses_text = |expr: &Expr| expr.parts().into_iter().any(Expr::parses_text);
    for unique in table.uniques.iter().filter(|unique| unique.predicate.is_none()) {
        for part in &unique.parts {
            let KeyPart::Expression { expression, .. } = part else { continue };
            let compiled = compile_over(table, expression, context).ok().filter(|it| parses_text(&it.expr));
            conditions.extend(compiled.map(|compiled| computes(&unique.name, &compiled.expr)));
        }
    }
    let reads_a_key = |part: &Expr| matches!(part, Expr::Call(callee, _) if callee.name().starts_with("->"));
    for (column, expr) in table.columns.iter().zip(&rules.generated) {
        let name = || format!("the generated column {}", column.name);
        match expr {
            Some(expr) if column.is_required() && expr.parts().into_iter().any(reads_a_key) => {
                conditions.push(condition(&name(), has_value(expr)));
            }
            Some(expr) if parses_text(expr) => conditions.push(computes(&name(), expr)),
            _ => {}
        }
    }
    conditions
}

impl Narrower<'_> {
    /// Narrows the `ways` of an expression that raised an error on the refused value, by what its failing part takes.
    pub(super) fn without_error(&mut self, expr: &Expr, ways: Ways) -> Ways {
        let raises = |part: &&Expr| self.reads(part) && matches!(self.value_of(part), Err(Fault::Raises(_)));
        let Some(part) = expr.parts().into_iter().rfind(raises) else { return ways };
        let cure = match part {
            Expr::Cast(inner, ty) if part.parses_text() => {
                self.pursue(inner, Demand::Within(spelled(ty, &Limits::default())))
            }
            Expr::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder, _, divisor) => {
                self.pursue(divisor, Demand::NoneOf(vec![Value::Int(0)]))
            }
            Expr::Call(callee, bounds) if callee.name().ends_with("range") => {
                self.compare(Comparison::Lt, &bounds[0], &bounds[1], true)
            }
            Expr::Call(callee, _) if callee.name() == "jsonb_array_length" => {
                self.pursue(part, Demand::Compare(Comparison::Ge, Value::Int(0)))
            }
            _ => self.pursue(part, Demand::Within(Limits::default())),
        };
        Some(meet_ways(ways.clone(), cure)).filter(|cured| !cured.is_empty()).unwrap_or(ways)
    }
}
