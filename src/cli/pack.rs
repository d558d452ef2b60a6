//! `seed pack`, with which the Python package sends a project to Spark's executors. It is hidden, and may change,
//! because the wheel carries both sides.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::options::ProjectArgs;
use crate::Result;
use crate::format::Format;
use crate::output::{Output, Settings};
use crate::project::{self, Options, Project};

#[derive(Args)]
pub struct Pack {
    #[command(flatten)]
    project: ProjectArgs,

    /// The table whose rows are counted
    #[arg(long)]
    table: String,

    /// A new folder, which gets seed.yaml and all that it needs
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
}

impl Pack {
    pub fn run(self) -> Result<()> {
        let tables = vec![self.table];
        let options = Options { named_tables: Some(tables.clone()), ..self.project.options() };
        let project = Project::open(&options)?;
        let settings = Settings { tables, mode: project.mode, ..Settings::new(Format::Arrow) };
        let blueprint = self.project.settings.blueprint(&project, settings.target())?;
        let rows = Output::new(&blueprint, &settings)?.total_rows();
        project::pack(&project, &options, &self.out)?;
        console::print(format!("{rows}\n"))
    }
}
