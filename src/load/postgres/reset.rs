//! Empties the seeded tables, and no others.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Oid, Reference, name_list};
use super::inspect::LOCATOR;
use super::session::set_local;
use crate::Result;
use crate::db::Connection;
use crate::load::reset_would_reach;
use crate::load::survey::Survey;
use crate::schema::quote_text;

/// For each table, the condition that the rows to delete meet.
pub struct Deletion(BTreeMap<Oid, String>);

impl Deletion {
    pub fn of_everything(tables: impl IntoIterator<Item = Oid>) -> Self {
        Self(tables.into_iter().map(|table| (table, "true".to_owned())).collect())
    }

    pub fn for_reset(survey: &Survey, catalog: &Catalog) -> Result<Self> {
        let mut deletion = Self(BTreeMap::new());
        for reset in &survey.resets {
            let kept: Vec<String> = reset.kept.iter().map(|locator| quote_text(locator)).collect();
            let condition =
                if kept.is_empty() { "true".into() } else { format!("{LOCATOR} not in ({})", kept.join(", ")) };
            deletion.0.insert(catalog.require(&survey.schema.tables[reset.table])?.oid, condition);
        }
        deletion.include_sessions(catalog);
        Ok(deletion)
    }

    pub fn tables(&self) -> impl Iterator<Item = Oid> {
        self.0.keys().copied()
    }

    /// Sessions, tokens and factors are part of a user. Otherwise one sign-in would block every later reset.
    fn include_sessions(&mut self, catalog: &Catalog) {
        let within_auth = |key: &&Reference| key.schema == "auth" && catalog.table(key.parent).schema == "auth";
        let keys: Vec<&Reference> = catalog.foreign_keys.iter().filter(within_auth).collect();
        while let Some(key) =
            keys.iter().find(|key| self.0.contains_key(&key.parent) && !self.0.contains_key(&key.child))
        {
            self.0.insert(key.child, self.refers_to_deleted_row(key));
        }
    }

    fn refers_to_deleted_row(&self, key: &Reference) -> String {
        let (columns, parent_columns) = (name_list(&key.columns), name_list(&key.parent_columns));
        format!("({columns}) in (select {parent_columns} from {} where {})", key.parent_rows, self.0[&key.parent])
    }

    /// Fails if a row that stays refers to one that goes.
    pub fn check_reach(&self, db: &Connection, catalog: &Catalog) -> Result<()> {
        let mut reached = Vec::new();
        for key in catalog.foreign_keys.iter().filter(|key| self.0.contains_key(&key.parent)) {
            let (child, goes) = (catalog.table(key.child), self.0.get(&key.child).map_or("false", String::as_str));
            if goes == "true" {
                continue;
            }
            let (rows, refers) = (&key.child_rows, self.refers_to_deleted_row(key));
            if !db
                .query(&format!("select from {rows} where ({goes}) is not true and {refers} limit 1"))?
                .rows
                .is_empty()
            {
                reached.push((child.id(), catalog.table(key.parent).id()));
            }
        }
        reset_would_reach(reached)
    }

    /// One statement does it, so that foreign keys, if they are being checked, see the end result.
    pub fn run(&self, db: &Connection, catalog: &Catalog) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let delete = |(table, condition): (&Oid, &String)| {
            format!("table_{table} as (delete from {} where {condition})", catalog.table(*table).rows())
        };
        let deletes: Vec<String> = self.0.iter().map(delete).collect();
        // Supabase Storage refuses any other delete from its tables.
        let restore = set_local(db, [("storage.allow_delete_query", "true")])?;
        Ok(db.execute(&format!("with {} select; {restore}", deletes.join(",\n")))?)
    }
}
