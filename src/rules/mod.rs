//! A table's rules, compiled. The solver, the modes and `seed validate` all share this one reading of them.

mod atoms;
mod computed;
mod condition;
mod hunch;
mod key;
mod meet;
mod narrow;
mod terms;
mod text;

pub use condition::{Condition, ConditionKind, text_of};
pub use key::{Key, Taken, preserved_column};
pub use meet::{Ways, meet_ways};
pub use narrow::{Narrower, is_condition};
pub use terms::compute;

use crate::expr::{self, CompileError, Compiled, Context, Expr, Scope};
use crate::schema::{Table, Type};

#[derive(Clone, Debug, Default)]
pub struct TableRules {
    /// In the order that Postgres tests them: domains, the partition, then CHECKs. What it computes comes last.
    pub conditions: Vec<Condition>,
    /// Unique keys, then exclusion constraints.
    pub keys: Vec<Key>,
    /// For each column, the expression that generates it, where we can evaluate that.
    pub generated: Vec<Option<Expr>>,
    /// Each of [`Table::indexed`], where we can evaluate it.
    pub indexed: Vec<Option<Expr>>,
    /// The rules that we can neither evaluate nor satisfy from values that the database accepted.
    pub unreadable: Vec<Unreadable>,
}

#[derive(Clone, Debug)]
pub struct Unreadable {
    pub name: String,
    pub columns: Vec<usize>,
    pub reason: String,
}

impl TableRules {
    pub fn compile(table: &Table, context: Context<'_>) -> Self {
        let mut rules = Self::default();
        condition::compile_all(table, context, &mut rules);
        let uniques = table.uniques.iter().map(|unique| Key::unique(table, unique, context));
        let exclusions = table.exclusions.iter().map(|exclusion| Key::exclusion(table, exclusion, context));
        rules.keys = uniques.chain(exclusions).collect();
        let generated = |source: &String| compile_over(table, source, context).ok().map(|compiled| compiled.expr);
        rules.generated = table.columns.iter().map(|column| column.generated.as_ref().and_then(generated)).collect();
        rules.indexed = table.indexed.iter().map(|index| generated(&index.expression)).collect();
        rules.conditions.extend(computed::conditions(table, &rules, context));
        rules
    }

    /// Where the user says what the columns get, their values need not be among those that happened to be sampled.
    pub fn forget_samples(&mut self, are_set: impl Fn(&[usize]) -> bool) {
        let forgotten = self.conditions.extract_if(.., |it| it.kind == ConditionKind::Sampled && are_set(&it.columns));
        let unreadable =
            |Condition { name, columns, .. }| Unreadable { name, columns, reason: "it was sampled".into() };
        self.unreadable.extend(forgotten.map(unreadable));
    }

    /// The conditions that read a column.
    pub fn conditions_on(&self, column: usize) -> impl Iterator<Item = &Condition> {
        self.conditions.iter().filter(move |condition| condition.columns.contains(&column))
    }

    /// What each condition on this column alone allows.
    pub fn own_ways(&self, column: usize) -> impl Iterator<Item = Ways> {
        let own = self.conditions_on(column).filter(|condition| condition.columns.len() == 1);
        own.map(move |condition| Narrower::new(column, &NO_CELLS, None).ways(condition).0)
    }
}

/// Compiles an expression whose names are the table's columns, each in the slot of its position.
pub fn compile_over(table: &Table, source: &str, context: Context<'_>) -> Result<Compiled, CompileError> {
    expr::compile(source, &mut Columns(table), context)
}

struct Columns<'a>(&'a Table);

impl Scope for Columns<'_> {
    fn input(&mut self, path: &[String]) -> Option<(usize, Type)> {
        let name = match path {
            [name] => name,
            [.., table, name] if *table == self.0.name => name,
            _ => return None,
        };
        self.0.position(name).map(|slot| (slot, self.0.columns[slot].ty.clone()))
    }
}

/// The slots that some expressions read, sorted.
pub fn slots_of<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<usize> {
    let mut slots = Vec::new();
    for expr in exprs {
        expr.visit_slots(&mut |slot| slots.push(slot));
    }
    slots.sort_unstable();
    slots.dedup();
    slots
}

fn reads(expr: &Expr, column: usize) -> bool {
    let mut found = false;
    expr.visit_slots(&mut |slot| found |= slot == column);
    found
}

/// Inputs of which only one is known.
pub struct OneCell<'a> {
    pub slot: usize,
    pub cell: Option<&'a str>,
}

impl expr::Inputs for OneCell<'_> {
    fn input(&self, slot: usize) -> expr::Input<'_> {
        if slot == self.slot { self.cell.map_or(expr::Input::Null, expr::Input::Text) } else { expr::Input::Unset }
    }
}

/// Inputs of which none is known.
pub const NO_CELLS: OneCell<'static> = OneCell { slot: usize::MAX, cell: None };
