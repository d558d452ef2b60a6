//! Turns a request into the statement that PostgREST would run for it.
//!
//! Every statement that answers gives one row: the data as JSON, the number of rows, and the number that matched.

use serde_json::Value;

use super::read::Scope;
use crate::plan::catalog::{Catalog, Function, Relation, Returns};
use crate::plan::columns::{Item, Selection};
use crate::plan::json::text;
use crate::plan::request::{Rest, Verb, joined};
use crate::plan::response::{ApiError, Response};
use crate::schema::{quote_name, quote_text};

/// The most rows that Supabase's API returns, unless a project changes it.
const MAX_ROWS: u64 = 1000;
/// Counts the rows that an upsert updated, since Postgres does not tell them from those it inserted.
pub const MERGED_SETTING: &str = "seed.merged";

/// The error that PostgREST gives before it reaches the database.
pub type Rejection = Box<Response>;

pub fn rejection(status: u16, code: &str, message: String) -> Rejection {
    Box::new(Response::failure(status, ApiError::new(code, message)))
}

/// Where the values of a statement go.
pub enum Binder {
    Parameters(Vec<Option<String>>),
    /// For a file that stands alone.
    Literals,
}

impl Binder {
    /// Either way the value has no type until Postgres infers one.
    pub fn bind(&mut self, value: Option<&str>) -> String {
        match self {
            Self::Parameters(values) => {
                values.push(value.map(str::to_owned));
                format!("${}", values.len())
            }
            Self::Literals => value.map_or_else(|| "null".to_owned(), quote_text),
        }
    }

    pub fn bind_json(&mut self, value: &Value) -> String {
        self.bind(Some(&*text(value)).filter(|_| !value.is_null()))
    }
}

pub struct Statement {
    pub sql: String,
    pub shape: Shape,
    pub is_read_only: bool,
    /// The schema that leads the search path.
    pub schema: Option<String>,
}

/// What a statement's answer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    List,
    /// A list whose only item is the data.
    One,
    /// A number of changed rows, and no data.
    Count,
    /// A row that says nothing.
    Void,
    /// No row at all.
    Silent,
}

pub struct Builder<'a> {
    pub catalog: &'a Catalog,
    pub rest: &'a Rest,
    pub binder: &'a mut Binder,
}

impl<'a> Builder<'a> {
    pub fn statement(mut self) -> Result<Statement, Rejection> {
        if self.rest.verb == Verb::Rpc {
            return self.call();
        }
        let missing = format!("Could not find the table '{}' in the schema cache", self.rest.target);
        let relation = self.catalog.relation(&self.rest.target).ok_or_else(|| rejection(404, "PGRST205", missing))?;
        let scope = Scope::top(Some(relation), &relation.id.1);
        let (sql, shape) = match (self.rest.verb, &self.rest.columns) {
            (Verb::Select, _) => (self.read(&scope, &relation.id.sql(), "to_json(page.*)")?, Shape::List),
            (_, None) => {
                let write = self.write(relation, &scope)?;
                (
                    format!("with changed as ({write} returning 1) select null, count(*), null from changed"),
                    Shape::Count,
                )
            }
            (_, Some(columns)) => {
                let (write, returned) = (self.write(relation, &scope)?, self.returned(&scope, columns)?);
                let read = self.read(&scope, "changed", "to_json(page.*)")?;
                (format!("with changed as ({write} returning {returned}) {read}"), Shape::List)
            }
        };
        Ok(Statement { sql, shape, is_read_only: !self.rest.verb.writes(), schema: Some(relation.id.0.clone()) })
    }

    fn read(&mut self, scope: &Scope<'a>, source: &str, item: &str) -> Result<String, Rejection> {
        let (rest, all) = (self.rest, Selection::all());
        // A write has used its filters already, and may have changed what they look at.
        let filters = if rest.verb.writes() { Vec::new() } else { self.conditions(scope) };
        let rows = self.select(scope, rest.columns.as_ref().unwrap_or(&all), source, filters)?;
        let limit = whole_number(rest.limit.as_ref(), "limit")?;
        let limit = if rest.verb.writes() { limit } else { Some(limit.map_or(MAX_ROWS, |limit| limit.min(MAX_ROWS))) };
        let limit = limit.map_or_else(String::new, |limit| format!(" limit {limit}"));
        let offset = whole_number(rest.offset.as_ref(), "offset")?.map_or_else(String::new, |n| format!(" offset {n}"));
        let total = match rest.verb.writes() {
            true => "(select count(*) from changed)".to_owned(),
            false if rest.count => format!("(select count(*) from ({rows}) matched)"),
            false => "null".to_owned(),
        };
        Ok(format!("select coalesce(json_agg({item}), '[]'), count(*), {total} from ({rows}{limit}{offset}) page"))
    }

    fn write(&mut self, relation: &'a Relation, scope: &Scope<'a>) -> Result<String, Rejection> {
        let table = relation.id.sql();
        if self.rest.verb == Verb::Delete {
            return Ok(format!("delete from {table}{}", where_clause(&self.conditions(scope))));
        }
        let names = self.rest.body_names();
        let body = self.body(relation, &names)?;
        let names: Vec<String> = names.into_iter().map(quote_name).collect();
        let assignments = |from: &str| joined(names.iter().map(|name| format!("{name} = {from}.{name}")), ", ");
        if self.rest.verb == Verb::Update {
            let filter = where_clause(&self.conditions(scope));
            return Ok(format!("update {table} set {} from {body}{filter}", assignments("request_body")));
        }
        let insert = match names.join(", ") {
            list if list.is_empty() => format!("insert into {table} select from {body}"),
            list => format!("insert into {table} ({list}) select {list} from {body}"),
        };
        let key = if self.rest.on_conflict.is_empty() { &relation.primary_key } else { &self.rest.on_conflict };
        let key = joined(key.iter().map(|column| quote_name(column)), ", ");
        Ok(if self.rest.verb == Verb::Insert || key.is_empty() {
            insert
        } else if self.rest.ignore_duplicates || names.is_empty() {
            format!("{insert} on conflict ({key}) do nothing")
        } else {
            let more = format!("(current_setting('{MERGED_SETTING}')::int + 1)::text");
            let counted = format!("set_config('{MERGED_SETTING}', {more}, true) <> ''");
            format!("{insert} on conflict ({key}) do update set {} where {counted}", assignments("excluded"))
        })
    }

    /// The rows to write, as a table of the columns' own types.
    fn body(&mut self, relation: &Relation, names: &[&str]) -> Result<String, Rejection> {
        let typed = |name: &&str| {
            let missing = || format!("Could not find the '{name}' column of '{}' in the schema cache", relation.id.1);
            let column = relation.column(name).ok_or_else(|| rejection(400, "PGRST204", missing()))?;
            Ok(format!("{} {}", quote_name(name), column.sql_type))
        };
        let columns = names.iter().map(typed).collect::<Result<Vec<_>, Rejection>>()?;
        Ok(self.record_set(&columns))
    }

    fn record_set(&mut self, columns: &[String]) -> String {
        let body = &self.rest.body;
        let rows = self.binder.bind(Some(&if body.is_array() { body.to_string() } else { format!("[{body}]") }));
        match columns {
            [] => format!("json_array_elements({rows}) request_body"),
            _ => format!("json_to_recordset({rows}) request_body ({})", columns.join(", ")),
        }
    }

    /// Only the columns that are needed, since a role may be granted only some.
    fn returned(&self, scope: &Scope<'a>, selection: &Selection) -> Result<String, Rejection> {
        let mut columns = indexmap::IndexSet::new();
        for item in &selection.0 {
            match item {
                Item::All => return Ok(format!("{}.*", scope.alias)),
                Item::Column { field, .. } => columns.extend([field.column.clone()]),
                Item::Embed(embed) => columns.extend(self.link(scope, embed)?.pairs.into_iter().map(|(own, _)| own)),
            }
        }
        let ordered = self.rest.order.iter().filter(|order| order.field.embeds.is_empty());
        columns.extend(ordered.map(|order| order.field.column.clone()));
        Ok(joined(columns.iter().map(|column| format!("{}.{}", scope.alias, quote_name(column))), ", "))
    }

    fn call(mut self) -> Result<Statement, Rejection> {
        let names = self.rest.body_names();
        let function = self.overload(&names)?;
        let given = || function.arguments.iter().filter(|argument| names.contains(&argument.name.as_str()));
        let (from, passed) = if takes_whole_body(function) {
            let body = self.binder.bind(Some(&self.rest.body.to_string()));
            ("(select) request_body".to_owned(), format!("{body}::{}", function.arguments[0].sql_type))
        } else {
            let columns: Vec<_> =
                given().map(|given| format!("{} {}", quote_name(&given.name), given.sql_type)).collect();
            let passed = given().map(|given| {
                let (variadic, name) = (if given.is_variadic { "variadic " } else { "" }, quote_name(&given.name));
                format!("{variadic}{name} := request_body.{name}")
            });
            (self.record_set(&columns), joined(passed, ", "))
        };
        let call = format!("{}({passed})", function.id.sql());
        let (called, item) = match function.returns {
            Returns::Row => (format!("select result.* from {from}, lateral {call} result"), "to_json(page.*)"),
            _ => (format!("select {call} as value from {from}"), "to_json(page.value)"),
        };
        let relation = function.returns_table.as_ref().and_then(|table| self.catalog.get(table));
        let read = self.read(&Scope::top(relation, "called"), "called", item)?;
        let shape = match function.returns {
            Returns::Nothing => Shape::Void,
            _ if function.returns_set => Shape::List,
            _ => Shape::One,
        };
        let (sql, schema) = (format!("with called as ({called}) {read}"), Some(function.id.0.clone()));
        Ok(Statement { sql, shape, is_read_only: !function.is_volatile, schema })
    }

    /// Overloads are told apart by the names of their arguments.
    fn overload(&self, names: &[&str]) -> Result<&'a Function, Rejection> {
        let fits = |function: &&Function| {
            let is_known = |name: &&str| function.arguments.iter().any(|argument| argument.name == *name);
            let mut required = function.arguments.iter().filter(|argument| !argument.is_optional);
            names.iter().all(is_known) && required.all(|argument| names.contains(&argument.name.as_str()))
        };
        let overloads = || self.catalog.overloads(&self.rest.target);
        let called = format!("{}({})", self.rest.target, names.join(", "));
        let missing =
            || rejection(404, "PGRST202", format!("Could not find the function {called} in the schema cache"));
        match overloads().filter(fits).collect::<Vec<_>>()[..] {
            [] => overloads().find(|function| takes_whole_body(function)).ok_or_else(missing),
            [function] => Ok(function),
            _ => Err(rejection(300, "PGRST203", format!("Could not choose the best candidate function for {called}"))),
        }
    }
}

fn takes_whole_body(function: &Function) -> bool {
    matches!(&function.arguments[..], [only] if only.name.is_empty() && matches!(&*only.sql_type, "json" | "jsonb"))
}

fn whole_number(value: Option<&Value>, what: &str) -> Result<Option<u64>, Rejection> {
    let invalid = |value| rejection(400, "PGRST100", format!("the {what} {value} is not a whole number"));
    value.map(|value| text(value).parse().map_err(|_| invalid(value))).transpose()
}

pub fn where_clause(conditions: &[String]) -> String {
    if conditions.is_empty() { String::new() } else { format!(" where {}", conditions.join(" and ")) }
}
