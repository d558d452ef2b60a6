//! The sqlx drivers behind an [`OtherConnection`](super::OtherConnection).

use std::cell::RefCell;
use std::time::Duration;

use sqlx::{AssertSqlSafe, ColumnIndex, ConnectOptions, Database, Decode, Executor, Row};

use super::client::runtime;
use super::other::Driver;
use crate::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

#[cfg(feature = "mysql")]
pub fn mysql(url: &str) -> Result<Driver> {
    let options: sqlx::mysql::MySqlConnectOptions = url.parse().map_err(|_| super::other::malformed())?;
    if options.get_database().is_none() {
        return Err(super::other::malformed());
    }
    connect::<sqlx::MySql>(&options.charset("utf8mb4").pipes_as_concat(false))
}

#[cfg(feature = "sqlite")]
pub fn sqlite(path: &std::path::Path) -> Result<Driver> {
    connect::<sqlx::Sqlite>(&sqlx::sqlite::SqliteConnectOptions::new().filename(path).statement_cache_capacity(0))
}

fn connect<D: Database>(options: &impl ConnectOptions<Connection = D::Connection>) -> Result<Driver>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    for<'r> Vec<u8>: Decode<'r, D>,
    usize: ColumnIndex<D::Row>,
{
    let runtime = runtime().map_err(|error| Error::database(error.to_string()))?;
    let connection = runtime.block_on(async { tokio::time::timeout(CONNECT_TIMEOUT, options.connect()).await });
    let connection = RefCell::new(connection.map_err(|_| Error::database("no answer in time"))?.map_err(explain)?);
    Ok(Box::new(move |sql| {
        let rows = runtime.block_on(connection.borrow_mut().fetch_all(sqlx::raw_sql(AssertSqlSafe(sql))));
        let cell = |row: &D::Row, place| {
            let bytes: Option<Vec<u8>> = row.try_get_unchecked(place).map_err(explain)?;
            Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
        };
        rows.map_err(explain)?.iter().map(|row| (0..row.len()).map(|place| cell(row, place)).collect()).collect()
    }))
}

fn explain(error: sqlx::Error) -> Error {
    Error::database(error.as_database_error().map_or_else(|| error.to_string(), |said| said.message().to_owned()))
}
