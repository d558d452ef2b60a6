//! Moves sequences, in a way that a rollback undoes wherever the role allows that.

use super::catalog::{Catalog, Counter};
use crate::Result;
use crate::db::Connection;
use crate::format::sql::{advance_sequence, sequence_ends};
use crate::rows::TableRows;
use crate::schema::{Sequence, quote_text};

/// A role that may only draw values gets to the end by drawing, if that is not too far.
const MOST_DRAWS: i64 = 100_000_000;

/// Moves each sequence past the values written. Gives the names of those that the role may not move.
pub fn advance(db: &Connection, catalog: &Catalog, tables: &[TableRows<'_>]) -> Result<Vec<String>> {
    let (mut script, mut stuck) = (String::new(), Vec::new());
    for (sequence, end) in sequence_ends(tables) {
        let Some(counter) = catalog.sequence(&sequence.sql_name) else { continue };
        let Some(statement) = advance_sequence(sequence, end) else { continue };
        if counter.may_set && counter.may_read {
            script += &format!("{}{statement};", make_transactional(counter));
        } else if counter.may_draw && end.abs_diff(sequence.next) / counter.increment.unsigned_abs() < MOST_DRAWS as u64
        {
            let next = format!("nextval({})", quote_text(&counter.sql_name()));
            script += &format!(
                "select count({next}) from generate_series({next}, {end} - sign({0})::int8, {0});",
                counter.increment
            );
        } else {
            stuck.push(counter.name.clone());
        }
    }
    db.execute(&script)?;
    Ok(stuck)
}

/// Takes the role's own sequences back to where the migrations left them. Moving another's back could not be undone.
pub fn restart(db: &Connection, catalog: &Catalog, sequences: &[Sequence]) -> Result<()> {
    let restart = |sequence: &Sequence| {
        let counter = catalog.sequence(&sequence.sql_name).filter(|counter| counter.is_ours)?;
        let is_in_range = (sequence.min..=sequence.max).contains(&sequence.next);
        is_in_range.then(|| format!("alter sequence {} restart with {};", counter.sql_name(), sequence.next))
    };
    Ok(db.execute(&sequences.iter().filter_map(restart).collect::<String>())?)
}

/// `setval` survives a rollback, except on a sequence that the same transaction has altered.
pub fn make_transactional(counter: &Counter) -> String {
    match counter.is_ours {
        true => format!("alter sequence {} increment by {};", counter.sql_name(), counter.increment),
        false => String::new(),
    }
}
