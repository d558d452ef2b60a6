//! `seed init`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use crate::project::{DEFAULT_NAME, Options, Starter, URL_VARIABLE};
use crate::recipe::templates::{PREFIX, Templates};
use crate::{Error, Result, output};

#[derive(Args)]
pub struct Init {
    /// Write seeds/NAME.yaml
    #[arg(default_value = DEFAULT_NAME)]
    name: String,

    /// A SQL file, migrations folder, database URL, snapshot or API schema [default: the one that is found]
    #[arg(long, value_name = "SOURCE")]
    schema: Option<String>,

    /// Start from a ready-made schema: core, saas, shop, bookstore, fintech or healthcare; join several with +
    #[arg(long, value_name = "NAME", conflicts_with = "schema")]
    template: Option<String>,

    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let starter = self.starter()?;
        let differs = |(path, text): &&(PathBuf, String)| fs::read(path).map_or(true, |bytes| bytes != text.as_bytes());
        let files: Vec<_> = starter.files.iter().filter(differs).collect();
        let is_users_own = |path: &Path| path.exists() && !path.to_string_lossy().ends_with(".schema.json");
        if let Some((path, _)) = files.iter().find(|(path, _)| !self.force && is_users_own(path)) {
            return Err(Error::input(format!("{} exists", path.display()))
                .help("pass --force to replace it, or give another NAME"));
        }
        if files.is_empty() {
            console::status(format!("{} is already there", starter.files[0].0.display()));
        }
        for (path, text) in files {
            output::replace(path, text)?;
            console::status(format!("Wrote {}", path.display()));
        }
        if starter.source.is_database() {
            console::note(format!("a URL may hold a password, so the seed file reads it from {URL_VARIABLE}"));
        }
        let name = if self.name == DEFAULT_NAME { String::new() } else { format!(" {}", self.name) };
        console::status(format!(
            "Next: `seed generate{name}` writes the rows, and `seed load{name}` puts them in a database"
        ));
        Ok(())
    }

    fn starter(&self) -> Result<Starter> {
        if self.name.is_empty() || !self.name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-') {
            return Err(Error::input("NAME is a word such as `demo`").help("a schema goes after --schema"));
        }
        match &self.template {
            Some(names) => {
                Starter::from_templates(&self.name, &Templates::parse(names.trim_start_matches(PREFIX))?, Path::new(""))
            }
            None => Starter::for_schema(&self.name, &Options { schema: self.schema.clone(), ..Options::default() }),
        }
    }
}
