//! What a live database says about access: its views, grants, policies and functions. A `Schema` holds none of them.

mod links;
mod reach;

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::OnceLock;

use serde::Deserialize;
use serde::de::DeserializeOwned;

pub use links::{Link, Pairs};

use super::request::{Verb, joined};
use crate::db::Connection;
use crate::schema::quote_name;
use crate::{Error, Result};

pub const ANON: &str = "anon";
pub const AUTHENTICATED: &str = "authenticated";
pub const SERVICE_ROLE: &str = "service_role";

/// Supabase's own. Its API serves none of them as tables.
const PLATFORM_SCHEMAS: [&str; 13] = [
    "auth",
    "cron",
    "extensions",
    "graphql",
    "graphql_public",
    "net",
    "pgbouncer",
    "pgsodium",
    "realtime",
    "storage",
    "supabase_functions",
    "supabase_migrations",
    "vault",
];

/// Relations, keys and policies are sorted by their table.
#[derive(Debug, Default)]
pub struct Catalog {
    pub relations: Vec<Relation>,
    pub foreign_keys: Vec<ForeignKey>,
    pub policies: Vec<Policy>,
    pub functions: Vec<Function>,
    /// The labels of each enum, by its name.
    pub enums: BTreeMap<String, Vec<String>>,
    /// Each role's own settings.
    pub roles: BTreeMap<String, Vec<(String, String)>>,
    /// The roles for which [`Catalog::login_for`] has an answer.
    served_roles: Vec<String>,
    /// For each relation, the names that a request on it may touch with the caller's rights.
    touched: OnceLock<Vec<HashSet<String>>>,
}

/// A schema, and a name in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
pub struct Name(pub String, pub String);

/// Commands, by role.
type Grants = BTreeMap<String, Vec<Verb>>;

/// A table or a view.
#[derive(Debug, Deserialize)]
pub struct Relation {
    pub id: Name,
    pub is_view: bool,
    pub is_partition: bool,
    pub is_extensions: bool,
    pub row_security: bool,
    /// For a view: `security_invoker`.
    pub runs_as_caller: bool,
    pub is_writable: bool,
    pub columns: Vec<Column>,
    pub primary_key: Vec<String>,
    /// What `anon` and `authenticated` may do to at least one column. A role that cannot use the schema is absent.
    pub grants: Grants,
    /// What they may do to every column.
    whole_grants: Grants,
    /// What a view selects from.
    pub reads: Vec<Name>,
    /// The functions of its triggers.
    pub triggers: Vec<Name>,
}

#[derive(Debug, Deserialize)]
pub struct Column {
    pub name: String,
    pub sql_type: String,
    pub is_required: bool,
    pub has_default: bool,
    pub is_writable: bool,
    /// `None` unless something is granted on this column alone.
    grants: Option<Grants>,
}

#[derive(Debug, Deserialize)]
pub struct ForeignKey {
    pub name: String,
    pub child: Name,
    pub parent: Name,
    /// Each column of the child with the parent's.
    pub pairs: Pairs,
    pub is_one_to_one: bool,
}

#[derive(Debug, Deserialize)]
pub struct Policy {
    pub name: String,
    pub table: Name,
    /// `None` for `FOR ALL`.
    pub verb: Option<Verb>,
    pub is_permissive: bool,
    pub roles: Vec<String>,
    /// Those of `anon` and `authenticated` that it applies to.
    pub binds: Vec<String>,
    pub using: Option<String>,
    pub check: Option<String>,
}

#[derive(Debug, Deserialize)]
pub struct Function {
    pub id: Name,
    pub arguments: Vec<Argument>,
    pub returns: Returns,
    pub returns_set: bool,
    pub returns_table: Option<Name>,
    pub is_volatile: bool,
    /// Not `security definer`.
    pub runs_as_caller: bool,
    is_extensions: bool,
    /// Never so for a trigger's function.
    visitor_may_call: bool,
    pub body: String,
}

#[derive(Debug, Deserialize)]
pub struct Argument {
    pub name: String,
    pub sql_type: String,
    pub is_variadic: bool,
    pub is_optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Returns {
    Nothing,
    Value,
    Row,
}

impl Catalog {
    /// The connection must be inside a transaction.
    pub fn read(connection: &Connection) -> Result<Self> {
        fn ask<T: DeserializeOwned>(connection: &Connection, query: &str) -> Result<T> {
            serde_json::from_str(&connection.value(query)?.unwrap_or_default())
                .map_err(|cause| Error::database(format!("cannot read the database's catalog: {cause}")))
        }
        // With no search path, Postgres qualifies every name that it prints.
        connection.execute("savepoint catalog; set local search_path = ''; set local jit = off")?;
        let mut catalog = Self {
            relations: ask(connection, include_str!("relations.sql"))?,
            foreign_keys: ask(connection, include_str!("foreign_keys.sql"))?,
            policies: ask(connection, include_str!("policies.sql"))?,
            functions: ask(connection, include_str!("functions.sql"))?,
            enums: ask(connection, include_str!("enums.sql"))?,
            roles: ask(connection, include_str!("roles.sql"))?,
            served_roles: ask(connection, include_str!("logins.sql"))?,
            touched: OnceLock::new(),
        };
        connection.execute("rollback to catalog; release catalog")?;
        catalog.relations.sort_by(|a, b| a.id.cmp(&b.id));
        catalog.foreign_keys.sort_by(|a, b| a.child.cmp(&b.child));
        catalog.policies.sort_by(|a, b| a.table.cmp(&b.table));
        Ok(catalog)
    }

    /// Finds a table or view by the name that a plan gives it.
    pub fn relation(&self, written: &str) -> Option<&Relation> {
        self.relations.iter().find(|relation| relation.id.is_written(written))
    }

    pub fn get(&self, id: &Name) -> Option<&Relation> {
        belonging_to(id, &self.relations, |relation| &relation.id).first()
    }

    /// The `session_user` behind a role, which policies read to tell the API's callers from administrators. `None`
    /// where we must stay who we are, since only a superuser can change it.
    pub fn login_for(&self, role: &str) -> Option<&'static str> {
        self.served_roles.iter().any(|served| served == role).then_some("authenticator")
    }

    pub fn overloads(&self, written: &str) -> impl Iterator<Item = &Function> {
        self.functions.iter().filter(move |function| function.id.is_written(written))
    }

    pub fn policies_on(&self, table: &Name) -> impl Iterator<Item = &Policy> {
        belonging_to(table, &self.policies, |policy| &policy.table).iter()
    }

    pub fn keys_of(&self, child: &Name) -> &[ForeignKey] {
        belonging_to(child, &self.foreign_keys, |key| &key.child)
    }

    pub fn is_foreign(&self, table: &Name, column: &str) -> bool {
        self.keys_of(table).iter().any(|key| key.pairs.iter().any(|(own, _)| own == column))
    }

    /// The tables behind a view, through any other views.
    pub fn tables_behind<'a>(&'a self, view: &'a Relation) -> Vec<&'a Relation> {
        let mut found = vec![view];
        let mut next = 0;
        while let Some(&relation) = found.get(next) {
            for source in relation.reads.iter().filter_map(|id| self.get(id)) {
                if !found.iter().any(|known| known.id == source.id) {
                    found.push(source);
                }
            }
            next += 1;
        }
        found.retain(|relation| !relation.is_view);
        found
    }
}

fn belonging_to<'a, T>(table: &Name, sorted: &'a [T], table_of: fn(&T) -> &Name) -> &'a [T] {
    let rest = &sorted[sorted.partition_point(|item| table_of(item) < table)..];
    &rest[..rest.partition_point(|item| table_of(item) == table)]
}

pub fn is_platforms(schema: &str) -> bool {
    PLATFORM_SCHEMAS.contains(&schema)
}

impl Name {
    fn is_written(&self, written: &str) -> bool {
        let qualified = written.strip_prefix(&self.0).and_then(|rest| rest.strip_prefix('.'));
        qualified == Some(&self.1) || self.0 == "public" && self.1 == written
    }

    pub fn is_platforms(&self) -> bool {
        is_platforms(&self.0)
    }

    pub fn sql(&self) -> String {
        format!("{}.{}", quote_name(&self.0), quote_name(&self.1))
    }
}

/// As a plan writes it.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == "public" { f.write_str(&self.1) } else { write!(f, "{}.{}", self.0, self.1) }
    }
}

impl Relation {
    /// Whether it is the app's, and in a schema that the API's roles can use.
    pub fn is_exposed(&self) -> bool {
        let is_granted = self.grants.values().any(|verbs| !verbs.is_empty());
        let is_served = is_granted || !self.grants.is_empty() && !self.is_partition;
        is_served && !self.is_extensions && !self.id.is_platforms()
    }

    /// Those of `anon` and `authenticated` that are granted anything, in words.
    pub fn grantees(&self) -> Option<String> {
        let granted = self.grants.iter().filter(|(_, verbs)| !verbs.is_empty());
        Some(joined(granted.map(|(role, _)| role), " and ")).filter(|roles| !roles.is_empty())
    }

    /// What to say of a table that the API's roles can reach, and that no policy guards.
    pub fn lack_of_security(&self) -> Option<String> {
        let roles = self.grantees().filter(|_| !self.is_view && !self.row_security)?;
        Some(format!("row-level security is off, so every row is open to {roles}"))
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn allows(&self, role: &str, verb: Verb) -> bool {
        self.grants.get(role).is_some_and(|verbs| verbs.contains(&verb))
    }

    pub fn allows_on(&self, column: &Column, role: &str, verb: Verb) -> bool {
        let grants = column.grants.as_ref().unwrap_or(&self.whole_grants);
        grants.get(role).is_some_and(|verbs| verbs.contains(&verb))
    }
}

impl Function {
    /// Whether it is the app's, and lets a visitor act with its owner's rights.
    pub fn empowers_visitors(&self) -> bool {
        self.visitor_may_call && !self.runs_as_caller && !self.is_extensions && !self.id.is_platforms()
    }
}

impl Policy {
    pub fn covers(&self, verb: Verb) -> bool {
        self.verb.is_none_or(|own| own == verb)
    }

    /// What a new row must pass. Without a check of its own, that is `using`.
    pub fn check_or_using(&self) -> Option<&str> {
        self.check.as_deref().or(self.using.as_deref())
    }

    /// The clauses that a command must pass, in order. A missing one passes nothing.
    pub fn clauses_for(&self, verb: Verb) -> impl Iterator<Item = Option<&str>> {
        let using = (verb != Verb::Insert).then_some(self.using.as_deref());
        using.into_iter().chain(matches!(verb, Verb::Insert | Verb::Update).then(|| self.check_or_using()))
    }

    pub fn clauses(&self) -> impl Iterator<Item = &str> {
        self.using.iter().chain(&self.check).map(String::as_str)
    }
}

/// As `create policy` would say it, on one line.
impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_permissive { "" } else { " as restrictive" };
        write!(f, "{}{kind} for {} to {}", self.name, self.verb.map_or("all", Verb::name), self.roles.join(", "))?;
        for (keyword, clause) in [("using", &self.using), ("with check", &self.check)] {
            if let Some(clause) = clause {
                write!(f, " {keyword} {}", joined(clause.split_whitespace(), " "))?;
            }
        }
        Ok(())
    }
}
