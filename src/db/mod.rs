//! Talking to servers: Postgres, and the HTTP API of a Supabase project.

mod address;
mod api;
mod client;
mod connection;
#[cfg(any(feature = "mysql", feature = "sqlite"))]
mod drivers;
mod error;
mod host;
mod other;
mod scratch;
mod tls;

pub use address::Address;
pub use api::{Api, ApiResponse, Caller, content_type_of, encode_path, encode_segment};
pub use connection::{Canceller, Connection, Rows};
pub use error::{DbError, Fields};
pub use host::is_local_host;
pub use other::{OtherAddress, OtherConnection};
pub use scratch::{Engine, Scratch};
pub use tls::http_client;
