//! Writes a plan by asking the database: who can do what to which rows, and does any of it look like a leak?

mod arrange;
mod constraints;
mod files;
mod findings;
mod grid;
mod hints;
mod lab;
mod new_row;
mod probe;
mod rounds;
mod stage;
mod subject;
mod witness;
mod write;

use serde::Serialize;
use serde_json::Map;

pub use findings::Finding;
pub use grid::{Access, Grid};

use super::assess::is_testable;
use super::catalog::{AUTHENTICATED, Relation};
use super::session::Session;
use crate::Result;
use crate::schema::Role;
use lab::Lab;
use probe::Draft;
use subject::Subject;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Survey {
    pub grid: Vec<Access>,
    pub findings: Vec<Finding>,
    /// The text of the plan file.
    pub plan: String,
    pub cases: usize,
}

/// How far a survey goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Enough for the grid and the findings.
    Grid,
    /// Also the cases that pin down each policy and each constraint.
    Plan,
}

/// All about one table.
#[derive(Default)]
struct Section {
    table: String,
    access: Option<Access>,
    findings: Vec<Finding>,
    drafts: Vec<Draft>,
    breaches: Vec<constraints::Breach>,
}

impl Section {
    fn is_empty(&self) -> bool {
        self.findings.is_empty() && self.cases() == 0
    }

    fn cases(&self) -> usize {
        self.drafts.iter().map(|draft| 1 + draft.also.len()).sum::<usize>() + self.breaches.len()
    }
}

impl Session {
    pub fn survey(&self, depth: Depth) -> Result<Survey> {
        let lab = Lab::new(self.sql("probing access")?, &self.seeded)?;
        let mut sections = Vec::new();
        if lab.catalog.roles.contains_key(AUTHENTICATED) {
            for relation in lab.catalog.exposed() {
                sections.push(examine(&lab, relation, depth, true)?);
            }
        }
        // The API does not serve these, yet their policies guard stored files or are relied on by other policies.
        let is_left = |relation: &&Relation| {
            lab.catalog.policies_on(&relation.id).any(is_testable)
                && !lab.catalog.exposed().any(|done| done.id == relation.id)
        };
        for relation in lab.catalog.relations.iter().filter(|_| depth == Depth::Plan).filter(is_left) {
            sections.push(examine(&lab, relation, depth, false)?);
        }
        if depth == Depth::Plan {
            add_constraints(&lab, &mut sections)?;
        }
        Ok(Survey {
            plan: write::plan(&sections),
            cases: sections.iter().map(Section::cases).sum(),
            grid: sections.iter().filter_map(|section| section.access.clone()).collect(),
            findings: sections.into_iter().flat_map(|section| section.findings).collect(),
        })
    }
}

fn examine<'a>(lab: &'a Lab<'a>, relation: &'a Relation, depth: Depth, is_exposed: bool) -> Result<Section> {
    let subject = Subject::new(lab, relation)?;
    subject.with_clauses(|| {
        let mut section = Section { table: relation.id.to_string(), ..Section::default() };
        let stage = subject.stage(&[], &Map::new(), &subject.policies, &subject.everybody())?.unwrap_or_default();
        if is_exposed {
            let cast = subject.cast(&stage);
            let mut rounds = subject.rounds(&cast)?;
            section.findings = subject.findings(&cast, &mut rounds)?;
            section.access = Some(subject.access(&rounds));
            section.drafts = rounds::condensed(rounds);
        }
        if depth == Depth::Plan {
            subject.add_witnesses(&stage, &mut section.drafts)?;
        }
        Ok(section)
    })
}

fn add_constraints<'a>(lab: &'a Lab<'a>, sections: &mut Vec<Section>) -> Result<()> {
    for rows in lab.seeded.blueprint.tables().into_iter().filter(|rows| rows.table().role == Role::App) {
        let table = rows.table().id();
        let Some(relation) = lab.catalog.relation(&table) else { continue };
        let breaches = Subject::new(lab, relation)?.breaches(rows)?;
        match sections.iter_mut().find(|section| section.table == table) {
            Some(section) => section.breaches = breaches,
            None => sections.push(Section { table, breaches, ..Section::default() }),
        }
    }
    Ok(())
}
