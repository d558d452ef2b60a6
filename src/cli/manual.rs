//! `seed completions` and `seed man`, both made from the definitions that parse the flags.

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, console};
use crate::{Error, Result};

#[derive(Args)]
pub struct Completions {
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "seed", &mut script);
        console::print(script)
    }
}

#[derive(Args)]
pub struct Man {
    /// Print the page of this command
    command: Vec<String>,

    /// Write every page into this folder
    #[arg(long, short, value_name = "FOLDER", conflicts_with = "command")]
    out: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<()> {
        let mut command = Cli::command().disable_help_subcommand(true);
        if let Some(folder) = self.out {
            return std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(command, &folder))
                .map_err(|cause| Error::input(format!("cannot write into {}: {cause}", folder.display())));
        }
        command.build();
        for name in &self.command {
            let unknown = || Error::unknown("command", name, command.get_subcommands().map(clap::Command::get_name));
            command = command.find_subcommand(name).ok_or_else(unknown)?.clone();
        }
        let mut page = Vec::new();
        clap_mangen::Man::new(command).render(&mut page).expect("writing to memory cannot fail");
        console::print(page)
    }
}
