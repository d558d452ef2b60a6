//! Inserts that add nothing when they are run a second time.

use super::{Inserts, Values, quoted, table_name};
use crate::format::{Encoder, Layout};
use crate::rows::Row;
use crate::schema::{Dialect, Unique};

impl<'a, V: Values + 'a> Inserts<V> {
    /// Where a key tells that a row is there, the row is skipped. Elsewhere the table's count has to tell.
    pub fn rerunnable(mut self, layout: &Layout<'a>, dialect: Dialect) -> Box<dyn Encoder + 'a> {
        let is_given = |name: &str| layout.fields().any(|(_, column)| column.name == name && column.is_required());
        let covers_every_row = |key: &&Unique| {
            key.predicate.is_none() && key.columns().filter(|name| is_given(name)).count() == key.parts.len()
        };
        let Some(key) = layout.table.uniques.iter().find(covers_every_row) else {
            let (table, existing) = (table_name(layout.table, dialect), layout.table.existing.total);
            return Box::new(WhileShort { inserts: self, table, existing, dialect });
        };
        if self.tail.is_empty() {
            let column = quoted(key.columns().next().unwrap_or_default(), dialect);
            // `INSERT IGNORE` would also hide every other fault.
            let unchanged = format!("\nON DUPLICATE KEY UPDATE {column} = {column}");
            self.tail = if dialect == Dialect::Mysql { unchanged } else { "\nON CONFLICT DO NOTHING".into() };
        }
        Box::new(self)
    }
}

/// A statement for each row, which holds only while the table is short of that row.
struct WhileShort<V> {
    inserts: Inserts<V>,
    table: String,
    existing: u64,
    dialect: Dialect,
}

impl<V: Values> Encoder for WhileShort<V> {
    fn begin(&self, out: &mut Vec<u8>) {
        self.inserts.begin(out);
    }

    fn row(&self, number: u64, row: &Row, out: &mut Vec<u8>) {
        let Some(values) = &self.inserts.values else { return self.inserts.row(number, row, out) };
        out.extend(self.inserts.head.trim_end_matches("VALUES").bytes().chain(*b"SELECT "));
        values.write(row, out);
        out.truncate(out.len() - b", ".len());
        let (table, before) = (&self.table, self.existing + number);
        let from = if self.dialect == Dialect::Mysql { " FROM DUAL" } else { "" };
        out.extend(format!("{from} WHERE (SELECT count(*) FROM {table}) <= {before};\n").bytes());
    }
}
