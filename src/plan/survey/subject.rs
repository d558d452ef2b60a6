//! One table or view under survey: its known rows, and the requests that can be aimed at them.

use std::collections::HashSet;
use std::rc::Rc;

use serde_json::{Value, json};

use super::clause::Clause;
use super::lab::Lab;
use super::probe::{Ask, Fields, Person, Probe, Term};
use crate::Result;
use crate::input::sql::Tokens;
use crate::plan::catalog::{AUTHENTICATED, Column, Policy, Relation};
use crate::plan::json::text;
use crate::plan::request::Verb;
use crate::plan::seeded::Record;
use crate::schema::Table;

/// Every policy is tried for each of this many people on each of this many rows.
const MOST_PEOPLE: usize = 12;
const MOST_ROWS: usize = 20;
/// A longer value is written as a reference, to keep the plan short.
const LONGEST_LITERAL: usize = 24;

pub struct Subject<'a> {
    pub lab: &'a Lab<'a>,
    pub relation: &'a Relation,
    pub policies: Vec<&'a Policy>,
    pub clauses: Vec<Clause<'a>>,
    pub rows: Vec<Row>,
    /// The signed-in users worth trying: the rows' owners, and some others.
    pub users: Vec<&'a Person>,
    /// The columns that pick out one row.
    key: Vec<String>,
    names_in_policies: HashSet<String>,
    table: Option<&'a Table>,
    /// The first seeded rows, each with its reference.
    seeded: Vec<(String, Record)>,
}

#[derive(Clone)]
pub struct Row {
    pub cells: Rc<Record>,
    /// As places in [`Lab::users`], nearest first.
    pub owners: Vec<usize>,
    /// Its number among the seeded rows. A row that a migration inserted has none.
    pub seeded: Option<usize>,
}

impl<'a> Subject<'a> {
    pub fn new(lab: &'a Lab<'a>, relation: &'a Relation) -> Result<Self> {
        let planned = lab.seeded.find_table(&relation.id.to_string());
        let mut seeded = Vec::new();
        for (rows, number) in
            planned.iter().flat_map(|&rows| (0..rows.len().min(MOST_ROWS as u64)).map(move |n| (rows, n)))
        {
            seeded.push((lab.seeded.reference(rows, number), lab.seeded.row(rows, number)?));
        }
        let policies: Vec<&Policy> = lab.catalog.policies_on(&relation.id).collect();
        let (clauses, table) = (Clause::all_of(relation, &policies), planned.map(|rows| rows.table()));
        let tokens = clauses.iter().flat_map(|clause| Tokens::new(clause.text));
        let names_in_policies = tokens.filter_map(|token| token.name()).collect();
        let sample = lab.sample(relation)?;
        let mut subject = Self {
            lab,
            relation,
            policies,
            clauses,
            rows: Vec::new(),
            users: Vec::new(),
            key: Vec::new(),
            names_in_policies,
            table,
            seeded,
        };
        subject.key = subject.choose_key(&sample);
        subject.rows = subject.recognise(&sample);
        for row in &mut subject.rows {
            row.owners = lab.owners(relation, &row.cells)?;
        }
        let owners = subject.rows.iter().filter_map(|row| row.owners.first().copied());
        let mut users: indexmap::IndexSet<usize> = owners.chain(0..lab.users.len()).collect();
        users.truncate(MOST_PEOPLE);
        users.sort_unstable();
        subject.users = users.into_iter().map(|user| &lab.users[user]).collect();
        Ok(subject)
    }

    /// The primary key if it is the same in every database, or else whichever steady columns tell the rows apart.
    fn choose_key(&self, sample: &[Record]) -> Vec<String> {
        let is_steady = |name: &String| {
            let is_seeded = !self.seeded.is_empty() && self.seeded[0].1.contains_key(name);
            is_seeded
                || sample
                    .iter()
                    .all(|row| row.get(name).is_some_and(|cell| !self.lab.seeded.is_random_key(&text(cell))))
        };
        let tells_apart = |name: &String| {
            let cells: HashSet<_> = sample.iter().filter_map(|row| row.get(name)).collect();
            cells.len() == sample.len() && !cells.contains(&Value::Null)
        };
        let primary = &self.relation.primary_key;
        if self.relation.id.0 == "storage" && self.relation.column("name").is_some() {
            return vec!["name".to_owned()];
        } else if !primary.is_empty() && primary.iter().all(is_steady) {
            return primary.clone();
        }
        let plain = self.relation.columns.iter().filter(|column| {
            let may_be_random = column.has_default && self.seeded.is_empty() && column.sql_type == "uuid";
            let is_hidden = self.relation.allows(AUTHENTICATED, Verb::Select)
                && !self.relation.allows_on(column, AUTHENTICATED, Verb::Select);
            is_plain(column) && !may_be_random && !is_hidden
        });
        let steady: Vec<String> = plain.map(|column| column.name.clone()).filter(is_steady).collect();
        steady
            .iter()
            .find(|name| tells_apart(name))
            .map_or_else(|| steady.iter().take(4).cloned().collect(), |name| vec![name.clone()])
    }

    /// Pairs rows with the seeded ones that they are. Those come first.
    pub fn recognise(&self, records: &[Record]) -> Vec<Row> {
        let row = |cells: &Record| {
            let is_same =
                |(_, seeded): &(String, Record)| self.key.iter().all(|name| seeded.get(name) == cells.get(name));
            Row { cells: Rc::new(cells.clone()), owners: Vec::new(), seeded: self.seeded.iter().position(is_same) }
        };
        let mut rows: Vec<Row> = records.iter().map(row).collect();
        rows.sort_by_key(|row| row.seeded.unwrap_or(usize::MAX));
        rows.truncate(MOST_ROWS);
        rows
    }

    /// How a plan writes a cell. `None` for a key that differs in every database and that no reference leads to.
    pub fn term(&self, row: &Row, column: &str) -> Option<Term> {
        let value = row.cells.get(column)?;
        if let Some(user) = self.lab.user(value) {
            return self.lab.users[user].id.clone();
        }
        let seeded =
            row.seeded.map(|place| &self.seeded[place]).filter(|(_, seeded)| seeded.get(column) == Some(value));
        let is_key = self.key.iter().any(|name| name == column) || self.is_foreign(column);
        match seeded.filter(|_| !value.is_null() && (is_key || text(value).len() > LONGEST_LITERAL)) {
            Some((reference, _)) if !format!("{reference}{column}").contains(['{', '}']) => {
                Some(Term::reference(value.clone(), &format!("{reference}.{column}")))
            }
            _ if self.lab.seeded.is_random_key(&text(value)) => None,
            _ => Some(Term::literal(value.clone())),
        }
    }

    pub fn fields<'c>(&self, row: &Row, columns: impl IntoIterator<Item = &'c str>) -> Option<Fields> {
        columns.into_iter().map(|column| Some((column.to_owned(), self.term(row, column)?))).collect()
    }

    /// A filter that finds this row.
    pub fn aim(&self, row: &Row) -> Option<Fields> {
        self.fields(row, self.key.iter().map(String::as_str)).filter(|filter| !filter.is_empty())
    }

    pub fn is_foreign(&self, column: &str) -> bool {
        self.lab.catalog.is_foreign(&self.relation.id, column)
    }

    pub fn is_read_by_policy(&self, column: &str) -> bool {
        self.names_in_policies.contains(column)
    }

    /// The sets of columns in which no two rows may agree.
    pub fn uniques(&self) -> Vec<Vec<&str>> {
        let Some(table) = self.table else { return vec![self.key.iter().map(String::as_str).collect()] };
        let columns = |part: &'a crate::schema::KeyPart| match part {
            crate::schema::KeyPart::Column(name) => std::slice::from_ref(name),
            crate::schema::KeyPart::Expression { columns, .. } => &columns[..],
        };
        table.uniques.iter().map(|unique| unique.parts.iter().flat_map(columns).map(String::as_str).collect()).collect()
    }

    /// The columns that this person may write; or all writable ones, for showing that they may write none.
    pub fn writable(&self, person: &Person, verb: Verb) -> impl Iterator<Item = &'a Column> + use<'a> {
        let (relation, role) = (self.relation, person.role().to_owned());
        let is_granted =
            move |column: &Column| !relation.allows(&role, verb) || relation.allows_on(column, &role, verb);
        relation.columns.iter().filter(move |column| column.is_writable && is_granted(column))
    }

    /// A column that this person may read, if there is any.
    pub fn readable(&self, person: &Person) -> Option<String> {
        let mut columns = self.relation.columns.iter();
        let granted = columns.clone().find(|column| self.relation.allows_on(column, person.role(), Verb::Select));
        granted.or(columns.next()).map(|column| column.name.clone())
    }

    /// A select, update or delete: of `row` if `is_filtered`, or else of all that the person can reach. An update sets
    /// one column to the value that `row` has.
    pub fn probe(&self, person: &Person, verb: Verb, row: Option<&Row>, is_filtered: bool) -> Option<Probe> {
        let mut ask = Ask::new(verb, self.relation.id.to_string());
        if is_filtered {
            ask.filter = self.aim(row?)?;
        }
        let may_read = |column| self.relation.allows_on(column, person.role(), Verb::Select);
        match verb {
            Verb::Select
                if !self.relation.columns.iter().all(may_read) && self.relation.allows(person.role(), verb) =>
            {
                ask.column = self.readable(person);
            }
            Verb::Update => {
                let row = row?;
                let mut columns: Vec<&Column> = self.writable(person, verb).collect();
                columns.sort_by_cached_key(|column| self.risk_of_setting(column, row));
                ask.values = columns.iter().find_map(|column| self.fields(row, [column.name.as_str()]))?;
            }
            _ => {}
        }
        Some(Probe { person: person.clone(), given: Vec::new(), ask })
    }

    /// How likely it is that giving every row this cell's value breaks some rule.
    fn risk_of_setting(&self, column: &Column, row: &Row) -> impl Ord + use<> {
        let name = column.name.as_str();
        let is_unique = self.uniques().iter().any(|unique| unique.contains(&name));
        let checks = self.table.into_iter().flat_map(|table| &table.checks);
        let is_tied = checks.filter(|check| check.columns.len() > 1).any(|check| check.columns.contains(&column.name));
        let is_null = row.cells.get(name).is_none_or(|cell| *cell == json!(null));
        (
            is_unique,
            self.key.contains(&column.name),
            self.is_read_by_policy(name),
            self.is_foreign(name),
            is_tied,
            is_null,
            !is_plain(column),
        )
    }
}

/// Whether some SQL has this name in it.
pub fn names(sql: &str, name: &str) -> bool {
    Tokens::new(sql).any(|token| token.name().is_some_and(|found| found == name))
}

/// Whether its values can be compared, and do not come from the clock.
fn is_plain(column: &Column) -> bool {
    matches!(&*column.sql_type, "text" | "character varying" | "uuid" | "smallint" | "integer" | "bigint")
}
