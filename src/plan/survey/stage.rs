//! Which policies pass for whom on which row. Knowing that, a probe can be aimed and need not be guessed.

use std::rc::Rc;

use serde_json::{Map, Value, json};

use super::clause::Clause;
use super::probe::{Ask, Person};
use super::subject::{Row, Subject};
use crate::Result;
use crate::plan::catalog::Policy;
use crate::plan::identity::Identity;
use crate::plan::request::{Verb, joined};
use crate::plan::runner::Runner;

const QUESTIONS: [&str; 2] = [
    "select pg_temp.passes(clause, login, role, claims, records) from json_to_recordset(",
    ") question (clause int, login text, role text, claims json, records json)",
];

/// A state of the database, and everybody's standing in it.
pub struct Stage<'a> {
    /// What leads from the seeded rows to this state.
    pub given: Vec<Ask>,
    pub standings: Vec<Standing<'a>>,
}

/// One person before one row.
pub struct Standing<'a> {
    pub person: Rc<Person>,
    pub row: Row,
    /// Whether the row is in the table. If not, it is one that might be inserted.
    pub is_stored: bool,
    passed: Vec<&'a str>,
}

impl Standing<'_> {
    pub fn passes(&self, clause: Option<&str>) -> bool {
        clause.is_some_and(|clause| self.passed.contains(&clause))
    }

    pub fn satisfies(&self, policy: &Policy, verb: Verb) -> bool {
        policy.covers(verb)
            && self.person.is_bound_by(policy)
            && policy.clauses_for(verb).all(|clause| self.passes(clause))
    }
}

impl<'a> Subject<'a> {
    /// Does `work` while each clause can be called as a function.
    pub fn with_clauses<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let definitions = self.clauses.iter().enumerate().map(|(number, it)| it.definition(self.relation, number));
        self.lab.runner.with_change(&joined(definitions.chain([include_str!("passes.sql").to_owned()]), "; "), work)
    }

    pub fn seeded_stage(&self) -> Result<Stage<'a>> {
        let standings = self.standings(&self.everybody(), &Map::new(), &self.rows, &self.policies)?;
        self.lab.runner.restore()?;
        Ok(Stage { given: Vec::new(), standings })
    }

    pub fn everybody(&self) -> Vec<&'a Person> {
        self.users.iter().copied().chain([&self.lab.visitor, &self.lab.outsider]).collect()
    }

    /// The table's rows, in a database to which `given` has been done.
    pub fn rows_after(&self, given: &[Ask]) -> Result<Vec<Row>> {
        let is_touched = given.iter().any(|ask| ask.table == self.relation.id.to_string());
        Ok(if is_touched { self.recognise(&self.lab.read(self.relation)?) } else { self.rows.clone() })
    }

    /// In the database as it is now, with `claims` added to each token. Only `policies` are looked at.
    pub fn standings(
        &self,
        people: &[&Person],
        claims: &Map<String, Value>,
        stored: &[Row],
        policies: &[&Policy],
    ) -> Result<Vec<Standing<'a>>> {
        let (mut standings, mut questions, mut asked) = (Vec::new(), Vec::new(), Vec::new());
        for person in people.iter().map(|person| Rc::new(person.claiming(claims))) {
            let binding: Vec<&Policy> = policies.iter().copied().filter(|policy| person.is_bound_by(policy)).collect();
            let first = standings.len();
            standings.extend(self.unjudged(&person, stored, binding.iter().any(|policy| policy.covers(Verb::Insert))));
            let is_binding = |clause: &Clause<'_>| binding.iter().any(|it| it.clauses().any(|own| own == clause.text));
            for (number, clause) in self.clauses.iter().enumerate().filter(|(_, clause)| is_binding(clause)) {
                let (records, places) = clause.records(standings[first..].iter().map(|standing| &standing.row));
                let (role, claims) = (person.role(), &person.identity.claims);
                let login = self.lab.catalog.login_for(role);
                questions.push(
                    json!({"clause": number, "login": login, "role": role, "claims": claims, "records": records}),
                );
                asked.push((clause.text, first, places));
            }
        }
        if questions.is_empty() {
            return Ok(standings);
        }
        let pieces = QUESTIONS.map(str::to_owned).into();
        let answers = self.lab.query(&Identity::administrator(), pieces, vec![questions.into()])?;
        for ((clause, first, places), answer) in asked.into_iter().zip(answers) {
            let passing = standings[first..].iter_mut().zip(places).filter(|(_, at)| answer["passes"][at] == true);
            passing.for_each(|(standing, _)| standing.passed.push(clause));
        }
        Ok(standings)
    }

    /// One person before each stored row, and before those that they might insert.
    fn unjudged(&self, person: &Rc<Person>, stored: &[Row], may_insert: bool) -> Vec<Standing<'a>> {
        let imagined = stored.iter().filter(|_| may_insert).flat_map(|row| self.adoptions(row, person));
        let rows = stored.iter().map(|row| (row.clone(), true)).chain(imagined.map(|row| (row, false)));
        rows.map(|(row, is_stored)| Standing { person: person.clone(), row, is_stored, passed: Vec::new() }).collect()
    }
}
