//! The flags that say which database and API a command changes, and the guards on them.

use std::io::{self, IsTerminal};
use std::time::Duration;

use clap::Args;

use crate::Result;
use crate::db::{Address, Api};
use crate::load::guard::{Permission, check_confirmation};
use crate::load::{DEFAULT_LOCK_TIMEOUT, LocalSupabase};
use crate::project::Project;

/// Any of these says that the user means a database of their own choosing.
const ADDRESS_VARIABLES: [&str; 4] = ["PGHOST", "PGHOSTADDR", "PGPORT", "PGDATABASE"];

#[derive(Args)]
pub struct DatabaseArgs {
    /// The database's URL [default: the PG* variables, else the project's local Supabase]
    #[arg(long, value_name = "URL", env = "DATABASE_URL", hide_env_values = true)]
    db: Option<String>,

    /// Allow a host other than this machine
    #[arg(long)]
    allow_remote: bool,

    /// How long to wait for a lock before giving up
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_LOCK_TIMEOUT.as_secs())]
    lock_timeout: u64,
}

impl DatabaseArgs {
    /// The database that the flag or the environment names. An empty address is completed from the `PG*` variables.
    pub fn named(&self) -> Option<&str> {
        let has_variables =
            ADDRESS_VARIABLES.iter().any(|name| std::env::var_os(name).is_some_and(|it| !it.is_empty()));
        self.db.as_deref().filter(|url| !url.trim().is_empty()).or(has_variables.then_some("postgres://"))
    }

    pub fn url(&self, project: &Project) -> Result<String> {
        let local = || Ok(LocalSupabase::of_project(&project.root)?.database_url());
        self.named().map_or_else(local, |url| Ok(url.to_owned()))
    }

    /// A Postgres database that may be connected to.
    pub fn postgres(&self, project: &Project) -> Result<Address> {
        let address = Address::parse(&self.url(project)?)?;
        self.permission(project).check(&address.remote_hosts())?;
        Ok(address)
    }

    /// An API that may be called with the secret key.
    pub fn api(&self, project: &Project, url: &str) -> Result<Api> {
        let api = Api::new(url)?;
        self.permission(project).check(api.remote_host().as_slice())?;
        api.key(crate::db::Caller::Service)?;
        Ok(api)
    }

    pub fn permission(&self, project: &Project) -> Permission {
        Permission { any: self.allow_remote, hosts: project.allow_remote.clone() }
    }

    pub fn lock_timeout(&self) -> Duration {
        Duration::from_secs(self.lock_timeout)
    }
}

#[derive(Args)]
pub struct Confirmation {
    /// The name of the remote host on which rows may be deleted [default: ask, on a terminal]
    #[arg(long, value_name = "HOST")]
    confirm: Option<String>,
}

impl Confirmation {
    pub fn check(&self, remote_hosts: &[&str]) -> Result<()> {
        let ask = || {
            let host = remote_hosts.first().filter(|_| io::stdin().is_terminal() && io::stderr().is_terminal())?;
            eprint!("This deletes rows on {host}. Type that name to go on: ");
            io::stdin().lines().next()?.ok()
        };
        check_confirmation(remote_hosts, self.confirm.clone().or_else(ask).as_deref())
    }
}
