//! `seed validate`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::console::{self, counted};
use crate::datafile::files_in;
use crate::input::data;
use crate::modes::Mode;
use crate::output::find_table;
use crate::project::{Options, Project};
use crate::schema::Schema;
use crate::solve::Target;
use crate::validate::{self, Offence, Sheet};
use crate::{Error, Result};

#[derive(Args)]
pub struct Validate {
    /// CSV, JSON or NDJSON files, each named after its table unless it names its tables itself; or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The schema to check against [default: the seed file's, else the one that is found]
    #[arg(long, value_name = "SOURCE")]
    schema: Option<String>,

    /// The seed file whose schema, ranges, patterns and choices apply [default: default]
    #[arg(long, value_name = "NAME")]
    seed_file: Option<String>,

    /// The table that the rows are for [default: from the file's name]
    #[arg(long, short)]
    table: Option<String>,

    /// For CSV: the character between fields, or tab [default: from the file]
    #[arg(long, value_name = "CHARACTER", value_parser = |text: &str| data::delimiter(text).map_err(|e| e.to_string()))]
    delimiter: Option<char>,

    /// For CSV: text that means NULL, as an empty field does
    #[arg(long, value_name = "TEXT")]
    null_text: Option<String>,

    /// A line for each violation, or one JSON document
    #[arg(long, value_name = "KIND", value_enum, default_value_t = Report::Text)]
    report: Report,

    /// Also exit with 1 if some rule could not be checked
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Report {
    Text,
    Json,
}

impl Validate {
    pub fn run(self) -> Result<()> {
        let (name, schema) = (self.seed_file.clone(), self.schema.clone());
        let project = Project::open(&Options { name, schema, mode: Some(Mode::Valid), ..Options::default() })?;
        let (schema, mut sheets) = (project.schema()?, Vec::new());
        for path in &self.files {
            sheets.extend(self.read(path, &schema)?);
        }
        let report = validate::check(&project.blueprint(Target { resolves_stand_ins: true })?, &sheets)?;
        console::print(match self.report {
            Report::Text => report.violations.iter().map(line).collect(),
            Report::Json => serde_json::to_string_pretty(&report).expect("a report is JSON") + "\n",
        })?;
        report.unchecked.iter().for_each(|what| console::warning(format!("not checked: {what}")));
        let rows = counted(report.rows, "row");
        match report.violations.len() as u64 {
            0 if self.strict && !report.unchecked.is_empty() => Err(Error::failed("--strict wants every rule checked")),
            0 => {
                console::status(format!("No violation in {rows}"));
                Ok(())
            }
            count => Err(Error::failed(format!("{} in {rows}", counted(count, "violation")))),
        }
    }

    fn read(&self, path: &Path, schema: &Schema) -> Result<Vec<Sheet>> {
        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let files = match path.is_dir() {
            true => files_in(path)?,
            false => vec![(path.to_owned(), self.table.clone().unwrap_or_else(stem))],
        };
        let wanted = self.table.as_ref().map(|name| find_table(schema, name)).transpose()?;
        let options = data::Options { delimiter: self.delimiter, null_text: self.null_text.clone() };
        let mut sheets = Vec::new();
        for (path, name) in files {
            let file = path.display().to_string();
            for records in data::read(&path, &options)? {
                let table = match find_table(schema, records.name.as_ref().unwrap_or(&name)) {
                    Err(_) if records.name.is_none() && schema.tables.len() == 1 => 0,
                    Err(error) if records.name.is_none() => {
                        let message = format!("{file} is not named after a table: {}", error.message());
                        return Err(Error::input(message).help("say which it is for with --table"));
                    }
                    found => found?,
                };
                sheets.push(Sheet { file: file.clone(), table, records });
            }
        }
        sheets.retain(|sheet| wanted.is_none_or(|wanted| sheet.table == wanted));
        match sheets.is_empty() {
            true => Err(Error::input(format!("{} holds no rows to check", path.display()))),
            false => Ok(sheets),
        }
    }
}

fn line(offence: &Offence) -> String {
    let Offence { file, line, table, row, columns, rule, message, .. } = offence;
    format!("{file}:{line}: {table}[{row}].{}: {}: {message}\n", columns.join("+"), rule.name())
}
