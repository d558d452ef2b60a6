//! `seed plan`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{self, counted};
use super::options::ProjectArgs;
use super::test::TestDatabase;
use crate::output::replace;
use crate::plan::survey::{Depth, Grid};
use crate::plan::{Session, paired_plan};
use crate::{Error, Result};

#[derive(Args)]
pub struct Plan {
    #[command(flatten)]
    project: ProjectArgs,

    /// Where to write the plan, or - for standard output [default: NAME.test.yaml, beside the seed file]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,

    /// Replace a plan that is already there
    #[arg(long)]
    force: bool,

    /// Show who can do what, and write no plan
    #[arg(long, conflicts_with_all = ["out", "force"])]
    grid: bool,

    #[command(flatten)]
    database: TestDatabase,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let project = self.project.open()?;
        let out = self.out.clone().unwrap_or_else(|| paired_plan(&project));
        if !self.grid && !self.force && out.metadata().is_ok_and(|file| file.len() > 0) {
            return Err(Error::input(format!("{} already exists, and may hold cases of your own", out.display()))
                .help("write to another file with --out, or replace it with --force"));
        }
        let session = Session::open(&project, &self.database.destination(&project))?;
        console::remarks(session.blueprint(), self.project.settings.strict)?;
        let depth = if self.grid { Depth::Grid } else { Depth::Plan };
        let survey = console::with_progress("tables", |watch| session.survey(depth, watch))?;
        match &survey.grid[..] {
            [] => console::note("no table is open to anon or authenticated, so there is no access to show"),
            grid if self.grid => console::print(Grid(grid).to_string())?,
            grid => console::status(Grid(grid)),
        }
        let (notes, warnings): (Vec<_>, Vec<_>) = survey.findings.iter().partition(|finding| finding.is_intended());
        notes.iter().for_each(console::note);
        note_definers(&survey.definers);
        warnings.iter().for_each(console::warning);
        if !self.grid {
            write(&out, &survey.plan, survey.cases)?;
        }
        match warnings.len() as u64 {
            count @ 1.. if self.project.settings.strict => {
                Err(Error::failed(format!("--strict allows no warning, and access gave {}", counted(count, "warning"))))
            }
            _ => Ok(()),
        }
    }
}

fn note_definers(functions: &[String]) {
    const MOST_NAMED: usize = 20;
    let (named, rest) = functions.split_at(functions.len().min(MOST_NAMED));
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    if !named.is_empty() {
        console::note(format!(
            "a visitor may call these `security definer` functions, which can bypass policies and are not probed: {}{more}",
            named.join(", ")
        ));
    }
}

fn write(out: &Path, plan: &str, cases: usize) -> Result<()> {
    if cases == 0 {
        return Err(Error::input("the schema has no policy or constraint to write a case for"));
    }
    if out == "-" {
        return console::print(plan);
    }
    replace(out, plan)?;
    console::status(format!(
        "Wrote {} to {}; review them, then run `seed test`",
        counted(cases as u64, "case"),
        out.display()
    ));
    Ok(())
}
