//! What the two ways to carry a request, SQL and HTTP, have in common.

use std::time::Duration;

use super::identity::Identity;
use super::request::Request;
use super::response::Response;
use crate::Result;

/// The code of the error that a request ends with when its time is up.
pub const TIMED_OUT: &str = "57014";

pub trait Runner {
    /// Why this runner cannot carry the request, if it cannot.
    fn obstacle(&self, who: &Identity, request: &Request) -> Option<String>;

    /// Does what a first request needs and should not be timed with, such as signing in.
    fn introduce(&self, _who: &Identity) -> Result<()> {
        Ok(())
    }

    /// A refused request is a response. An error means that the run cannot go on.
    fn send(&self, who: &Identity, request: &Request, limit: Duration) -> Result<Response>;

    /// Finds out whether a request that got `response` would have reached anything without row-level security. It
    /// changes nothing.
    fn control(&self, who: &Identity, request: &Request, response: &Response, limit: Duration) -> Result<Control>;

    /// Undoes every request so far, if this runner can.
    fn restore(&self) -> Result<()>;
}

#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    Reaches,
    /// There was nothing to deny, for this reason.
    Misses(String),
    /// There is no harmless way to find out, for this reason.
    Unknown(String),
}

impl From<&Response> for Control {
    fn from(unrestricted: &Response) -> Self {
        let found_several =
            unrestricted.code() == Some(super::response::NOT_ONE_ROW) && unrestricted.reached().is_none();
        match unrestricted.reached() {
            Some(1..) => Self::Reaches,
            _ if found_several => Self::Reaches,
            _ => Self::Misses(format!("without row-level security the request gives {unrestricted}")),
        }
    }
}
