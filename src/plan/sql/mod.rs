//! Runs requests over SQL as PostgREST would, inside one transaction that is never committed.

mod read;
pub mod script;
mod sequences;
mod statement;
pub mod status;

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;

pub use statement::{Binder, Rejection, Statement};

use super::catalog::{AUTHENTICATED, Catalog};
use super::identity::Identity;
use super::request::{Request, Rest, Verb, joined};
use super::response::Response;
use super::runner::{Control, Runner};
use crate::db::{Connection, DbError};
use crate::schema::quote_name;
use crate::{Error, Result};
use statement::{Builder, MERGED_SETTING};
use status::Answer;

/// PostgREST commits, which is when deferred constraints are checked. The savepoint leaves them deferred afterwards.
const CHECK_DEFERRED: &str = "savepoint deferred; set constraints all immediate; rollback to deferred";

/// Between requests two savepoints stand: `start`, at the seeded rows, and `request`, after what has been kept since.
pub struct SqlRunner {
    connection: Connection,
    catalog: Arc<Catalog>,
    restore_sequences: String,
    /// Takes back the connection's own login, which a request may have changed.
    restore_login: String,
    has_deferrable_constraints: bool,
    /// Whether anything may have changed since the savepoint `start`.
    is_dirty: Cell<bool>,
}

impl SqlRunner {
    /// Takes a connection whose open transaction holds the seeded rows.
    pub fn new(connection: Connection) -> Result<Self> {
        connection
            .execute("set local timezone = 'UTC'; set local standard_conforming_strings = on; set local jit = off")?;
        let catalog = Arc::new(Catalog::read(&connection)?);
        let restore_sequences = sequences::hold(&connection)?;
        let deferrable = connection.value("select oid from pg_constraint where condeferrable limit 1")?;
        let own_login = quote_name(&connection.value("select session_user")?.unwrap_or_default());
        let restore_login = format!("set local session authorization {own_login}");
        if catalog.login_for(AUTHENTICATED).is_some() {
            // A Postgres in single-user mode starts without this setting, and a rollback needs one to go back to.
            connection.execute(&restore_login)?;
        }
        connection.execute("savepoint start; savepoint request")?;
        Ok(Self {
            connection,
            catalog,
            restore_sequences,
            restore_login,
            has_deferrable_constraints: deferrable.is_some(),
            is_dirty: false.into(),
        })
    }

    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    /// Runs `work` against a database that `change` has altered, and then undoes the change.
    pub fn with_change<T>(&self, change: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.restore()?;
        // The newer savepoint hides the older one of the same name.
        if let Err(error) = self.connection.execute(&format!("{change}; savepoint start; savepoint request")) {
            self.connection.execute("rollback to start; savepoint request")?;
            return Err(error.into());
        }
        let outcome = work();
        self.restore()?;
        self.connection.execute("rollback to start; release start; rollback to start; savepoint request")?;
        outcome
    }

    fn perform(&self, who: &Identity, request: &Request, limit: Duration, may_keep: bool) -> Result<Response> {
        let statements = match statements(&self.catalog, request, || Binder::Parameters(Vec::new())) {
            Ok(statements) => statements,
            Err(rejection) => return Ok(*rejection),
        };
        let writes = statements.iter().any(|(statement, _)| !statement.is_read_only);
        self.is_dirty.set(self.is_dirty.get() || writes);
        self.apply(&settings(&self.catalog, who, request, &statements[0].0), limit)
            .map_err(|error| about_role(who, error))?;
        let response = match self.answer(request.rest(), &statements, writes) {
            Ok(response) => response,
            Err(error) if error.is_fatal => return Err(error.into()),
            Err(error) => status::refused(&error, who.role.as_deref()),
        };
        let keeps = may_keep && writes && response.error.is_none();
        let more = match who.role.as_ref().and_then(|role| self.catalog.login_for(role)) {
            Some(_) => &self.restore_login,
            None if who.is_arranging => "reset session_replication_role",
            None => "",
        };
        let keep = format!("release request; reset role; reset statement_timeout; {more}; savepoint request");
        self.connection.execute(if keeps { &keep } else { "rollback to request" })?;
        Ok(response)
    }

    fn apply(&self, settings: &[(String, String)], limit: Duration) -> Result<(), DbError> {
        let limit = [("statement_timeout".to_owned(), limit.as_millis().max(1).to_string())];
        let settings = || limit.iter().chain(settings);
        let calls = (0..settings().count()).map(|n| format!("set_config(${}, ${}, true)", 2 * n + 1, 2 * n + 2));
        let values: Vec<_> = settings().flat_map(|(name, value)| [Some(name.as_str()), Some(value.as_str())]).collect();
        self.connection.query_with(&format!("select {}", joined(calls, ", ")), &values)?;
        Ok(())
    }

    fn answer(
        &self,
        rest: Option<&Rest>,
        statements: &[(Statement, Binder)],
        writes: bool,
    ) -> Result<Response, DbError> {
        let mut response = Response::default();
        for (statement, binder) in statements {
            let values = if let Binder::Parameters(values) = binder { &values[..] } else { &[] };
            let values: Vec<_> = values.iter().map(Option::as_deref).collect();
            let mut answer = Answer::default();
            if let Some([list, rows, total]) =
                self.connection.query_with(&statement.sql, &values)?.rows.first().map(|row| &row[..])
            {
                let number = |cell: &Option<String>| cell.as_ref()?.parse().ok();
                answer.list = list.as_ref().and_then(|list| serde_json::from_str(list).ok()).unwrap_or_default();
                (answer.rows, answer.total) = (number(rows).unwrap_or(0), number(total));
            }
            if rest.is_some_and(|rest| rest.verb == Verb::Upsert) {
                let merged = self.connection.value(&format!("show {MERGED_SETTING}"))?;
                answer.merged = merged.and_then(|merged| merged.parse().ok()).unwrap_or(0);
            }
            response = status::answered(rest, statement.shape, answer);
        }
        if writes && (self.has_deferrable_constraints || rest.is_none()) {
            self.connection.execute(CHECK_DEFERRED)?;
        }
        Ok(response)
    }
}

impl Runner for SqlRunner {
    fn obstacle(&self, _: &Identity, request: &Request) -> Option<String> {
        matches!(request, Request::Function(_) | Request::Storage(_))
            .then(|| "storage and edge functions need the API; run with --url".to_owned())
    }

    fn send(&self, who: &Identity, request: &Request, limit: Duration) -> Result<Response> {
        self.perform(who, request, limit, true)
    }

    fn control(&self, who: &Identity, request: &Request, _: &Response, limit: Duration) -> Result<Control> {
        let unbound = Identity { role: None, ..who.clone() };
        let response = self.perform(&unbound, request, limit, false)?;
        // An update or delete that breaks a constraint has reached a row all the same.
        let broke_rule = response.code().is_some_and(|code| code.starts_with("23") || code.starts_with("P0"));
        Ok(match request.rest() {
            Some(rest) if broke_rule && matches!(rest.verb, Verb::Update | Verb::Delete) => {
                Control::from(&self.perform(&unbound, &rest.rows_aimed_at().into(), limit, false)?)
            }
            _ => Control::from(&response),
        })
    }

    fn restore(&self) -> Result<()> {
        if self.is_dirty.replace(false) {
            self.connection.execute(&format!("rollback to start; {}; savepoint request", self.restore_sequences))?;
        }
        Ok(())
    }
}

/// Outside Supabase, the role of a case that names nobody is seldom there.
fn about_role(who: &Identity, error: DbError) -> Error {
    match who.role.as_ref().filter(|role| error.code == "22023" && error.message.contains(&format!("\"{role}\""))) {
        Some(role) => Error::input(format!("the case runs as `{role}`, and the database has no such role"))
            .help("write `as: postgres`, or name one of its roles with `as: {role: NAME}`"),
        None => error.into(),
    }
}

/// At least one statement, each with its values.
pub fn statements(
    catalog: &Catalog,
    request: &Request,
    new_binder: impl Fn() -> Binder,
) -> Result<Vec<(Statement, Binder)>, Rejection> {
    let mut binder = new_binder();
    match request {
        Request::Rest(rest) => Ok(vec![(Builder { catalog, rest, binder: &mut binder }.statement()?, binder)]),
        Request::Sql(script) => {
            let wrap = |statement| (script::wrap(statement, &mut binder), std::mem::replace(&mut binder, new_binder()));
            Ok(script.iter().map(wrap).collect())
        }
        _ => Err(statement::rejection(501, "", "storage and edge functions cannot be reached over SQL".to_owned())),
    }
}

/// What PostgREST sets before it runs a statement. The role comes last, since it may set less than we may.
pub fn settings(catalog: &Catalog, who: &Identity, request: &Request, statement: &Statement) -> Vec<(String, String)> {
    let schema = quote_name(statement.schema.as_deref().unwrap_or("public"));
    let claim = |name: &str| who.claims.get(name).and_then(Value::as_str).unwrap_or_default().to_owned();
    let (method, path) = request.rest().map_or(("POST", "/".to_owned()), |rest| (rest.method(), rest.path()));
    let mut settings = vec![
        ("search_path", format!("{schema}, public, extensions")),
        ("request.jwt.claims", Value::Object(who.claims.clone()).to_string()),
        ("request.method", method.to_owned()),
        ("request.path", path),
        ("request.headers", "{}".to_owned()),
        ("request.cookies", "{}".to_owned()),
        (MERGED_SETTING, "0".to_owned()),
    ];
    // Until Auth has migrated a database, its `auth.uid()` reads only these older settings.
    if catalog.overloads("auth.uid").any(|uid| !uid.body.contains("claims") && !uid.body.contains("jwt()")) {
        settings.extend([("request.jwt.claim.sub", claim("sub")), ("request.jwt.claim.role", claim("role"))]);
    }
    // Storage's own tables refuse a delete without it.
    if statement.schema.as_deref() == Some("storage") {
        settings.push(("storage.allow_delete_query", "true".to_owned()));
    }
    if who.is_arranging {
        settings.push(("session_replication_role", "replica".to_owned()));
    }
    if statement.is_read_only {
        settings.push(("transaction_read_only", "on".to_owned()));
    }
    let own = who.role.as_ref().and_then(|role| catalog.roles.get(role)).into_iter().flatten();
    // The case's own time limit stands in for the role's.
    settings.extend(own.filter(|(name, _)| name != "statement_timeout").map(|(name, value)| (&**name, value.clone())));
    let login = who.role.as_ref().and_then(|role| catalog.login_for(role));
    settings.extend(login.map(|login| ("session_authorization", login.to_owned())));
    settings.extend(who.role.clone().map(|role| ("role", role)));
    settings.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
