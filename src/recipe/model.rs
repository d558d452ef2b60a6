//! What a seed file and the flags ask for, after `extends`, profiles and fixtures have been folded in.
//!
//! Names of tables and columns are checked later, against the schema, which is why they keep their places.

use crate::error::{Place, Placed};

pub type Name = Placed<String>;

#[derive(Clone, Debug)]
pub struct Recipe {
    /// A number is kept as its decimal text.
    pub seed: String,
    /// Microseconds since 1970.
    pub now: i64,
    pub locale: Option<Name>,
    /// Rows for each table that sets no count of its own.
    pub count: u64,
    /// Starts every generated text value that is unique, so that the rows of several runs can share a database.
    pub prefix: Option<String>,
    pub users: Users,
    /// Rules for every column whose name matches: `email`, `*_url` or `orders.*_at`. The last match wins, and a
    /// table's own setting beats them all.
    pub columns: Vec<(Name, ColumnRule)>,
    pub tables: Vec<TableRecipe>,
}

impl Default for Recipe {
    fn default() -> Self {
        const START_OF_2026: i64 = 1_767_225_600_000_000;
        Self {
            seed: "42".into(),
            now: START_OF_2026,
            locale: None,
            count: 10,
            prefix: None,
            users: Users::default(),
            columns: Vec::new(),
            tables: Vec::new(),
        }
    }
}

pub const DEFAULT_PASSWORD: &str = "password123";

#[derive(Clone, Debug, Default)]
pub struct Users {
    /// Includes the named ones.
    pub count: Option<Placed<u64>>,
    pub password: Option<String>,
    pub named: Vec<NamedUser>,
}

#[derive(Clone, Debug)]
pub struct NamedUser {
    pub name: Name,
    pub id: Option<Placed<String>>,
    pub email: Option<Placed<String>>,
    pub password: Option<String>,
    pub app_metadata: serde_json::Map<String, serde_json::Value>,
    pub user_metadata: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug)]
pub struct TableRecipe {
    pub name: Name,
    /// Includes the given rows. A table with fixtures and no count gets no other rows.
    pub count: Option<Placed<u64>>,
    pub per: Option<Per>,
    pub columns: Vec<(Name, ColumnRule)>,
    /// Column sets that must be unique although the schema does not say so.
    pub unique: Vec<Vec<Name>>,
    pub traits: Vec<(Name, Vec<(Name, ColumnRule)>)>,
    /// Named rows, then fixtures.
    pub rows: Vec<GivenRow>,
    pub has_fixtures: bool,
}

impl TableRecipe {
    pub fn new(name: Name) -> Self {
        let (columns, unique, traits, rows) = Default::default();
        Self { name, count: None, per: None, columns, unique, traits, rows, has_fixtures: false }
    }
}

/// From `min` to `max` rows for each parent that `column` refers to.
#[derive(Clone, Debug)]
pub struct Per {
    pub column: Name,
    pub min: u64,
    pub max: u64,
}

/// A row that the user wrote. Columns that are left out are generated.
#[derive(Clone, Debug, Default)]
pub struct GivenRow {
    pub name: Option<String>,
    pub place: Option<Place>,
    pub traits: Vec<Name>,
    /// Column names are shared between the rows of a fixture.
    pub values: Vec<(std::sync::Arc<Name>, Literal)>,
    /// How its file writes dates and numbers, for [`cell_text`](super::cell_text).
    pub spelling: super::Spelling,
}

/// A value as the user wrote it. What it means depends on the column's type.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Null,
    /// A scalar exactly as typed: `no`, `007` and `1.10` stay so.
    Text(String),
    /// A list or a map, for an array, composite, hstore or JSON column. The box halves the size of every fixture cell.
    Json(Box<serde_json::Value>),
    /// Text with `{{users.alice.id}}` or `{{rows.pets.rex.id}}` in it.
    Template(Vec<Piece>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(String),
    User { name: String, column: String },
    Named { table: String, name: String, column: String },
    Nth { table: String, index: u64, column: String },
}

#[derive(Clone, Debug, Default)]
pub struct ColumnRule {
    pub place: Option<Place>,
    pub source: Option<Source>,
    /// Both ends included. Narrows a generator or a distribution, and alone asks for an even spread.
    pub range: Option<(Literal, Literal)>,
    pub nulls: Option<f64>,
    pub unique: bool,
}

#[derive(Clone, Debug)]
pub enum Source {
    Value(Literal),
    /// Choices with their weights.
    OneOf(Vec<(Literal, f64)>),
    /// A regular expression that the whole value matches.
    Pattern(String),
    Generator(Name),
    Expression(String),
    Normal {
        mean: Literal,
        deviation: Literal,
    },
    Zipf {
        exponent: f64,
    },
    /// For text, `format` holds `{n}` or, padded with zeros, `{n:4}`. For times, `step` is an interval.
    Sequence {
        start: Option<Literal>,
        step: Option<Literal>,
        format: Option<String>,
    },
    /// JSON like this, in which a string such as `"{{email}}"` names a generator.
    Json(serde_json::Value),
    /// A relation that the schema does not declare: `table` or `table.column`.
    References(Name),
}
