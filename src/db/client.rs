//! The link to a Postgres server, over a socket.
//!
//! The socket lives on a thread of its own, so callers may themselves be inside an async runtime.

use std::pin::{Pin, pin};
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use futures_util::{SinkExt, TryStreamExt};
use tokio_postgres::config::{ChannelBinding, TargetSessionAttrs};
use tokio_postgres::types::{Format, FromSql, IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{Client, Config, CopyInSink, SimpleQueryMessage};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::connection::{Canceller, CopyIn, Link, Rows};
use super::{Address, DbError, tls};
use crate::{Error, Result};

const CONNECT_TIMEOUT_SECONDS: u64 = 15;

pub struct Socket {
    client: Client,
    tls: MakeRustlsConnect,
}

impl Socket {
    pub fn connect(address: &Address) -> Result<Self> {
        let (mut config, (ssl_mode, tls)) = (config(address)?, tls::configure(address)?);
        config.ssl_mode(ssl_mode);
        let client = start(config, tls.clone()).map_err(|error| {
            let help = match error.code.as_str() {
                "" if error.message.contains("TLS") => "check `sslmode` and `sslrootcert`",
                "" if error.message.contains("password") => "give the password in the URL, PGPASSWORD or ~/.pgpass",
                "" => "start the server, or name another with --db",
                _ => "check the user, password and database in the address",
            };
            Error::database(format!("cannot connect to {address}: {error}")).help(help)
        })?;
        Ok(Self { client, tls })
    }
}

impl Link for Socket {
    fn execute(&self, sql: &str) -> Result<(), DbError> {
        Ok(wait(self.client.batch_execute(sql))?)
    }

    fn query_each(&self, sql: &str) -> Result<Vec<Rows>, DbError> {
        let (mut answers, mut current) = (Vec::new(), Rows::default());
        wait(async {
            let mut messages = pin!(self.client.simple_query_raw(sql).await?);
            while let Some(message) = messages.try_next().await? {
                match message {
                    SimpleQueryMessage::RowDescription(columns) => {
                        current.columns = columns.iter().map(|column| column.name().to_owned()).collect();
                    }
                    SimpleQueryMessage::Row(row) => {
                        current.rows.push((0..row.len()).map(|i| row.get(i).map(str::to_owned)).collect());
                    }
                    SimpleQueryMessage::CommandComplete(affected) => {
                        answers.push(Rows { affected, ..std::mem::take(&mut current) });
                    }
                    _ => {}
                }
            }
            Ok(answers)
        })
    }

    fn query_with(&self, sql: &str, parameters: &[Option<&str>]) -> Result<Rows, DbError> {
        let parameters = parameters.iter().map(|text| (text.map(TextParameter), Type::UNKNOWN));
        wait(async {
            let mut stream = pin!(self.client.query_typed_raw(sql, parameters).await?);
            let mut answer = Rows::default();
            while let Some(row) = stream.try_next().await? {
                if answer.columns.is_empty() {
                    answer.columns = row.columns().iter().map(|column| column.name().to_owned()).collect();
                }
                let cell = |i| Ok(row.try_get::<_, Option<TextCell>>(i)?.map(|cell| cell.0));
                answer.rows.push((0..row.len()).map(cell).collect::<Result<_, DbError>>()?);
            }
            answer.affected = stream.rows_affected().unwrap_or(0);
            Ok(answer)
        })
    }

    fn copy_in(&self, statement: &str) -> Result<Box<dyn CopyIn>, DbError> {
        Ok(Box::new(Sink(Box::pin(wait(self.client.copy_in(statement))?))))
    }

    fn copy_out(&self, statement: &str, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut rows = pin!(wait(self.client.copy_out(statement)).map_err(DbError::from)?);
        while let Some(row) = wait(rows.try_next()).map_err(DbError::from)? {
            take(&row)?;
        }
        Ok(())
    }

    fn canceller(&self) -> Canceller {
        let (token, tls) = (self.client.cancel_token(), self.tls.clone());
        Canceller::new(move || {
            let request = || runtime().map(|runtime| runtime.block_on(token.cancel_query(tls.clone())));
            thread::scope(|scope| drop(scope.spawn(request).join()));
        })
    }
}

struct Sink(Pin<Box<CopyInSink<Bytes>>>);

impl CopyIn for Sink {
    fn send(&mut self, chunk: Vec<u8>) -> Result<(), DbError> {
        Ok(wait(self.0.feed(chunk.into()))?)
    }

    fn finish(mut self: Box<Self>) -> Result<u64, DbError> {
        Ok(wait(self.0.as_mut().finish())?)
    }
}

fn config(address: &Address) -> Result<Config> {
    let invalid = |key| Error::input(format!("the database address has an invalid `{key}`"));
    let mut config = Config::new();
    config.user(address.user()).dbname(address.database());
    config.application_name(address.get("application_name").unwrap_or("seed"));
    for host in address.list("host") {
        config.host(host);
    }
    for ip in address.list("hostaddr") {
        config.hostaddr(ip.parse().map_err(|_| invalid("hostaddr"))?);
    }
    for &port in address.ports() {
        config.port(port);
    }
    if let Some(password) = address.password() {
        config.password(password);
    }
    if let Some(options) = address.get("options") {
        config.options(options);
    }
    match address.get("connect_timeout").map_or(Ok(CONNECT_TIMEOUT_SECONDS), str::parse) {
        Ok(0) => &mut config,
        Ok(seconds) => config.connect_timeout(Duration::from_secs(seconds)),
        Err(_) => return Err(invalid("connect_timeout")),
    };
    config.channel_binding(match address.get("channel_binding") {
        Some("require") => ChannelBinding::Require,
        Some("disable") => ChannelBinding::Disable,
        _ => ChannelBinding::Prefer,
    });
    if let Some("read-write" | "primary") = address.get("target_session_attrs") {
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
    }
    Ok(config)
}

/// Connects on a new thread, which then drives the socket until the client is dropped.
fn start(config: Config, tls: MakeRustlsConnect) -> Result<Client, DbError> {
    let (sender, receiver) = mpsc::channel();
    // The driver's own limit covers reaching each host, but not a server that accepts and then says nothing.
    let hosts = config.get_hosts().len() as u32;
    let limit = config.get_connect_timeout().map_or(Duration::MAX, |limit| limit.saturating_mul(hosts));
    let drive = async move {
        match tokio::time::timeout(limit, config.connect(tls)).await {
            Ok(Ok((client, socket))) => {
                let _ = sender.send(Ok(client));
                let _ = socket.await;
            }
            Ok(Err(error)) => drop(sender.send(Err(error.into()))),
            Err(_) => drop(sender.send(Err(DbError::client("no answer in time")))),
        }
    };
    thread::spawn(move || runtime().map(|runtime| runtime.block_on(drive)));
    receiver.recv().unwrap_or_else(|_| Err(DbError::client("cannot start the network runtime")))
}

pub(super) fn runtime() -> std::io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()
}

/// Blocks on a future that only waits for the socket's thread, and so needs no runtime.
fn wait<T>(future: impl Future<Output = T>) -> T {
    struct Unpark(Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let mut future = pin!(future);
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => thread::park(),
        }
    }
}

type BoxedError = Box<dyn std::error::Error + Sync + Send>;

#[derive(Debug)]
struct TextParameter<'a>(&'a str);

impl ToSql for TextParameter<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Result<IsNull, BoxedError> {
        out.extend_from_slice(self.0.as_bytes());
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    fn encode_format(&self, _: &Type) -> Format {
        Format::Text
    }

    to_sql_checked!();
}

/// The driver asks for binary answers whenever there are parameters.
struct TextCell(String);

impl FromSql<'_> for TextCell {
    fn from_sql(ty: &Type, raw: &[u8]) -> Result<Self, BoxedError> {
        Ok(Self(match *ty {
            Type::BOOL => if bool::from_sql(ty, raw)? { "t" } else { "f" }.to_owned(),
            Type::INT2 => i16::from_sql(ty, raw)?.to_string(),
            Type::INT4 => i32::from_sql(ty, raw)?.to_string(),
            Type::INT8 => i64::from_sql(ty, raw)?.to_string(),
            Type::OID => u32::from_sql(ty, raw)?.to_string(),
            Type::JSONB => String::from_sql(ty, raw.get(1..).unwrap_or_default())?,
            Type::JSON | Type::CHAR | Type::VOID => String::from_sql(ty, raw)?,
            _ if <String as FromSql>::accepts(ty) => String::from_sql(ty, raw)?,
            _ => return Err(format!("a column of type {ty} must be cast to text").into()),
        }))
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}
