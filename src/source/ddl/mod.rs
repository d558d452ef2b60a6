//! Reads MySQL, MariaDB and SQLite schemas.
//!
//! Each of them gives its own tables back as `CREATE` statements, so one parser serves DDL files and databases alike.

mod alter;
mod condition;
mod create;
mod database;
mod detect;
mod draft;
mod insert;
mod tokens;
mod types;

use std::sync::Arc;

pub use database::read_database;
pub use detect::detect;
use draft::Drafts;
pub use insert::as_postgres_text;
use tokens::Cursor;

use super::Reading;
use crate::Result;
use crate::error::SourceFile;
use crate::schema::Dialect;

/// Words that may stand between `CREATE` and the kind of thing created.
const MODIFIERS: [&str; 5] = ["or replace", "online", "offline", "fulltext", "spatial"];

pub fn read_files<'a>(files: impl IntoIterator<Item = &'a Arc<SourceFile>>, dialect: Dialect) -> Result<Reading> {
    let mut drafts = Drafts::new(dialect);
    for file in files {
        for statement in tokens::statements(file, dialect)? {
            apply(&mut drafts, &mut Cursor::new(&statement, file))?;
        }
    }
    drafts.finish()
}

/// Statements that cannot change a table, such as `SET` and `CREATE VIEW`, are passed over.
fn apply(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    if sql.eat("create") {
        while sql.eat_any(&MODIFIERS) {}
        return match () {
            _ if sql.eat("table") => create::table(drafts, sql),
            _ if sql.eat("unique index") => create::unique_index(drafts, sql),
            _ => create::maybe_trigger(drafts, sql),
        };
    }
    match () {
        _ if sql.eat_any(&["alter table", "alter ignore table", "alter online table"]) => alter::table(drafts, sql),
        _ if sql.eat("drop table") => alter::drop_tables(drafts, sql),
        _ if sql.eat("drop index") => alter::drop_index(drafts, sql),
        _ if sql.eat("rename table") => alter::rename_tables(drafts, sql),
        _ if sql.eat_any(&["insert", "replace"]) => insert::rows(drafts, sql),
        _ if sql.eat_any(&["update", "delete", "truncate"]) => insert::change(drafts, sql),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests;
