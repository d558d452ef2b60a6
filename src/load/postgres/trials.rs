//! Tries the broken rows of the Invalid and Mixed modes, each of which the database must refuse as promised.

use super::write::{Outgoing, Writer};
use crate::format::Layout;
use crate::format::sql::{BROKEN_PROMISE, Trials};
use crate::{Error, Result};

impl Writer<'_> {
    /// Gives the number of rows that were refused.
    pub fn try_broken_rows(&self, table: &Outgoing<'_>) -> Result<u64> {
        let layout = Layout { columns: &table.columns, ..Layout::of(table.rows) };
        let run = |block: &str| {
            self.db.execute(block).map_err(|error| match &*error.code {
                BROKEN_PROMISE => Error::failed(error.message.clone())
                    .help("nothing was loaded; restore the rule, or run `seed pull` if it was dropped on purpose"),
                _ => error.into(),
            })
        };
        Trials::new(table.rows, &layout).send(|row| table.with_true_keys(row), run)
    }
}
