//! Supplies what a failed statement took for granted: a role, an extension, or a newer Postgres.

use super::extensions;
use crate::db::{Connection, DbError};
use crate::input::sql::{self, Statement, Token};
use crate::schema::quote_name;

const DEFINES_CODE: &[&str] =
    &["create function", "create or replace function", "create procedure", "create or replace procedure"];

/// Makes the thing that `error` misses, and says whether there was one to make.
pub fn supply(db: &Connection, statement: &Statement<'_>, error: &DbError) -> Result<bool, DbError> {
    let quoted = error.message.split('"').nth(1).unwrap_or_default();
    let is_about = |kind: &str| error.message.starts_with(kind);
    let sql = match error.code.as_str() {
        // SET ROLE reports a missing role as a bad value.
        "42704" | "22023" if is_about("role \"") => format!("create role {}", quote_name(quoted)),
        "42704" if is_about("collation \"") => {
            format!("create collation pg_catalog.{} from \"C\"", quote_name(quoted.trim_start_matches("pg_catalog.")))
        }
        "3F000" if quoted == "extensions" => "create schema extensions".to_owned(),
        // Postgres 18 has these, and column defaults call them.
        "42883" if is_about("function uuidv4()") || is_about("function uuidv7()") => {
            let name = error.message.split(' ').nth(1).unwrap_or_default();
            format!("create function pg_catalog.{name} returns uuid language sql as 'select gen_random_uuid()'")
        }
        _ if extensions::supply(db, statement, error)? => return Ok(true),
        // A body that names something missing matters only if it is ever called.
        _ if statement.starts_with_any(DEFINES_CODE) => "set check_function_bodies = off".to_owned(),
        _ => return Ok(false),
    };
    db.execute(&sql).map(|()| true)
}

/// The statement in words that this server accepts, to the same effect on the schema.
pub fn reword(statement: &Statement<'_>, error: &DbError) -> Option<String> {
    let tokens = &statement.tokens;
    let splice = |from: usize, to: usize, text: &str| {
        let (sql, start) = (statement.text, statement.start());
        Some(format!("{}{text}{}", &sql[..from - start], &sql[to - start..]))
    };
    let reworded = match error.code.as_str() {
        // Whatever the database is called elsewhere, here there is one.
        "3D000" => sql::after(tokens, "database")?.first().and_then(|name| splice(name.start, name.end(), "postgres")),
        "42704" if error.message.starts_with("tablespace") => {
            sql::after(tokens, "tablespace")?.first().and_then(|name| splice(name.start, name.end(), "pg_default"))
        }
        "42601" if statement.starts_with_any(&["grant", "revoke", "alter default privileges"]) => {
            let at = tokens.iter().position(|token| token.is("maintain"))?;
            splice(tokens[at].start, tokens[at].end(), "references")
        }
        // Postgres 16 made the alias optional.
        "42601" if error.message.ends_with("in FROM must have an alias") => {
            let fault = fault_offset(statement, error);
            let open = tokens.iter().position(|token| token.start >= fault && token.is("("))?;
            let close = tokens[open + 1 + closing_parenthesis(&tokens[open + 1..])?].end();
            splice(close, close, &format!(" as unnamed_{open}"))
        }
        "42601" => with_stored_columns(statement),
        _ => None,
    };
    reworded.filter(|sql| sql != statement.text)
}

/// The byte of the script that the error points at, or else the statement's first.
pub fn fault_offset(statement: &Statement<'_>, error: &DbError) -> usize {
    let character = error.position.map_or(0, |position| position.saturating_sub(1) as usize);
    statement.start() + statement.text.char_indices().nth(character).map_or(0, |(offset, _)| offset)
}

/// Postgres 18 computes a generated column on reading unless told otherwise. Either way it is never written.
fn with_stored_columns(statement: &Statement<'_>) -> Option<String> {
    let (mut sql, mut copied, mut rest) = (String::new(), 0, &statement.tokens[..]);
    while let Some(expression) = sql::after(rest, "generated always as (") {
        let close = closing_parenthesis(expression)?;
        rest = &expression[close + 1..];
        let kind = rest.first().filter(|token| token.is("stored") || token.is("virtual"));
        sql += &statement.text[copied..expression[close].end() - statement.start()];
        sql += " stored";
        copied = kind.unwrap_or(&expression[close]).end() - statement.start();
    }
    (copied > 0).then(|| sql + &statement.text[copied..])
}

fn closing_parenthesis(tokens: &[Token<'_>]) -> Option<usize> {
    let mut depth = 1;
    tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })
}
