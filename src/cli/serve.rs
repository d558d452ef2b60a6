//! `seed serve`.

use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU16;

use clap::Args;

use super::console;
use super::options::ProjectArgs;
use crate::Result;
use crate::serve::{Config, KEY_VARIABLE, Server};

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    project: ProjectArgs,

    /// The port to listen on; 0 picks a free one
    #[arg(long, default_value = "7333")]
    port: u16,

    /// The address to listen on; any but loopback needs a key in SEED_API_KEY
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: IpAddr,

    /// Let pages of this site call the generate API and the mock, as in http://localhost:5173; may be repeated
    #[arg(long, value_name = "ORIGIN")]
    allow_origin: Vec<String>,

    /// The most rows that one request may ask for
    #[arg(long, value_name = "N", default_value = "10000000")]
    max_rows: u64,

    /// How many requests are worked on at once
    #[arg(long, value_name = "N", default_value = "32")]
    max_jobs: NonZeroU16,
}

impl Serve {
    pub fn run(self) -> Result<()> {
        let server = Server::bind(Config {
            project: self.project.options(),
            address: SocketAddr::new(self.host, self.port),
            key: std::env::var(KEY_VARIABLE).ok().filter(|key| !key.is_empty()),
            origins: self.allow_origin,
            max_rows: self.max_rows,
            max_jobs: self.max_jobs,
        })?;
        console::defer_interrupts();
        console::print(format!("http://{}\n", server.address))?;
        console::status("Open that address for the explorer; /api/openapi.json describes the APIs. Ctrl-C stops.");
        server.run(console::is_interrupted)
    }
}
