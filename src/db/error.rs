//! What a database said when it refused.

use std::error::Error as _;
use std::fmt;
use std::ops::Deref;

use tokio_postgres::error::ErrorPosition;

use crate::Error;

/// A refusal by the server, or a broken connection. It derefs to its [`Fields`].
#[derive(Clone, Debug)]
pub struct DbError(Box<Fields>);

#[derive(Clone, Debug, Default)]
pub struct Fields {
    /// The SQLSTATE; empty where the server said nothing.
    pub code: String,
    pub message: String,
    pub detail: Option<String>,
    pub hint: Option<String>,
    pub schema: Option<String>,
    pub table: Option<String>,
    pub column: Option<String>,
    pub constraint: Option<String>,
    /// The character of the statement that is at fault, counted from 1.
    pub position: Option<u32>,
    /// Where it happened: the line of a COPY, or the stack of functions.
    pub context: Option<String>,
    /// Whether the connection is gone.
    pub is_fatal: bool,
}

impl DbError {
    pub(super) fn client(message: impl Into<String>) -> Self {
        Self(Box::new(Fields { message: message.into(), ..Fields::default() }))
    }

    /// The end of a connection to the embedded Postgres.
    #[cfg(feature = "embedded")]
    pub(super) fn lost(cause: &str) -> Self {
        let hint = Some("install Postgres and set SEED_ENGINE=installed, or name a database with --db".to_owned());
        Fields { message: format!("the embedded Postgres {cause}"), hint, is_fatal: true, ..Fields::default() }.into()
    }
}

impl From<Fields> for DbError {
    fn from(fields: Fields) -> Self {
        Self(Box::new(fields))
    }
}

impl Deref for DbError {
    type Target = Fields;

    fn deref(&self) -> &Fields {
        &self.0
    }
}

impl From<tokio_postgres::Error> for DbError {
    fn from(error: tokio_postgres::Error) -> Self {
        let Some(said) = error.as_db_error() else {
            let message = match error.source() {
                _ if error.is_closed() => "the connection to the database was lost".to_owned(),
                Some(cause) => format!("{error}: {cause}"),
                None => error.to_string(),
            };
            return Self(Box::new(Fields { message, is_fatal: error.is_closed(), ..Fields::default() }));
        };
        let owned = |field: Option<&str>| field.map(str::to_owned);
        Self(Box::new(Fields {
            code: said.code().code().to_owned(),
            message: said.message().to_owned(),
            detail: owned(said.detail()),
            hint: owned(said.hint()),
            schema: owned(said.schema()),
            table: owned(said.table()),
            column: owned(said.column()),
            constraint: owned(said.constraint()),
            position: match said.position() {
                Some(ErrorPosition::Original(position)) => Some(*position),
                _ => None,
            },
            context: owned(said.where_()),
            is_fatal: matches!(said.severity(), "FATAL" | "PANIC"),
        }))
    }
}

impl fmt::Display for DbError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if !self.code.is_empty() {
            write!(f, " ({})", self.code)?;
        }
        match &self.detail {
            Some(detail) => write!(f, "\n  detail: {detail}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for DbError {}

impl From<DbError> for Error {
    fn from(error: DbError) -> Self {
        let converted = Self::database(error.to_string()).with_sqlstate(&error.code);
        match &error.hint {
            Some(hint) => converted.help(hint),
            None => converted,
        }
    }
}
