//! Postgres 18, compiled to WebAssembly and run inside this process, with its files in memory.
//!
//! It is one backend in single-user mode, reached by calls rather than a socket. [`session`] makes up for what such a
//! backend lacks, so that the rest of seed sees an ordinary [`Connection`].

mod backend;
mod journal;
mod session;
#[cfg(test)]
mod tests;
mod wire;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use oliphaunt_wasix::Extension;

use self::session::Session;
use self::wire::{Reply, Request};
use crate::db::connection::{Canceller, CopyIn, Link};
use crate::db::{Address, Connection, DbError, Rows};
use crate::{Error, Result};

/// Those whose features Cargo.toml turns on.
const EXTENSIONS: &[Extension] = &[
    Extension::BLOOM,
    Extension::BTREE_GIN,
    Extension::BTREE_GIST,
    Extension::CITEXT,
    Extension::CUBE,
    Extension::DICT_INT,
    Extension::EARTHDISTANCE,
    Extension::FUZZYSTRMATCH,
    Extension::HSTORE,
    Extension::INTARRAY,
    Extension::ISN,
    Extension::LO,
    Extension::LTREE,
    Extension::PG_TRGM,
    Extension::PGCRYPTO,
    Extension::SEG,
    Extension::TABLEFUNC,
    Extension::TCN,
    Extension::TSM_SYSTEM_ROWS,
    Extension::TSM_SYSTEM_TIME,
    Extension::UNACCENT,
    Extension::UUID_OSSP,
    oliphaunt_extension_postgis::POSTGIS,
    oliphaunt_extension_vector::VECTOR,
];

pub fn has_extension(name: &str) -> bool {
    EXTENSIONS.iter().any(|extension| extension.sql_name() == name)
}

pub struct Database(Arc<Shared>);

struct Shared {
    /// The session, and how many connections it has had. It belongs to the latest.
    session: Mutex<(Session, u64)>,
    is_cancelled: Arc<AtomicBool>,
}

impl Database {
    /// Only the named `extensions` can be created, since each takes time to load.
    pub fn start(extensions: &[String]) -> Result<Self> {
        let is_wanted = |extension: &Extension| extensions.iter().any(|name| name == extension.sql_name());
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let session = Session::start(EXTENSIONS.iter().copied().filter(is_wanted).collect(), is_cancelled.clone());
        let session = session.map_err(|cause| {
            Error::database(format!("cannot start the embedded Postgres: {cause}"))
                .help("it unpacks itself into your cache folder, which must be writable; or install Postgres")
        })?;
        Ok(Self(Arc::new(Shared { session: Mutex::new((session, 0)), is_cancelled })))
    }

    /// Ends the connection before it.
    pub fn connect(&self) -> Result<Connection> {
        let (session, connections) = &mut *self.0.session.lock().unwrap_or_else(PoisonError::into_inner);
        session.reset()?;
        *connections += 1;
        let address = Address::parse_with("postgres://postgres@localhost/postgres", |_| None)?;
        Ok(Connection::over(Turn { shared: self.0.clone(), number: *connections }, address))
    }
}

/// One connection's use of the session.
#[derive(Clone)]
struct Turn {
    shared: Arc<Shared>,
    number: u64,
}

impl Turn {
    fn send(&self, request: Request) -> Result<Reply, DbError> {
        let (session, connections) = &mut *self.shared.session.lock().unwrap_or_else(PoisonError::into_inner);
        if *connections != self.number {
            return Err(DbError::lost("serves only its latest connection"));
        }
        session.send(request)
    }
}

impl Link for Turn {
    fn execute(&self, sql: &str) -> Result<(), DbError> {
        self.send(Request::Execute(sql.into())).map(drop)
    }

    fn query_each(&self, sql: &str) -> Result<Vec<Rows>, DbError> {
        Ok(self.send(Request::Query(sql.into()))?.answers)
    }

    fn query_with(&self, sql: &str, parameters: &[Option<&str>]) -> Result<Rows, DbError> {
        let parameters = parameters.iter().map(|text| text.map(str::to_owned)).collect();
        Ok(self.send(Request::QueryWith(sql.into(), parameters))?.answers.pop().unwrap_or_default())
    }

    fn copy_in(&self, statement: &str) -> Result<Box<dyn CopyIn>, DbError> {
        Ok(Box::new(Upload { turn: self.clone(), statement: statement.into(), chunks: Vec::new() }))
    }

    fn copy_out(&self, statement: &str, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.send(Request::Execute(statement.into()))?.copied.iter().try_for_each(|row| take(row))
    }

    fn canceller(&self) -> Canceller {
        let is_cancelled = self.shared.is_cancelled.clone();
        Canceller::new(move || is_cancelled.store(true, Ordering::Relaxed))
    }
}

/// The backend takes a COPY and all its data in one call.
struct Upload {
    turn: Turn,
    statement: String,
    chunks: Vec<Vec<u8>>,
}

impl CopyIn for Upload {
    fn send(&mut self, chunk: Vec<u8>) -> Result<(), DbError> {
        self.chunks.push(chunk);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<u64, DbError> {
        let reply = self.turn.send(Request::CopyIn(self.statement, self.chunks))?;
        Ok(reply.answers.last().map_or(0, |answer| answer.affected))
    }
}
