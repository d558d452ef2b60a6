//! Finds an installed Postgres server.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{Error, Result};

const OVERRIDE: &str = "SEED_PG_BIN";
const OLDEST_VERSION: u32 = 13;

/// Folders that hold one installation for each version, and how those installations' names start.
const USUAL_HOMES: &[(&str, &str)] = &[
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/usr/local", "pgsql"),
    ("/opt/homebrew/opt", "postgresql"),
    ("/usr/local/opt", "postgresql"),
    ("/Applications/Postgres.app/Contents/Versions", ""),
    ("/Library/PostgreSQL", ""),
    (r"C:\Program Files\PostgreSQL", ""),
];

/// A folder with `initdb`, `pg_ctl` and `postgres` in it.
pub struct Binaries {
    folder: PathBuf,
    version: u32,
}

impl Binaries {
    /// The installation that the user chose, or else the one on the search path, or else the newest in a usual place.
    pub fn find() -> Result<Self> {
        if let Some(folder) = chosen_folder() {
            return Self::at(folder.clone()).ok_or_else(|| {
                let folder = folder.display();
                missing(format!("{OVERRIDE} is {folder}, which holds no Postgres server {OLDEST_VERSION} or newer"))
            });
        }
        let path = env::var_os("PATH").unwrap_or_default();
        env::split_paths(&path)
            .find_map(Self::at)
            .or_else(|| Self::at(output_of(Command::new("pg_config").arg("--bindir"))?.trim().into()))
            .or_else(|| usual_folders().filter_map(Self::at).max_by_key(|binaries| binaries.version))
            .ok_or_else(|| missing(format!("found no Postgres {OLDEST_VERSION} or newer to apply the SQL to")))
    }

    fn at(folder: PathBuf) -> Option<Self> {
        // Client packages ship `initdb` without a server, so all three are asked for.
        if !["initdb", "pg_ctl", "postgres"].iter().all(|name| program(&folder, name).is_file()) {
            return None;
        }
        let version = major_version(&output_of(Command::new(program(&folder, "postgres")).arg("--version"))?)?;
        (version >= OLDEST_VERSION).then_some(Self { folder: std::path::absolute(folder).ok()?, version })
    }

    pub fn program(&self, name: &str) -> PathBuf {
        program(&self.folder, name)
    }
}

/// Whether the user has named an installation.
pub fn is_chosen() -> bool {
    chosen_folder().is_some()
}

fn chosen_folder() -> Option<PathBuf> {
    env::var_os(OVERRIDE).filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

fn program(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}{}", env::consts::EXE_SUFFIX))
}

fn usual_folders() -> impl Iterator<Item = PathBuf> {
    USUAL_HOMES.iter().flat_map(|&(home, prefix)| {
        let entries = Path::new(home).read_dir().into_iter().flatten().flatten();
        entries
            .filter(move |entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path().join("bin"))
    })
}

fn output_of(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok().filter(|output| output.status.success())?;
    String::from_utf8(output.stdout).ok()
}

fn major_version(banner: &str) -> Option<u32> {
    banner.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}

fn missing(cause: String) -> Error {
    Error::database(cause).help(format!(
        "install the Postgres server (`apt install postgresql`, `brew install postgresql`) or set {OVERRIDE} to its \
         bin folder; or install seed with `--features embedded`; or read a running database with --schema postgres://...; or use a snapshot from `seed pull`"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_major_version_is_read_from_any_banner() {
        assert_eq!(major_version("postgres (PostgreSQL) 15.8 (Debian 15.8-0+deb12u1)"), Some(15));
        assert_eq!(major_version("postgres (PostgreSQL) 19beta1"), Some(19));
        assert_eq!(major_version("no version"), None);
    }
}
