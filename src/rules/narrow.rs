//! Reads a condition backwards: given the cells that are set, what must one more column hold?
//!
//! This file follows the logic (AND, OR, NOT, CASE); `atoms` turns single comparisons into limits. Whatever is not
//! understood allows any value and clears `exact`, so the answer is a guide, and the evaluator has the last word.

use super::condition::Hop;
use super::meet::{Ways, any_value, join_ways, meet_ways};
use super::{Condition, reads};
use crate::expr::{Comparison, Expr, Fault, Input, Inputs, Value};
use crate::values::Limits;

/// Finds the limits for a value, other than NULL, of one column.
pub struct Narrower<'a> {
    pub(super) column: usize,
    pub(super) row: &'a dyn Inputs,
    /// A value that was refused, from which `x = f(x)` can make one that is not.
    pub(super) refused: Option<&'a str>,
    pub(super) exact: bool,
}

/// What a condition must come to.
#[derive(Clone, Copy)]
pub(super) struct Want {
    pub truth: bool,
    /// A CHECK passes on NULL; a `WHEN` does not.
    pub or_null: bool,
}

impl Want {
    const fn strictly(truth: bool) -> Self {
        Self { truth, or_null: false }
    }

    pub fn negated(self) -> Self {
        Self { truth: !self.truth, ..self }
    }
}

impl<'a> Narrower<'a> {
    /// The column must be unset in `row`.
    pub fn new(column: usize, row: &'a dyn Inputs, refused: Option<&'a str>) -> Self {
        Self { column, row, refused, exact: true }
    }

    /// The ways to satisfy a condition, and whether each is sure to.
    pub fn ways(&mut self, condition: &Condition) -> (Ways, bool) {
        self.exact = true;
        let mut ways = self.satisfy(&condition.expr, Want { truth: true, or_null: true });
        for hop in condition.nested.iter().flat_map(|(_, hops)| hops.iter().rev()) {
            self.exact = false;
            ways = ways.into_iter().map(|inner| wrap(inner, *hop)).collect();
        }
        (ways, self.exact)
    }

    pub(super) fn satisfy(&mut self, expr: &Expr, want: Want) -> Ways {
        if !self.reads(expr) {
            return match expr.test(self.row) {
                Ok(Some(truth)) if truth == want.truth => any_value(),
                Ok(None) if want.or_null => any_value(),
                Ok(_) | Err(Fault::Raises(_)) => Ways::new(),
                Err(_) => self.unknown(),
            };
        }
        match expr {
            Expr::Not(inner) => self.satisfy(inner, want.negated()),
            Expr::And(terms) | Expr::Or(terms) if matches!(expr, Expr::And(_)) == want.truth => {
                terms.iter().fold(any_value(), |ways, term| {
                    if ways.is_empty() { ways } else { meet_ways(ways, self.satisfy(term, want)) }
                })
            }
            // Once a value has been refused, a term that is not understood must not hide the ways of those that are.
            Expr::And(terms) | Expr::Or(terms) if self.refused.is_some() => {
                terms.iter().flat_map(|term| self.satisfy(term, want)).collect()
            }
            Expr::And(terms) | Expr::Or(terms) => {
                terms.iter().fold(Ways::new(), |ways, term| join_ways(ways, self.satisfy(term, want)))
            }
            Expr::Case(arms, otherwise) => self.by_cases(arms, otherwise, |this, result| this.satisfy(result, want)),
            Expr::Compare(comparison @ (Comparison::Eq | Comparison::Ne), a, b)
                if is_condition(a) || is_condition(b) =>
            {
                self.agree(a, b, (*comparison == Comparison::Eq) == want.truth, want.or_null)
            }
            Expr::Distinct(a, b) => match **b {
                Expr::Const(Value::Bool(truth)) if want.truth => self.satisfy(a, Want { truth: !truth, or_null: true }),
                Expr::Const(Value::Bool(truth)) => self.satisfy(a, Want::strictly(truth)),
                _ => self.atom(expr, want),
            },
            Expr::Call(callee, arguments) if callee.name() == "coalesce" => match arguments.as_slice() {
                [inner, Expr::Const(Value::Bool(fallback))] => {
                    self.satisfy(inner, Want { or_null: *fallback == want.truth, ..want })
                }
                _ => self.unknown(),
            },
            _ => self.atom(expr, want),
        }
    }

    /// Two conditions that must have the same truth, or opposite ones.
    fn agree(&mut self, a: &Expr, b: &Expr, same: bool, or_null: bool) -> Ways {
        if or_null && [a, b].iter().any(|side| !self.reads(side) && side.test(self.row) == Ok(None)) {
            return any_value();
        }
        [true, false].into_iter().fold(Ways::new(), |ways, truth| {
            let first = self.satisfy(a, Want::strictly(truth));
            join_ways(ways, meet_ways(first, self.satisfy(b, Want::strictly(truth == same))))
        })
    }

    /// The ways to reach each result of a `CASE`, each met with what `of_result` asks of that result.
    pub(super) fn by_cases(
        &mut self,
        arms: &[(Expr, Expr)],
        otherwise: &Expr,
        mut of_result: impl FnMut(&mut Self, &Expr) -> Ways,
    ) -> Ways {
        let (mut ways, mut passed_over) = (Ways::new(), any_value());
        for (when, then) in arms {
            let taken = meet_ways(passed_over.clone(), self.satisfy(when, Want::strictly(true)));
            if !taken.is_empty() {
                ways = join_ways(ways, meet_ways(taken, of_result(self, then)));
            }
            passed_over = meet_ways(passed_over, self.satisfy(when, Want { truth: false, or_null: true }));
            if passed_over.is_empty() {
                return ways;
            }
        }
        join_ways(ways, meet_ways(passed_over, of_result(self, otherwise)))
    }

    pub(super) fn reads(&self, expr: &Expr) -> bool {
        reads(expr, self.column)
    }

    pub(super) fn unknown(&mut self) -> Ways {
        self.exact = false;
        any_value()
    }

    /// The value of an expression, with the refused value standing in for the column.
    pub(super) fn value_of(&self, expr: &Expr) -> Result<Value<'static>, Fault> {
        expr.eval(self).map(Value::into_owned)
    }
}

impl Inputs for Narrower<'_> {
    fn input(&self, slot: usize) -> Input<'_> {
        match self.refused {
            Some(text) if slot == self.column => Input::Text(text),
            _ => self.row.input(slot),
        }
    }
}

/// Whether an expression is a truth rather than a value.
pub fn is_condition(expr: &Expr) -> bool {
    use Expr::{And, Compare, Distinct, In, IsNull, Matches, Not, Or};
    matches!(expr, And(_) | Or(_) | Not(_) | IsNull(_) | Compare(..) | Distinct(..) | In(..) | Matches(..))
}

fn wrap(inner: Limits, hop: Hop) -> Limits {
    match hop {
        Hop::Element => Limits { element: Some(Box::new(inner)), ..Limits::default() },
        Hop::Field(at) => {
            let fields = std::iter::repeat_n(Limits::default(), at).chain([inner]).collect();
            Limits { fields, ..Limits::default() }
        }
    }
}
