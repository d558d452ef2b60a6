//! A policy's clause as a function, which gives its verdict on any rows for any caller.

use indexmap::IndexSet;
use serde_json::Value;

use super::subject::{Row, names};
use crate::input::sql::Tokens;
use crate::plan::catalog::{Column, Policy, Relation};
use crate::plan::request::joined;
use crate::schema::quote_name;

pub struct Clause<'a> {
    pub text: &'a str,
    /// The columns that it reads; `None` if it may read the row as a whole.
    columns: Option<Vec<&'a Column>>,
}

impl<'a> Clause<'a> {
    /// Each different clause once.
    pub fn all_of(relation: &'a Relation, policies: &[&'a Policy]) -> Vec<Self> {
        let texts: IndexSet<&str> = policies.iter().flat_map(|policy| policy.clauses()).collect();
        texts.into_iter().map(|text| Self::new(relation, text)).collect()
    }

    fn new(relation: &'a Relation, text: &'a str) -> Self {
        let tokens: Vec<_> = Tokens::new(text).collect();
        let reads_whole_row = tokens.windows(2).any(|pair| pair[0].is(".") && pair[1].is("*"));
        let columns = relation.columns.iter().filter(|column| names(text, &column.name));
        Self { text, columns: (!reads_whole_row).then(|| columns.collect()) }
    }

    /// A function is parsed once, with our rights, as a policy is; and it runs with the caller's.
    pub fn definition(&self, relation: &Relation, number: usize) -> String {
        let alias = quote_name(&relation.id.1);
        let typed = |column: &&Column| format!("{} {}", quote_name(&column.name), column.sql_type);
        let rows = match self.columns.as_deref() {
            None => format!("json_populate_recordset(null::{}, $1) {alias}", relation.id.sql()),
            Some([]) => format!("json_array_elements($1) {alias}"),
            Some(columns) => format!("json_to_recordset($1) {alias} ({})", joined(columns.iter().map(typed), ", ")),
        };
        let (function, body) = (format!("function pg_temp.clause_{number}(json)"), self.text);
        format!(
            "create {function} returns boolean[] return array(select {body} from {rows});
             grant execute on {function} to public"
        )
    }

    /// The records to ask about, and each row's place among them. Rows that look the same to the clause share one,
    /// which matters because a clause that calls a function costs about as much for each row as a whole request.
    pub fn records<'r>(&self, rows: impl Iterator<Item = &'r Row>) -> (Value, Vec<usize>) {
        let mut records = IndexSet::new();
        let record = |row: &Row| match &self.columns {
            None => Value::Object((*row.cells).clone()),
            Some(columns) => columns.iter().map(|it| (&it.name, row.cells.get(&it.name).cloned())).collect(),
        };
        let places = rows.map(|row| records.insert_full(record(row)).0).collect();
        (records.into_iter().collect(), places)
    }
}
