//! Which policies pass for whom on which row. Knowing that, a probe can be aimed and need not be guessed.

use serde_json::{Map, Value, json};

use super::probe::{self, Ask, Person};
use super::subject::{Row, Subject};
use crate::Result;
use crate::plan::catalog::Policy;
use crate::plan::identity::Identity;
use crate::plan::request::{Verb, joined};
use crate::schema::quote_name;

/// A state of the database, and everybody's standing in it.
#[derive(Default)]
pub struct Stage<'a> {
    /// What leads from the seeded rows to this state.
    pub given: Vec<Ask>,
    pub standings: Vec<Standing<'a>>,
}

/// One person before one row.
pub struct Standing<'a> {
    pub person: Person,
    pub row: Row,
    /// Whether the row is in the table. If not, it is one that might be inserted.
    pub is_stored: bool,
    passed: Vec<&'a str>,
}

impl Standing<'_> {
    pub fn passes(&self, clause: Option<&str>) -> bool {
        clause.is_some_and(|clause| self.passed.contains(&clause))
    }

    pub fn is_bound_by(&self, policy: &Policy) -> bool {
        policy.binds.iter().any(|role| role == self.person.role())
    }

    pub fn satisfies(&self, policy: &Policy, verb: Verb) -> bool {
        policy.covers(verb) && self.is_bound_by(policy) && policy.clauses_for(verb).all(|clause| self.passes(clause))
    }
}

impl<'a> Subject<'a> {
    fn clauses(&self) -> indexmap::IndexSet<&'a str> {
        self.policies.iter().flat_map(|policy| policy.clauses()).collect()
    }

    /// Does `work` while each clause can be called as a function over any rows. A function is parsed once, with our
    /// rights, as a policy is; and it runs with the caller's.
    pub fn with_clauses<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (table, alias) = (self.relation.id.sql(), quote_name(&self.relation.id.1));
        let define = |(number, clause)| {
            let rows = format!("json_populate_recordset(null::{table}, $1) {alias}");
            let function = format!("function pg_temp.clause_{number}(json)");
            let body = format!("array(select {clause} from {rows})");
            format!("create {function} returns boolean[] return {body}; grant execute on {function} to public")
        };
        let definitions = self.clauses().into_iter().enumerate().map(define);
        self.lab.runner.with_change(&joined(definitions.chain([include_str!("passes.sql").to_owned()]), "; "), work)
    }

    /// `None` if the rows cannot be arranged so. Only `policies` are looked at, and only for `people`.
    pub fn stage(
        &self,
        given: &[Ask],
        claims: &Map<String, Value>,
        policies: &[&Policy],
        people: &[&Person],
    ) -> Result<Option<Stage<'a>>> {
        probe::given(self.lab.runner, given, || {
            let is_touched = given.iter().any(|ask| ask.table == self.relation.id.to_string());
            let stored = if is_touched { self.recognise(&self.lab.read(self.relation)?) } else { self.rows.clone() };
            let people: Vec<Person> = people.iter().map(|person| person.claiming(claims)).collect();
            Ok(Stage { given: given.to_vec(), standings: self.standings(people, &stored, policies)? })
        })
    }

    pub fn everybody(&self) -> Vec<&'a Person> {
        self.users.iter().copied().chain([&self.lab.visitor, &self.lab.outsider]).collect()
    }

    fn standings(&self, people: Vec<Person>, stored: &[Row], policies: &[&Policy]) -> Result<Vec<Standing<'a>>> {
        let (mut standings, mut questions, mut subjects) = (Vec::new(), Vec::new(), Vec::new());
        for person in people {
            let binding = || policies.iter().filter(|policy| policy.binds.iter().any(|role| role == person.role()));
            let may_insert = binding().any(|policy| policy.covers(Verb::Insert));
            let imagined: Vec<Row> =
                stored.iter().filter(|_| may_insert).flat_map(|row| self.adoptions(row, &person)).collect();
            for (number, clause) in self.clauses().into_iter().enumerate() {
                if binding().any(|policy| policy.clauses().any(|own| own == clause)) {
                    let (role, claims) = (person.role(), &person.identity.claims);
                    questions
                        .push(json!({"clause": number, "role": role, "claims": claims, "imagined": cells(&imagined)}));
                    subjects.push((clause, standings.len()));
                }
            }
            let rows = stored.iter().map(|row| (row.clone(), true)).chain(imagined.into_iter().map(|row| (row, false)));
            standings.extend(rows.map(|(row, is_stored)| Standing {
                person: person.clone(),
                row,
                is_stored,
                passed: Vec::new(),
            }));
        }
        let pieces = [
            "select pg_temp.passes(clause, role, claims, (",
            "::jsonb || imagined)::json) from json_to_recordset(",
            ") question (clause int, role text, claims json, imagined jsonb)",
        ];
        let answers = self.lab.query(
            &Identity::administrator(),
            pieces.map(str::to_owned).into(),
            vec![cells(stored), questions.into()],
        )?;
        for ((clause, first), answer) in subjects.into_iter().zip(answers) {
            let verdicts = answer["passes"].as_array().into_iter().flatten().zip(&mut standings[first..]);
            verdicts.filter(|(passes, _)| **passes == true).for_each(|(_, standing)| standing.passed.push(clause));
        }
        Ok(standings)
    }
}

fn cells(rows: &[Row]) -> Value {
    rows.iter().map(|row| Value::Object((*row.cells).clone())).collect()
}
