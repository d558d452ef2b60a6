//! `seed diff`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::{Map, Value as Json};

use super::console;
use super::data_options::ReadArgs;
use crate::datafile::{ColumnNames, Comparison, TableDifference};
use crate::{Error, Result};

#[derive(Args)]
pub struct Diff {
    /// A data file, or a folder of them
    old: PathBuf,

    /// Another, in any format
    new: PathBuf,

    /// The columns that identify a row, each as COLUMN or TABLE.COLUMN [default: id, else the whole row]
    #[arg(long, short, value_name = "COLUMNS", value_delimiter = ',')]
    key: Vec<String>,

    /// Columns not to compare
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    ignore: Vec<String>,

    /// Count numbers as equal if they are at most this far apart
    #[arg(long, value_name = "NUMBER", default_value_t = 0.0, value_parser = parse_tolerance)]
    tolerance: f64,

    /// The text report shows the first 20 rows of each kind of change; json shows all
    #[arg(long, value_name = "KIND", value_enum, default_value_t = Report::Text)]
    report: Report,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Report {
    Text,
    Json,
}

fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0).ok_or("expected a number, 0 or more")
}

impl Diff {
    pub fn run(self) -> Result<()> {
        let [old, new] = self.read.read([&self.old, &self.new])?;
        let comparison =
            Comparison { key: ColumnNames(self.key), ignored: ColumnNames(self.ignore), tolerance: self.tolerance };
        let difference = comparison.run(&old, &new)?;
        console::print(match self.report {
            Report::Text => difference.tables.iter().flat_map(lines).map(|line| line + "\n").collect(),
            Report::Json => serde_json::to_string_pretty(&difference).expect("a difference is JSON") + "\n",
        })?;
        if !difference.tables.is_empty() {
            return Err(Error::failed(format!("{} and {} differ", self.old.display(), self.new.display())));
        }
        console::status("No differences");
        Ok(())
    }
}

fn lines(table: &TableDifference) -> Vec<String> {
    const ROWS_SHOWN: usize = 20;
    let (added, removed, changed) = (table.added.len(), table.removed.len(), table.changed.len());
    let only = table.only_in.map(|side| format!(" (only in the {side} data)")).unwrap_or_default();
    let mut lines = vec![format!("{}{only}: {added} added, {removed} removed, {changed} changed", table.table)];
    lines.extend(table.added_columns.iter().map(|name| format!("  + column {name}")));
    lines.extend(table.removed_columns.iter().map(|name| format!("  - column {name}")));
    lines.extend(table.added.iter().take(ROWS_SHOWN).map(|row| format!("  + {}", pairs(row))));
    lines.extend(table.removed.iter().take(ROWS_SHOWN).map(|row| format!("  - {}", pairs(row))));
    for row in table.changed.iter().take(ROWS_SHOWN) {
        let changes = row.old.iter().map(|(column, old)| format!("{column} {old} -> {}", row.new[column]));
        lines.push(format!("  ~ {}: {}", pairs(&row.key), changes.collect::<Vec<_>>().join(", ")));
    }
    let hidden: usize = [added, removed, changed].iter().map(|count| count.saturating_sub(ROWS_SHOWN)).sum();
    lines.extend((hidden > 0).then(|| format!("  and {hidden} more, which --report json lists")));
    lines
}

fn pairs(row: &Map<String, Json>) -> String {
    row.iter().map(|(column, value)| format!("{column}={value}")).collect::<Vec<_>>().join(" ")
}
