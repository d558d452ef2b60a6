//! The database that a load is aimed at, of whichever kind.

use std::fmt;
use std::path::Path;

use super::{Job, Loaded, other, postgres};
use crate::Result;
use crate::db::{Address, Connection, OtherAddress, OtherConnection};
use crate::source::Source;

/// It prints without its password.
pub enum Destination {
    Postgres { address: Address, url: String },
    Other(OtherAddress),
}

impl Destination {
    pub fn parse(url: &str) -> Result<Self> {
        Ok(match OtherAddress::parse(url, Path::new("")) {
            Some(address) => Self::Other(address),
            None => Self::Postgres { address: Address::parse(url)?, url: url.to_owned() },
        })
    }

    pub fn remote_hosts(&self) -> Vec<&str> {
        match self {
            Self::Postgres { address, .. } => address.remote_hosts(),
            Self::Other(address) => address.remote_host().into_iter().collect(),
        }
    }

    /// For a project with no schema of its own.
    pub fn as_source(&self) -> Source {
        match self {
            Self::Postgres { url, .. } => Source::Postgres(url.clone()),
            Self::Other(address) => Source::Other(address.clone()),
        }
    }

    pub fn load(&self, job: &Job<'_>) -> Result<Loaded> {
        match self {
            Self::Postgres { address, .. } => postgres::load(&Connection::connect(address)?, job),
            Self::Other(address) => other::load(&OtherConnection::connect(address)?, job),
        }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Postgres { address, .. } => address.fmt(f),
            Self::Other(address) => address.fmt(f),
        }
    }
}
