//! Decides how many rows a table should hold. A count is a total: rows that are there already are part of it.

use super::companions::mirrors;
use super::head::Head;
use super::naming;
use super::problem::Problem;
use crate::error::Place;
use crate::rows::parts::{Manner, Slots};
use crate::schema::{Role, Type};
use crate::{Error, Result};

pub struct Goal<'a> {
    pub total: u64,
    /// The user asked for it by table, so falling short is an error.
    pub is_firm: bool,
    pub place: Option<&'a Place>,
    pub reason: String,
}

impl<'a> Head<'a, '_> {
    /// Called once the table has its existing rows, given rows and companions.
    pub fn goal(&mut self) -> Result<Goal<'a>> {
        let (problem, table, settings) = (self.problem, self.problem.table(self.at), &self.problem.settings[self.at]);
        let held = self.plan().len;
        let loose = |total: u64, reason: &str| {
            Ok(Goal { total: total.max(held), is_firm: false, place: None, reason: reason.into() })
        };
        if let Some((_, per)) = settings.per {
            let slots = self.slots(per.min, per.max);
            let total = held.saturating_add(slots.free());
            self.plan_mut().slots = Some(slots);
            let each = if per.min == per.max { per.min.to_string() } else { format!("{} to {}", per.min, per.max) };
            let reason = format!("{each} for each {}", per.column.value);
            return Ok(Goal { total, is_firm: table.role == Role::App, place: per.column.place.as_ref(), reason });
        }
        if let Some(count) = settings.count {
            if settings.rows.len() as u64 > count.value {
                return Err(Error::input(format!(
                    "{} is given {} rows, but its count is {}",
                    table.id(),
                    settings.rows.len(),
                    count.value
                ))
                .at(&count.place)
                .help("a count includes the named rows and fixtures, so raise it"));
            }
            return Ok(Goal {
                total: count.value.max(held),
                is_firm: true,
                place: count.place.as_ref(),
                reason: "its own count".into(),
            });
        }
        let causes =
            || problem.companions_of(self.at).filter(|((source, _), _)| self.blueprint().plans[*source].len > 0);
        let floor = self.builder.floors[self.at];
        match table.role {
            _ if settings.has_fixtures => loose(0, "its fixtures"),
            Role::Platform if held > 0 || !self.is_required_by_a_child() => {
                loose(0, "it belongs to the platform or an extension")
            }
            _ if floor == 0 && self.is_lookup() => loose(0, "the migrations filled it"),
            _ if held > self.plan().migrated
                && causes().any(|(_, companion)| mirrors(problem, self.at, companion))
                && self.has_all_companions() =>
            {
                loose(0, "triggers make one row for each of another table")
            }
            _ => {
                let caused = self.caused_by_triggers();
                let reason = match (floor > problem.recipe.count, caused) {
                    (true, _) => "raised so that its children can have rows",
                    (false, 0) => "the general count",
                    (false, _) => "the general count, and the rows that triggers would make",
                };
                self.outcome().caused = caused;
                loose(problem.recipe.count.max(floor).saturating_add(caused), reason)
            }
        }
    }

    /// How many rows triggers elsewhere make here, counting those that they have made already.
    pub fn caused_by_triggers(&self) -> u64 {
        let sources = self.problem.companions_of(self.at).filter(|((source, _), _)| self.builder.is_built[*source]);
        sources.map(|((source, _), _)| self.builder.outcomes[source].causes).sum()
    }

    /// A supertype's table gets rows from the triggers of its subtypes, but those come later.
    fn has_all_companions(&self) -> bool {
        self.problem.companions_of(self.at).all(|((source, _), _)| self.builder.is_built[source])
    }

    fn is_required_by_a_child(&self) -> bool {
        let mut children = self.problem.children[self.at].iter();
        children.any(|&(child, at)| {
            child != self.at && !self.problem.is_optional(child, &self.problem.references[child][at])
        })
    }

    /// Whether the migrations' rows are the whole list, rather than a system row among others to come.
    fn is_lookup(&self) -> bool {
        let is_needed = !self.problem.children[self.at].is_empty();
        let rows = &self.problem.table(self.at).existing.rows;
        is_lookup(self.problem, self.at, 0)
            && (!is_needed || (!rows.is_empty() && !self.problem.has_unusable_keys(self.at)))
    }

    fn slots(&self, min: u64, max: u64) -> Slots {
        let plan = self.plan();
        let per = plan
            .program
            .steps
            .iter()
            .filter_map(|step| step.refer())
            .find(|refer| matches!(refer.manner, Manner::PerParent));
        let reference = per.map_or(0, |refer| refer.reference);
        let parent = &self.blueprint().plans[plan.references[reference].parent];
        let key = self.problem.stream(self.at).child("\0per").draw();
        let mut slots = Slots { parents: parent.len, min, max, key, filled: Vec::new() };
        // Users that a migration made are left as it made them.
        let left_alone = if self.problem.table(self.at).role == Role::Identities { parent.migrated } else { 0 };
        let mut parents: Vec<u64> =
            plan.head.iter().filter_map(|record| record.parents[reference]).chain(0..left_alone).collect();
        parents.sort_unstable();
        slots.filled =
            parents.chunk_by(u64::eq).flat_map(|children| slots.places_of(children[0]).take(children.len())).collect();
        slots
    }
}

fn is_lookup(problem: &Problem<'_>, at: usize, depth: usize) -> bool {
    let table = problem.table(at);
    let has_email = table.columns.iter().any(|column| naming::squashed(&column.name) == "email");
    let mut parents =
        problem.references[at].iter().filter(|reference| reference.parent != at && !problem.is_optional(at, reference));
    let has_live_parent = parents.any(|reference| depth < 4 && !is_lookup(problem, reference.parent, depth + 1));
    let is_named_by_text = table.primary_key().is_some_and(|key| {
        key.columns()
            .filter_map(|name| table.position(name))
            .all(|key| matches!(table.columns[key].ty.base(), Type::Text { .. } | Type::Enum { .. }))
    });
    let is_a_list = match table.existing.total - table.existing.live {
        0 => false,
        1 if naming::holds_settings(&table.name) || table.uniques.is_empty() => true,
        1 => is_named_by_text && table.columns.len() <= 3 && problem.references[at].is_empty(),
        _ => true,
    };
    is_a_list && !has_email && !has_live_parent && !problem.kinship.is_people(at)
}
