//! The flags that `convert`, `diff` and `mask` share.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{self, counted};
use super::options::parse;
use crate::datafile::{self, FileFormat, Reading, Sheet};
use crate::input::data;
use crate::output::Destination;
use crate::project::{Options, Project};
use crate::{Error, Result};

#[derive(Args)]
pub struct ReadArgs {
    /// Read only this table; also the name for a file's rows [default: the file's name]
    #[arg(long, short)]
    table: Option<String>,

    /// Take the columns' types from this schema [default: from the values]
    #[arg(long, value_name = "SOURCE")]
    schema: Option<String>,

    /// For CSV: read every column as text
    #[arg(long, conflicts_with = "schema")]
    text: bool,

    /// For CSV: the character between fields, or tab [default: from the file]
    #[arg(long, value_name = "CHARACTER", value_parser = |text: &str| data::delimiter(text).map_err(|e| e.to_string()))]
    delimiter: Option<char>,

    /// For CSV: text that means NULL, as an empty field does
    #[arg(long, value_name = "TEXT")]
    null_text: Option<String>,
}

impl ReadArgs {
    pub fn read<const N: usize>(&self, paths: [&Path; N]) -> Result<[Vec<Sheet>; N]> {
        let open = |schema: &String| Project::open(&Options { schema: Some(schema.clone()), ..Options::default() });
        let schema = self.schema.as_ref().map(|schema| open(schema)?.schema()).transpose()?;
        let reading = Reading {
            csv: data::Options { delimiter: self.delimiter, null_text: self.null_text.clone() },
            schema: schema.as_deref(),
            as_text: self.text,
            table: self.table.clone(),
        };
        let mut sets = paths.map(|_| Vec::new());
        for (sheets, path) in sets.iter_mut().zip(paths) {
            *sheets = reading.read(path)?;
        }
        Ok(sets)
    }
}

#[derive(Args)]
pub struct WriteArgs {
    /// A file, or a folder, which gets a file for each table [default: standard output]
    #[arg(value_name = "OUTPUT")]
    output: Option<PathBuf>,

    /// The same as OUTPUT
    #[arg(long, short, value_name = "PATH", conflicts_with = "output")]
    out: Option<PathBuf>,

    /// csv, json, ndjson, yaml, sql, parquet or arrow [default: from OUTPUT, else the input's]
    #[arg(long, short, visible_alias = "to", value_parser = parse::<FileFormat>)]
    format: Option<FileFormat>,

    /// Replace files that seed did not write
    #[arg(long)]
    force: bool,
}

impl WriteArgs {
    pub fn write(&self, sheets: &[Sheet], input: &Path) -> Result<()> {
        let path = self.output.clone().or(self.out.clone()).filter(|path| path != Path::new("-"));
        let destination = path.map(Destination::new);
        let implied = match &destination {
            Some(Destination::File(path)) => FileFormat::of(path),
            _ => FileFormat::of_input(input),
        };
        let format = self.format.or(implied).ok_or_else(|| {
            Error::input("cannot tell which format to write")
                .help("add --format csv, json, ndjson, yaml, sql or parquet")
        })?;
        datafile::losses(sheets, format).into_iter().for_each(console::warning);
        let Some(destination) = destination else {
            if matches!(format, FileFormat::Rows(format) if !format.is_text()) && std::io::stdout().is_terminal() {
                return Err(Error::input("this output is not text, and would garble the terminal").help("name a file"));
            }
            return console::print(datafile::render(sheets, format)?);
        };
        datafile::write(sheets, format, &destination, self.force)?;
        let rows = sheets.iter().map(|sheet| sheet.rows.len() as u64).sum();
        let (rows, tables) = (counted(rows, "row"), counted(sheets.len() as u64, "table"));
        console::status(format!("Wrote {rows} in {tables} to {destination}"));
        Ok(())
    }
}
