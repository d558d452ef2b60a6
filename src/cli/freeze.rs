//! `seed freeze`.

use std::path::Path;

use clap::Args;

use super::console;
use super::options::Settings;
use crate::project::{Frozen, Project};
use crate::solve::Target;
use crate::{Error, Result};

#[derive(Args)]
pub struct Freeze {
    /// The seed file: a name under seeds/, or a path
    name: String,

    /// Letters, digits, dots and dashes, as in 1 or 2026-03
    #[arg(id = "label", value_name = "VERSION")]
    version: String,

    /// Store nothing, and exit with 1 unless the version still gives the rows that were frozen
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    settings: Settings,
}

impl Freeze {
    pub fn run(self) -> Result<()> {
        if self.check {
            let label = format!("{}@{}", self.name, self.version);
            let frozen = Frozen::find(Path::new(""), &label);
            frozen.unwrap_or_else(|| Err(Error::input(format!("there is no version {label}"))))?.check()?;
            console::status(format!("{label} gives the rows that were frozen"));
            return Ok(());
        }
        let options = self.settings.options(Some(self.name));
        let project = Project::open(&options)?;
        self.settings.blueprint(&project, Target { resolves_stand_ins: true })?;
        console::status(match Frozen::store(&project, &options, &self.version)? {
            (Frozen { label, folder }, true) => format!("Froze {label} in {}", folder.display()),
            (Frozen { label, .. }, false) => format!("{label} already holds exactly this"),
        });
        Ok(())
    }
}
