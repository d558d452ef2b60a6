//! What every test shares: a folder to run the real program in, and real servers on loopback.

mod lite;
mod postgres;
mod sandbox;
mod server;

use std::path::{Path, PathBuf};

pub use lite::Lite;
pub use postgres::{Cluster, Database, Session, postgres_program};
pub use sandbox::{Run, Sandbox};
pub use server::{Server, ServerHome, free_port, wait_until};

/// A path in this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path under `tests/cases`.
pub fn case(path: &str) -> PathBuf {
    repository("tests/cases").join(path)
}

/// Something that `scripts/install-tools` installed, such as `venv/bin/python` or `node_modules/.bin/lite`.
pub fn tool(path: &str) -> PathBuf {
    let tools = std::env::var_os("SEED_TEST_TOOLS").map_or_else(|| repository("target/tools"), PathBuf::from);
    let tool = tools.join(path);
    assert!(tool.exists(), "{} is missing; run scripts/test", tool.display());
    tool
}

/// A system program, from the search path or from where Debian keeps servers.
pub fn program(name: &str) -> PathBuf {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut candidates = std::env::split_paths(&path).chain(["/usr/sbin".into()]).map(|folder| folder.join(name));
    candidates.find(|file| file.is_file()).unwrap_or_else(|| panic!("{name} is missing; run scripts/test"))
}
