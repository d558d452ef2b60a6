//! What every probe draws on: the people, and the rows with their owners.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use indexmap::IndexSet;
use serde_json::{Map, Value, json};

use super::probe::{Person, Term};
use crate::Result;
use crate::plan::catalog::{ANON, AUTHENTICATED, Catalog, Name, Relation};
use crate::plan::identity::Identity;
use crate::plan::model::Actor;
use crate::plan::request::{Request, SqlStatement};
use crate::plan::runner::Runner;
use crate::plan::seeded::{Record, Seeded};
use crate::plan::sql::SqlRunner;
use crate::plan::trial::DEFAULT_TIMEOUT;

/// How many users, and how many rows of each table, are looked at.
const SAMPLE: u64 = 200;
/// How many foreign keys may lie between a row and its owner.
const FURTHEST_OWNER: usize = 3;
/// Somebody who is signed in, and whom no row mentions.
const OUTSIDER: &str = "00000000-0000-4000-8000-000000000000";

pub struct Lab<'a> {
    pub runner: &'a SqlRunner,
    pub catalog: &'a Catalog,
    pub seeded: &'a Seeded,
    pub visitor: Person,
    pub outsider: Person,
    /// The named ones first.
    pub users: Vec<Person>,
    samples: RefCell<BTreeMap<Name, Rc<[Record]>>>,
}

impl<'a> Lab<'a> {
    pub fn new(runner: &'a SqlRunner, seeded: &'a Seeded) -> Result<Self> {
        let person =
            |actor: Actor, id| Ok::<_, crate::Error>(Person { identity: Identity::of(&actor, seeded)?, actor, id });
        let mut users = Vec::new();
        if let Some(rows) = seeded.users() {
            for number in 0..rows.len().min(SAMPLE) {
                let reference = seeded.reference(rows, number);
                let id = Term::reference(seeded.user(number)?["id"].clone(), &format!("{reference}.id"));
                users.push(person(Actor::Named(reference.trim_start_matches("users.").to_owned()), Some(id))?);
            }
        }
        let claims = Map::from_iter([("sub".to_owned(), json!(OUTSIDER))]);
        let outsider = Actor::Claims { role: Some(AUTHENTICATED.to_owned()), user: None, claims };
        let (visitor, outsider) =
            (person(Actor::Named(ANON.to_owned()), None)?, person(outsider, Some(Term::literal(OUTSIDER)))?);
        Ok(Self { runner, catalog: runner.catalog(), seeded, visitor, outsider, users, samples: RefCell::default() })
    }

    /// The rows that one statement gives, or none if it fails.
    pub fn query(&self, who: &Identity, pieces: Vec<String>, values: Vec<Value>) -> Result<Vec<Record>> {
        let response = self.runner.send(who, &Request::Sql(vec![SqlStatement { pieces, values }]), DEFAULT_TIMEOUT)?;
        Ok(response.rows().iter().filter_map(|row| row.as_object().cloned()).collect())
    }

    /// The first rows as they are now, in the order in which they were loaded.
    pub fn read(&self, relation: &Relation) -> Result<Vec<Record>> {
        let order = if relation.is_view { "sampled::text" } else { "sampled.ctid" };
        let sql = format!("select * from {} sampled order by {order} limit {SAMPLE}", relation.id.sql());
        self.query(&Identity::administrator(), vec![sql], Vec::new())
    }

    /// The first rows as they were seeded.
    pub fn sample(&self, relation: &Relation) -> Result<Rc<[Record]>> {
        if let Some(rows) = self.samples.borrow().get(&relation.id) {
            return Ok(rows.clone());
        }
        let rows: Rc<[Record]> = self.read(relation)?.into();
        self.samples.borrow_mut().insert(relation.id.clone(), rows.clone());
        Ok(rows)
    }

    /// The place in [`Self::users`] of the user whose id this is.
    pub fn user(&self, id: &Value) -> Option<usize> {
        self.users.iter().position(|user| user.id.as_ref().is_some_and(|own| own.value == *id))
    }

    /// The users that a row names, or else those that the rows it refers to name. Nearer ones come first.
    pub fn owners(&self, relation: &'a Relation, row: &Record) -> Result<Vec<usize>> {
        let mut owners: IndexSet<usize> = self.users_in(row).collect();
        let (mut level, mut seen) = (self.parents(relation, row)?, HashSet::new());
        for distance in 1..=FURTHEST_OWNER {
            level.retain(|&(table, place)| seen.insert((&table.id, place)));
            for (table, place) in std::mem::take(&mut level) {
                let row = &self.sample(table)?[place];
                owners.extend(self.users_in(row));
                if distance < FURTHEST_OWNER {
                    level.extend(self.parents(table, row)?);
                }
            }
        }
        Ok(owners.into_iter().collect())
    }

    fn users_in(&self, row: &Record) -> impl Iterator<Item = usize> {
        row.values().filter_map(|cell| self.user(cell))
    }

    /// Each with its place in its table's sample.
    fn parents(&self, relation: &Relation, row: &Record) -> Result<Vec<(&'a Relation, usize)>> {
        let mut parents = Vec::new();
        for key in self.catalog.keys_of(&relation.id).iter().filter(|key| !key.parent.is_platforms()) {
            let cell = |(own, theirs): &'a (String, String)| Some((theirs, row.get(own).filter(|it| !it.is_null())?));
            let cells: Option<Vec<_>> = key.pairs.iter().map(cell).collect();
            let Some((table, cells)) = self.catalog.get(&key.parent).zip(cells) else { continue };
            let is_referred = |parent: &Record| cells.iter().all(|&(column, cell)| parent.get(column) == Some(cell));
            parents.extend(self.sample(table)?.iter().position(is_referred).map(|place| (table, place)));
        }
        Ok(parents)
    }
}
