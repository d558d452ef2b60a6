//! `seed explain`.

use std::fmt::Write;

use clap::Args;

use super::console::{self, counted};
use super::options::Settings;
use crate::output::find_table;
use crate::project::Project;
use crate::rows::{Blueprint, TableRows};
use crate::schema::{Role, Schema};
use crate::solve::Target;
use crate::{Error, Result};

const SAMPLES: u64 = 3;
const WIDEST_SAMPLE: usize = 36;

#[derive(Args)]
pub struct Explain {
    /// The seed file, which may be left out [default: default]
    #[arg(value_name = "NAME")]
    first: Option<String>,

    /// Explain only this table or column
    #[arg(value_name = "TABLE[.COLUMN]")]
    second: Option<String>,

    #[command(flatten)]
    settings: Settings,
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let (name, subject) = match (self.first, self.second) {
            (Some(word), None) if !Project::is_seed_file(&self.settings.options(Some(word.clone()))) => {
                (None, Some(word))
            }
            both => both,
        };
        let project = Project::open(&self.settings.options(name))?;
        let blueprint = self.settings.blueprint(&project, Target { resolves_stand_ins: true })?;
        let sections = match subject {
            Some(subject) => {
                let (table, column) = find_subject(&blueprint.schema, &subject)?;
                vec![describe(blueprint.table(table), column)?]
            }
            None => all_tables(&blueprint).map(overview).collect::<Result<_>>()?,
        };
        console::print(sections.join("\n"))
    }
}

/// Those with rows in load order, then the rest.
fn all_tables(blueprint: &Blueprint) -> impl Iterator<Item = TableRows<'_>> {
    let every = (0..blueprint.schema.tables.len()).map(|index| blueprint.table(index));
    blueprint.tables().into_iter().chain(every.filter(|rows| rows.len() == 0))
}

/// Names may hold dots themselves, so each dot is tried.
fn find_subject(schema: &Schema, subject: &str) -> Result<(usize, Option<usize>)> {
    let not_a_table = match find_table(schema, subject) {
        Ok(table) => return Ok((table, None)),
        Err(error) => error,
    };
    let mut splits = subject.rmatch_indices('.').map(|(at, _)| (&subject[..at], &subject[at + 1..]));
    let Some((place, column)) = splits.find_map(|(table, column)| Some((schema.position(table)?, column))) else {
        return Err(not_a_table);
    };
    let table = &schema.tables[place];
    let unknown = || Error::unknown("column", column, table.columns.iter().map(|column| &column.name));
    Ok((place, Some(table.position(column).ok_or_else(unknown)?)))
}

/// The columns of the platform's tables are many, and the same in every project.
fn overview(rows: TableRows<'_>) -> Result<String> {
    if rows.table().role == Role::App { describe(rows, None) } else { Ok(heading(rows)) }
}

fn heading(rows: TableRows<'_>) -> String {
    format!("{}: {} ({})\n", rows.table().id(), counted(rows.len(), "row"), rows.explain_count())
}

fn describe(rows: TableRows<'_>, only: Option<usize>) -> Result<String> {
    let table = rows.table();
    let mut text = heading(rows);
    if rows.len() == 0 {
        return Ok(text);
    }
    let shown = || table.columns.iter().enumerate().filter(|(place, _)| only.is_none_or(|only| only == *place));
    let width = shown().map(|(_, column)| column.name.chars().count()).max().unwrap_or_default();
    let mut cursor = rows.cursor();
    let samples = (0..rows.len().min(SAMPLES)).map(|number| cursor.row(number).cloned()).collect::<Result<Vec<_>>>()?;
    for (place, column) in shown() {
        let explanation = rows.explain(place);
        let mut lines = vec![format!("{}: {}", column.sql_type, explanation.gets)];
        if !explanation.because.is_empty() {
            lines.push(format!("why: {}", explanation.because.join("; ")));
        }
        if rows.columns().contains(&place) {
            let cells: Vec<String> = samples.iter().map(|row| shorten(row.text(place))).collect();
            lines.push(format!("first: {}", cells.join(" | ")));
        }
        let _ = writeln!(text, "  {:width$}  {}", column.name, lines.join(&format!("\n  {:width$}  ", "")));
    }
    Ok(text)
}

fn shorten(cell: Option<&str>) -> String {
    let Some(cell) = cell else { return "NULL".into() };
    let start: String = cell.chars().take(WIDEST_SAMPLE).map(|c| if c.is_control() { ' ' } else { c }).collect();
    match cell.chars().count() {
        0 => "''".into(),
        1..=WIDEST_SAMPLE => start,
        _ => start + "...",
    }
}
