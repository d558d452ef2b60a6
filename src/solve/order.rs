//! Puts parents before children, and decides where to break each cycle.

use super::derived::Extras;
use super::given;
use super::problem::Problem;
use crate::Result;
use crate::recipe::Source;
use crate::rows::parts::{Basis, Reference};

/// Tables that need each other, in the order in which their rows are begun.
pub type Component = Vec<usize>;

/// What is lost when a table is begun before one that it needs.
mod cost {
    /// An aggregate is computed afterwards in any case.
    pub const AGGREGATE: u64 = 0;
    pub const MEMBERSHIP: u64 = 1;
    pub const GUESS: u64 = 10;
    pub const OPTIONAL_KEY: u64 = 100;
    pub const COMPANION: u64 = 1000;
    pub const REQUIRED_KEY: u64 = 10_000;
    pub const NAMED_ROW: u64 = 100_000;
    /// The key's columns cannot wait, because other rows of the cycle refer to them.
    pub const SHARED_KEY: u64 = 1_000_000;
}

/// Sets the problem's components, and marks the references that must wait as late.
pub fn arrange(problem: &mut Problem<'_>) -> Result<()> {
    let needs = needs(problem)?;
    let mut components = strongly_connected(&needs);
    let mut rank = vec![0; needs.len()];
    for (number, component) in components.iter_mut().enumerate() {
        *component = cheapest_order(component, &needs);
        component.iter().for_each(|&table| problem.component_of[table] = number);
    }
    components.iter().flatten().enumerate().for_each(|(place, &table)| rank[table] = place);
    for (table, references) in problem.references.iter_mut().enumerate() {
        for reference in references {
            // A fixture may name a manager further down the same file.
            let looks_ahead = || {
                given::sets_any(
                    problem.settings[table].rows.iter().copied(),
                    &problem.schema.tables[table],
                    &reference.columns,
                )
            };
            reference.late = rank[reference.parent] > rank[table]
                || (reference.parent == table && reference.basis != Basis::Guess && looks_ahead());
        }
    }
    problem.components = components;
    Ok(())
}

/// For each table, the tables that it needs, with the cost of doing without.
fn needs(problem: &Problem<'_>) -> Result<Vec<Vec<(usize, u64)>>> {
    let mut needs = vec![Vec::new(); problem.schema.tables.len()];
    for (at, table) in problem.schema.tables.iter().enumerate() {
        needs[at].extend(
            problem.references[at].iter().map(|reference| (reference.parent, reference_cost(problem, at, reference))),
        );
        needs[at].extend(problem.kinship.rosters_for(problem, at).into_iter().map(|roster| (roster, cost::MEMBERSHIP)));
        for (column, named) in given::tables_named(problem, at)? {
            let can_wait = problem.references[at].iter().any(|reference| reference.columns.contains(&column));
            needs[at].push((named, if can_wait { cost::AGGREGATE } else { cost::NAMED_ROW }));
        }
        let mut extras = Extras::new(table);
        for setting in problem.settings[at].columns.iter().flatten() {
            if let Some(Source::Expression(source)) = &setting.rule.source {
                extras.compile(problem, at, source).map_err(|error| error.at(&setting.rule.place))?;
            }
        }
        needs[at].extend(extras.aggregates.iter().map(|aggregate| (aggregate.child, cost::AGGREGATE)));
        needs[at].extend(problem.companions_of(at).map(|((source, _), _)| (source, cost::COMPANION)));
    }
    Ok(needs)
}

fn reference_cost(problem: &Problem<'_>, table: usize, reference: &Reference) -> u64 {
    let is_referred_to = |column: &usize| {
        problem.children[table].iter().any(|&(child, at)| problem.references[child][at].parent_columns.contains(column))
    };
    match reference.basis {
        _ if problem.settings[table].per.is_some_and(|(column, _)| reference.columns.contains(&column)) => {
            cost::SHARED_KEY
        }
        Basis::Guess => cost::GUESS,
        _ if problem.is_optional(table, reference) => cost::OPTIONAL_KEY,
        _ if reference.columns.iter().all(is_referred_to) => cost::SHARED_KEY,
        _ => cost::REQUIRED_KEY,
    }
}

/// Takes the table that loses least by going next, again and again.
fn cheapest_order(tables: &[usize], needs: &[Vec<(usize, u64)>]) -> Vec<usize> {
    let mut waiting = tables.to_vec();
    waiting.sort_unstable();
    let mut order = Vec::new();
    let loss = |table: usize, waiting: &[usize]| -> u64 {
        let unmet = needs[table].iter().filter(|(other, _)| *other != table && waiting.binary_search(other).is_ok());
        unmet.map(|(_, cost)| cost).sum()
    };
    while let Some(next) = (0..waiting.len()).min_by_key(|&at| loss(waiting[at], &waiting)) {
        order.push(waiting.remove(next));
    }
    order
}

/// Tarjan's algorithm, without recursion. A component comes after all that it needs.
fn strongly_connected(needs: &[Vec<(usize, u64)>]) -> Vec<Component> {
    const DONE: usize = usize::MAX;
    let mut lowest: Vec<Option<usize>> = vec![None; needs.len()];
    let (mut open, mut components) = (Vec::new(), Vec::new());
    for root in 0..needs.len() {
        // Each entry: a table, its place in `open`, and how many of its needs have been looked at.
        let mut path: Vec<(usize, usize, usize)> = Vec::new();
        let mut entering = lowest[root].is_none().then_some(root);
        loop {
            if let Some(table) = entering.take() {
                lowest[table] = Some(open.len());
                path.push((table, open.len(), 0));
                open.push(table);
            }
            let Some((table, place, seen)) = path.last_mut() else { break };
            match needs[*table].get(*seen) {
                Some(&(other, _)) if lowest[other].is_none() => entering = Some(other),
                Some(&(other, _)) => {
                    lowest[*table] = lowest[*table].min(lowest[other]);
                    *seen += 1;
                }
                None => {
                    if lowest[*table] == Some(*place) {
                        let component = open.split_off(*place);
                        component.iter().for_each(|&member| lowest[member] = Some(DONE));
                        components.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_one_component_broken_at_its_cheapest_need() {
        let needs = [vec![(1, 5)], vec![(2, 100), (3, 5)], vec![(1, 1)], vec![]];
        assert_eq!(strongly_connected(&needs), [vec![3], vec![1, 2], vec![0]]);
        assert_eq!(cheapest_order(&[1, 2], &needs), [2, 1]);
    }
}
