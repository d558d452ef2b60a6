//! The target as it is now. The schema says what to write; this says what the role may do, and what must be verified.

use serde::Deserialize;

use crate::db::Connection;
use crate::schema::{Table, quote_name, table_id};
use crate::{Error, Result};

/// A table's number in this database. A partition goes by that of its root.
pub type Oid = u32;

#[derive(Deserialize)]
pub struct Catalog {
    pub role: String,
    /// Sorted by schema and name.
    pub tables: Vec<Relation>,
    pub foreign_keys: Vec<Reference>,
    pub deferrable_keys: Vec<DeferrableKey>,
    /// Those that fire in an ordinary session, and rewrite rules with them.
    pub triggers: Vec<Trigger>,
    pub sequences: Vec<Counter>,
    pub initially_deferred: Vec<String>,
}

#[derive(Deserialize)]
pub struct Relation {
    pub oid: Oid,
    pub schema: String,
    pub name: String,
    pub is_ours: bool,
    pub is_partitioned: bool,
    pub is_extensions: bool,
    pub may_read: bool,
    pub may_lock: bool,
    /// Whether row-level security applies to this role.
    pub has_policies: bool,
    pub columns: Vec<Attribute>,
}

#[derive(Deserialize)]
pub struct Attribute {
    pub name: String,
    pub sql_type: String,
    pub needs_value: bool,
    pub is_generated: bool,
}

#[derive(Deserialize)]
pub struct Reference {
    pub name: String,
    pub schema: String,
    pub child: Oid,
    pub parent: Oid,
    pub is_ours: bool,
    pub sql_table: String,
    /// What to select from, for each side.
    pub child_rows: String,
    pub parent_rows: String,
    pub columns: Vec<String>,
    pub parent_columns: Vec<String>,
    pub operators: Vec<String>,
    pub match_full: bool,
    pub is_deferrable: bool,
}

#[derive(Deserialize)]
pub struct DeferrableKey {
    pub name: String,
    pub table: Oid,
    pub rows: String,
    pub predicate: String,
    pub parts: Vec<String>,
    pub operators: Vec<String>,
}

#[derive(Deserialize)]
pub struct Trigger {
    /// `trigger` or `rule`.
    pub kind: String,
    pub name: String,
    pub table: Oid,
    pub sql_table: String,
    pub is_ours: bool,
    pub on_insert: bool,
    pub on_delete: bool,
}

#[derive(Deserialize)]
pub struct Counter {
    pub schema: String,
    pub name: String,
    pub start: i64,
    pub increment: i64,
    pub is_ours: bool,
    pub may_read: bool,
    pub may_set: bool,
    pub may_draw: bool,
}

impl Catalog {
    pub fn read(db: &Connection) -> Result<Self> {
        let json = db.value(include_str!("catalog.sql"))?.unwrap_or_default();
        serde_json::from_str(&json).map_err(|error| Error::database(format!("cannot read the catalog: {error}")))
    }

    pub fn named(&self, schema: &str, name: &str) -> Option<&Relation> {
        let place = self.tables.binary_search_by(|table| (&*table.schema, &*table.name).cmp(&(schema, name)));
        // The order is by the server's encoding, which need not be UTF-8.
        let search = || self.tables.iter().find(|table| table.schema == schema && table.name == name);
        place.ok().map(|place| &self.tables[place]).or_else(search)
    }

    pub fn find(&self, table: &Table) -> Option<&Relation> {
        self.named(&table.schema, &table.name)
    }

    /// Like [`Self::find`], for a table that is to be written.
    pub fn require(&self, table: &Table) -> Result<&Relation> {
        self.find(table).ok_or_else(|| Error::database(format!("the database has no table {}", table.id())))
    }

    pub fn table(&self, oid: Oid) -> &Relation {
        self.tables.iter().find(|table| table.oid == oid).expect("the catalog is read in one statement")
    }

    pub fn sequence(&self, sql_name: &str) -> Option<&Counter> {
        let bare = sql_name.replace('"', "");
        self.sequences.iter().find(|it| format!("{}.{}", it.schema, it.name).replace('"', "") == bare)
    }
}

impl Relation {
    /// The name that users see.
    pub fn id(&self) -> String {
        table_id(&self.schema, &self.name)
    }

    pub fn sql_name(&self) -> String {
        format!("{}.{}", quote_name(&self.schema), quote_name(&self.name))
    }

    /// Its own rows and its partitions', and not those of tables that inherit from it.
    pub fn rows(&self) -> String {
        if self.is_partitioned { self.sql_name() } else { format!("only {}", self.sql_name()) }
    }

    pub fn column(&self, name: &str) -> Option<&Attribute> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn sees_every_row(&self) -> bool {
        self.may_read && !self.has_policies
    }
}

impl Counter {
    pub fn sql_name(&self) -> String {
        format!("{}.{}", quote_name(&self.schema), quote_name(&self.name))
    }
}

/// `"a", "b"`.
pub fn name_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    names.into_iter().map(|name| quote_name(name.as_ref())).collect::<Vec<_>>().join(", ")
}
