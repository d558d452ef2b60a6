//! The groups of flags that several commands share.

use std::num::NonZeroUsize;

use clap::Args;

use super::console;
use super::modes::TuningArgs;
use crate::Result;
use crate::modes::Mode;
use crate::project::{Options, Project};
use crate::rows::Blueprint;
use crate::solve::Target;

/// Which rows: the seed file, and the flags that beat it.
#[derive(Args, Clone, Default)]
pub struct ProjectArgs {
    /// The seed file: a name under seeds/, or a path [default: default]
    #[arg(value_name = "NAME")]
    pub name: Option<String>,

    #[command(flatten)]
    pub settings: Settings,
}

/// [`ProjectArgs`] without the name, for commands whose arguments are something else.
#[derive(Args, Clone, Default)]
pub struct Settings {
    /// A SQL file, migrations folder, database URL, snapshot, JSON Schema, OpenAPI or GraphQL file, or template:NAME
    #[arg(long, value_name = "SOURCE")]
    pub schema: Option<String>,

    /// Any number or text; the same seed gives the same rows [default: 42]
    #[arg(long, allow_negative_numbers = true)]
    pub seed: Option<String>,

    /// Rows for each table that sets no count of its own, or for one table; may be repeated [default: 10]
    #[arg(long, value_name = "N|TABLE=N", value_parser = parse_count, allow_negative_numbers = true)]
    pub count: Vec<Count>,

    /// valid, boundary, invalid or mixed [default: valid]
    #[arg(long, value_parser = parse::<Mode>)]
    pub mode: Option<Mode>,

    #[command(flatten)]
    pub tuning: TuningArgs,

    /// Apply this profile of the seed file
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,

    /// Fetch the http and https references of a JSON Schema or an OpenAPI document
    #[arg(long)]
    pub remote_refs: bool,

    /// Exit with 1 on any warning, such as a table that could not be filled
    #[arg(long)]
    pub strict: bool,
}

impl ProjectArgs {
    pub fn options(&self) -> Options {
        self.settings.options(self.name.clone())
    }

    pub fn open(&self) -> Result<Project> {
        Project::open(&self.options())
    }
}

impl Settings {
    pub fn options(&self, name: Option<String>) -> Options {
        Options {
            name,
            profile: self.profile.clone(),
            schema: self.schema.clone(),
            seed: self.seed.clone(),
            count: self.count.iter().rfind(|count| count.table.is_none()).map(|count| count.rows),
            table_counts: self.count.iter().filter_map(|count| Some((count.table.clone()?, count.rows))).collect(),
            mode: self.mode,
            tuning: self.tuning.get(),
            remote_refs: self.remote_refs,
            ..Options::default()
        }
    }

    /// Solves the project and prints what there is to say about it, minding `--strict`.
    pub fn blueprint(&self, project: &Project, target: Target) -> Result<Blueprint> {
        let blueprint = project.blueprint(target)?;
        console::remarks(&blueprint, self.strict)?;
        Ok(blueprint)
    }
}

#[derive(Args, Clone, Copy, Default)]
pub struct Threads {
    /// How many threads make rows; the rows are the same with any number [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn get(self) -> NonZeroUsize {
        self.threads.unwrap_or_else(crate::rows::chunks::all_cores)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    table: Option<String>,
    rows: u64,
}

fn parse_count(text: &str) -> Result<Count, &'static str> {
    let (table, rows) = text.rsplit_once('=').map_or((None, text), |(table, rows)| (Some(table.trim().into()), rows));
    let rows = rows.trim().replace('_', "").parse().map_err(|_| "expected a whole number, as in 100 or orders=100")?;
    Ok(Count { table, rows })
}

/// A value parser for any of our types that reads itself from text.
pub fn parse<T: std::str::FromStr<Err = crate::Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: crate::Error| error.to_string())
}
