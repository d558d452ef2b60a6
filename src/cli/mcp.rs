//! `seed mcp`.

use clap::Args;

use crate::Result;

#[derive(Args)]
pub struct Mcp {
    /// The seed file: a name under seeds/, or a path [default: default]
    #[arg(value_name = "NAME")]
    name: Option<String>,

    /// The schema [default: the seed file's, else the one that is found]
    #[arg(long, value_name = "SOURCE")]
    schema: Option<String>,

    /// Offer the tool that loads rows into DATABASE_URL, or else into the local Supabase
    #[arg(long)]
    allow_write: bool,
}

impl Mcp {
    #[cfg(feature = "mcp")]
    pub fn run(self) -> Result<()> {
        crate::serve::Agent { name: self.name, schema: self.schema, allows_writes: self.allow_write }.serve()
    }

    #[cfg(not(feature = "mcp"))]
    pub fn run(self) -> Result<()> {
        Err(crate::Error::input("this build of seed has no MCP server")
            .help("install seed again, adding `--features mcp` to `cargo install`"))
    }
}
