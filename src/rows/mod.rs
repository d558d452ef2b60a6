//! Runs a blueprint: any row of any table, on any thread.

pub mod chunks;
mod row;

use std::sync::Arc;

pub use row::Row;

use crate::Result;
use crate::schema::{Schema, Table};

/// Everything needed to compute any row. It is immutable, so threads share it.
pub struct Blueprint {
    pub schema: Arc<Schema>,
    /// The first hundred generated users, for sign-in.
    pub users: Vec<User>,
    /// What falls short, such as a table that could not be filled. `--strict` fails on these.
    pub warnings: Vec<String>,
    /// What is worth knowing, such as a count that shrank to fit.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct User {
    /// Its name in the seed file.
    pub name: Option<String>,
    pub id: String,
    pub email: String,
    pub password: String,
}

impl Blueprint {
    /// The tables that have rows to write, parents first.
    pub fn tables(&self) -> Vec<TableRows<'_>> {
        todo!()
    }

    /// A table by its place in the schema, even if it has no rows to write.
    pub fn table(&self, _index: usize) -> TableRows<'_> {
        todo!()
    }

    /// Whether some row refers to one that is written later.
    pub fn has_forward_references(&self) -> bool {
        todo!()
    }
}

/// The rows to write into one table, numbered from 0. Those that it already holds are not among them.
#[derive(Clone, Copy)]
pub struct TableRows<'a> {
    blueprint: &'a Blueprint,
    index: usize,
}

impl<'a> TableRows<'a> {
    pub fn table(self) -> &'a Table {
        &self.blueprint.schema.tables[self.index]
    }

    /// The table's place in the schema.
    pub fn index(self) -> usize {
        self.index
    }

    pub fn len(self) -> u64 {
        todo!()
    }

    /// The columns that an insert names, as places in [`Table::columns`] and so in each [`Row`].
    pub fn columns(self) -> &'a [usize] {
        todo!()
    }

    pub fn cursor(self) -> Cursor<'a> {
        todo!()
    }

    /// The number of the row that the seed file names so. Named users are named rows of `auth.users`.
    pub fn named(self, _name: &str) -> Option<u64> {
        todo!()
    }

    /// The furthest value written into a column that has a sequence.
    pub fn sequence_end(self, _column: usize) -> Option<i64> {
        todo!()
    }

    /// Whether cells of this column may be keys of [`Schema::stand_ins`].
    pub fn may_hold_stand_ins(self, _column: usize) -> bool {
        todo!()
    }

    /// What a column gets, and which rule or setting decided it.
    pub fn explain(self, _column: usize) -> &'a Explanation {
        todo!()
    }

    /// Why the table has this many rows.
    pub fn explain_count(self) -> &'a str {
        todo!()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub gets: String,
    pub because: Vec<String>,
}

/// One thread's means to compute rows of one table, in any order.
pub struct Cursor<'a> {
    rows: TableRows<'a>,
}

impl Cursor<'_> {
    pub fn row(&mut self, _number: u64) -> Result<&Row> {
        todo!()
    }
}
