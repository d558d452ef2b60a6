//! Schema and recipe to blueprint. All reasoning happens here, once.
//!
//! `problem` gathers what is known before any row exists. `build` then goes through the tables, parents first: `steps`
//! drafts each table's program, `head` settles its first rows, and `tail` shows that the others need no memory.

mod aggregate;
mod agreement;
mod build;
mod columns;
mod companions;
mod counts;
mod demands;
mod derived;
mod equations;
mod explain;
mod given;
mod head;
mod naming;
mod omens;
mod order;
mod parents;
mod problem;
mod relations;
mod settings;
mod steps;
mod tail;
mod users;
mod wishes;

use std::sync::Arc;

use crate::Result;
use crate::recipe::Recipe;
use crate::rows::Blueprint;
use crate::schema::Schema;
use build::Builder;
use problem::Problem;

/// What the destination of the rows can do.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Whether it can look up [`Schema::stand_ins`], as SQL and a load can. Otherwise rows whose keys differ in every
    /// database are not used as parents.
    pub resolves_stand_ins: bool,
}

pub fn solve(schema: Arc<Schema>, recipe: &Recipe, target: Target) -> Result<Blueprint> {
    let built_in = users::table_recipes(&schema, recipe)?;
    let problem = Problem::new(&schema, recipe, &built_in, target)?;
    let mut best = Builder::new(&problem, vec![0; schema.tables.len()]).build()?;
    // One user cannot follow another: a table may be empty only because the general count left it too few parents.
    for floor in [2, 4, 8, 32, 128].into_iter().filter(|floor| *floor > recipe.count) {
        let Some(floors) = best.floors_for_starved_tables(floor) else { break };
        if let Ok(retry) = Builder::new(&problem, floors).build()
            && retry.empty_tables() < best.empty_tables()
        {
            best = retry;
        }
    }
    let mut blueprint = best.finish();
    blueprint.users = users::sign_ins(&blueprint, recipe)?;
    Ok(blueprint)
}
