//! `seed convert`.

use std::path::PathBuf;

use clap::Args;

use super::data_options::{ReadArgs, WriteArgs};
use crate::Result;

#[derive(Args)]
pub struct Convert {
    /// A CSV, JSON, NDJSON, YAML, SQL, Parquet or Arrow file, or a folder of them
    input: PathBuf,

    #[command(flatten)]
    write: WriteArgs,

    #[command(flatten)]
    read: ReadArgs,
}

impl Convert {
    pub fn run(self) -> Result<()> {
        let [sheets] = self.read.read([&self.input])?;
        self.write.write(&sheets, &self.input)
    }
}
