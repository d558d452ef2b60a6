//! The rows that were seeded, as a plan refers to them: `users.alice.id`, `rows.pets.rex.id`, `rows.pets[2].id`.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::template::{descend, split_root};
use crate::db::Connection;
use crate::format::write_json_value;
use crate::recipe::Recipe;
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::{Role, Table};
use crate::{Error, Result};

/// A row, spelt as PostgREST returns it.
pub type Record = Map<String, Value>;

pub struct Seeded {
    pub blueprint: Arc<Blueprint>,
    /// By table, the names of its named rows.
    names: HashMap<usize, Vec<String>>,
    /// The true keys behind [`Schema::stand_ins`](crate::schema::Schema::stand_ins).
    true_keys: HashMap<String, String>,
}

impl Seeded {
    /// Only with a connection can the keys that migrations made at random be found.
    pub fn new(blueprint: Arc<Blueprint>, recipe: &Recipe, connection: Option<&Connection>) -> Result<Self> {
        let mut seeded = Self { blueprint, names: HashMap::new(), true_keys: HashMap::new() };
        for table in &recipe.tables {
            if let Some(index) = seeded.blueprint.schema.position(&table.name.value) {
                seeded.names.entry(index).or_default().extend(table.rows.iter().filter_map(|row| row.name.clone()));
            }
        }
        if let Some(index) = seeded.users().map(TableRows::index) {
            seeded
                .names
                .entry(index)
                .or_default()
                .extend(recipe.users.named.iter().map(|user| user.name.value.clone()));
        }
        for (stand_in, query) in &seeded.blueprint.schema.stand_ins {
            let key = connection.map(|connection| connection.value(&format!("select {query}"))).transpose()?.flatten();
            seeded.true_keys.extend(key.map(|key| (stand_in.clone(), key)));
        }
        Ok(seeded)
    }

    pub fn find_table(&self, id: &str) -> Option<TableRows<'_>> {
        self.blueprint.schema.position(id).map(|index| self.blueprint.table(index))
    }

    pub fn table(&self, id: &str) -> Result<TableRows<'_>> {
        let unknown = || Error::unknown("table", id, self.blueprint.schema.tables.iter().map(Table::id));
        self.find_table(id).ok_or_else(unknown)
    }

    pub fn users(&self) -> Option<TableRows<'_>> {
        let index = self.blueprint.schema.tables.iter().position(|table| table.role == Role::Users)?;
        Some(self.blueprint.table(index))
    }

    fn row_names(&self, rows: TableRows<'_>) -> impl Iterator<Item = &str> + use<'_> {
        self.names.get(&rows.index()).into_iter().flatten().map(String::as_str)
    }

    pub fn user_names(&self) -> impl Iterator<Item = &str> {
        self.users().into_iter().flat_map(|users| self.row_names(users))
    }

    /// Finds a user by name, as `users[2]`, or by email or id.
    pub fn find_user(&self, name: &str) -> Option<u64> {
        let users = self.users()?;
        let numbered = name.strip_prefix("users[").and_then(|rest| rest.strip_suffix(']')?.parse().ok());
        let by_login =
            || self.blueprint.users.iter().position(|user| user.id == name || user.email.eq_ignore_ascii_case(name));
        users.named(name).or(numbered.filter(|&number| number < users.len())).or_else(|| Some(by_login()? as u64))
    }

    pub fn user(&self, number: u64) -> Result<Record> {
        self.row(self.users().ok_or_else(no_users)?, number)
    }

    /// Whether this is a key that differs in every database, and so must not be written into a plan.
    pub fn is_random_key(&self, text: &str) -> bool {
        self.true_keys.values().any(|key| key == text)
    }

    pub fn row(&self, rows: TableRows<'_>, number: u64) -> Result<Record> {
        Ok(self.record(rows, rows.cursor().row(number)?))
    }

    pub fn record(&self, rows: TableRows<'_>, row: &Row) -> Record {
        let field = |&place: &usize| {
            let column = &rows.table().columns[place];
            let value = row.text(place).map(|cell| {
                let (cell, mut json) = (self.true_keys.get(cell).map_or(cell, String::as_str), Vec::new());
                write_json_value(cell.as_bytes(), &column.ty, &mut json);
                serde_json::from_slice(&json).unwrap_or_else(|_| json!(cell))
            });
            (column.name.clone(), value.unwrap_or_default())
        };
        let mut record: Record = rows.columns().iter().map(field).collect();
        if rows.table().role == Role::Users {
            let known = self.blueprint.users.iter().find(|user| record.get("id") == Some(&json!(user.id)));
            // Past the first hundred, users have no names, and so share one password.
            let user = known.or_else(|| self.blueprint.users.iter().rfind(|user| user.name.is_none()));
            record.extend(user.map(|user| ("password".to_owned(), json!(user.password))));
        }
        record
    }

    /// How a plan refers to a row: by its name if it has one.
    pub fn reference(&self, rows: TableRows<'_>, number: u64) -> String {
        let start =
            if rows.table().role == Role::Users { "users".to_owned() } else { format!("rows.{}", rows.table().id()) };
        match self.row_names(rows).find(|name| rows.named(name) == Some(number) && !name.contains(['.', '['])) {
            Some(name) => format!("{start}.{name}"),
            None => format!("{start}[{number}]"),
        }
    }

    /// The value of a reference that starts with `users` or `rows`.
    pub fn look_up(&self, reference: &str) -> Result<Value> {
        let (rows, rest) = match split_root(reference) {
            ("users", rest) => (self.users().ok_or_else(no_users)?, rest),
            (_, rest) => self.leading_table(rest.trim_start_matches('.'))?,
        };
        let (number, path) = self.leading_row(rows, rest)?;
        let record = self.row(rows, number)?;
        let columns: Vec<String> = record.keys().cloned().collect();
        let unknown = || Error::unknown("seeded column", path.trim_start_matches('.'), columns);
        descend(&Value::Object(record), path).cloned().ok_or_else(unknown)
    }

    /// A table's name may hold dots, so the longest that fits is taken.
    fn leading_table<'a>(&self, text: &'a str) -> Result<(TableRows<'_>, &'a str)> {
        let ends = text.rmatch_indices(['.', '[']).map(|(at, _)| at);
        let mut known = ends.filter(|&end| self.blueprint.schema.position(&text[..end]).is_some());
        let (name, rest) = known.next().map_or_else(|| split_root(text), |end| text.split_at(end));
        Ok((self.table(name)?, rest))
    }

    fn leading_row<'a>(&self, rows: TableRows<'_>, text: &'a str) -> Result<(u64, &'a str)> {
        let table = rows.table().id();
        if let Some((index, rest)) = text.strip_prefix('[').and_then(|text| text.split_once(']')) {
            let number = index.parse().ok().filter(|&number| number < rows.len());
            let missing = || Error::input(format!("{table} has no row {index}; it has {}, counted from 0", rows.len()));
            return Ok((number.ok_or_else(missing)?, rest));
        }
        let (name, rest) = split_root(text.trim_start_matches('.'));
        let what = if rows.table().role == Role::Users { "user".to_owned() } else { format!("row of {table}") };
        let unknown = || match self.row_names(rows).next() {
            Some(_) => Error::unknown(&what, name, self.row_names(rows)),
            None => {
                Error::unknown(&what, name, [""; 0]).help("name it in the seed file, or pick one by number with `[0]`")
            }
        };
        Ok((rows.named(name).ok_or_else(unknown)?, rest))
    }
}

fn no_users() -> Error {
    Error::input("this schema has no `auth.users`, so there are no users")
}
