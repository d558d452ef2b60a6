//! One stream of bytes for one or more tables.

use std::borrow::Cow;
use std::io::{BufWriter, Write};

use super::{Output, Shape, cannot_write};
use crate::format::{Csv, Encoder, Format, Json, JsonStyle, sql};
use crate::rows::TableRows;
use crate::rows::chunks::encode_rows;
use crate::{Error, Result, modes};

impl<'a> Output<'a> {
    pub(super) fn write_uncompressed(&self, out: &mut dyn Write) -> Result<()> {
        // This gathers small tables. A full chunk is larger than the buffer, and passes by it.
        let out = &mut BufWriter::with_capacity(32 << 10, out);
        match self.settings.format {
            Format::Sql => self.write_sql(out),
            Format::Json if self.settings.shape == Shape::Nested => self.write_nested(out),
            Format::Json => self.write_json(out),
            Format::Ndjson => self.write_ndjson(out),
            Format::Csv => {
                let rows = self.the_only_table()?;
                self.write_table(rows, &Csv::new(&self.layout(rows), self.settings.spreadsheet), out)
            }
            #[cfg(feature = "parquet")]
            Format::Parquet | Format::Arrow => self.write_batches(self.the_only_table()?, out),
            #[cfg(not(feature = "parquet"))]
            Format::Parquet | Format::Arrow => self.settings.validate(),
        }?;
        out.flush().map_err(cannot_write)
    }

    fn write_sql(&self, out: &mut dyn Write) -> Result<()> {
        let script = sql::script(self.blueprint, &self.tables, self.settings.sql)?;
        put(out, format!("{}\n{}", sql::MARK, script.opening()))?;
        let fills_database = modes::fills_database(self.blueprint);
        for &rows in self.tables.iter().filter(|&&rows| self.rows_in(rows) > 0) {
            sql::Trials::new(rows, &self.layout(rows)).send(|row| Cow::Borrowed(row), |block| put(out, block))?;
            if !fills_database {
                continue;
            }
            let rows_per_statement = sql::rows_per_statement(rows.cursor().row(0)?, rows.columns());
            self.write_table(rows, &*script.inserts(rows, &self.layout(rows), rows_per_statement), out)?;
        }
        put(out, script.closing())
    }

    fn write_json(&self, out: &mut dyn Write) -> Result<()> {
        if self.is_one_table {
            return self.write_table(self.tables[0], &self.json(self.tables[0], JsonStyle::Array), out);
        }
        put(out, "{")?;
        for (place, &rows) in self.tables.iter().enumerate() {
            put(out, if place == 0 { "\n" } else { ",\n" })?;
            self.write_table(rows, &self.json(rows, JsonStyle::Member), out)?;
        }
        put(out, "\n}\n")
    }

    fn write_ndjson(&self, out: &mut dyn Write) -> Result<()> {
        let style = if self.tables.len() == 1 { JsonStyle::Lines } else { JsonStyle::TaggedLines };
        self.tables.iter().try_for_each(|&rows| self.write_table(rows, &self.json(rows, style), out))
    }

    fn json(&self, rows: TableRows<'a>, style: JsonStyle) -> Json<'a> {
        match self.settings.shape {
            Shape::For(orm) => Json::for_orm(&self.layout(rows), style, orm, &self.blueprint.schema.tables),
            Shape::Flat | Shape::Nested => Json::new(&self.layout(rows), style),
        }
    }

    /// For formats in which one stream has one set of columns.
    fn the_only_table(&self) -> Result<TableRows<'a>> {
        let format = self.settings.format.name();
        match self.tables[..] {
            [rows] => Ok(rows),
            [] => Err(Error::input("no table has rows to write").help("name one with --table to get its header")),
            [.., last] => {
                let (count, example) = (self.tables.len(), last.table().id());
                Err(Error::input(format!("one {format} file holds one table, and there are {count}"))
                    .help(format!("write a folder with `--out data/`, or choose one, as in `--table {example}`")))
            }
        }
    }

    fn write_table(&self, rows: TableRows<'a>, encoder: &dyn Encoder, out: &mut dyn Write) -> Result<()> {
        let (name, mut edge) = (rows.table().id(), Vec::new());
        encoder.begin(&mut edge);
        put(out, &edge)?;
        encode_rows(
            rows,
            self.settings.shard.range(rows.len()),
            self.settings.threads,
            |number, row, chunk| {
                encoder.row(number, row, chunk);
                Ok(())
            },
            |chunk, count| put(out, chunk).and_then(|()| (self.progress)(&name, count)),
        )?;
        edge.clear();
        encoder.end(&mut edge);
        put(out, edge)
    }
}

pub(super) fn put(out: &mut dyn Write, bytes: impl AsRef<[u8]>) -> Result<()> {
    out.write_all(bytes.as_ref()).map_err(cannot_write)
}
