//! Runs a blueprint: any row of any table, on any thread.

mod bench;
pub mod chunks;
mod fill;
mod index;
mod links;
mod memo;
mod mirror;
mod overlay;
mod plan;
mod refer;
mod search;
mod sheet;
mod shortcut;
mod source;
mod spread;
mod table;
mod tie;

use std::sync::Arc;

pub use overlay::{Form, Overlay};
pub use table::{Cursor, TableRows};

use crate::schema::Schema;
pub use crate::values::Row;
use crate::values::World;

/// What a blueprint is built from. Only the solver needs these.
pub mod parts {
    pub use super::bench::Bench;
    pub use super::fill::{Fill, Omen, Styled};
    pub use super::index::{IndexBy, key_of};
    pub use super::mirror::{Mirror, Take, Transfer};
    pub use super::plan::{Action, Basis, Duty, Guards, Program, Record, Reference, Step, TablePlan, Tail, TailStep};
    pub use super::refer::{Borrowed, Manner, Refer};
    pub use super::search::{IF_NEED_BE, Job, Obstacle, Search, SpareBenches};
    pub use super::shortcut::Shortcut;
    pub use super::source::{After, Counter, Fact, Label, Portion, Source, Span};
    pub use super::spread::{Allotment, Grid, Slots};
    pub use super::tie::{Bond, Tie};
}

/// Everything needed to compute any row. It is immutable, so threads share it.
pub struct Blueprint {
    pub schema: Arc<Schema>,
    pub world: World,
    /// The first hundred generated users, for sign-in.
    pub users: Vec<User>,
    /// What falls short, such as a table that could not be filled. `--strict` fails on these.
    pub warnings: Vec<String>,
    /// What is worth knowing, such as a count that shrank to fit.
    pub notes: Vec<String>,
    /// One for each table of the schema.
    pub plans: Vec<plan::TablePlan>,
    /// Places in the schema, parents first.
    pub order: Vec<usize>,
    pub resolves_stand_ins: bool,
    pub indexes: index::Indexes,
    /// The mode, if it changes any row.
    pub overlay: Option<Box<dyn Overlay>>,
}

#[derive(Clone, Debug)]
pub struct User {
    /// Its name in the seed file.
    pub name: Option<String>,
    pub id: String,
    pub email: String,
    pub password: String,
}

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub gets: String,
    pub because: Vec<String>,
}

impl Blueprint {
    /// The tables that have rows to write, parents first.
    pub fn tables(&self) -> Vec<TableRows<'_>> {
        self.order.iter().map(|&index| self.table(index)).filter(|rows| rows.len() > 0).collect()
    }

    /// A table by its place in the schema, even if it has no rows to write.
    pub fn table(&self, index: usize) -> TableRows<'_> {
        TableRows::new(self, index)
    }

    /// Whether some row refers to one that is written later.
    pub fn has_forward_references(&self) -> bool {
        self.plans.iter().enumerate().any(|(table, plan)| {
            let mut late = plan.references.iter().enumerate().filter(|(_, reference)| reference.late);
            late.any(|(at, reference)| {
                let mut parents = (0_u64..)
                    .zip(&plan.head)
                    .skip(plan.existing as usize)
                    .map(|(own, record)| (own, record.parents[at]));
                let settled =
                    |own| if reference.parent == table { own + 1 } else { self.plans[reference.parent].existing };
                reference.basis == plan::Basis::ForeignKey && parents.any(|(own, parent)| parent >= Some(settled(own)))
            })
        })
    }

    /// Whether the destination can make use of an existing row's key.
    fn can_refer_to(&self, key: &str) -> bool {
        self.resolves_stand_ins || !self.schema.stand_ins.contains_key(key)
    }
}
