//! A throwaway Postgres: a cluster made from the installed binaries, or the embedded one.

#[cfg(feature = "embedded")]
mod embedded;
mod installed;

use super::Connection;
use crate::{Error, Result};

/// `installed` or `embedded`, to use that engine alone.
const VARIABLE: &str = "SEED_ENGINE";

/// Its one database, `postgres`, starts empty. Dropping it removes everything, as does the end of the process.
pub struct Scratch(Server);

enum Server {
    Installed(installed::Cluster),
    #[cfg(feature = "embedded")]
    Embedded(embedded::Database),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Installed,
    Embedded,
}

impl Scratch {
    /// Does `work` in the engine that suits the `extensions` that it will create, and if that fails in the other, which
    /// may be newer or better equipped. If both fail, the first failure of the work itself is the one reported.
    pub fn run<T>(extensions: &[String], work: impl Fn(&Self) -> Result<T>) -> Result<(T, Self)> {
        let finish = |scratch: Self| Ok((work(&scratch)?, scratch));
        let start = |engine| Self::start_engine(engine, extensions);
        if let Some(engine) = Engine::chosen()?.or((!cfg!(feature = "embedded")).then_some(Engine::Installed)) {
            return finish(start(engine)?);
        }
        let Ok(installed) = start(Engine::Installed) else { return finish(start(Engine::Embedded)?) };
        if installed.lacks_any(extensions.iter().filter(|name| is_embedded(name)))?
            && let Ok(embedded) = start(Engine::Embedded)
        {
            return finish(embedded).or_else(|first| finish(installed).map_err(|_| first));
        }
        finish(installed).or_else(|first| start(Engine::Embedded).and_then(finish).map_err(|_| first))
    }

    #[cfg(test)]
    pub fn start() -> Result<Self> {
        Self::start_engine(Engine::Installed, &[])
    }

    #[cfg_attr(not(feature = "embedded"), expect(unused_variables))]
    fn start_engine(engine: Engine, extensions: &[String]) -> Result<Self> {
        match engine {
            Engine::Installed => installed::Cluster::start().map(Server::Installed).map(Self),
            #[cfg(feature = "embedded")]
            Engine::Embedded => embedded::Database::start(extensions).map(Server::Embedded).map(Self),
            #[cfg(not(feature = "embedded"))]
            Engine::Embedded => Err(Error::input("this build of seed has no embedded Postgres")
                .help(format!("unset {VARIABLE}, or install seed with `--features embedded`"))),
        }
    }

    /// A new session, which the user's `PG*` variables do not touch. It may end the one before it.
    pub fn connect(&self) -> Result<Connection> {
        match &self.0 {
            Server::Installed(cluster) => cluster.connect(),
            #[cfg(feature = "embedded")]
            Server::Embedded(database) => database.connect(),
        }
    }

    fn lacks_any<'a>(&self, mut extensions: impl Iterator<Item = &'a String>) -> Result<bool> {
        let available = self.connect()?.query("select name from pg_available_extensions")?.rows;
        Ok(extensions.any(|name| !available.iter().flatten().flatten().any(|other| other == name)))
    }
}

impl Engine {
    /// The one that the user insists on. Naming an installation is a way to do so.
    pub fn chosen() -> Result<Option<Self>> {
        match std::env::var(VARIABLE).unwrap_or_default().to_ascii_lowercase().as_str() {
            "" => Ok(installed::is_chosen().then_some(Self::Installed)),
            "installed" => Ok(Some(Self::Installed)),
            "embedded" => Ok(Some(Self::Embedded)),
            other => Err(Error::input(format!("{VARIABLE} is `{other}`")).help("set it to `installed` or `embedded`")),
        }
    }
}

#[cfg(feature = "embedded")]
use embedded::has_extension as is_embedded;

#[cfg(not(feature = "embedded"))]
fn is_embedded(_extension: &str) -> bool {
    false
}
