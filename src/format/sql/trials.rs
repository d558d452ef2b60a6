//! Blocks that try each broken row, and fail unless Postgres refuses it as promised.
//!
//! A `DO` block needs no transaction control and leaves no object behind, so psql and the Supabase CLIs run it alike.

use std::borrow::Cow;

use super::{Inserts, PostgresValues, write_postgres_text};
use crate::Result;
use crate::format::{Encoder, Layout};
use crate::modes::{Layer, Variant};
use crate::rows::{Row, TableRows};

/// What a block raises when a promise is not kept.
pub const BROKEN_PROMISE: &str = "SEED1";
const ROWS_PER_BLOCK: usize = 100;

const BLOCK: &str = include_str!("trials.sql");

/// The broken rows of one table, which must be tried before its valid rows go in.
pub struct Trials<'a> {
    rows: TableRows<'a>,
    inserts: Inserts<PostgresValues<'a>>,
}

impl<'a> Trials<'a> {
    pub fn new(rows: TableRows<'a>, layout: &Layout<'a>) -> Self {
        let layout = Layout { well_typed: false, ..layout.clone() };
        Self { rows, inserts: Inserts::postgres(&layout, 1).looking_up_stand_ins(rows) }
    }

    /// Hands over each block, and gives the number of rows in all. `prepare` has the last word on each row.
    pub fn send(
        &self,
        prepare: impl Fn(&Row) -> Cow<'_, Row>,
        mut send: impl FnMut(&str) -> Result<()>,
    ) -> Result<u64> {
        let Some(layer) = Layer::of(self.rows.blueprint()) else { return Ok(0) };
        let (mut entries, mut count) = (Vec::new(), 0);
        for broken in layer.broken_rows(self.rows, self.inserts.rows.clone()) {
            let (number, variant) = broken?;
            entries.extend(self.entry(number, &variant, &prepare)?);
            if entries.len() == ROWS_PER_BLOCK {
                count += self.flush(&mut entries, &mut send)?;
            }
        }
        Ok(count + self.flush(&mut entries, &mut send)?)
    }

    /// `None` for a rule that no database knows.
    fn entry(&self, number: u64, variant: &Variant, prepare: impl Fn(&Row) -> Cow<'_, Row>) -> Result<Option<String>> {
        let Some((violation, sqlstate)) = variant.violation.as_ref().and_then(|it| Some((it, it.sqlstate?))) else {
            return Ok(None);
        };
        let mut statements = Vec::new();
        if let Some(rival) = violation.conflicts_with {
            self.inserts.row(number, &prepare(self.rows.cursor().row(rival)?), &mut statements);
        }
        self.inserts.row(number, &prepare(&variant.row), &mut statements);
        let statements = String::from_utf8_lossy(&statements).replace("\n  (", " (").replace(";\n", "; ");
        let subject = format!("row {number} of {}", self.rows.table().id());
        let constraint = violation.constraint.as_deref().unwrap_or_default();
        let fields = [&subject, &violation.describe(), sqlstate, constraint].map(literal).join(", ");
        Ok(Some(format!("    ({fields},\n     {})", dollar_quoted(statements.trim_end(), "row"))))
    }

    fn flush(&self, entries: &mut Vec<String>, mut send: impl FnMut(&str) -> Result<()>) -> Result<u64> {
        if !entries.is_empty() {
            let body = BLOCK.replace("\r\n", "\n").replace(":broken_promise", BROKEN_PROMISE);
            let body = body.replace(":trials", &entries.join(",\n"));
            send(&format!("\nDO {};\n", dollar_quoted(&format!("\n{body}"), "seed")))?;
        }
        Ok(entries.drain(..).count() as u64)
    }
}

fn literal(text: &str) -> String {
    let mut out = Vec::new();
    write_postgres_text(text.as_bytes(), &mut out);
    String::from_utf8_lossy(&out).into_owned()
}

/// Under a tag that the text does not hold.
fn dollar_quoted(text: &str, tag: &str) -> String {
    let mut tag = format!("${tag}");
    while text.contains(&tag) {
        tag.push('_');
    }
    format!("{tag}${text}{tag}$")
}
