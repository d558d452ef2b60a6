//! Answers a survey's questions about a Postgres database.

use super::catalog::Catalog;
use crate::Result;
use crate::db::Connection;
use crate::load::survey::{Found, Inspect, TrueKeys};
use crate::schema::{Schema, Sequence, Table, quote_name};

/// Tells a row from the others in its table, partitions included, for as long as nobody changes it.
pub const LOCATOR: &str = "(tableoid::text || ctid::text)";

#[derive(Clone, Copy)]
pub struct Inspector<'a> {
    pub db: &'a Connection,
    pub catalog: &'a Catalog,
}

impl Inspector<'_> {
    pub fn true_keys(&self, schema: &Schema) -> Result<TrueKeys> {
        // Rows added since may match too, and the migration's came first.
        let lookups = schema.stand_ins.values().map(|subquery| format!("select * from ({subquery}) found limit 1;"));
        let answers = self.db.query_each(&lookups.collect::<String>())?;
        let keys = schema.stand_ins.keys().zip(answers);
        Ok(keys.filter_map(|(stand_in, answer)| Some((stand_in.clone(), answer.into_value()?))).collect())
    }
}

impl Inspect for Inspector<'_> {
    fn counts(&self, tables: &[&Table]) -> Result<Vec<Option<u64>>> {
        let queries = tables.iter().map(|table| match self.catalog.find(table).filter(|found| found.may_read) {
            Some(relation) => format!("select count(*) from {};", relation.rows()),
            None => "select null;".to_owned(),
        });
        let answers = self.db.query_each(&queries.collect::<String>())?;
        Ok(answers.into_iter().take(tables.len()).map(|answer| answer.into_value()?.parse().ok()).collect())
    }

    fn rows(&self, table: &Table, wanted: &[bool], limit: u64) -> Result<Vec<Found>> {
        let relation = self.catalog.require(table)?;
        let cells = table.columns.iter().zip(wanted).map(|(column, &is_wanted)| {
            let is_there = is_wanted && relation.column(&column.name).is_some();
            if is_there { format!("{}, ", quote_name(&column.name)) } else { "null, ".to_owned() }
        });
        // Where a row lies tells its age only until it is updated, so a counter is the better witness.
        let counter = table.columns.iter().find(|column| column.sequence.as_ref().is_some_and(|it| it.increment > 0));
        let order = counter.map_or_else(|| "tableoid, ctid".to_owned(), |column| quote_name(&column.name));
        let (cells, rows) = (cells.collect::<String>(), relation.rows());
        let answer = self
            .db
            .query(&format!("select {cells}{LOCATOR} as seed_locator from {rows} order by {order} limit {limit}"))?;
        let found = |mut cells: Vec<_>| Found { locator: cells.pop().flatten().unwrap_or_default(), cells };
        Ok(answer.rows.into_iter().map(found).collect())
    }

    fn next_value(&self, sequence: &Sequence) -> Result<Option<i64>> {
        let Some(counter) = self.catalog.sequence(&sequence.sql_name).filter(|it| it.may_read) else { return Ok(None) };
        let next = format!("last_value::numeric + is_called::int * {}", counter.increment);
        Ok(self.db.value(&format!("select {next} from {}", counter.sql_name()))?.and_then(|next| next.parse().ok()))
    }
}
