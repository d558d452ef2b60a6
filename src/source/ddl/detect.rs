//! Tells MySQL's and SQLite's DDL from Postgres's, by words that only one of them would accept.

use crate::input::sql::{self, Kind, Script};
use crate::schema::Dialect;

const POSTGRES: [&str; 7] = [": :", "bigserial", "bytea", "gen_random_uuid", "jsonb", "timestamptz", "with time zone"];
const MYSQL: [&str; 8] = [
    "auto_increment",
    ") engine",
    "default charset",
    "default character set",
    "on update current_timestamp",
    "int unsigned",
    "bigint unsigned",
    "unique key",
];
const SQLITE: [&str; 5] = ["autoincrement", "collate nocase", "without rowid", ") strict", "unixepoch"];
/// Postgres lacks these. They are likely enough as names that they count only where a column's type stands.
const MYSQL_TYPES: [&str; 7] = ["enum", "longblob", "longtext", "mediumint", "mediumtext", "tinyint", "varbinary"];
const SHARED_TYPES: [&str; 3] = ["blob", "datetime", "nvarchar"];

/// `None` is Postgres, which also reads whatever is plain enough for all three.
pub fn detect(scripts: &[&str]) -> Option<Dialect> {
    // MySQL's `\'` ends a string for Postgres, and what follows is then taken for text.
    let without_escapes = || {
        let escaped = scripts.iter().filter(|script| script.contains("\\'"));
        escaped
            .map(|script| script.replace("\\'", ""))
            .find_map(|script| judge(&[&script]).filter(|it| *it == Dialect::Mysql))
    };
    judge(scripts).or_else(without_escapes).filter(|dialect| *dialect != Dialect::Postgres)
}

fn judge(scripts: &[&str]) -> Option<Dialect> {
    let (mut is_foreign, mut leans_mysql) = (false, false);
    for statement in scripts.iter().flat_map(|script| Script::new(script).statements()) {
        let has = |phrases: &[&str]| phrases.iter().any(|phrase| statement.contains(phrase));
        let has_type = |names: &[&str]| {
            let is_typed = |three: &[sql::Token<'_>]| {
                let follows_name = three[1].is("`")
                    || (three[0].is("(") || three[0].is(",")) && three[1].name().is_some_and(|it| it != "not");
                follows_name && names.iter().any(|name| three[2].is(name))
            };
            statement.tokens.windows(3).any(is_typed)
        };
        let has_body =
            statement.tokens.iter().any(|token| token.kind == Kind::Body) && !statement.starts_with("delimiter");
        if statement.starts_with("pragma") {
            return Some(Dialect::Sqlite);
        } else if has_body
            || statement.starts_with_any(&["create extension", "create policy", "create type", "create domain"])
        {
            return Some(Dialect::Postgres);
        } else if !statement.starts_with_any(&["create table", "alter table"]) {
            continue;
        } else if has(&SQLITE) {
            return Some(Dialect::Sqlite);
        } else if has(&POSTGRES) {
            return Some(Dialect::Postgres);
        } else if has(&MYSQL) || has_type(&MYSQL_TYPES) {
            return Some(Dialect::Mysql);
        }
        is_foreign |= has(&["`"]) || has_type(&SHARED_TYPES);
        leans_mysql |= has(&["`"]) && has(&["varchar", "add constraint"]);
    }
    is_foreign.then_some(if leans_mysql { Dialect::Mysql } else { Dialect::Sqlite })
}
