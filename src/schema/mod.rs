//! The model of a schema: tables, types, keys and rules. Every source is read into it, and a snapshot is its JSON.
//!
//! Rules are kept as Postgres expression text, and values as Postgres writes them (ISO dates, UTC).

mod record;
mod spelling;
mod types;

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::json_schema::Graph;
pub use record::{Operation, Property, Record};
pub use types::{Domain, Field, Shape, Type};

/// A value in Postgres's text form, or NULL.
pub type Cell = Option<String>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, remote = "Self")]
pub struct Schema {
    pub dialect: Dialect,
    /// Sorted by name.
    pub tables: Vec<Table>,
    /// The user functions that rules call, directly or through each other.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub functions: Vec<Function>,
    /// The keys of `raw_user_meta_data` that sign-up triggers read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub signup_keys: Vec<String>,
    /// Migrations make some keys at random. Existing rows hold a fixed stand-in for each, unique in the schema, and
    /// this maps it to the scalar subquery that finds the true key in any database.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub stand_ins: BTreeMap<String, String>,
    /// The JSON Schemas of all [`Record`]s and [`Property`]s.
    #[serde(skip_serializing_if = "Graph::is_empty")]
    pub definitions: Arc<Graph>,
}

impl Serialize for Schema {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Schema {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut schema = Self::deserialize(deserializer)?;
        schema.link_definitions().map_err(serde::de::Error::custom)?;
        Ok(schema)
    }
}

impl Schema {
    /// Finds a table by its [`Table::id`], or by `public.name`.
    pub fn position(&self, id: &str) -> Option<usize> {
        let exact = self.tables.iter().position(|table| table.is_named(id));
        exact.or_else(|| {
            self.tables.iter().position(|table| id.strip_prefix("public.").is_some_and(|id| table.is_named(id)))
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    #[default]
    Postgres,
    Mysql,
    Sqlite,
    /// JSON Schema, OpenAPI and the like: records that belong to no database.
    Api,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Table {
    /// `public` for sources that have no schemas.
    pub schema: String,
    pub name: String,
    #[serde(skip_serializing_if = "is_default")]
    pub role: Role,
    pub columns: Vec<Column>,
    /// The primary key, unique constraints and unique indexes, in the order that the database tests them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uniques: Vec<Unique>,
    /// Includes those that stand on a partition only.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub foreign_keys: Vec<ForeignKey>,
    /// Sorted by name, which is the order that Postgres tests them in.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exclusions: Vec<Exclusion>,
    /// The expressions of ordinary indexes, and of generated columns that were seen to fail. They may have any value,
    /// but must not raise an error.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub indexed: Vec<Check>,
    /// For a partitioned table, the condition under which each leaf partition takes a row; `true` where all its
    /// siblings together take any row. An empty list means that no row can be stored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partitions: Option<Vec<Check>>,
    /// Whether inserting fires a trigger or a rewrite rule.
    #[serde(skip_serializing_if = "is_default")]
    pub has_triggers: bool,
    /// The rows that triggers add, directly or not, for each row inserted here.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub companions: Vec<Companion>,
    #[serde(skip_serializing_if = "is_default")]
    pub existing: Existing,
    /// Only in API schemas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record: Option<Record>,
}

impl Table {
    /// The name that users see: `schema.table`, or `table` in `public`.
    pub fn id(&self) -> String {
        table_id(&self.schema, &self.name)
    }

    fn is_named(&self, id: &str) -> bool {
        match self.schema.as_str() {
            "public" => self.name == id,
            schema => id.strip_prefix(schema).and_then(|rest| rest.strip_prefix('.')) == Some(&self.name),
        }
    }

    /// Quoted and qualified, for Postgres.
    pub fn sql_name(&self) -> String {
        format!("{}.{}", quote_name(&self.schema), quote_name(&self.name))
    }

    pub fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|candidate| candidate.name == column)
    }

    pub fn primary_key(&self) -> Option<&Unique> {
        self.uniques.iter().find(|unique| unique.primary)
    }
}

/// Whose table it is. Migration ledgers and extensions' tables are not in the model unless something refers to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    #[default]
    App,
    /// Supabase's `auth.users`.
    Users,
    /// Supabase's `auth.identities`.
    Identities,
    /// The platform's or an extension's, which gets rows only where an app table cannot do without them.
    Platform,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Column {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
    /// The type as its database spells it, qualified unless it is built in.
    pub sql_type: String,
    /// The column's own NOT NULL; see [`Column::is_required`].
    #[serde(skip_serializing_if = "is_default")]
    pub not_null: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default: Option<String>,
    /// The expression of a generated column, which is never written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generated: Option<String>,
    /// The sequence behind a serial or identity column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequence: Option<Sequence>,
    /// Only in API schemas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub property: Option<Property>,
}

impl Column {
    /// Whether NULL is refused, by the column or by a domain.
    pub fn is_required(&self) -> bool {
        self.not_null || self.ty.domains().any(|domain| domain.not_null)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sequence {
    /// Quoted and qualified. Empty where the counter has no name, as in MySQL.
    pub sql_name: String,
    /// What it gives next, after the migrations.
    pub next: i64,
    pub increment: i64,
    pub min: i64,
    pub max: i64,
    /// `GENERATED ALWAYS`: an insert needs `OVERRIDING SYSTEM VALUE`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub always: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Unique {
    pub name: String,
    pub parts: Vec<KeyPart>,
    #[serde(skip_serializing_if = "is_default")]
    pub primary: bool,
    /// The `WHERE` of a partial index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predicate: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub nulls_not_distinct: bool,
}

impl Unique {
    /// The parts that are plain columns.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            KeyPart::Column(name) => Some(name.as_str()),
            KeyPart::Expression { .. } => None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum KeyPart {
    Column(String),
    /// `columns` are those that the index reads, which matters where we cannot evaluate the expression.
    Expression {
        expression: String,
        columns: Vec<String>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ForeignKey {
    pub name: String,
    pub columns: Vec<String>,
    /// The parent's [`Table::id`].
    pub parent: String,
    pub parent_columns: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub deferrable: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub match_full: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Check {
    pub name: String,
    /// Without the word `CHECK`. In a domain, the value is `VALUE`.
    pub expression: String,
    /// The columns that it reads; none for a domain's. References that `accepted` holds for any parent are left out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    /// For a rule that we cannot evaluate or meet: values of `columns` (or of `VALUE`) that the database accepted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accepted: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Exclusion {
    pub name: String,
    /// Two rows conflict when every part's operator (`=`, `&&`, `<>`, ...) holds between them.
    pub parts: Vec<(KeyPart, String)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predicate: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Function {
    pub schema: String,
    pub name: String,
    pub arguments: Vec<Field>,
    pub returns: Type,
    /// `sql`, `plpgsql`, ...
    pub language: String,
    /// The source, or the `RETURN ...` or `BEGIN ATOMIC ...` of a standard body.
    pub body: String,
    pub strict: bool,
}

/// A row that triggers add to `table` whenever a source row is inserted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Companion {
    pub table: String,
    /// Columns that are left out get fresh values.
    pub values: IndexMap<String, Origin>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Constant(Cell),
    /// A column of the source row.
    Copied(String),
    /// An expression over the source row, such as `raw_user_meta_data ->> 'name'`.
    Computed(String),
    /// A column of another companion of the same source row, by its place in [`Table::companions`].
    Sibling {
        companion: usize,
        column: String,
    },
}

/// The rows that a table holds before seeding.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Existing {
    pub total: u64,
    /// In a stable order, a cell for each column. Where there are fewer than `total`, the table gets no new rows.
    pub rows: Vec<Vec<Cell>>,
    /// How many of `total` are not the migrations' own, but were found in the database being loaded. They come last.
    #[serde(skip)]
    pub live: u64,
    /// The table is to get no more rows, because a load has written it already.
    #[serde(skip)]
    pub is_closed: bool,
}

/// See [`Table::id`].
pub fn table_id(schema: &str, name: &str) -> String {
    if schema == "public" { name.to_owned() } else { format!("{schema}.{name}") }
}

/// A Postgres identifier, always quoted.
pub fn quote_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// A Postgres string literal, for `standard_conforming_strings = on`.
pub fn quote_text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
