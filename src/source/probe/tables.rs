//! Which of a table's rules need the database's help, and the solver's rows from which their search starts.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::candidates::{self, Candidates};
use super::trial::Trial;
use super::{ENOUGH, Prober, enough_for};
use crate::Result;
use crate::input::sql::Tokens;
use crate::schema::{Cell, Check, Column, Schema, Table};
use crate::source::catalog::columns_in;
use crate::source::samples::{self, Row};

const SOLVED_ROWS: u64 = 2 * ENOUGH as u64;
/// A table that gets rows may bring out another rule that cannot be met, in itself or in a child.
const MOST_ROUNDS: usize = 6;

impl Prober<'_> {
    /// Samples the CHECKs that do not compile, and the computed expressions that do not and are seen to fail.
    pub(super) fn probe_opaque_rules(&self, schema: &mut Schema) -> Result<()> {
        let is_opaque = |table: &Table, check: &Check| !self.compiles(&check.expression, &table.columns);
        let needs_rows = |table: &Table| {
            table.checks.iter().any(|check| is_opaque(table, check)) || !self.opaque_computations(table).is_empty()
        };
        let wanted: Vec<bool> = schema.tables.iter().map(needs_rows).collect();
        if !wanted.contains(&true) {
            return Ok(());
        }
        // The solver's rows obey all that it can read, which a blind search would seldom hit on.
        let mut lenient = schema.clone();
        for (table, _) in lenient.tables.iter_mut().zip(&wanted).filter(|(_, is_wanted)| **is_wanted) {
            table.checks = table.checks.iter().flat_map(|check| self.readable_parts(table, check)).collect();
        }
        let rows = samples::rows(lenient, SOLVED_ROWS, |index| wanted[index])?;
        for ((table, rows), _) in schema.tables.iter_mut().zip(rows).zip(wanted).filter(|(_, is_wanted)| *is_wanted) {
            for at in 0..table.checks.len() {
                if is_opaque(table, &table.checks[at]) {
                    table.checks[at].accepted = self.search(table, &table.checks[at], &rows);
                    if let Some(narrower) = self.without_references(table, &table.checks[at], &rows) {
                        table.checks[at] = narrower;
                    }
                }
            }
            for computation in self.opaque_computations(table) {
                self.probe_computation(table, computation, &rows);
            }
        }
        Ok(())
    }

    /// Samples the CHECKs that the solver can test, but that leave it without a row.
    pub(super) fn probe_unmet_rules(&self, schema: &mut Schema) -> Result<()> {
        let mut tried = BTreeSet::new();
        for _ in 0..MOST_ROUNDS {
            let mut unmet = samples::unmet_checks(schema)?;
            unmet.retain(|&(t, c)| {
                let table = &schema.tables[t];
                !table.checks[c].columns.iter().any(|column| is_reference(table, column)) && tried.insert((t, c))
            });
            if unmet.is_empty() {
                break;
            }
            for (t, c) in unmet {
                let table = &mut schema.tables[t];
                if table.checks[c].accepted.is_empty() {
                    table.checks[c].accepted = self.search(table, &table.checks[c], &[]);
                }
            }
        }
        Ok(())
    }

    /// The keys of parents differ from run to run. This gives the check with samples of its other columns alone, if
    /// some of those pass whichever parents the row has.
    fn without_references(&self, table: &Table, check: &Check, rows: &[Row]) -> Option<Check> {
        const PARENTS_TRIED: usize = 12;
        let (columns, solved) = project(table, check, rows);
        let (keys, others): (Vec<usize>, Vec<usize>) =
            (0..columns.len()).partition(|&at| is_reference(table, &columns[at].name));
        keys.first().and(solved.first())?;
        let without_parents = solved.iter().filter(|row| keys.iter().any(|&at| row[at].is_none())).take(PARENTS_TRIED);
        let trial = Trial::new(self.db, &columns, &[&check.expression]);
        let mut samples = check.accepted.clone();
        for parents in solved.iter().take(PARENTS_TRIED).chain(without_parents) {
            samples.iter_mut().for_each(|sample| keys.iter().for_each(|&at| sample[at].clone_from(&parents[at])));
            samples = trial.run(&samples).into_iter().flatten().collect();
        }
        let accepted: IndexSet<Vec<Cell>> =
            samples.iter().map(|sample| others.iter().map(|&at| sample[at].clone()).collect()).collect();
        let columns = others.iter().map(|&at| columns[at].name.clone()).collect();
        (!accepted.is_empty()).then(|| Check { columns, accepted: accepted.into_iter().collect(), ..check.clone() })
    }

    fn readable_parts(&self, table: &Table, check: &Check) -> Vec<Check> {
        if self.compiles(&check.expression, &table.columns) {
            return vec![check.clone()];
        }
        let readable = conjuncts(&check.expression).into_iter().filter(|part| self.compiles(part, &table.columns));
        readable.map(|part| Check { expression: part.into(), ..check.clone() }).collect()
    }

    /// The indexes and generated columns that we cannot compute. Any text can be made searchable.
    fn opaque_computations(&self, table: &Table) -> Vec<Check> {
        let generated = table.columns.iter().filter_map(|column| {
            let (name, expression) = (format!("the generated column {}", column.name), column.generated.clone()?);
            Some(Check { name, columns: columns_in(&expression, table), expression, accepted: Vec::new() })
        });
        let all = table.indexed.iter().cloned().chain(generated);
        all.filter(|it| !it.expression.contains("to_tsvector(") && !self.compiles(&it.expression, &table.columns))
            .collect()
    }

    fn probe_computation(&self, table: &mut Table, computation: Check, rows: &[Row]) {
        let computes =
            Check { expression: format!("num_nulls({}) >= 0", computation.expression), ..computation.clone() };
        let (columns, solved) = project(table, &computes, rows);
        if Trial::new(self.db, &columns, &[&computes.expression]).run(&solved).contains(&None) {
            let accepted = self.search(table, &computes, rows);
            table.indexed.retain(|index| *index != computation);
            table.indexed.push(Check { accepted, ..computation });
        }
    }

    /// Values that pass a check, and the table's other checks on the same columns.
    fn search(&self, table: &Table, check: &Check, rows: &[Row]) -> Vec<Vec<Cell>> {
        let (columns, solved) = project(table, check, rows);
        let applies = |other: &&Check| *other != check && other.columns.iter().all(|name| check.columns.contains(name));
        let rules: Vec<&str> = table.checks.iter().filter(applies).chain([check]).map(|it| &*it.expression).collect();
        let (trial, enough) = (Trial::new(self.db, &columns, &rules), enough_for(table, &check.columns));
        let code = self.routines.with_callees([check.expression.as_str()]);
        let candidates: Vec<Candidates> =
            columns.iter().map(|column| Candidates::new(&table.name, column, &code)).collect();
        match &candidates[..] {
            [only] => {
                let solved = solved.into_iter().flatten().flatten().collect();
                only.search(&trial, solved, enough).into_iter().map(|cell| vec![cell]).collect()
            }
            several => candidates::search_combinations(several, &solved, &trial, enough),
        }
    }
}

fn is_reference(table: &Table, column: &String) -> bool {
    table.foreign_keys.iter().any(|key| key.columns.contains(column))
}

/// A check's columns, and their cells in each row.
fn project<'a>(table: &'a Table, check: &Check, rows: &[Row]) -> (Vec<&'a Column>, Vec<Vec<Cell>>) {
    let places: Vec<usize> = check.columns.iter().filter_map(|name| table.position(name)).collect();
    let cells = rows.iter().map(|row| places.iter().map(|&at| row[at].clone()).collect());
    (places.iter().map(|&at| &table.columns[at]).collect(), cells.collect())
}

/// The terms of an `AND` as Postgres prints it, with one pair of parentheses around each level.
fn conjuncts(expression: &str) -> Vec<&str> {
    let (mut parts, mut depth, mut start) = (Vec::new(), 0, 1);
    for token in Tokens::new(expression) {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        if depth == 0 && token.end() < expression.len() {
            return vec![expression];
        }
        if (depth == 1 && token.is("and")) || (depth == 0 && !parts.is_empty()) {
            parts.push(expression[start..token.start].trim());
            start = token.end();
        }
    }
    if parts.is_empty() { vec![expression] } else { parts.into_iter().flat_map(conjuncts).collect() }
}

#[cfg(test)]
mod tests {
    use super::conjuncts;

    #[test]
    fn only_the_outermost_ands_divide_a_rule() {
        assert_eq!(
            conjuncts("(((a > 0) AND (a < 9)) AND f(b, ') AND (') AND c)"),
            ["(a > 0)", "(a < 9)", "f(b, ') AND (')", "c"]
        );
        for whole in ["((a AND b) OR c)", "(NOT (a AND b))", "f(a AND b)", "(a AND b)::boolean", "a"] {
            assert_eq!(conjuncts(whole), [whole]);
        }
    }
}
