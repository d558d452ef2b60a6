//! `--cover`: finds for each table the fewest rows that reach its targets.

use std::sync::Arc;

use serde::Serialize;

use super::{Layer, Mode, Tuning};
use crate::Result;
use crate::recipe::{Recipe, TableRecipe};
use crate::rows::Blueprint;
use crate::schema::{Dialect, Schema};
use crate::solve::{Target, solve};

/// The general counts of the trial runs. The second is for schemas in which the first leaves targets waiting.
const TRIAL_COUNTS: [u64; 2] = [128, 1024];

/// One limit or rule.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Coverage {
    pub table: String,
    pub column: Option<String>,
    pub target: String,
    #[serde(rename = "reached")]
    pub is_reached: bool,
}

impl std::fmt::Display for Coverage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let column = self.column.as_ref().map(|column| format!(".{column}"));
        write!(f, "{}{}: {}", self.table, column.unwrap_or_default(), self.target)
    }
}

/// Solves for many rows, sees how many each table needs, and solves for those.
pub fn solve_to_cover(
    schema: &Arc<Schema>,
    recipe: &Recipe,
    target: Target,
    mode: Mode,
    tuning: &Tuning,
) -> Result<(Blueprint, Layer)> {
    let attempt = |recipe: &Recipe| {
        let blueprint = solve(schema.clone(), recipe, target)?;
        Layer::new(&blueprint, mode, tuning).map(|layer| (blueprint, layer))
    };
    let mut trial = attempt(&Recipe { count: TRIAL_COUNTS[0], ..recipe.clone() })?;
    if needs(&trial).iter().any(|rows| *rows >= TRIAL_COUNTS[0]) {
        // Documents are slow to make, and a table of them never lacks rows for want of parents.
        let grown = |rows: u64| if rows >= TRIAL_COUNTS[0] { TRIAL_COUNTS[1] } else { rows };
        trial = attempt(&match schema.dialect {
            Dialect::Api => with_counts(recipe, &trial.0, &needs(&trial).into_iter().map(grown).collect::<Vec<_>>()),
            _ => Recipe { count: TRIAL_COUNTS[1], ..recipe.clone() },
        })?;
    }
    let (own, goal) = (needs(&trial), reached(&trial));
    // A table may be unable to have its rows unless its parents have as many.
    let mut shared = own.clone();
    for &table in trial.0.order.iter().rev() {
        for reference in &trial.0.plans[table].references {
            shared[reference.parent] = shared[reference.parent].max(shared[table]);
        }
    }
    let lengths = (0..shared.len()).map(|table| trial.0.table(table).len());
    let shared: Vec<u64> = shared.into_iter().zip(lengths).map(|(rows, length)| rows.min(length)).collect();
    let most = own.iter().copied().max().unwrap_or(1);
    let recipes = [with_counts(recipe, &trial.0, &own), with_counts(recipe, &trial.0, &shared)];
    let mut best = None;
    for recipe in recipes.into_iter().chain([Recipe { count: most, ..recipe.clone() }]) {
        let Ok(run) = attempt(&recipe) else { continue };
        let is_whole = run.0.tables().len() >= trial.0.tables().len();
        if is_whole && reached(&run) >= goal {
            return Ok(run);
        }
        best = best.into_iter().chain(is_whole.then_some(run)).max_by_key(reached);
    }
    Ok(best.unwrap_or(trial))
}

/// For each table of the schema.
fn needs((blueprint, layer): &(Blueprint, Layer)) -> Vec<u64> {
    let tables = (0..blueprint.plans.len()).map(|table| blueprint.table(table));
    tables
        .map(|rows| if rows.len() == 0 { 0 } else { layer.walk(rows).rows_needed.max(rows.plan().given).max(1) })
        .collect()
}

fn reached((blueprint, layer): &(Blueprint, Layer)) -> usize {
    layer.coverage(blueprint).iter().filter(|target| target.is_reached).count()
}

/// A table whose size the seed file decides keeps it.
fn with_counts(recipe: &Recipe, trial: &Blueprint, counts: &[u64]) -> Recipe {
    let mut sized = Recipe { count: 1, ..recipe.clone() };
    for rows in trial.tables() {
        let is_this = |table: &&TableRecipe| trial.schema.position(&table.name.value) == Some(rows.index());
        let is_sized =
            recipe.tables.iter().filter(is_this).any(|it| it.count.is_some() || it.per.is_some() || it.has_fixtures);
        let is_users = rows.table().role == crate::schema::Role::Users && recipe.users.count.is_some();
        if !is_sized && !is_users && rows.plan().slots.is_none() {
            let count = rows.plan().existing + counts[rows.index()];
            sized.tables.push(TableRecipe { count: Some(count.into()), ..TableRecipe::new(rows.table().id().into()) });
        }
    }
    sized
}
