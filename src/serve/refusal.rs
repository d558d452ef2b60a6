//! An error as a client gets it: a status, and JSON with `error` and `message`.

use std::fmt::Display;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::json_response;
use crate::{Error, ErrorKind};

#[derive(Debug)]
pub struct Refusal {
    status: StatusCode,
    pub code: &'static str,
    message: String,
}

impl Refusal {
    fn new(status: StatusCode, code: &'static str, message: impl Display) -> Self {
        Self { status, code, message: message.to_string() }
    }

    pub fn input(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "ERR_INPUT", message)
    }

    pub fn record_limit(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "ERR_RECORD_LIMIT", message)
    }

    pub fn auth() -> Self {
        Self::new(StatusCode::UNAUTHORIZED, "ERR_AUTH", "send the server's key in the x-api-key header")
    }

    pub fn forbidden(message: impl Display) -> Self {
        Self::new(StatusCode::FORBIDDEN, "ERR_FORBIDDEN", message)
    }

    pub fn not_found(message: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, "ERR_NOT_FOUND", message)
    }

    pub fn method() -> Self {
        Self::new(StatusCode::METHOD_NOT_ALLOWED, "ERR_METHOD", "this route does not take that method")
    }

    pub fn too_large(message: impl Display) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "ERR_TOO_LARGE", message)
    }

    pub fn busy() -> Self {
        Self::new(StatusCode::TOO_MANY_REQUESTS, "ERR_BUSY", "the server is busy with other requests; try again")
    }

    pub fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "ERR_INTERNAL", "the server failed; its terminal may say why")
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Input | ErrorKind::Failed => Self::input(error),
            ErrorKind::Database => Self::new(StatusCode::BAD_GATEWAY, "ERR_DATABASE", error),
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = json_response(json!({"error": self.code, "message": self.message}).to_string());
        *response.status_mut() = self.status;
        if self.status == StatusCode::TOO_MANY_REQUESTS {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
        }
        response
    }
}
