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
        // `abs(total - net - tax) < 0.01`
        Expr::Compare(Comparison::Lt | Comparison::Le, a, b) if matches!(&**a, Expr::Call(it, _) if it.name() == "abs") => {
            [a, b]
        }
        Expr::Call(callee, sides)
            if sides.len() == 2 && matches!(callee.name(), "like" | "ilike" | "starts_with" | "~" | "@>") =>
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
    // Any part fits into some whole, but a part that is cut from any whole may break its own rules.
    let solvable = sides.into_iter().filter_map(whole_of).chain(solvable.concat()).collect();
    if columns.len() > 1 {
        found.push(Equation { columns, solvable });
    }
}

fn solvable_for(side: &Expr) -> Vec<usize> {
    match side {
        Expr::Input { slot, .. } => vec![*slot],
        Expr::Cast(inner, _) => solvable_for(inner),
        Expr::Arithmetic(_, a, b) => [solvable_for(a), solvable_for(b)].concat(),
        Expr::Call(callee, arguments) if matches!(callee.name(), "coalesce" | "abs") => solvable_for(&arguments[0]),
        _ => Vec::new(),
    }
}

/// The column of which this side is a part, such as a folder of a path or a key of a document.
fn whole_of(side: &Expr) -> Option<usize> {
    const PARTS: [&str; 9] = ["split_part", "left", "right", "substring", "strpos", "->", "->>", "#>", "#>>"];
    match side {
        Expr::Cast(inner, _) => whole_of(inner),
        Expr::Call(callee, arguments) if PARTS.contains(&callee.name()) => match &arguments[0] {
            Expr::Input { slot, .. } => Some(*slot),
            inner => whole_of(inner),
        },
        _ => None,
    }
}
