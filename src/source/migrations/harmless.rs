//! Tells which statements a schema can do without: those that cannot affect its tables, rules or policies.

use crate::db::DbError;
use crate::input::sql::{self, Statement, Token};
use crate::source::catalog::{is_ledger_name, is_platform_schema};

const HARMLESS_VERBS: &[&str] = &[
    "analyze",
    "checkpoint",
    "cluster",
    "comment",
    "grant",
    "import",
    "listen",
    "load",
    "lock",
    "notify",
    "reassign",
    "refresh",
    "reindex",
    "reset",
    "revoke",
    "security",
    "set",
    "vacuum",
];

/// What may fail to be created, altered or dropped. If a table needs it, that table's statement fails in turn.
const HARMLESS_OBJECTS: &[&str] = &[
    "access method",
    "aggregate",
    "cast",
    "collation",
    "database",
    "default privileges",
    "event trigger",
    "extension",
    "foreign",
    "function",
    "group",
    "language",
    "materialized view",
    "operator",
    "procedural",
    "procedure",
    "publication",
    "role",
    "server",
    "statistics",
    "text search",
    "user",
    "view",
];

const SHAPING_PHRASES: &[&str] = &[
    "create table",
    "alter table",
    "drop table",
    "create unique",
    "drop index",
    "create policy",
    "alter policy",
    "drop policy",
    "create trigger",
    "constraint trigger",
    "replace trigger",
    "drop trigger",
    "create rule",
    "create type",
    "alter type",
    "create domain",
    "alter domain",
    "insert into",
    "delete from",
];

/// Statements about the server around the schema. They would reach the network, the disk or our own login, and so
/// are never run.
pub fn concerns_the_server(statement: &Statement<'_>) -> bool {
    let (verb, object) = verb_and_object(&statement.tokens);
    let is_about = |kinds: &[&str]| kinds.iter().any(|kind| sql::starts_with(object, kind));
    let names_us = || sql::leading_name(&object[1..]).is_some_and(|(_, name)| name == "postgres");
    match verb.as_str() {
        "" => false,
        _ if is_about(&["subscription", "tablespace", "system"]) => true,
        "create" | "drop" if is_about(&["database"]) => true,
        _ => is_about(&["role", "user"]) && names_us() && !statement.contains("set"),
    }
}

/// Failures that are not worth a note: settings of another version, things that the platform has made already, and
/// indexes that a stand-in lacks.
pub fn is_noise(statement: &Statement<'_>, error: &DbError) -> bool {
    let exists_already = ["42710", "42P06"].contains(&error.code.as_str());
    let is_shared = statement.starts_with_any(&["create role", "create user", "create extension", "create schema"]);
    let lacks_index = ["hnsw", "ivfflat", "geometry", "geography"].iter().any(|name| error.message.contains(name));
    let is_optional = statement.starts_with("set") || statement.starts_with("create index") && lacks_index;
    exists_already && is_shared || is_optional && error.code == "42704"
}

pub fn is_missing_object(error: &DbError) -> bool {
    ["42883", "42P01", "42704", "3F000"].contains(&error.code.as_str())
}

/// `after_skips` says whether something was skipped before, such as an extension whose functions are now called.
pub fn may_skip(statement: &Statement<'_>, error: &DbError, after_skips: bool) -> bool {
    let tokens = &statement.tokens;
    // A missing semicolon glues the next statement on, and that one may matter.
    if error.code == "42601" && shapes_tables(&tokens[1..]) {
        return false;
    }
    let (verb, object) = verb_and_object(tokens);
    statement.starts_with_any(HARMLESS_VERBS)
        || HARMLESS_OBJECTS.iter().any(|kind| sql::starts_with(object, kind))
        || verb == "create" && sql::starts_with(object, "index")
        || verb == "alter" && changes_only_the_owner(tokens)
        || verb == "drop" && is_missing_object(error)
        || is_about_a_foreign_table(statement, error)
        || statement.starts_with("do") && is_harmless_block(statement)
        || statement.starts_with_any(&["select", "call"]) && calls_what_is_absent(statement, error, after_skips)
}

/// `CREATE`, `ALTER` or `DROP`, and the tokens from the kind of object on. Both are empty for other statements.
fn verb_and_object<'t, 'a>(tokens: &'t [Token<'a>]) -> (String, &'t [Token<'a>]) {
    match tokens[0].name() {
        Some(verb) if ["create", "alter", "drop"].contains(&verb.as_str()) => {
            let is_filler = |token: &&Token<'_>| ["or", "replace", "recursive", "unlogged"].iter().any(|w| token.is(w));
            (verb, &tokens[1 + tokens[1..].iter().take_while(is_filler).count()..])
        }
        _ => (String::new(), &[]),
    }
}

fn shapes_tables(tokens: &[Token<'_>]) -> bool {
    SHAPING_PHRASES.iter().any(|phrase| sql::contains(tokens, phrase))
}

fn changes_only_the_owner(tokens: &[Token<'_>]) -> bool {
    sql::after(tokens, "owner to").is_some_and(|rest| rest.len() == 1) && !sql::contains(tokens, ", owner to")
}

/// A block that only administers. Any string in it may be a statement for `EXECUTE`.
fn is_harmless_block(statement: &Statement<'_>) -> bool {
    let tokens = sql::tokens_with_bodies(statement.text);
    let runs_anything = ["raise exception", "assert", "call", "update"].iter().any(|it| sql::contains(&tokens, it));
    let performs_app_code =
        (0..tokens.len()).filter(|&at| tokens[at].is("perform") || tokens[at].is("select")).any(|at| {
            let is_call = tokens[at + 1..].iter().take(4).any(|token| token.is("("));
            is_call && !sql::leading_name(&tokens[at + 1..]).is_some_and(|(schema, _)| is_platform(schema.as_deref()))
        });
    let mut strings = tokens.iter().filter_map(Token::string);
    !runs_anything && !performs_app_code && !strings.any(|text| shapes_tables(&sql::tokens_with_bodies(&text)))
}

/// Tables that a migration tool or the platform makes, of which we have none or a simpler one. Triggers on
/// `auth.users` and policies anywhere matter, unless the fault is that their table or function is the platform's.
fn is_about_a_foreign_table(statement: &Statement<'_>, error: &DbError) -> bool {
    let (_, object) = verb_and_object(&statement.tokens);
    let is_attached = ["trigger", "policy", "unique index", "index"].iter().any(|kind| sql::starts_with(object, kind));
    let subject = match is_attached {
        true => sql::after(object, "on"),
        false if !object.is_empty() => object.get(1..),
        false => ["insert into", "delete from", "update", "copy"]
            .iter()
            .find(|verb| statement.starts_with(verb))
            .and_then(|verb| sql::after(&statement.tokens, verb)),
    };
    let Some((schema, name)) = subject.and_then(sql::leading_name) else { return false };
    if is_ledger_name(&name) {
        return true;
    }
    let blames_platform = error.message.split([' ', '"']).any(|word| is_platform(word.split_once('.').map(|it| it.0)));
    let exists_already = ["42P07", "42710", "42701", "42P16"].contains(&error.code.as_str());
    let matters = is_attached || (schema.as_deref(), name.as_str()) == (Some("auth"), "users");
    is_platform(schema.as_deref()) && error.code != "42601" && (!matters || blames_platform || exists_already)
}

/// A call, by the statement itself, of a function of the platform, of a newer Postgres, or of what was skipped.
fn calls_what_is_absent(statement: &Statement<'_>, error: &DbError, after_skips: bool) -> bool {
    let schema = sql::leading_name(&statement.tokens[1..]).and_then(|(schema, _)| schema);
    let is_foreign = schema.as_deref() == Some("pg_catalog") || is_platform(schema.as_deref());
    let is_absent = is_missing_object(error) && error.context.is_none();
    !statement.contains("into") && (is_foreign || is_absent && after_skips)
}

fn is_platform(schema: Option<&str>) -> bool {
    schema.is_some_and(is_platform_schema)
}
