//! `seed pull`.

use std::path::PathBuf;

use clap::Args;

use super::console::{self, counted};
use crate::project::{Options, Project};
use crate::source::{self, Source, snapshot};
use crate::{Error, Result, input, output};

#[derive(Args)]
pub struct Pull {
    /// The seed file: a name under seeds/, or a path [default: default]
    #[arg(value_name = "NAME")]
    name: Option<String>,

    /// A SQL file, migrations folder or database URL
    #[arg(long, value_name = "SOURCE")]
    schema: Option<String>,

    /// Where to write the snapshot [default: schemas/NAME.snapshot.json]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Write nothing, and exit with 1 if the snapshot would change
    #[arg(long)]
    check: bool,

    /// Replace a file that is not a snapshot
    #[arg(long)]
    force: bool,
}

impl Pull {
    pub fn run(self) -> Result<()> {
        let project = Project::open(&Options { name: self.name, schema: self.schema, ..Options::default() })?;
        let source = project.source()?;
        let file = self.out.unwrap_or_else(|| match &source {
            Source::Snapshot(file) => file.clone(),
            _ => project.root.join("schemas").join(format!("{}{}", project.name, snapshot::SUFFIX)),
        });
        if !self.check && !self.force && !snapshot::starts_as_snapshot(&file) {
            output::may_replace(&file, None)?;
        }
        let snapshot = source::pull(&source, &project.source_options(), &file)?;
        snapshot.notes.iter().for_each(console::note);

        let (json, name) = (snapshot.to_json(), file.display());
        if input::read_text(&file).is_ok_and(|stored| stored.text == json) {
            console::status(format!("{name} is up to date"));
        } else if self.check {
            return Err(Error::failed(format!("{name} does not match the schema")).help("run `seed pull`"));
        } else {
            output::replace(&file, &json)?;
            console::status(format!("Wrote {} to {name}", counted(snapshot.schema.tables.len() as u64, "table")));
        }
        Ok(())
    }
}
