//! A blocking connection to Postgres, in which every value is text.
//!
//! Nothing is kept in the session between transactions, which is what a pooler in transaction mode demands.

use std::sync::Arc;

use super::client::Socket;
use super::{Address, DbError};
use crate::Result;
use crate::schema::Cell;

pub struct Connection {
    link: Box<dyn Link>,
    address: Address,
}

/// What carries statements: a socket, or calls into the embedded Postgres. [`Connection`] describes each method.
pub(super) trait Link: Send + Sync {
    fn execute(&self, sql: &str) -> Result<(), DbError>;
    fn query_each(&self, sql: &str) -> Result<Vec<Rows>, DbError>;
    fn query_with(&self, sql: &str, parameters: &[Option<&str>]) -> Result<Rows, DbError>;
    fn copy_in(&self, statement: &str) -> Result<Box<dyn CopyIn>, DbError>;
    fn copy_out(&self, statement: &str, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;
    fn canceller(&self) -> Canceller;
}

/// The answer to one statement.
#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// The rows that it returned or changed.
    pub affected: u64,
}

impl Connection {
    /// Connects to a URL or a libpq connection string.
    pub fn open(url: &str) -> Result<Self> {
        Self::connect(&Address::parse(url)?)
    }

    pub fn connect(address: &Address) -> Result<Self> {
        Ok(Self::over(Socket::connect(address)?, address.clone()))
    }

    pub(super) fn over(link: impl Link + 'static, address: Address) -> Self {
        Self { link: Box::new(link), address }
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Runs any number of statements, and drops their answers.
    pub fn execute(&self, sql: &str) -> Result<(), DbError> {
        self.link.execute(sql)
    }

    /// Runs any number of statements in one round trip, and gives the answer of each.
    pub fn query_each(&self, sql: &str) -> Result<Vec<Rows>, DbError> {
        self.link.query_each(sql)
    }

    /// The answer to the last statement in `sql`. Columns may have any type.
    pub fn query(&self, sql: &str) -> Result<Rows, DbError> {
        Ok(self.query_each(sql)?.pop().unwrap_or_default())
    }

    /// The first cell of the answer; `None` for NULL and for no rows.
    pub fn value(&self, sql: &str) -> Result<Cell, DbError> {
        Ok(self.query(sql)?.into_value())
    }

    /// Runs one statement with `$1`, `$2`, ... given as text, whose types the server infers. The columns of the answer
    /// must be text, JSON, boolean or integer: cast any other to `text`.
    pub fn query_with(&self, sql: &str, parameters: &[Option<&str>]) -> Result<Rows, DbError> {
        self.link.query_with(sql, parameters)
    }

    /// Does `work` inside the open transaction. If it fails, it alone is undone, and the transaction goes on.
    pub fn attempt<T>(&self, work: impl FnOnce() -> Result<T, DbError>) -> Result<T, DbError> {
        self.execute("savepoint seed_attempt")?;
        let outcome = work();
        let undo = if outcome.is_ok() { "" } else { "rollback to seed_attempt;" };
        let released = self.execute(&format!("{undo} release seed_attempt"));
        outcome.and_then(|value| released.map(|()| value))
    }

    /// Starts a `COPY ... FROM STDIN`. Behind a pooler it must be inside a transaction.
    pub fn copy_in(&self, statement: &str) -> Result<Box<dyn CopyIn>, DbError> {
        self.link.copy_in(statement)
    }

    /// Runs a `COPY ... TO STDOUT`, and hands each row to `take`.
    pub fn copy_out(&self, statement: &str, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.link.copy_out(statement, &mut take)
    }

    /// The means for another thread to stop whichever statement is running.
    pub fn canceller(&self) -> Canceller {
        self.link.canceller()
    }
}

impl Rows {
    pub fn into_value(self) -> Cell {
        self.rows.into_iter().next()?.into_iter().next()?
    }
}

/// A COPY under way. Dropping it unfinished makes the statement fail.
pub trait CopyIn: Send {
    /// Chunks need not end where rows do. A refused row is reported by [`Self::finish`].
    fn send(&mut self, chunk: Vec<u8>) -> Result<(), DbError>;

    /// Gives the number of rows stored.
    fn finish(self: Box<Self>) -> Result<u64, DbError>;
}

#[derive(Clone)]
pub struct Canceller(Arc<dyn Fn() + Send + Sync>);

impl Canceller {
    pub(super) fn new(request: impl Fn() + Send + Sync + 'static) -> Self {
        Self(Arc::new(request))
    }

    /// The statement then fails with 57014. Postgres does not say whether the request arrived in time.
    pub fn cancel(&self) {
        (self.0)();
    }
}
