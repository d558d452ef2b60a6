//! `seed mask`.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::data_options::{ReadArgs, WriteArgs};
use crate::datafile::{self, ColumnNames, Masked};
use crate::{Error, Result, input};

/// There is no flag for the key itself, because flags show in process lists and shell histories.
const KEY_VARIABLE: &str = "SEED_MASK_KEY";

#[derive(Args)]
pub struct Mask {
    /// A data file, or a folder of them
    input: PathBuf,

    #[command(flatten)]
    write: WriteArgs,

    /// A file that holds the secret key [default: the variable SEED_MASK_KEY]
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,

    /// Also mask these columns, each as COLUMN or TABLE.COLUMN
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    also: Vec<String>,

    /// Leave these columns alone
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    keep: Vec<String>,

    #[command(flatten)]
    read: ReadArgs,
}

impl Mask {
    pub fn run(self) -> Result<()> {
        let mask = datafile::Mask::new(self.key()?.trim().as_bytes(), ColumnNames(self.also), ColumnNames(self.keep))?;
        let [mut sheets] = self.read.read([&self.input])?;
        let reports = mask.apply(&mut sheets)?;
        self.write.write(&sheets, &self.input)?;
        reports.iter().for_each(summarize);
        if reports.iter().all(|report| report.whole.is_empty() && report.partly.is_empty()) {
            console::warning("nothing was masked; name the personal columns with --also");
        }
        Ok(())
    }

    fn key(&self) -> Result<String> {
        match &self.key_file {
            Some(path) => Ok(input::read_text(path)?.text.clone()),
            None => std::env::var(KEY_VARIABLE).map_err(|_| {
                Error::input("masking needs a secret key")
                    .help(format!("set {KEY_VARIABLE} or pass --key-file; `openssl rand -hex 32` makes a key"))
            }),
        }
    }
}

fn summarize(report: &Masked) {
    console::status(&report.table);
    for (label, columns) in
        [("masked", &report.whole), ("masked in part", &report.partly), ("left alone", &report.left_alone)]
    {
        if !columns.is_empty() {
            console::status(format!("  {label}: {}", columns.join(", ")));
        }
    }
}
