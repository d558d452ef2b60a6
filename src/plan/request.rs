//! What can be asked of a database or its API, whichever runner carries it.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::columns::{Field, Order, Selection};
use super::json::{brief, text};

#[derive(Clone, Debug)]
pub enum Request {
    Rest(Box<Rest>),
    Sql(Vec<SqlStatement>),
    Function(FunctionCall),
    Storage(Storage),
}

/// A request that PostgREST answers.
#[derive(Clone, Debug)]
pub struct Rest {
    pub verb: Verb,
    /// A table, view or function: `name` or `schema.name`.
    pub target: String,
    /// What to read, or for a write what to return.
    pub columns: Option<Selection>,
    pub filters: Vec<Condition>,
    pub order: Vec<Order>,
    pub limit: Option<Value>,
    pub offset: Option<Value>,
    /// Asks for one object in place of a list.
    pub single: bool,
    /// Asks a read for the number of rows that match, whatever the limit.
    pub count: bool,
    /// The rows to write, or a function's arguments.
    pub body: Value,
    pub on_conflict: Vec<String>,
    pub ignore_duplicates: bool,
}

impl Rest {
    pub fn new(verb: Verb, target: &str) -> Self {
        let (columns, filters, order, limit, offset, on_conflict) = Default::default();
        let (single, count, ignore_duplicates) = Default::default();
        let (target, body) = (target.to_owned(), Value::Object(Map::new()));
        Self {
            verb,
            target,
            columns,
            filters,
            order,
            limit,
            offset,
            single,
            count,
            body,
            on_conflict,
            ignore_duplicates,
        }
    }

    /// A read of the rows that this update or delete aims at.
    pub fn rows_aimed_at(&self) -> Self {
        Self { filters: self.filters.clone(), limit: Some(1.into()), ..Self::new(Verb::Select, &self.target) }
    }

    pub fn method(&self) -> &'static str {
        match self.verb {
            Verb::Select => "GET",
            Verb::Insert | Verb::Upsert | Verb::Rpc => "POST",
            Verb::Update => "PATCH",
            Verb::Delete => "DELETE",
        }
    }

    /// The schema, unless it is the default one, and the name in it.
    pub fn split_target(&self) -> (Option<&str>, &str) {
        self.target.split_once('.').map_or((None, &self.target), |(schema, name)| (Some(schema), name))
    }

    /// Where PostgREST serves the target.
    pub fn path(&self) -> String {
        format!("{}/{}", if self.verb == Verb::Rpc { "/rpc" } else { "" }, self.split_target().1)
    }

    /// The names that the body gives values for, in the order of their first use.
    pub fn body_names(&self) -> Vec<&str> {
        let rows = self.body.as_array().map_or(std::slice::from_ref(&self.body), Vec::as_slice);
        let names = rows.iter().filter_map(Value::as_object).flat_map(Map::keys).map(String::as_str);
        names.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verb {
    Select,
    Insert,
    Update,
    Delete,
    Upsert,
    Rpc,
}

impl Verb {
    pub const ALL: [Self; 6] = [Self::Select, Self::Insert, Self::Update, Self::Delete, Self::Upsert, Self::Rpc];
    /// Those that grants and policies are given for.
    pub const COMMANDS: [Self; 4] = [Self::Select, Self::Insert, Self::Update, Self::Delete];

    pub fn name(self) -> &'static str {
        ["select", "insert", "update", "delete", "upsert", "rpc"][self as usize]
    }

    pub fn writes(self) -> bool {
        !matches!(self, Self::Select | Self::Rpc)
    }
}

#[derive(Clone, Debug)]
pub enum Condition {
    Compare(Comparison),
    Any(Vec<Condition>),
    All(Vec<Condition>),
}

#[derive(Clone, Debug)]
pub struct Comparison {
    /// `breeds.name` filters the embedded `breeds`.
    pub field: Field,
    pub negated: bool,
    pub operator: Operator,
    pub value: Value,
}

impl Comparison {
    /// A variable may turn out to be null, and nothing equals null.
    pub fn effective_operator(&self) -> (Operator, bool) {
        match self.operator {
            Operator::Eq if self.value.is_null() => (Operator::Is, self.negated),
            Operator::Neq if self.value.is_null() => (Operator::Is, !self.negated),
            operator => (operator, self.negated),
        }
    }
}

/// A value as Postgres reads it: a list is an array, unless it holds objects and so must be JSON.
pub fn operand(value: &Value) -> String {
    let element = |item: &Value| match item {
        Value::Null => "NULL".to_owned(),
        Value::Array(_) => operand(item),
        other => double_quoted(&text(other)),
    };
    match value {
        Value::Array(items) if !items.iter().any(Value::is_object) => {
            format!("{{{}}}", joined(items.iter().map(element), ","))
        }
        other => text(other).into_owned(),
    }
}

/// Text in the quotes that Postgres arrays and PostgREST lists both use.
pub fn double_quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Eq,
    Neq,
    Gt,
    Gte,
    Lt,
    Lte,
    Like,
    Ilike,
    Is,
    In,
    Contains,
    ContainedBy,
    Overlaps,
}

/// How an operator is written in a plan, in a PostgREST address, and in SQL.
pub struct Spelling {
    pub operator: Operator,
    pub plan: &'static str,
    pub http: &'static str,
    pub sql: &'static str,
}

impl Operator {
    pub const SPELLINGS: [Spelling; 13] = {
        const fn spelt(operator: Operator, plan: &'static str, http: &'static str, sql: &'static str) -> Spelling {
            Spelling { operator, plan, http, sql }
        }
        [
            spelt(Self::Eq, "eq", "eq", "="),
            spelt(Self::Neq, "neq", "neq", "<>"),
            spelt(Self::Gt, "gt", "gt", ">"),
            spelt(Self::Gte, "gte", "gte", ">="),
            spelt(Self::Lt, "lt", "lt", "<"),
            spelt(Self::Lte, "lte", "lte", "<="),
            spelt(Self::Like, "like", "like", "like"),
            spelt(Self::Ilike, "ilike", "ilike", "ilike"),
            spelt(Self::Is, "is", "is", "is"),
            spelt(Self::In, "in", "in", "= any"),
            spelt(Self::Contains, "contains", "cs", "@>"),
            spelt(Self::ContainedBy, "contained_by", "cd", "<@"),
            spelt(Self::Overlaps, "overlaps", "ov", "&&"),
        ]
    };

    pub fn spelling(self) -> &'static Spelling {
        &Self::SPELLINGS[self as usize]
    }
}

/// One statement of a `sql` request, with its variables taken out to be bound.
#[derive(Clone, Debug, PartialEq)]
pub struct SqlStatement {
    /// The text before, between and after the `values`.
    pub pieces: Vec<String>,
    pub values: Vec<Value>,
}

impl SqlStatement {
    /// The statement, with what `bind` gives in the place of each value.
    pub fn text(&self, mut bind: impl FnMut(&Value) -> String) -> String {
        let mut text = self.pieces[0].clone();
        for (value, piece) in self.values.iter().zip(&self.pieces[1..]) {
            text += &bind(value);
            text += piece;
        }
        text
    }
}

/// A call of an edge function.
#[derive(Clone, Debug)]
pub struct FunctionCall {
    pub name: String,
    pub method: String,
    pub headers: Value,
    pub body: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct Storage {
    pub action: StorageAction,
    pub bucket: Value,
    /// An object, a folder for `list`, or one or more objects for `remove`.
    pub path: Value,
}

#[derive(Clone, Debug)]
pub enum StorageAction {
    Upload { file: PathBuf, content_type: Option<String>, overwrite: bool },
    Download,
    List,
    Copy { to: Value },
    Move { to: Value },
    Remove,
}

impl StorageAction {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Upload { .. } => "upload",
            Self::Download => "download",
            Self::List => "list",
            Self::Copy { .. } => "copy",
            Self::Move { .. } => "move",
            Self::Remove => "remove",
        }
    }
}

impl Request {
    pub fn rest(&self) -> Option<&Rest> {
        match self {
            Self::Rest(rest) => Some(rest),
            _ => None,
        }
    }

    /// Every value that may hold a variable.
    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Rest(rest) => {
                let operands = rest.filters.iter_mut().flat_map(Condition::values_mut);
                operands.chain(&mut rest.limit).chain(&mut rest.offset).chain([&mut rest.body]).collect()
            }
            Self::Sql(statements) => statements.iter_mut().flat_map(|statement| &mut statement.values).collect(),
            Self::Function(call) => call.body.iter_mut().chain([&mut call.headers]).collect(),
            Self::Storage(Storage {
                action: StorageAction::Copy { to } | StorageAction::Move { to },
                bucket,
                path,
            }) => {
                vec![bucket, path, to]
            }
            Self::Storage(Storage { bucket, path, .. }) => vec![bucket, path],
        }
    }
}

impl From<Rest> for Request {
    fn from(rest: Rest) -> Self {
        Self::Rest(Box::new(rest))
    }
}

impl Condition {
    fn values_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Self::Compare(comparison) => vec![&mut comparison.value],
            Self::Any(parts) | Self::All(parts) => parts.iter_mut().flat_map(Self::values_mut).collect(),
        }
    }

    /// The embedded tables that lead to what is compared. The parts of one condition all share them.
    pub fn embeds(&self) -> &[String] {
        match self {
            Self::Compare(comparison) => &comparison.field.embeds,
            Self::Any(parts) | Self::All(parts) => parts.first().map_or(&[], Self::embeds),
        }
    }
}

pub fn joined<T: fmt::Display>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

/// The request in one line, for reports. Headers are left out, since they carry keys.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rest(rest) => rest.fmt(f),
            Self::Sql(statements) => {
                let text = joined(statements.iter().map(|statement| statement.text(brief)), "; ");
                f.write_str(&joined(text.split_whitespace(), " "))
            }
            Self::Function(call) => write!(f, "{} function {}", call.method, call.name),
            Self::Storage(storage) => {
                write!(f, "{} {}/{}", storage.action.name(), text(&storage.bucket), text(&storage.path))
            }
        }
    }
}

impl fmt::Display for Rest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.verb, &self.columns) {
            (Verb::Select, Some(columns)) => write!(f, "select {columns} from {}", self.target)?,
            (Verb::Select | Verb::Delete, _) => write!(f, "{} {}", self.verb.name(), self.target)?,
            (verb, _) => write!(f, "{} {} {}", verb.name(), self.target, brief(&self.body))?,
        }
        if !self.filters.is_empty() {
            write!(f, " where {}", joined(&self.filters, " and "))?;
        }
        match &self.columns {
            Some(columns) if self.verb.writes() => write!(f, " returning {columns}"),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Compare(Comparison { field, negated, operator, value }) => {
                let not = if *negated { "not " } else { "" };
                let embeds: String = field.embeds.iter().map(|embed| format!("{embed}.")).collect();
                write!(f, "{not}{embeds}{field} {} {}", operator.spelling().sql, brief(value))
            }
            Self::Any(parts) => write!(f, "({})", joined(parts, " or ")),
            Self::All(parts) => write!(f, "({})", joined(parts, " and ")),
        }
    }
}
