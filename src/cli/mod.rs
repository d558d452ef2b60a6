//! The command line: a thin front that parses flags, runs one command and turns its outcome into an exit code.

mod console;
mod convert;
mod data_options;
mod db;
mod diff;
mod explain;
mod export;
mod freeze;
mod generate;
mod generators;
mod init;
mod load;
mod manual;
mod mask;
mod mcp;
mod modes;
mod options;
mod pack;
mod plan;
mod pull;
mod serve;
mod servers;
mod test;
mod user;
mod validate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{ErrorKind, Result};

/// Deterministic test data that satisfies a real schema
#[derive(Parser)]
#[command(name = "seed", version, max_term_width = 110, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print only warnings and errors on standard error
    #[arg(long, short, global = true, display_order = 900)]
    quiet: bool,
}

const EXIT_CODES: &str =
    "Exit codes: 0 done; 1 a test, check or validation failed; 2 bad usage or input; 3 the database or network failed.";

#[derive(Subcommand)]
enum Command {
    /// Write a commented seed file for the schema that is found, or start from a template
    Init(init::Init),
    /// Read the schema into a snapshot, with which nothing needs a database
    Pull(pull::Pull),
    /// Write rows as SQL, JSON, CSV or Parquet
    Generate(generate::Generate),
    /// Say what each column will get, and which rule or setting decided it
    Explain(explain::Explain),
    /// List the named generators and the locales, with samples
    Generators(generators::Generators),
    /// Put rows into a database, wholly or not at all
    Load(load::Load),
    /// Seed a database, and run the test plan that is paired with the seed file
    Test(test::Test),
    /// Write a test plan from the schema's policies and constraints, and show who can do what
    Plan(plan::Plan),
    /// Manage the users of a Supabase project
    #[command(subcommand)]
    User(user::User),
    /// Save, restore and compare named states of a Postgres database
    #[command(subcommand)]
    Db(db::Db),
    /// Store an unchangeable version, to use afterwards as NAME@VERSION
    Freeze(freeze::Freeze),
    /// Check data files against the schema, and exit with 1 if a row breaks a rule
    Validate(validate::Validate),
    /// Write a data file in another format
    Convert(convert::Convert),
    /// Compare two data files or folders, and exit with 1 if their rows differ
    Diff(diff::Diff),
    /// Replace the personal values in a data file, under a secret key
    Mask(mask::Mask),
    /// Write the schema as DDL, JSON Schema, TypeScript or a Spark schema
    Export(export::Export),
    /// Serve the explorer, the generate API and the mock API
    Serve(serve::Serve),
    /// Serve agents over the Model Context Protocol, on standard input and output
    Mcp(mcp::Mcp),
    /// Print a script that completes commands and flags in a shell
    Completions(manual::Completions),
    /// Print the manual page
    Man(manual::Man),
    /// Copy all that a table's rows depend on into a folder, and print how many rows there are
    #[command(hide = true)]
    Pack(pack::Pack),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Pull(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Generators(command) => command.run(),
            Self::Load(command) => command.run(),
            Self::Plan(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::User(command) => command.run(),
            Self::Db(command) => command.run(),
            Self::Init(command) => command.run(),
            Self::Freeze(command) => command.run(),
            Self::Validate(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Mask(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Mcp(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
            Self::Pack(command) => command.run(),
        }
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    if !cfg!(windows) {
        return run();
    }
    // The main thread has 1 MiB there, and the limits on depth count on what the other systems give.
    let thread = std::thread::Builder::new().stack_size(crate::rows::chunks::STACK).spawn(run);
    thread.map_or_else(|_| run(), |thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

fn run() -> ExitCode {
    let cli = Cli::parse();
    console::set_quiet(cli.quiet);
    match cli.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has seen enough, as in `seed generate | head`. That does not excuse a failed test.
        Err(error) if console::pipe_is_closed() && error.kind() != ErrorKind::Failed => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            ExitCode::from(match error.kind() {
                _ if console::is_interrupted() => console::INTERRUPTED_EXIT,
                ErrorKind::Failed => 1,
                ErrorKind::Input => 2,
                ErrorKind::Database => 3,
            })
        }
    }
}
