//! Finds what is wrong with a plan before any of it runs: its variables, tables, users and rows.

use std::collections::HashSet;

use super::catalog::Catalog;
use super::identity::Identity;
use super::model::{Actor, Case, Each, Mention, Plan, Step};
use super::request::{Verb, joined};
use super::seeded::Seeded;
use super::template::{self, descend, split_root};
use super::variables::{BUILT_IN, EACH, Locals, RESULTS, Variables};
use crate::error::Placed;
use crate::{Error, Result};

/// Gives the warnings, or else every error at once.
pub fn check(plan: &Plan, given: &Locals, seeded: &Seeded, catalog: Option<&Catalog>) -> Result<Vec<String>> {
    let defined =
        given.iter().map(|(name, _)| name.as_str()).chain(plan.vars.iter().map(|var| &*var.name.value)).collect();
    let (used, trail, errors) = Default::default();
    let mut checker = Checker { plan, given, seeded, catalog, defined, used, trail, errors };
    for case in &plan.cases {
        checker.case(case);
    }
    checker.defined.push(RESULTS);
    for step in plan.on_failure.run.iter().chain(&plan.on_complete) {
        checker.step(step, None);
    }
    for request in &plan.requests {
        checker.target(&request.step);
        for mention in &request.step.mentions {
            let root = split_root(&mention.value).0;
            if checker.defined.contains(&root) {
                checker.variable(root, mention);
            }
        }
    }
    let warnings = checker.unused();
    // A cycle is a fault even if no case reaches it.
    for variable in plan.vars.iter().filter(|variable| !variable.included) {
        checker.variable(&variable.name.value, &variable.name);
    }
    let mut messages: Vec<String> = checker.errors.iter().map(ToString::to_string).collect();
    let mut seen = HashSet::new();
    messages.retain(|message| seen.insert(message.clone()));
    match messages.len() {
        0 => Ok(warnings),
        1 => Err(checker.errors.remove(0)),
        count => Err(Error::input(format!("the plan has {count} faults\n\n{}", messages.join("\n\n")))),
    }
}

struct Checker<'a> {
    plan: &'a Plan,
    given: &'a Locals,
    seeded: &'a Seeded,
    catalog: Option<&'a Catalog>,
    /// The variables that have a value by now.
    defined: Vec<&'a str>,
    used: HashSet<&'a str>,
    /// The variables that led to the one being checked.
    trail: Vec<&'a str>,
    errors: Vec<Error>,
}

impl<'a> Checker<'a> {
    fn case(&mut self, case: &'a Case) {
        let each = case.each.as_ref().map(|each| &each.value);
        if let Some(Placed { value: Each::Rows(table), place }) = &case.each {
            let error = match self.seeded.table(table) {
                Ok(rows) if rows.len() == 0 => {
                    Some(Error::input(format!("{table} has no seeded rows to repeat the case over")))
                }
                found => found.err(),
            };
            self.errors.extend(error.map(|error| error.at(place)));
        }
        case.steps().for_each(|step| self.step(step, each));
        case.mentions.iter().for_each(|mention| self.mention(mention, each));
        self.defined.extend(case.extract.iter().map(|extraction| extraction.name.value.as_str()));
    }

    fn step(&mut self, step: &'a Step, each: Option<&Each>) {
        self.target(step);
        let error = match &step.actor {
            Some(actor) => self.actor(&actor.value).err().map(|error| error.at(&actor.place)),
            None => None,
        };
        self.errors.extend(error);
        step.mentions.iter().for_each(|mention| self.mention(mention, each));
    }

    fn target(&mut self, step: &Step) {
        let (Some(rest), Some(catalog)) = (step.request.rest(), self.catalog) else { return };
        let name = &rest.target;
        let error = match rest.verb {
            Verb::Rpc if catalog.overloads(name).next().is_none() => {
                let own = catalog.functions.iter().map(|function| &function.id).filter(|id| !id.is_platforms());
                Error::unknown("function", name, own.map(ToString::to_string))
            }
            verb if verb != Verb::Rpc && catalog.relation(name).is_none() => {
                let own = catalog.relations.iter().map(|relation| &relation.id).filter(|id| !id.is_platforms());
                Error::unknown("table", name, own.map(ToString::to_string))
            }
            _ => return,
        };
        self.errors.push(error.at(&step.place));
    }

    fn actor(&self, actor: &Actor) -> Result<()> {
        if actor.names().any(|name| !template::mentions(name).is_empty()) {
            return Ok(());
        }
        match (Identity::of(actor, self.seeded)?.role, self.catalog) {
            (Some(role), Some(catalog)) if !catalog.roles.contains_key(&role) => {
                Err(Error::unknown("role", &role, catalog.roles.keys().filter(|role| !role.starts_with("pg_"))))
            }
            _ => Ok(()),
        }
    }

    fn mention(&mut self, mention: &'a Mention, each: Option<&Each>) {
        let (root, path) = split_root(&mention.value);
        let outcome = match root {
            "users" | "rows" | "env" => {
                Variables::new(self.seeded, self.plan, &[]).look_up(&mention.value, &[]).map(drop)
            }
            EACH => self.item(each, path),
            _ if self.defined.contains(&root) => return self.variable(root, mention),
            RESULTS => Err(Error::input("`$results` has a value only in `on_failure` and `on_complete`")),
            _ if BUILT_IN.contains(&root) => Ok(()),
            _ if self.extracted().any(|name| name.value == root) => {
                Err(Error::input(format!("`{root}` is used before the case that extracts it"))
                    .help("move that case up"))
            }
            _ if root.starts_with('$') => Err(Error::unknown("variable", root, BUILT_IN)),
            _ => Err(Error::input(format!("undefined variable `{root}`"))
                .help(format!("set it under `vars`, extract it in an earlier case, or pass --var {root}=VALUE"))),
        };
        self.errors.extend(outcome.err().map(|error| error.at(&mention.place)));
    }

    fn item(&self, each: Option<&Each>, path: &str) -> Result<()> {
        match each {
            None => Err(Error::input("`each` has a value only in a case that has `each:`")),
            Some(Each::Rows(table)) if self.seeded.table(table).is_ok_and(|rows| rows.len() > 0) => {
                self.seeded.look_up(&format!("rows.{table}[0]{path}")).map(drop)
            }
            Some(Each::Rows(_)) => Ok(()),
            Some(Each::Items(items)) => match items.iter().find(|item| descend(item, path).is_none()) {
                Some(item) => Err(Error::unknown(
                    "field",
                    path.trim_start_matches('.'),
                    item.as_object().into_iter().flat_map(|item| item.keys()),
                )),
                None => Ok(()),
            },
        }
    }

    fn variable(&mut self, name: &'a str, mention: &Mention) {
        if let Some(start) = self.trail.iter().position(|earlier| *earlier == name) {
            let cycle = joined(self.trail[start..].iter().chain([&name]), " -> ");
            return self.errors.push(Error::input(format!("a variable depends on itself: {cycle}")).at(&mention.place));
        }
        let is_given = self.given.iter().any(|(given, _)| given == name);
        let variable = self.plan.vars.iter().find(|variable| variable.name.value == name && !is_given);
        if let (true, Some(variable)) = (self.used.insert(name), variable) {
            self.trail.push(name);
            variable.mentions.iter().for_each(|mention| self.mention(mention, None));
            self.trail.pop();
        }
    }

    fn extracted(&self) -> impl Iterator<Item = &'a Placed<String>> + use<'a> {
        self.plan.cases.iter().flat_map(|case| &case.extract).map(|extraction| &extraction.name)
    }

    fn unused(&self) -> Vec<String> {
        let own = self.plan.vars.iter().filter(|variable| !variable.included).map(|variable| &variable.name);
        let written = own.chain(self.extracted()).map(|name| (&name.value, name.place.as_ref()));
        let all = written.chain(self.given.iter().map(|(name, _)| (name, None)));
        let unused = all.filter(|(name, _)| !self.used.contains(name.as_str()));
        unused.map(|(name, place)| Error::input(format!("unused variable `{name}`")).at(place).to_string()).collect()
    }
}
