//! `seed generate`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{self, Progress, counted};
use super::options::{ProjectArgs, Threads, parse};
use crate::format::Format;
use crate::format::sql::{self, Triggers};
use crate::modes::{self, Mode};
use crate::output::{Compression, Destination, Guess, Output, Settings, Shape};
use crate::project::{Options, Project};
use crate::rows::Blueprint;
use crate::rows::chunks::Shard;
use crate::schema::{Dialect, Role};
use crate::{Error, Result};

#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    project: ProjectArgs,

    /// A file; a folder, which gets a file for each table; or - [default: the seed file's output, else standard output]
    #[arg(long, short, value_name = "PATH")]
    out: Option<PathBuf>,

    /// sql, json, ndjson, csv, parquet or arrow [default: from --out, else sql; json for an API schema]
    #[arg(long, short, value_parser = parse::<Format>)]
    format: Option<Format>,

    /// Write only this table, with the rows that it has in a full run; may be repeated
    #[arg(long, short)]
    table: Vec<String>,

    /// Write nothing, and exit with 1 if the files on disk are not what would be written
    #[arg(long, conflicts_with = "force")]
    check: bool,

    /// Replace files that seed did not write
    #[arg(long)]
    force: bool,

    /// Write only the I-th of N equal parts of each table, counting from 1
    #[arg(long, value_name = "I/N", value_parser = parse::<Shard>)]
    shard: Option<Shard>,

    #[command(flatten)]
    threads: Threads,

    /// gzip, zstd or none [default: from --out]
    #[arg(long, value_name = "KIND", value_parser = parse::<Compression>)]
    compress: Option<Compression>,

    /// For SQL: postgres, mysql or sqlite [default: the schema's]
    #[arg(long, value_parser = parse::<Dialect>)]
    dialect: Option<Dialect>,

    /// For SQL: start by creating the tables that are missing
    #[arg(long)]
    create_tables: bool,

    /// For SQL: skip rows that are already there, so that the script can be run twice
    #[arg(long)]
    rerunnable: bool,

    /// For SQL: on lets the schema's triggers fire [default: off]
    #[arg(long, value_name = "on|off", value_parser = parse::<Triggers>)]
    triggers: Option<Triggers>,

    /// For JSON: flat; nested, with each row inside its parent; or prisma or drizzle, for their inserts [default: flat]
    #[arg(long, value_parser = parse::<Shape>)]
    shape: Option<Shape>,

    /// For CSV: write it for Excel, with a byte-order mark and no text that runs as a formula
    #[arg(long)]
    spreadsheet: bool,
}

impl Generate {
    pub fn run(self) -> Result<()> {
        let project = Project::open(&Options { named_tables: Some(self.table.clone()), ..self.project.options() })?;
        let destination = self.destination(&project);
        if self.check && destination.is_none() {
            return Err(Error::input("--check has no files to compare with")
                .help("name them with --out, or with `output:` in the seed file"));
        }
        let settings = self.settings(&project, destination.as_ref())?;
        let mut blueprint = project.blueprint(settings.target())?;
        if settings.format == Format::Sql && settings.sql.triggers == Triggers::On {
            blueprint.warnings.extend(sql::live_trigger_warning(&blueprint));
        }
        console::remarks(&blueprint, self.project.settings.strict)?;
        let output = Output::new(&blueprint, &settings)?;
        self.send(&output, destination.as_ref())?;
        match &destination {
            Some(destination) if self.check => console::status(format!("{destination} is up to date")),
            _ => summarize(&blueprint, &output, &settings, destination.as_ref()),
        }
        Ok(())
    }

    /// `None` is standard output.
    fn destination(&self, project: &Project) -> Option<Destination> {
        if let Some(path) = &self.out {
            let is_standard_output = ["-", "/dev/stdout"].map(Path::new).contains(&path.as_path());
            return (!is_standard_output).then(|| Destination::new(path.clone()));
        }
        // Someone who asks for a part of the rows, another format or broken rows does not mean it to replace the whole.
        let destination = Destination::new(project.output.clone()?);
        let is_other_format =
            self.format.zip(project.format.or(destination.guess().format)).is_some_and(|(a, b)| a != b);
        let is_whole = self.table.is_empty() && self.shard.is_none();
        let asks_for_broken_rows = self.project.options().mode == Some(Mode::Invalid);
        (is_whole && !is_other_format && !asks_for_broken_rows).then_some(destination)
    }

    fn settings(&self, project: &Project, destination: Option<&Destination>) -> Result<Settings> {
        let guess = destination.map(Destination::guess).unwrap_or_default();
        // The seed file's format beats the look of its own output, but not that of `--out`.
        let implied =
            if self.out.is_some() { guess.format.or(project.format) } else { project.format.or(guess.format) };
        let format = match self.format.or(implied) {
            Some(format) => format,
            None => self.usual_format(project, destination)?,
        };
        let settings = Settings {
            format,
            tables: self.table.clone(),
            shard: self.shard.unwrap_or(Shard::WHOLE),
            threads: self.threads.get(),
            mode: project.mode,
            sql: sql::Options {
                dialect: self.dialect.or(project.dialect),
                create_tables: self.create_tables,
                rerunnable: self.rerunnable,
                triggers: self.triggers.unwrap_or_default(),
            },
            spreadsheet: self.spreadsheet,
            shape: self.shape.unwrap_or_default(),
            compression: self.compression(guess, destination)?,
        };
        let is_binary = !format.is_text() || settings.compression != Compression::None;
        if is_binary && destination.is_none() && std::io::stdout().is_terminal() {
            return Err(Error::input("this output is not text, and would garble the terminal").help("add --out FILE"));
        }
        if settings.shape == Shape::Nested && matches!(destination, Some(Destination::Folder(_))) {
            return Err(
                Error::input("nested rows make one document, not a folder").help("name a .json file with --out")
            );
        }
        settings.validate().map(|()| settings)
    }

    fn usual_format(&self, project: &Project, destination: Option<&Destination>) -> Result<Format> {
        match destination {
            _ if self.spreadsheet => Ok(Format::Csv),
            _ if self.shape.is_some() => Ok(Format::Json),
            Some(Destination::File(path)) if path.extension().is_some() => {
                Err(Error::input(format!("cannot tell the format from the name {}", path.display()))
                    .help("add --format sql, json, ndjson, csv, parquet or arrow; end the name with / for a folder"))
            }
            _ => project.usual_format(self.dialect.or(project.dialect)),
        }
    }

    fn compression(&self, guess: Guess, destination: Option<&Destination>) -> Result<Compression> {
        match (self.compress, destination) {
            (Some(asked), Some(file @ Destination::File(_))) if asked != guess.compression => {
                Err(Error::input(format!("the name {file} does not agree with --compress"))
                    .help("a file is compressed if its name ends in .gz or .zst"))
            }
            (None, Some(Destination::Folder(_))) if self.format.is_some() => Ok(Compression::None),
            (asked, _) => Ok(asked.unwrap_or(guess.compression)),
        }
    }

    fn send(&self, output: &Output<'_>, destination: Option<&Destination>) -> Result<()> {
        // A bar would get in among rows that go to the same terminal.
        let shows_rows = destination.is_none() && std::io::stdout().is_terminal();
        let progress = (!shows_rows).then(|| Progress::new(output.total_rows()));
        let advance = |table: &str, rows| {
            progress.iter().for_each(|progress| progress.advance(table, rows));
            if console::is_interrupted() { Err(Error::input("interrupted; nothing was changed")) } else { Ok(()) }
        };
        let output = output.clone().with_progress(&advance);
        let warnings = match destination {
            None => return output.write(&mut console::Stdout),
            Some(destination) if self.check => return destination.check(&output),
            Some(destination) => {
                console::defer_interrupts();
                destination.write(&output, self.force)?
            }
        };
        drop(progress);
        warnings.iter().for_each(console::warning);
        Ok(())
    }
}

fn summarize(blueprint: &Blueprint, output: &Output<'_>, settings: &Settings, destination: Option<&Destination>) {
    let (rows, tables) = (counted(output.total_rows(), "row"), counted(output.tables().len() as u64, "table"));
    let place = destination.map(|destination| format!(" to {destination}")).unwrap_or_default();
    console::status(format!("Wrote {rows} in {tables}{place}"));
    if output.tables().iter().any(|rows| rows.table().role == Role::Users) {
        console::sign_in_hint(blueprint);
    }
    let is_seed_sql = settings.format == Format::Sql && modes::fills_database(blueprint);
    if is_seed_sql && destination.is_some_and(|it| is_in_supabase_folder(it.path())) {
        console::status("Load it with `supabase db reset`; `db push` does not run a seed file a second time");
    }
}

fn is_in_supabase_folder(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| path.ancestors().take(3).any(|folder| folder.ends_with("supabase")))
}
