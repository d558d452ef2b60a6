//! A Postgres transaction for one test, which is always rolled back.

use std::fmt;

use serde::de::DeserializeOwned;

use super::{Seed, deserialize};
use crate::db::{Connection, Rows};
use crate::load::guard::Permission;
use crate::load::{Actor, Job, insert_user, load_within};
use crate::rows::User;
use crate::{Error, Result};

/// A connection to Postgres with an open transaction, which is rolled back when this is dropped.
///
/// Its methods block, and work inside and outside an async runtime. A statement that fails is undone by itself, so
/// the test can go on.
///
/// ```no_run
/// use seedbed::{Seed, Transaction};
/// use serde_json::Value;
///
/// let mut db = Transaction::begin(&std::env::var("DATABASE_URL")?)?;
/// db.load(&Seed::open("default")?)?;
///
/// let stranger = db.insert_user("stranger@example.com", None)?;
/// db.act_as(&stranger)?;
/// assert!(db.query::<Value>("select * from pets", &[])?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Transaction {
    db: Connection,
    /// Those that were loaded, so that they can be found by name.
    users: Vec<User>,
}

impl Transaction {
    /// Connects to a URL or a libpq connection string.
    pub fn begin(url: &str) -> Result<Self> {
        let db = Connection::open(url)?;
        db.execute("begin")?;
        Ok(Self { db, users: Vec::new() })
    }

    /// Loads the rows that `seed load` would. A host that is not this machine must be in the seed file's `allow_remote`.
    pub fn load(&mut self, seed: &Seed) -> Result<()> {
        let permission = Permission { any: false, hosts: seed.project.allow_remote.clone() };
        permission.check(&self.db.address().remote_hosts())?;
        let loaded = load_within(&self.db, &Job::new(&seed.project))?;
        self.users.extend(loaded.blueprint.users);
        Ok(())
    }

    /// Adds a Supabase user, with this id or one that follows from the email, and gives the id. Sign-up triggers fire.
    pub fn insert_user(&mut self, email: &str, id: Option<&str>) -> Result<String> {
        self.attempt(|db| insert_user(db, email, id))
    }

    /// Runs what follows with the role and claims that PostgREST gives a user, who is named as in the seed file, or
    /// by email or id.
    pub fn act_as(&mut self, user: &str) -> Result<()> {
        self.attempt(|db| {
            db.execute("set local role none")?;
            Actor::find(db, user, &self.users, false)?.assume(db).map(drop)
        })
    }

    /// Runs what follows as a role with no user, such as `anon` or `service_role`.
    pub fn act_as_role(&mut self, role: &str) -> Result<()> {
        self.set_role(role, &serde_json::json!({"role": role}).to_string())
    }

    /// Goes back to the role that connected.
    pub fn stop_acting(&mut self) -> Result<()> {
        self.set_role("none", "")
    }

    fn set_role(&self, role: &str, claims: &str) -> Result<()> {
        let sql = "select set_config('role', $1, true), set_config('request.jwt.claims', $2, true),
                   set_config('request.jwt.claim.sub', '', true)";
        self.run(sql, &[role, claims]).map(drop)
    }

    /// Runs one statement, and gives the number of rows that it changed. `$1`, `$2`, ... are given as text, and
    /// Postgres works out their types.
    pub fn execute(&mut self, sql: &str, parameters: &[&str]) -> Result<u64> {
        Ok(self.run(sql, parameters)?.affected)
    }

    /// Runs a `SELECT`, or a statement with `RETURNING`, and reads each row from its JSON.
    pub fn query<T: DeserializeOwned>(&mut self, sql: &str, parameters: &[&str]) -> Result<Vec<T>> {
        let sql = format!(
            "with seed_row as (\n{}\n) select to_json(seed_row) from seed_row",
            sql.trim().trim_end_matches(';')
        );
        let read = |cells: Vec<Option<String>>| {
            let json = cells.into_iter().flatten().next().unwrap_or_default();
            deserialize(
                serde_json::from_str(&json).map_err(|cause| Error::database(format!("cannot read a row: {cause}")))?,
            )
        };
        self.run(&sql, parameters)?.rows.into_iter().map(read).collect()
    }

    /// Undoes everything, as dropping does, but reports a failure.
    pub fn rollback(self) -> Result<()> {
        Ok(self.db.execute("rollback")?)
    }

    fn run(&self, sql: &str, parameters: &[&str]) -> Result<Rows> {
        let parameters: Vec<_> = parameters.iter().copied().map(Some).collect();
        self.attempt(|db| Ok(db.query_with(sql, &parameters)?))
    }

    fn attempt<T>(&self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        self.db.execute("savepoint seed_statement")?;
        let outcome = work(&self.db);
        let undo = if outcome.is_ok() { "" } else { "rollback to seed_statement; " };
        let ended = self.db.execute(&format!("{undo}release seed_statement"));
        outcome.and_then(|value| Ok(ended.map(|()| value)?))
    }
}

/// Waits for the rollback, so that the next test finds no lock in its way.
impl Drop for Transaction {
    fn drop(&mut self) {
        let _ = self.db.execute("rollback");
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction").finish_non_exhaustive()
    }
}
