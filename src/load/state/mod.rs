//! Named states of a Postgres database: every row and sequence, kept in a file and put back in one transaction.

mod diff;
mod file;
mod outline;

use std::collections::BTreeSet;
use std::time::Duration;

pub use diff::differences;
pub use file::{Draft, State, States};
use outline::Outline;

use super::list;
use super::postgres::catalog::{Catalog, Oid, Relation, name_list};
use super::postgres::reset::Deletion;
use super::postgres::silence::Silence;
use super::postgres::{sequences, session};
use crate::db::Connection;
use crate::schema::quote_text;
use crate::{Error, Result};

const CHUNK_BYTES: usize = 256 << 10;

/// Writes the database's state, as of one moment, to a file that is removed unless it is kept under a name.
pub fn capture(db: &Connection, states: &States, lock_timeout: Duration) -> Result<Draft> {
    session::transaction(db, "repeatable read, read only", || {
        session::scope(db, lock_timeout, || {
            let catalog = Catalog::read(db)?;
            let outline = Outline::read(db, &catalog)?;
            let mut draft = states.draft(&outline)?;
            for (table, relation) in outline.tables.iter().zip(outline.relations(&catalog)) {
                let query = format!("copy (select {} from {}) to stdout", name_list(&table.columns), relation.rows());
                db.copy_out(&query, |row| draft.write(row))?;
            }
            draft.finish()
        })
    })
}

/// Gives the notes on how it was done.
pub fn restore(db: &Connection, state: &mut State, lock_timeout: Duration) -> Result<Vec<String>> {
    session::transaction(db, "read committed", || {
        session::scope(db, lock_timeout, || {
            session::take_turn(db)?;
            let catalog = Catalog::read(db)?;
            let differences = state.outline.schema_differences(&Outline::read(db, &catalog)?);
            if !differences.is_empty() {
                let message = format!("state `{}` was saved from another schema: {}", state.name, list(differences));
                return Err(
                    Error::input(message).help("migrate the database to that schema, or seed it and save again")
                );
            }
            let tables = state.outline.relations(&catalog);
            session::lock(db, &tables)?;
            let silence = make_way(db, &catalog, &tables)?;
            copy_rows(db, state, &tables)?;
            db.execute(
                &tables
                    .iter()
                    .filter(|it| it.is_ours)
                    .map(|it| format!("analyze {};", it.sql_name()))
                    .collect::<String>(),
            )?;
            Silence::settle(db, &catalog)?;
            let mut notes = silence.end(db)?;
            notes.extend(set_sequences(db, &catalog, &state.outline)?);
            Ok(notes)
        })
    })
}

/// Empties the tables, and leaves them ready to take rows in this order with no trigger firing.
fn make_way(db: &Connection, catalog: &Catalog, tables: &[&Relation]) -> Result<Silence> {
    let oids: BTreeSet<Oid> = tables.iter().map(|table| table.oid).collect();
    let deletion = Deletion::of_everything(oids.iter().copied());
    deletion.check_reach(db, catalog)?;
    let mut silence = Silence::begin(db, catalog, &oids)?;
    if !silence.firing.is_empty() {
        let firing = list(silence.firing.iter().map(|&table| catalog.table(table).id()));
        return Err(Error::database(format!("{} may not silence the triggers on {firing}", catalog.role))
            .help("they would change the rows; restore as the tables' owner, or as a superuser"));
    }
    let place = |oid: Oid| tables.iter().position(|table| table.oid == oid);
    for key in catalog.foreign_keys.iter().filter(|key| place(key.child).is_some_and(|it| Some(it) < place(key.parent)))
    {
        silence.defer(db, key)?;
    }
    deletion.run(db, catalog)?;
    Ok(silence)
}

fn copy_rows(db: &Connection, state: &mut State, tables: &[&Relation]) -> Result<()> {
    for (table, relation) in state.outline.tables.clone().iter().zip(tables).filter(|(table, _)| table.rows > 0) {
        let columns = if table.columns.is_empty() { String::new() } else { format!("({})", name_list(&table.columns)) };
        let failed = |error| Error::database(format!("cannot restore {}: {error}", relation.id()));
        let mut copy = db.copy_in(&format!("copy {} {columns} from stdin", relation.sql_name())).map_err(failed)?;
        let mut chunk = Vec::new();
        for left in (0..table.rows).rev() {
            state.read_row(&mut chunk)?;
            if left == 0 || chunk.len() >= CHUNK_BYTES {
                copy.send(std::mem::take(&mut chunk)).map_err(failed)?;
            }
        }
        copy.finish().map_err(failed)?;
    }
    Ok(())
}

/// Gives a note if the role may not set some.
fn set_sequences(db: &Connection, catalog: &Catalog, outline: &Outline) -> Result<Option<String>> {
    let (mut script, mut stuck) = (String::new(), Vec::new());
    for (name, saved) in &outline.sequences {
        match catalog.sequence(name).filter(|counter| counter.may_set) {
            Some(counter) => {
                let (name, (value, is_called)) = (quote_text(&counter.sql_name()), saved);
                script +=
                    &format!("{}select setval({name}, {value}, {is_called});", sequences::make_transactional(counter));
            }
            None => stuck.push(name),
        }
    }
    db.execute(&script)?;
    Ok((!stuck.is_empty()).then(|| format!("{} may not set {}, which stay as they were", catalog.role, list(stuck))))
}
