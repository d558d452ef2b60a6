//! ETags. They come from what decides the bytes, so a client that has those is told before any row is made.

use std::fmt::Debug;

use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::projects::digest;

pub fn tag(causes: &impl Debug) -> String {
    format!("\"{:.32}\"", digest(causes))
}

/// Whether the client says that it has these bytes already.
pub fn is_held(tag: &str, headers: &HeaderMap) -> bool {
    let lists = headers.get_all(header::IF_NONE_MATCH).into_iter().filter_map(|value| value.to_str().ok());
    lists.flat_map(|list| list.split(',')).any(|held| held.trim().trim_start_matches("W/") == tag)
}

pub fn unchanged(tag: String) -> Response {
    (StatusCode::NOT_MODIFIED, [(header::ETAG, tag)]).into_response()
}
