//! Puts candidate values to the database, thousands in one round trip.

use crate::db::Connection;
use crate::schema::{Cell, Column, quote_name, quote_text};

/// The types of some columns, and conditions over them.
pub struct Trial<'a> {
    db: &'a Connection,
    definition: String,
}

impl<'a> Trial<'a> {
    pub fn new(db: &'a Connection, columns: &[&Column], conditions: &[&str]) -> Self {
        let (mut inputs, mut outputs, mut tests) = (Vec::new(), Vec::new(), vec!["true".to_owned()]);
        for (index, column) in columns.iter().enumerate() {
            let name = quote_name(&column.name);
            inputs.push(format!("(\"a candidate\" ->> {index})::{} as {name}", column.sql_type));
            // `format` gives the type's own text, where a cast to text may not.
            outputs.push(format!("case when num_nonnulls({name}) = 1 then format('%s', {name}) end"));
            tests.extend(column.not_null.then(|| format!("num_nonnulls({name}) = 1")));
        }
        tests.extend(conditions.iter().map(|condition| format!("({condition}) is not false")));
        let body = format!(
            r#"#variable_conflict use_column
            declare "a candidate" json;
            begin
              for "a candidate" in select json_array_elements($1) loop
                begin
                  return next (select json_build_array({}) from (select {} offset 0) as t where {});
                exception when others or assert_failure then
                  return next null;
                end;
              end loop;
            end"#,
            outputs.join(", "),
            inputs.join(", "),
            tests.join(" and "),
        );
        let head = "create or replace function pg_temp.seed_trial(json) returns setof json language plpgsql";
        Self { db, definition: format!("{head} as {}", quote_text(&body)) }
    }

    /// For each candidate that passes, its cells as the database would store them. A rule that fails as a whole, by
    /// running too long for instance, accepts nothing.
    pub fn run(&self, candidates: &[Vec<Cell>]) -> Vec<Option<Vec<Cell>>> {
        let json = quote_text(&serde_json::to_string(candidates).expect("cells are JSON"));
        let answer =
            self.db.attempt(|| self.db.query(&format!("{}; select pg_temp.seed_trial({json})", self.definition)));
        let verdict = |row: Vec<Cell>| serde_json::from_str(row.first()?.as_ref()?).ok();
        answer.map(|answer| answer.rows.into_iter().map(verdict).collect()).unwrap_or_default()
    }
}
