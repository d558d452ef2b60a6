//! The frame around any change: a transaction, settings that last only as long as it, and locks.

use std::time::Duration;

use super::catalog::Relation;
use crate::db::{Connection, DbError};
use crate::load::list;
use crate::schema::quote_text;
use crate::{Error, Result};

/// The letters `seedload`, as a number.
const ADVISORY_LOCK: i64 = 0x7365_6564_6c6f_6164;
const LOCK_NOT_AVAILABLE: &str = "55P03";

/// Values are written and read in one spelling, whatever the role's own settings are.
const SETTINGS: [(&str, &str); 10] = [
    ("bytea_output", "hex"),
    ("datestyle", "ISO, YMD"),
    ("extra_float_digits", "1"),
    ("idle_in_transaction_session_timeout", "0"),
    ("intervalstyle", "postgres"),
    ("jit", "off"),
    ("lc_monetary", "C"),
    ("standard_conforming_strings", "on"),
    ("statement_timeout", "0"),
    ("timezone", "UTC"),
];

/// Runs `work` in a transaction of its own, and commits if it succeeds.
pub fn transaction<T>(db: &Connection, isolation: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    db.execute(&format!("begin isolation level {isolation}"))?;
    // Without this, a server learns that we were killed only when its statement ends. Not every server has it.
    let _ = attempt(db, "set local client_connection_check_interval = 1000");
    let outcome = work().inspect_err(|_| drop(db.execute("rollback")))?;
    db.execute("commit").map_err(|error| match error.is_fatal {
        true => Error::database(format!("{error}, during the commit"))
            .help("either all of the change was stored or none of it; running it again is safe"),
        false => error.into(),
    })?;
    Ok(outcome)
}

/// Runs `work` inside an open transaction, under our settings. Afterwards the caller's settings are back, and if
/// `work` failed, the transaction is as it was.
pub fn scope<T>(db: &Connection, lock_timeout: Duration, work: impl FnOnce() -> Result<T>) -> Result<T> {
    db.execute("savepoint seed_scope")?;
    let run = || {
        let lock_timeout = lock_timeout.as_millis().clamp(1, i32::MAX as u128).to_string();
        let restore = set_local(db, SETTINGS.into_iter().chain([("lock_timeout", &*lock_timeout)]))?;
        let outcome = work()?;
        db.execute(&format!("{restore}; release seed_scope"))?;
        Ok(outcome)
    };
    run().inspect_err(|_| drop(db.execute("rollback to seed_scope; release seed_scope")))
}

/// Changes settings until the transaction ends, and gives the statement that puts them back.
pub fn set_local<'a>(db: &Connection, settings: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<String> {
    let (names, values): (Vec<_>, Vec<_>) = settings.into_iter().unzip();
    let statement = |values: &[&str]| {
        let set = |(name, value)| format!("set_config('{name}', {}, true)", quote_text(value));
        format!("select {}", names.iter().zip(values.iter().copied()).map(set).collect::<Vec<_>>().join(", "))
    };
    let current: Vec<String> = names.iter().map(|name| format!("current_setting('{name}', true)")).collect();
    let answers = db.query_each(&format!("select {}; {}", current.join(", "), statement(&values)))?;
    let before: Vec<&str> = answers[0].rows[0].iter().map(|value| value.as_deref().unwrap_or("")).collect();
    Ok(statement(&before))
}

/// Runs statements that may be refused, without losing the transaction if they are.
pub fn attempt(db: &Connection, sql: &str) -> Result<(), DbError> {
    db.execute(&format!("savepoint seed_attempt; {sql}; release seed_attempt"))
        .inspect_err(|_| drop(db.execute("rollback to seed_attempt; release seed_attempt")))
}

/// Waits until no other load or restore is at work on this database.
pub fn take_turn(db: &Connection) -> Result<()> {
    db.execute(&format!("select pg_advisory_xact_lock({ADVISORY_LOCK})")).map_err(|error| match &*error.code {
        LOCK_NOT_AVAILABLE => Error::database("another seed command is still changing this database")
            .help("run this again when it has finished, or wait longer with --lock-timeout"),
        _ => error.into(),
    })
}

/// Keeps other writers out of the tables, so that what we read and verify stays true. Readers are not held up.
pub fn lock(db: &Connection, tables: &[&Relation]) -> Result<()> {
    let names: Vec<String> = tables.iter().filter(|table| table.may_lock).map(|table| table.rows()).collect();
    if names.is_empty() {
        return Ok(());
    }
    match attempt(db, &format!("lock table {} in share row exclusive mode", names.join(", "))) {
        Err(error) if error.code == LOCK_NOT_AVAILABLE => Err(name_the_holders(db, tables)?),
        other => Ok(other?),
    }
}

fn name_the_holders(db: &Connection, tables: &[&Relation]) -> Result<Error> {
    let oids: Vec<String> = tables.iter().map(|table| table.oid.to_string()).collect();
    let holders = db.query(&format!(
        "select distinct format('%s by process %s', relation::regclass, pid) from pg_locks
         where granted and pid <> pg_backend_pid() and mode not in ('AccessShareLock', 'RowShareLock')
           and database = (select oid from pg_database where datname = current_database())
           and coalesce(pg_partition_root(relation)::oid, relation) in ({})
         order by 1",
        oids.join(", ")
    ))?;
    Ok(Error::database(format!("timed out waiting for a lock: {}", list(holders.rows.iter().flatten().flatten())))
        .help("end the transaction that holds it, or wait longer with --lock-timeout"))
}
