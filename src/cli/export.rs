//! `seed export`.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::options::parse;
use crate::export::{Language, export};
use crate::project::{Options, Project};
use crate::schema::Dialect;
use crate::{Error, Result, output};

#[derive(Args)]
pub struct Export {
    /// The seed file: a name under seeds/, or a path [default: default]
    #[arg(value_name = "NAME")]
    name: Option<String>,

    /// ddl, json-schema, typescript or spark
    #[arg(long = "as", value_name = "LANGUAGE", value_parser = parse::<Language>)]
    language: Language,

    /// A SQL file, migrations folder, database URL, snapshot, JSON Schema, OpenAPI or GraphQL file, or template:NAME
    #[arg(long, value_name = "SOURCE")]
    schema: Option<String>,

    /// Fetch the http and https references of a JSON Schema or an OpenAPI document
    #[arg(long)]
    remote_refs: bool,

    /// For DDL: postgres, mysql or sqlite [default: the schema's]
    #[arg(long, value_parser = parse::<Dialect>)]
    dialect: Option<Dialect>,

    /// Write only this table; may be repeated
    #[arg(long, short)]
    table: Vec<String>,

    /// [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Replace a file that seed did not write
    #[arg(long)]
    force: bool,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let options =
            Options { name: self.name, schema: self.schema, remote_refs: self.remote_refs, ..Options::default() };
        let project = Project::open(&options)?;
        let schema = project.schema()?;
        project.warnings()?.iter().for_each(console::warning);
        let chosen = self.table.iter().map(|name| output::find_table(&schema, name)).collect::<Result<Vec<_>>>()?;
        let text = export(&schema, &chosen, self.language, self.dialect.unwrap_or(schema.dialect));
        let Some(path) = self.out else { return console::print(text) };
        let cannot_write = |cause| Error::input(format!("cannot write {}: {cause}", path.display()));
        output::write_guarded(&path, self.force, |out| out.write_all(text.as_bytes()).map_err(cannot_write))?;
        console::status(format!("Wrote {}", path.display()));
        Ok(())
    }
}
