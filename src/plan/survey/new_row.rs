//! Makes a row to insert out of one that is there already, so that it is valid and belongs to the same people.

use std::rc::Rc;

use serde_json::{Value, json};

use super::probe::{Ask, Fields, Person, Probe, Term};
use super::subject::{Row, Subject};
use crate::Result;
use crate::plan::catalog::Column;
use crate::plan::request::Verb;

impl Subject<'_> {
    /// The simplest insert of a row like `row` that the database takes when no policy applies. If it takes none, the
    /// first still shows something, since policies are checked before constraints.
    pub fn insertion(&self, person: &Person, row: &Row, given: &[Ask]) -> Result<Option<Probe>> {
        let table = self.relation.id.to_string();
        let probe = |values: Option<Fields>, removal: Option<Ask>| {
            let ask = Ask { values: values?, ..Ask::new(Verb::Insert, table.clone()) };
            Some(Probe { person: person.clone(), given: given.iter().cloned().chain(removal).collect(), ask })
        };
        let (few, all) = (self.copy(person, row, true), self.copy(person, row, false));
        let removal = self.aim(row).map(|filter| Ask { filter, ..Ask::new(Verb::Delete, table.clone()) });
        let candidates: Vec<Probe> = [
            probe(few.clone().map(|values| self.freshened(values)), None),
            probe(all.clone().map(|values| self.freshened(values)), None),
            probe(few, removal.clone()),
            probe(all, removal),
        ]
        .into_iter()
        .flatten()
        .collect();
        for candidate in &candidates {
            if candidate.is_sound(self.lab.runner)? {
                return Ok(Some(candidate.clone()));
            }
        }
        Ok(candidates.into_iter().next())
    }

    fn copy(&self, person: &Person, row: &Row, only_needed: bool) -> Option<Fields> {
        let uniques = self.uniques();
        let is_wanted = |column: &&Column| {
            let name = column.name.as_str();
            let has_value = row.cells.get(name).is_some_and(|cell| !cell.is_null());
            let names_user = row.cells.get(name).is_some_and(|cell| self.lab.user(cell).is_some());
            let is_own_key =
                column.has_default && uniques.contains(&vec![name]) && !self.is_foreign(name) && !names_user;
            let is_needed = column.is_required && !column.has_default || names_user || self.is_read_by_policy(name);
            !is_own_key && (has_value || column.has_default) && (is_needed || !only_needed || self.relation.is_view)
        };
        self.fields(row, self.writable(person, Verb::Insert).filter(is_wanted).map(|column| column.name.as_str()))
    }

    /// Changes one value in each unique key, where there is one that refers to nothing.
    fn freshened(&self, mut values: Fields) -> Fields {
        let mut changed: Vec<String> = Vec::new();
        for unique in self.uniques() {
            let is_free = |(name, term): &&mut (String, Term)| {
                unique.contains(&name.as_str()) && !self.is_foreign(name) && self.lab.user(&term.value).is_none()
            };
            if unique.iter().any(|name| changed.iter().any(|done| done == name)) {
                continue;
            }
            let mut free = values.iter_mut().rev().filter(is_free);
            if let Some((fresh, (name, term))) =
                free.find_map(|field| Some((self.fresh(&field.0, &field.1.value)?, field)))
            {
                *term = Term::literal(fresh);
                changed.push(name.clone());
            }
        }
        values
    }

    /// A value of the same shape that no known row has.
    fn fresh(&self, column: &str, value: &Value) -> Option<Value> {
        let taken: Vec<&Value> = self.rows.iter().filter_map(|row| row.cells.get(column)).collect();
        let Value::String(text) = value else {
            return Some(json!(taken.iter().filter_map(|cell| cell.as_i64()).max()?.checked_add(1)?));
        };
        // The last character before any dot, so that a file or a domain keeps its ending.
        let stem = text.rsplit_once('.').map_or(&**text, |(stem, _)| stem);
        let (at, old) = stem.char_indices().rfind(|(_, c)| c.is_ascii_alphanumeric())?;
        let alike = if old.is_ascii_digit() {
            "1234567890"
        } else if old.is_ascii_uppercase() {
            "ABCDEF"
        } else {
            "abcdef"
        };
        let mut candidates = alike.chars().map(|new| json!(format!("{}{new}{}", &text[..at], &text[at + 1..])));
        candidates.find(|candidate| candidate != value && !taken.contains(&candidate))
    }

    /// The row as it would be if this person stood wherever it names a user, and then in each such place alone.
    pub fn adoptions(&self, row: &Row, person: &Person) -> Vec<Row> {
        let Some(id) = &person.id else { return Vec::new() };
        let named = row.cells.iter().filter(|(_, cell)| **cell != id.value && self.lab.user(cell).is_some());
        let named: Vec<&String> = named.map(|(name, _)| name).filter(|name| self.is_read_by_policy(name)).collect();
        let adopted = |columns: &[&String]| {
            let mut row = row.clone();
            Rc::make_mut(&mut row.cells).extend(columns.iter().map(|&column| (column.clone(), id.value.clone())));
            row
        };
        let singly = named.chunks(1).filter(|_| named.len() > 1);
        [&named[..]].into_iter().filter(|all| !all.is_empty()).chain(singly).map(adopted).collect()
    }
}
