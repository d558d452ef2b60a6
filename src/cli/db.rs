//! `seed db`.

use chrono::{DateTime, Utc};
use clap::Subcommand;

use super::console::{self, counted};
use super::servers::{Confirmation, DatabaseArgs};
use crate::db::Connection;
use crate::load::state::{self, Draft, State, States};
use crate::project::{Options, Project};
use crate::{Error, Result};

#[derive(Subcommand)]
pub enum Db {
    /// Save every row and sequence under a name, replacing any state of that name
    Save {
        name: String,
        #[command(flatten)]
        database: DatabaseArgs,
    },
    /// Put a saved state back, wholly or not at all
    Restore {
        name: String,
        #[command(flatten)]
        database: DatabaseArgs,
        #[command(flatten)]
        confirmation: Confirmation,
    },
    /// List this project's saved states
    List {
        /// States belong to the project, so this is accepted only for scripts that pass it to every command
        #[arg(long, hide = true)]
        db: Option<String>,
    },
    /// Show what has changed since a state, and exit with 1 if anything has
    Diff {
        name: String,
        /// A later state [default: the database as it is now]
        other: Option<String>,
        #[command(flatten)]
        database: DatabaseArgs,
    },
}

impl Db {
    pub fn run(self) -> Result<()> {
        let project = Project::open(&Options::default())?;
        let states = States::of_project(&project.root);
        let capture = |database: &DatabaseArgs| -> Result<Draft> {
            state::capture(&Connection::connect(&database.postgres(&project)?)?, &states, database.lock_timeout())
        };
        match self {
            Self::Save { name, database } => {
                let path = states.path(&name)?;
                capture(&database)?.keep(&path)?;
                console::status(format!("Saved {name}: {}", size(&states.open(&name)?)));
            }
            Self::Restore { name, database, confirmation } => {
                let (mut state, address) = (states.open(&name)?.verify()?, database.postgres(&project)?);
                confirmation.check(&address.remote_hosts())?;
                let notes = state::restore(&Connection::connect(&address)?, &mut state, database.lock_timeout())?;
                notes.iter().for_each(console::note);
                console::status(format!("Restored {name}: {}", size(&state)));
            }
            Self::List { .. } => list(&states)?,
            Self::Diff { name, other: Some(other), .. } => {
                diff(states.open(&name)?.verify()?, states.open(&other)?.verify()?)?
            }
            Self::Diff { name, other: None, database } => {
                let (before, now) = (states.open(&name)?.verify()?, capture(&database)?);
                diff(before, now.open("the database")?)?;
            }
        }
        Ok(())
    }
}

fn size(state: &State) -> String {
    format!("{} in {}", counted(state.outline.rows(), "row"), counted(state.outline.tables.len() as u64, "table"))
}

fn list(states: &States) -> Result<()> {
    let saved = states.list();
    if saved.is_empty() {
        console::status("There are no states yet; `seed db save NAME` makes one");
    }
    let width = saved.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    saved.iter().try_for_each(|(name, time)| {
        let size = states.open(name).map_or_else(|error| error.message().to_owned(), |state| size(&state));
        console::print(format!("{name:width$}  {}  {size}\n", DateTime::<Utc>::from(*time).format("%F %R UTC")))
    })
}

fn diff(mut before: State, mut after: State) -> Result<()> {
    let differences = state::differences(&mut before, &mut after)?;
    differences.iter().try_for_each(|difference| console::print(format!("{difference}\n")))?;
    if !differences.is_empty() {
        return Err(Error::failed(format!("{} differs from {}", after.name, before.name)));
    }
    console::status("No differences");
    Ok(())
}
