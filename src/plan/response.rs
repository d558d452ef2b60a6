//! The answer to a request, in the shape that supabase-js gives it.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What Postgres raises for a missing grant, and for a row that a policy refuses.
pub const INSUFFICIENT_PRIVILEGE: &str = "42501";
/// What PostgREST answers when `single` finds no row, or several.
pub const NOT_ONE_ROW: &str = "PGRST116";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Response {
    pub data: Value,
    pub error: Option<ApiError>,
    /// The rows that a write changed, or with `count: true` those that a read matched.
    pub count: Option<u64>,
    pub status: u16,
    pub status_text: String,
    /// Whether `data` describes a file that came back.
    #[serde(skip)]
    pub is_file: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ApiError {
    pub code: String,
    pub message: String,
    pub details: Option<String>,
    pub hint: Option<String>,
    /// Over SQL, the stack of functions that it came from, the outermost last.
    #[serde(skip)]
    pub context: Option<String>,
}

impl ApiError {
    pub fn new(code: &str, message: String) -> Self {
        Self { code: code.to_owned(), message, details: None, hint: None, context: None }
    }
}

impl Response {
    pub fn success(status: u16, data: Value, count: Option<u64>) -> Self {
        Self { data, count, status, status_text: status_text(status), ..Self::default() }
    }

    pub fn failure(status: u16, error: ApiError) -> Self {
        Self { error: Some(error), ..Self::success(status, Value::Null, None) }
    }

    pub fn code(&self) -> Option<&str> {
        self.error.as_ref().map(|error| error.code.as_str())
    }

    /// The data as a list; a lone object is a list of one.
    pub fn rows(&self) -> &[Value] {
        match &self.data {
            Value::Array(rows) => rows,
            Value::Object(_) => std::slice::from_ref(&self.data),
            _ => &[],
        }
    }

    /// Whether the caller was turned away. Storage and edge functions say so by status.
    pub fn is_refusal(&self) -> bool {
        matches!(self.code(), Some(INSUFFICIENT_PRIVILEGE | "401" | "403"))
    }

    /// How many rows were read or changed, or `None` after an error that says nothing about that.
    pub fn reached(&self) -> Option<u64> {
        match (&self.error, &self.data) {
            (Some(error), _) => {
                let found_none = error.details.as_ref().is_some_and(|details| details.contains(" 0 rows"));
                (self.is_refusal() || error.code == "404" || error.code == NOT_ONE_ROW && found_none).then_some(0)
            }
            (None, Value::Array(rows)) => Some(rows.len() as u64),
            (None, Value::Null) => Some(self.count.unwrap_or(u64::from(self.status == 204))),
            (None, _) => Some(1),
        }
    }
}

fn status_text(status: u16) -> String {
    let known = ureq::http::StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
    known.unwrap_or_default().to_owned()
}

pub fn rows(count: u64) -> String {
    counted(count as usize, "row")
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The response in one line, for reports.
impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.error, &self.data, self.count) {
            (Some(error), ..) => write!(f, "error {}: {}", error.code, error.message),
            (None, Value::Null, Some(count)) => write!(f, "{} changed", rows(count)),
            (None, Value::Null, None) => f.write_str("no data"),
            (None, Value::Array(items), _) if items.is_empty() => f.write_str("no rows"),
            (None, Value::Array(items), _) => {
                write!(f, "{}: {}", rows(items.len() as u64), super::json::brief(&self.data))
            }
            (None, data, _) => f.write_str(&super::json::brief(data)),
        }
    }
}
