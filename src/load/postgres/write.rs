//! Sends rows: by COPY while they are still being made, or by INSERT where COPY will not do.

use std::borrow::Cow;
use std::ops::Range;

use super::catalog::{Catalog, Relation, name_list};
use super::session::attempt;
use crate::db::{Connection, DbError};
use crate::format::sql::Inserts;
use crate::format::{CopyText, Encoder, Layout};
use crate::load::survey::TrueKeys;
use crate::load::{Job, refused};
use crate::rows::{Row, TableRows, chunks};
use crate::schema::Role;
use crate::{Error, Result};

const ROWS_PER_INSERT: u64 = 500;

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub db: &'a Connection,
    pub catalog: &'a Catalog,
    pub true_keys: &'a TrueKeys,
    pub job: &'a Job<'a>,
}

/// A table's planned rows, fitted to the database at hand.
pub struct Outgoing<'a> {
    pub rows: TableRows<'a>,
    pub relation: &'a Relation,
    /// Without those that this version of the platform lacks or computes.
    pub columns: Vec<usize>,
    with_stand_ins: Vec<usize>,
    true_keys: &'a TrueKeys,
}

impl Outgoing<'_> {
    fn layout(&self, rows: Range<u64>) -> Layout<'_> {
        Layout { columns: &self.columns, rows, ..Layout::of(self.rows) }
    }

    #[inline]
    pub fn with_true_keys<'r>(&self, row: &'r Row) -> Cow<'r, Row> {
        let mut row = Cow::Borrowed(row);
        for &column in &self.with_stand_ins {
            if let Some(key) = row.text(column).and_then(|cell| self.true_keys.get(cell)) {
                row.to_mut().set(column, Some(key.as_bytes()));
            }
        }
        row
    }

    /// One statement, without its semicolon. A table with no column to write takes one for each row.
    fn insert(&self, numbers: Range<u64>) -> Result<String> {
        let inserts = Inserts::postgres(&self.layout(numbers.clone()), u64::MAX);
        let (mut cursor, mut sql) = (self.rows.cursor(), Vec::new());
        for number in numbers {
            inserts.row(number, &self.with_true_keys(cursor.row(number)?), &mut sql);
        }
        Ok(String::from_utf8_lossy(&sql).trim_end_matches([';', '\n']).to_owned())
    }
}

impl<'a> Writer<'a> {
    pub fn prepare(&self, rows: TableRows<'a>) -> Result<Outgoing<'a>> {
        let (table, relation) = (rows.table(), self.catalog.require(rows.table())?);
        let is_writable =
            |place: &usize| relation.column(&table.columns[*place].name).is_some_and(|it| !it.is_generated);
        let columns: Vec<usize> = rows.columns().iter().copied().filter(is_writable).collect();
        let with_stand_ins = columns.iter().copied().filter(|&column| rows.may_hold_stand_ins(column)).collect();
        Ok(Outgoing { rows, relation, columns, with_stand_ins, true_keys: self.true_keys })
    }

    pub fn copy(&self, table: &Outgoing<'_>) -> Result<()> {
        let layout = table.layout(0..table.rows.len());
        let columns = name_list(layout.fields().map(|(_, column)| &column.name));
        let columns = if columns.is_empty() { columns } else { format!("({columns})") };
        let explain = |error: DbError| refusal(table.rows, line_of_copy(&error), &error);
        let statement = format!("copy {} {columns} from stdin", table.relation.sql_name());
        let mut copy = self.db.copy_in(&statement).map_err(explain)?;
        let encoder = CopyText::new(&layout);
        let encode = |number, row: &Row, out: &mut Vec<u8>| {
            encoder.row(number, &table.with_true_keys(row), out);
            Ok(())
        };
        chunks::encode_rows(table.rows, layout.rows.clone(), self.job.threads, encode, |bytes, rows| {
            copy.send(bytes.to_vec()).map_err(explain)?;
            self.report(table, rows);
            Ok(())
        })?;
        copy.finish().map(drop).map_err(explain)
    }

    pub fn insert(&self, table: &Outgoing<'_>) -> Result<()> {
        for start in (0..table.rows.len()).step_by(ROWS_PER_INSERT as usize) {
            let batch = start..table.rows.len().min(start + ROWS_PER_INSERT);
            if attempt(self.db, &table.insert(batch.clone())?).is_err() {
                // Postgres does not say which row of a statement it refused.
                for number in batch.clone() {
                    let sql = table.insert(number..number + 1)?;
                    self.db.execute(&sql).map_err(|error| refusal(table.rows, Some(number), &error))?;
                }
            }
            self.report(table, batch.end - batch.start);
        }
        Ok(())
    }

    /// Foreign keys are checked when a statement ends, so rows that refer to each other can go in as one.
    pub fn insert_together(&self, tables: &[Outgoing<'_>]) -> Result<()> {
        let part = |table: &Outgoing<'_>| {
            Ok(format!("table_{} as ({})", table.relation.oid, table.insert(0..table.rows.len())?))
        };
        let parts = tables.iter().map(part).collect::<Result<Vec<String>>>()?;
        let rows: Vec<TableRows<'_>> = tables.iter().map(|table| table.rows).collect();
        self.db.execute(&format!("with {} select", parts.join(",\n"))).map_err(|error| refusal_among(&rows, error))?;
        tables.iter().for_each(|table| self.report(table, table.rows.len()));
        Ok(())
    }

    fn report(&self, table: &Outgoing<'_>, rows: u64) {
        self.job.observer.wrote(&table.relation.name, rows);
    }
}

/// The number of the row, from a context such as `COPY pets, line 3`.
fn line_of_copy(error: &DbError) -> Option<u64> {
    let context = error.context.as_ref()?.lines().rfind(|line| line.starts_with("COPY "))?;
    let line = context.split_once(", line ")?.1.split(|c: char| !c.is_ascii_digit()).next()?;
    line.parse::<u64>().ok()?.checked_sub(1)
}

/// Explains an error that came after the rows were sent, and names its table itself.
pub fn refusal_among(tables: &[TableRows<'_>], error: DbError) -> Error {
    let is_named = |rows: &&TableRows<'_>| {
        error.schema.as_ref() == Some(&rows.table().schema) && error.table.as_ref() == Some(&rows.table().name)
    };
    match tables.iter().find(is_named) {
        Some(rows) => refusal(*rows, None, &error),
        None => error.into(),
    }
}

fn refusal(rows: TableRows<'_>, number: Option<u64>, error: &DbError) -> Error {
    let table = rows.table();
    // Classes 22 and 23 are about data, P0 is a trigger's own, and 42501 may be a policy's.
    let is_about_a_row = ["22", "23", "P0", "42501"].iter().any(|class| error.code.starts_with(class));
    if !is_about_a_row || error.message.starts_with("permission denied") {
        return Error::database(format!("cannot load {}: {error}", table.id()));
    }
    // A user's row holds the hash of a password.
    let hides_row = table.role == Role::Users && error.code != "23505";
    let cause = if hides_row { format!("{} ({})", error.message, error.code) } else { error.to_string() };
    let is_from_function = error.context.as_ref().is_some_and(|context| context.contains("function"));
    let help = match &*error.code {
        "42501" => "give the table rows that its policies allow, or a count of 0",
        _ if is_from_function => {
            "a trigger or function raised this; shape the rows in the seed file, or load with --as"
        }
        _ => "if the database has rules that the schema lacks, migrate it or run `seed pull`",
    };
    refused(table, number.or_else(|| row_with_key(rows, error.detail.as_ref()?)), &cause).help(help)
}

/// Finds the row that a detail such as `Key (a, b)=(1, 2) is not present` speaks of.
fn row_with_key(rows: TableRows<'_>, detail: &str) -> Option<u64> {
    let (names, values) = detail.split_once('(')?.1.split_once(")=(")?;
    let place = |name: &str| rows.table().position(name.trim_matches('"')).filter(|it| rows.columns().contains(it));
    let columns: Vec<usize> = names.split(", ").map(place).collect::<Option<_>>()?;
    let mut cursor = rows.cursor();
    (0..rows.len()).find(|&number| {
        let Ok(row) = cursor.row(number) else { return false };
        let cells: Vec<&str> = columns.iter().map(|&column| row.text(column).unwrap_or("null")).collect();
        values.strip_prefix(&cells.join(", ")).is_some_and(|rest| rest.starts_with(')'))
    })
}
