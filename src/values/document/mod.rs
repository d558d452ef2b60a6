//! JSON values that satisfy a JSON Schema. Every one is validated before it is given out.

mod array;
mod boundary;
mod choose;
mod cover;
mod demands;
mod edit;
mod formats;
mod leaves;
mod number;
mod object;
mod outline;
mod prove;
mod search;
mod targets;
mod wrong;

use serde_json::Value;

pub use formats::{Format, generator_schema};
pub use outline::{Member, Outline};
pub use prove::Prover;
pub use targets::Target;
pub use wrong::{Fault, Wrong};

use self::demands::Term;
use self::leaves::Leaves;
use self::search::{Search, Site};
use super::{Cue, Draw, World};
use crate::json_schema::{JsonSchema, Problem};

/// The share of values that are one of the schema's own examples, where it gives any.
pub const EXAMPLE_SHARE: f64 = 0.25;

/// How often a search starts afresh.
const SEARCHES: u64 = 3;

/// Makes the documents of one schema.
#[derive(Debug)]
pub struct Documents {
    schema: JsonSchema,
    /// The names of the table and the column, which suggest what a bare string or number should be like.
    owner: String,
    name: String,
    leaves: Leaves,
    /// Shows that there are any, and stands in where a search has no luck.
    witness: Value,
}

impl Documents {
    /// Fails with the reason why no document was found.
    pub fn new(schema: &JsonSchema, owner: &str, name: &str, world: World) -> Result<Self, Problem> {
        let leaves = Leaves::new(world);
        let witness = prove::witness(schema, &leaves)?;
        Ok(Self { schema: schema.clone(), owner: owner.into(), name: name.into(), leaves, witness })
    }

    pub fn make(&self, cue: Cue) -> Value {
        find(&self.schema, &self.leaves, self.site(cue.persona), cue.draw).unwrap_or_else(|_| self.witness.clone())
    }

    fn site(&self, persona: Draw) -> Site<'_> {
        Site::root(&self.owner, &self.name, persona)
    }
}

fn find(schema: &JsonSchema, leaves: &Leaves, site: Site<'_>, draw: Draw) -> Result<Value, Problem> {
    let search = |round| Search::new(schema, leaves, draw.fork(round)).value(&[Term::Is(schema.id)], site, &[]);
    let mut found = search(0);
    for round in 1..SEARCHES {
        found = found.or_else(|dead| if dead.is_certain { Err(dead) } else { search(round).map_err(|_| dead) });
    }
    found.map_err(|dead| dead.problem)
}
