//! Decides which of a row's relations must agree.
//!
//! Two paths to one ancestor lead to the same row: a task's label is of the task's workspace. People are the exception,
//! since the author of a comment need not be the author of the post; a person is instead a member of the row's group.

use std::cell::OnceCell;
use std::collections::VecDeque;

use super::naming;
use super::problem::Problem;
use crate::rows::parts::{Bond, Reference, Tie};
use crate::schema::Role;

/// Ancestors further away than this are seldom on the same screen.
const LONGEST_PATH: usize = 4;
const MOST_SHARED_ANCESTORS: usize = 2;

#[derive(Default)]
pub struct Kinship {
    /// For a table of people, the table that holds each person's own row, and the path of one-to-one keys to it.
    people: Vec<Option<(usize, Vec<usize>)>>,
    /// For each table, the tables that list its members.
    rosters: Vec<Vec<Roster>>,
    /// Each table's [`routes`], which can be known only once the cycles are broken.
    routes: Vec<OnceCell<Vec<Route>>>,
}

#[derive(Clone, Copy)]
struct Roster {
    table: usize,
    /// Places among its references.
    group: usize,
    person: usize,
}

/// An ancestor, with the path to it.
type Route = (usize, Vec<usize>);

impl Kinship {
    pub fn new(problem: &Problem<'_>) -> Self {
        let tables = 0..problem.schema.tables.len();
        let people = tables.clone().map(|table| person_of(problem, table, 0)).collect();
        let mut kinship =
            Self { people, rosters: vec![Vec::new(); tables.len()], routes: vec![OnceCell::new(); tables.len()] };
        for table in tables.filter(|&table| naming::holds_members(problem.table(table))) {
            let references = || problem.references[table].iter().enumerate();
            for (person, to_person) in references().filter(|(_, reference)| kinship.people[reference.parent].is_some())
            {
                for (group, to_group) in
                    references().filter(|(_, reference)| kinship.people[reference.parent].is_none())
                {
                    let pair = [&to_person.columns[..], &to_group.columns[..]].concat();
                    let is_keyed = problem.rules[table]
                        .keys
                        .iter()
                        .any(|key| pair.iter().all(|column| key.columns.contains(column)));
                    let is_plain = to_person
                        .columns
                        .iter()
                        .all(|&column| naming::names_an_owner(&problem.table(table).columns[column].name))
                        && problem.references[table].len() == 2;
                    let is_lookup = problem.table(to_group.parent).existing.total > 1
                        || naming::singular(&problem.table(to_group.parent).name) == "role";
                    if (is_keyed || is_plain) && !is_lookup && to_group.parent != table {
                        kinship.rosters[to_group.parent].push(Roster { table, group, person });
                    }
                }
            }
        }
        kinship
    }

    pub fn is_people(&self, table: usize) -> bool {
        self.people[table].is_some()
    }

    /// The table that holds the own row of the person whom a table's row stands for, and the path to it.
    pub fn person(&self, table: usize) -> Option<(usize, &[usize])> {
        self.people[table].as_ref().map(|(person, path)| (*person, path.as_slice()))
    }

    /// The tables of members that a table's rows should consult, and so follow.
    pub fn rosters_for(&self, problem: &Problem<'_>, table: usize) -> Vec<usize> {
        if !problem.references[table].iter().any(|reference| self.is_people(reference.parent)) {
            return Vec::new();
        }
        let groups = routes(problem, table).into_iter().skip(1);
        groups
            .filter_map(|(group, _)| Some(self.rosters[group].first()?.table))
            .filter(|roster| *roster != table)
            .collect()
    }

    /// The ties of one reference to those that are chosen before it, strongest first.
    pub fn ties(
        &self,
        problem: &Problem<'_>,
        table: usize,
        at: usize,
        earlier: &[usize],
        is_built: impl Fn(usize) -> bool,
    ) -> Vec<Tie> {
        let reference = &problem.references[table][at];
        let routes_from = |table: usize| self.routes[table].get_or_init(|| routes(problem, table));
        let mut ties: Vec<Tie> = Vec::new();
        for &other in earlier {
            let theirs = routes_from(problem.references[table][other].parent);
            let from_row = |path: &[usize]| [&[other], path].concat();
            if let Some(tie) = self.membership(problem, table, reference, theirs, &is_built) {
                ties.push(Tie { settled: from_row(&tie.settled), ..tie });
                continue;
            }
            if let Some(tie) = self.same_person(problem, table, reference, other) {
                ties.push(tie);
                continue;
            }
            let mut shared: Vec<&[usize]> = Vec::new();
            for (ancestor, path) in routes_from(reference.parent) {
                let Some((_, their_path)) = theirs.iter().find(|(theirs, _)| theirs == ancestor) else { continue };
                let (settled, own) = (from_row(their_path), [&[at], &path[..]].concat());
                // Sender and recipient are two rows, as are a user and that user's profile beside another user.
                let are_peers = (path.is_empty() && their_path.is_empty())
                    || (self.is_people(reference.parent) && self.is_people(theirs[0].0));
                let is_implied = shared.iter().any(|nearer| path.starts_with(nearer));
                let is_wanted = !self.is_people(*ancestor) || self.share_an_owner(problem, table, &settled, &own);
                if !are_peers && !is_implied && is_wanted && shared.len() < MOST_SHARED_ANCESTORS {
                    shared.push(path);
                    ties.push(Tie { settled, ancestor: *ancestor, bond: Bond::Descends(path.clone()) });
                }
            }
        }
        let distance = |tie: &Tie| match &tie.bond {
            Bond::Descends(path) => 2 * path.len(),
            Bond::Member { .. } => 1,
        };
        ties.sort_by_key(|tie| (distance(tie), problem.table(tie.ancestor).id(), tie.settled.len()));
        ties
    }

    /// Whoever a row belongs to also created and last updated it, unless a rule has a say.
    fn same_person(&self, problem: &Problem<'_>, table: usize, editor: &Reference, other: usize) -> Option<Tie> {
        let (columns, owner) = (&problem.table(table).columns, &problem.references[table][other]);
        let (person, from_editor) = self.people[editor.parent].as_ref()?;
        let (_, from_owner) = self.people[owner.parent].as_ref().filter(|(theirs, _)| theirs == person)?;
        let is_free = problem.rules[table].conditions_on(editor.columns[0]).next().is_none();
        let tie = Tie {
            settled: [&[other], &from_owner[..]].concat(),
            ancestor: *person,
            bond: Bond::Descends(from_editor.clone()),
        };
        let is_theirs =
            naming::names_an_actor(&columns[owner.columns[0]].name) && !naming::holds_members(problem.table(table));
        (naming::names_an_editor(&columns[editor.columns[0]].name) && is_theirs && is_free).then_some(tie)
    }

    /// A tie to the members of the nearest of `groups` that has any.
    fn membership(
        &self,
        problem: &Problem<'_>,
        table: usize,
        reference: &Reference,
        groups: &[Route],
        is_built: impl Fn(usize) -> bool,
    ) -> Option<Tie> {
        let (person, from_parent) = self.people[reference.parent].as_ref()?;
        groups.iter().find_map(|(group, path)| {
            let roster =
                self.rosters[*group].first().filter(|roster| roster.table != table && is_built(roster.table))?;
            let (their_person, onwards) =
                self.people[problem.references[roster.table][roster.person].parent].as_ref()?;
            let from_member = [&[roster.person], &onwards[..]].concat();
            let bond = Bond::Member {
                table: roster.table,
                group: roster.group,
                from_member,
                from_parent: from_parent.clone(),
            };
            (their_person == person).then(|| Tie { settled: path.clone(), ancestor: *group, bond })
        })
    }

    /// Whether two paths from a row both say whose the row is.
    fn share_an_owner(&self, problem: &Problem<'_>, table: usize, a: &[usize], b: &[usize]) -> bool {
        let ends_in_an_owner = |path: &[usize]| {
            let mut from = table;
            path.iter()
                .map(|&at| (from, &problem.references[from][at], from = problem.references[from][at].parent))
                .find(|(_, reference, ())| self.is_people(reference.parent))
                .is_some_and(|(from, reference, ())| {
                    reference
                        .columns
                        .iter()
                        .any(|&column| naming::names_an_owner(&problem.table(from).columns[column].name))
                })
        };
        let (first, second) = (&problem.references[table][a[0]], &problem.references[table][b[0]]);
        let pair = [&first.columns[..], &second.columns[..]].concat();
        let joins_people = (self.is_people(first.parent) || self.is_people(second.parent))
            && (naming::holds_members(problem.table(table)) || problem.is_unique(table, &pair));
        ends_in_an_owner(a)
            && ends_in_an_owner(b)
            && !joins_people
            && !naming::holds_reactions(&problem.table(table).name)
    }
}

fn person_of(problem: &Problem<'_>, table: usize, depth: usize) -> Option<(usize, Vec<usize>)> {
    let is_named_so = naming::holds_people(&problem.table(table).name);
    let mut references = problem.references[table].iter().enumerate();
    let through_identity = references.find_map(|(at, reference)| {
        if depth == LONGEST_PATH || reference.parent == table || !problem.is_unique(table, &reference.columns) {
            return None;
        }
        let (person, onwards) = person_of(problem, reference.parent, depth + 1)?;
        Some((person, [&[at], &onwards[..]].concat()))
    });
    through_identity.or_else(|| (is_named_so || problem.table(table).role == Role::Users).then(|| (table, Vec::new())))
}

/// The table itself, then its ancestors, nearest first and by required references where there is a choice.
fn routes(problem: &Problem<'_>, table: usize) -> Vec<Route> {
    let mut found = vec![(table, Vec::new())];
    let mut pending = VecDeque::from([0]);
    while let Some(next) = pending.pop_front() {
        let (from, path) = found[next].clone();
        let columns = &problem.table(from).columns;
        let mut references: Vec<_> =
            problem.references[from].iter().enumerate().filter(|(_, reference)| !reference.late).collect();
        references.sort_by_key(|(_, reference)| {
            let first = &columns[reference.columns[0]];
            (!first.is_required(), !naming::names_an_owner(&first.name), &first.name)
        });
        for (at, reference) in references {
            if path.len() < LONGEST_PATH && !found.iter().any(|(known, _)| *known == reference.parent) {
                pending.push_back(found.len());
                found.push((reference.parent, [&path[..], &[at]].concat()));
            }
        }
    }
    found
}
