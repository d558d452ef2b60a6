//! An equation is met by computing its last column from the others, so each needs a last column of its own.

use crate::expr::{Comparison, Expr};
use crate::rules::{Condition, is_condition, slots_of};

#[derive(PartialEq)]
struct Equation {
    columns: Vec<usize>,
    /// Those that it can be solved for, likeliest first.
    solvable: Vec<usize>,
}

/// For each equation, a free column that should come after all of its others.
pub fn results(conditions: &[Condition], is_free: impl Fn(usize) -> bool) -> Vec<(usize, Vec<usize>)> {
    let mut equations = Vec::new();
    conditions.iter().for_each(|condition| collect(&condition.expr, &mut equations));
    equations.iter_mut().for_each(|equation| equation.solvable.retain(|&column| is_free(column)));
    equations.dedup();
    let mut results = Vec::new();
    while !equations.is_empty() {
        let is_in_only_one =
            |column: &usize| equations.iter().filter(|other| other.columns.contains(column)).count() == 1;
        let mut own = equations
            .iter()
            .enumerate()
            .map(|(at, equation)| (at, equation.solvable.iter().copied().find(is_in_only_one)));
        let (at, result) =
            own.find(|(_, result)| result.is_some()).unwrap_or((0, equations[0].solvable.first().copied()));
        let Equation { columns, .. } = equations.remove(at);
        results.extend(result.map(|result| (result, columns)));
    }
    results
}

fn collect(expr: &Expr, found: &mut Vec<Equation>) {
    let sides: [&Expr; 2] = match expr {
        Expr::Compare(Comparison::Eq, a, b) | Expr::Distinct(a, b) if !is_condition(a) && !is_condition(b) => [a, b],
        Expr::Call(callee, sides)
            if sides.len() == 2 && matches!(callee.name(), "like" | "ilike" | "starts_with" | "~") =>
        {
            [&sides[0], &sides[1]]
        }
        Expr::And(terms) | Expr::Or(terms) => return terms.iter().for_each(|term| collect(term, found)),
        Expr::Not(inner) => return collect(inner, found),
        Expr::Case(arms, otherwise) => {
            return arms.iter().map(|(_, then)| then).chain([&**otherwise]).for_each(|term| collect(term, found));
        }
        _ => return,
    };
    let columns = slots_of(sides);
    let mut solvable: Vec<Vec<usize>> = sides.map(solvable_for).into();
    solvable.sort_by_key(Vec::len);
    if columns.len() > 1 {
        found.push(Equation { columns, solvable: solvable.concat() });
    }
}

fn solvable_for(side: &Expr) -> Vec<usize> {
    match side {
        Expr::Input { slot, .. } => vec![*slot],
        Expr::Cast(inner, _) => solvable_for(inner),
        Expr::Arithmetic(_, a, b) => [solvable_for(a), solvable_for(b)].concat(),
        Expr::Call(callee, arguments) if callee.name() == "coalesce" => solvable_for(&arguments[0]),
        _ => Vec::new(),
    }
}
