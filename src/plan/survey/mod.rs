//! Writes a plan by asking the database: who can do what to which rows, and does any of it look like a leak?

mod arrange;
mod clause;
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

pub use findings::Finding;
pub use grid::{Access, Grid};

use super::assess::is_testable;
use super::catalog::{AUTHENTICATED, Relation};
use super::session::{Session, Watch};
use crate::Result;
use crate::rows::TableRows;
use crate::schema::Role;
use lab::Lab;
use probe::Draft;
use subject::Subject;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Survey {
    pub grid: Vec<Access>,
    pub findings: Vec<Finding>,
    /// The `security definer` functions that a visitor may call.
    pub definers: Vec<String>,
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
    /// `watch` is told of each table as its turn comes.
    pub fn survey(&self, depth: Depth, watch: Watch<'_>) -> Result<Survey> {
        let lab = Lab::new(self.sql("probing access")?, &self.seeded)?;
        let (agenda, mut sections) = (agenda(&lab, depth), Vec::new());
        for &(relation, is_exposed) in &agenda {
            watch(&relation.id.to_string(), agenda.len());
            sections.push(examine(&Subject::new(&lab, relation)?, depth, is_exposed)?);
        }
        let definers = lab.catalog.functions.iter().filter(|function| function.empowers_visitors());
        let mut definers: Vec<String> = definers.map(|function| function.id.to_string()).collect();
        definers.dedup();
        Ok(Survey {
            definers,
            plan: write::plan(&sections),
            cases: sections.iter().map(Section::cases).sum(),
            grid: sections.iter().filter_map(|section| section.access.clone()).collect(),
            findings: sections.into_iter().flat_map(|section| section.findings).collect(),
        })
    }
}

/// The tables and views to examine, each with whether the API serves it. One that it does not serve may still have
/// constraints, or policies that guard stored files or that other policies rely on.
fn agenda<'a>(lab: &Lab<'a>, depth: Depth) -> Vec<(&'a Relation, bool)> {
    let has_api = lab.catalog.roles.contains_key(AUTHENTICATED);
    let has_rules = |relation: &Relation| {
        lab.catalog.policies_on(&relation.id).any(is_testable) || app_rows(lab, relation).is_some()
    };
    let relations = lab.catalog.relations.iter().map(|relation| (relation, has_api && relation.is_exposed()));
    let mut agenda: Vec<_> =
        relations.filter(|(relation, is_exposed)| *is_exposed || depth == Depth::Plan && has_rules(relation)).collect();
    agenda.sort_by_key(|(_, is_exposed)| !is_exposed);
    agenda
}

fn app_rows<'a>(lab: &Lab<'a>, relation: &Relation) -> Option<TableRows<'a>> {
    lab.seeded.find_table(&relation.id.to_string()).filter(|rows| rows.table().role == Role::App)
}

fn examine(subject: &Subject<'_>, depth: Depth, is_exposed: bool) -> Result<Section> {
    let mut section = Section { table: subject.relation.id.to_string(), ..Section::default() };
    subject.with_clauses(|| {
        let stage = subject.seeded_stage()?;
        if is_exposed {
            let cast = subject.cast(&stage);
            let mut rounds = subject.rounds(&cast)?;
            section.findings = subject.findings(&stage, &cast, &mut rounds)?;
            section.access = Some(subject.access(&rounds));
            section.drafts = rounds::condensed(rounds);
        }
        if depth == Depth::Plan { subject.add_witnesses(&stage, &mut section.drafts) } else { Ok(()) }
    })?;
    if let Some(rows) = app_rows(subject.lab, subject.relation).filter(|_| depth == Depth::Plan) {
        section.breaches = subject.breaches(rows)?;
    }
    Ok(section)
}
