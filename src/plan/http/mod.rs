//! Runs requests against a Supabase API. Its writes are real.

mod rest;
mod storage;

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::catalog::{SERVICE_ROLE, is_platforms};
use super::identity::{Credentials, Identity};
use super::json::text;
use super::request::{FunctionCall, Request, Verb};
use super::response::{ApiError, Response};
use super::runner::{Control, Runner, TIMED_OUT};
use crate::Result;
use crate::db::{Api, ApiResponse, Caller, encode_path};

pub struct HttpRunner {
    api: Api,
    /// By email. Auth limits how often one address may sign in.
    tokens: RefCell<HashMap<String, String>>,
}

/// A request, ready to send.
struct Outgoing {
    method: String,
    path: String,
    headers: Vec<(String, String)>,
    body: Option<Vec<u8>>,
}

impl Outgoing {
    fn new(method: &str, path: String) -> Self {
        Self { method: method.to_owned(), path, headers: Vec::new(), body: None }
    }

    fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    fn json(self, body: &Value) -> Self {
        Self { body: Some(body.to_string().into_bytes()), ..self.header("content-type", "application/json") }
    }
}

impl HttpRunner {
    pub fn new(api: Api) -> Self {
        Self { api, tokens: RefCell::default() }
    }

    fn token(&self, email: &str, password: &str) -> Result<String> {
        if let Some(token) = self.tokens.borrow().get(email) {
            return Ok(token.clone());
        }
        let help = "the API's database must hold the seeded rows; run `seed load` first";
        let token = self.api.sign_in(email, password).map_err(|error| match error.kind() {
            crate::ErrorKind::Database => error.help(help),
            _ => error,
        })?;
        self.tokens.borrow_mut().insert(email.to_owned(), token.clone());
        Ok(token)
    }

    /// `None` when the time is up.
    fn exchange(&self, who: &Identity, outgoing: &Outgoing, limit: Duration) -> Result<Option<ApiResponse>> {
        let token;
        let caller = match &who.credentials {
            Credentials::SecretKey => Caller::Service,
            Credentials::Password { email, password } => {
                token = self.token(email, password)?;
                Caller::Token(&token)
            }
            _ => Caller::Anon,
        };
        let Outgoing { method, path, headers, body } = outgoing;
        let headers: Vec<(&str, &str)> = headers.iter().map(|(name, value)| (&**name, &**value)).collect();
        let started = Instant::now();
        match self.api.with_timeout(limit).send(caller, method, path, &headers, body.as_deref()) {
            Err(_) if started.elapsed() >= limit => Ok(None),
            answer => answer.map(Some),
        }
    }

    fn read_as_service(&self, outgoing: &Outgoing, limit: Duration) -> Result<Response> {
        let answer = self.exchange(&Identity::role(SERVICE_ROLE), outgoing, limit)?;
        Ok(answer.map_or_else(timed_out, |answer| response(&answer)))
    }
}

impl Runner for HttpRunner {
    fn obstacle(&self, who: &Identity, request: &Request) -> Option<String> {
        let reason = match (request, &who.credentials) {
            (Request::Sql(_), _) => "the API runs no SQL; run without --url",
            (_, Credentials::None) => "the API issues no token for this role or these claims; run without --url",
            (Request::Rest(rest), _) if matches!(rest.verb, Verb::Update | Verb::Delete) && rest.filters.is_empty() => {
                "Supabase's API refuses an update or delete without a filter; run without --url"
            }
            (Request::Rest(rest), _) if rest.split_target().0.is_some_and(is_platforms) => {
                "the API does not serve this schema; run without --url"
            }
            _ => return None,
        };
        Some(reason.to_owned())
    }

    fn introduce(&self, who: &Identity) -> Result<()> {
        match &who.credentials {
            Credentials::Password { email, password } => self.token(email, password).map(drop),
            _ => Ok(()),
        }
    }

    fn send(&self, who: &Identity, request: &Request, limit: Duration) -> Result<Response> {
        let outgoing = match request {
            Request::Rest(rest) => rest::outgoing(rest),
            Request::Storage(storage) => storage::outgoing(storage)?,
            Request::Function(call) => function(call),
            Request::Sql(_) => return Err(crate::Error::input("the API runs no SQL")),
        };
        let Some(answer) = self.exchange(who, &outgoing, limit)? else { return Ok(timed_out()) };
        Ok(match request {
            Request::Storage(storage) if answer.is_success() && storage::is_download(storage) => file(&answer),
            _ => response(&answer),
        })
    }

    /// A write is never tried: the rows that it aims at are read instead.
    fn control(&self, _: &Identity, request: &Request, response: &Response, limit: Duration) -> Result<Control> {
        let read = match request {
            Request::Rest(rest) => rest::harmless_twin(rest),
            Request::Storage(storage) => storage::harmless_twin(storage)?,
            _ => None,
        };
        let by_refusal = |reason: &str| {
            if response.is_refusal() { Control::Reaches } else { Control::Unknown(format!("`denied` {reason}")) }
        };
        let Some(read) = read else { return Ok(by_refusal("could only be proved by a real write")) };
        if self.api.key(Caller::Service).is_err() {
            return Ok(Control::Unknown(
                "`denied` needs SUPABASE_SECRET_KEY, to see what there was to deny".to_owned(),
            ));
        }
        let unrestricted = self.read_as_service(&read, limit)?;
        Ok(match unrestricted.status {
            200 if read.method == "HEAD" => Control::Reaches,
            405 => by_refusal("could only be proved by a real write"),
            _ if unrestricted.is_refusal() => by_refusal("cannot be proved, as service_role may not read this either"),
            _ => Control::from(&unrestricted),
        })
    }

    fn restore(&self) -> Result<()> {
        Ok(())
    }
}

fn function(call: &FunctionCall) -> Outgoing {
    let mut outgoing = Outgoing::new(&call.method, format!("/functions/v1/{}", encode_path(&call.name)));
    for (name, value) in call.headers.as_object().into_iter().flatten() {
        outgoing = outgoing.header(name, &text(value));
    }
    let has_type = outgoing.headers.iter().any(|(name, _)| name.eq_ignore_ascii_case("content-type"));
    match &call.body {
        Some(body) if has_type => Outgoing { body: Some(text(body).as_bytes().to_vec()), ..outgoing },
        Some(body) => outgoing.json(body),
        None => outgoing,
    }
}

fn timed_out() -> Response {
    Response::failure(504, ApiError::new(TIMED_OUT, "no answer in time".to_owned()))
}

fn response(answer: &ApiResponse) -> Response {
    let body = serde_json::from_slice::<Value>(&answer.body);
    if !answer.is_success() {
        return Response::failure(answer.status, error(answer, &body.unwrap_or_default()));
    }
    let count = answer.header("content-range").and_then(|range| range.rsplit_once('/')?.1.parse().ok());
    let is_text = answer.header("content-type").is_none_or(|kind| kind.starts_with("text/") || kind.contains("json"));
    match body {
        _ if answer.body.is_empty() => Response::success(answer.status, Value::Null, count),
        _ if !is_text => file(answer),
        Ok(data) => Response::success(answer.status, data, count),
        Err(_) => Response::success(answer.status, json!(String::from_utf8_lossy(&answer.body)), count),
    }
}

/// Each service words its errors in its own way. Storage answers 400, and keeps the true status in the body.
fn error(answer: &ApiResponse, body: &Value) -> ApiError {
    let field = |names: &[&str]| {
        names.iter().map(|name| &body[name]).find(|value| !value.is_null()).map(|value| text(value).into_owned())
    };
    let plain = || String::from_utf8_lossy(&answer.body).chars().take(500).collect();
    ApiError {
        code: field(&["statusCode", "code"]).unwrap_or_else(|| answer.status.to_string()),
        message: field(&["message", "msg", "error"]).unwrap_or_else(plain),
        details: field(&["details"]),
        hint: field(&["hint"]),
        context: None,
    }
}

fn file(answer: &ApiResponse) -> Response {
    const LONGEST_TEXT: usize = 64 << 10;
    let digest: String = Sha256::digest(&answer.body).iter().map(|byte| format!("{byte:02x}")).collect();
    let content = str::from_utf8(&answer.body).ok().filter(|content| content.len() <= LONGEST_TEXT);
    let data =
        json!({"size": answer.body.len(), "type": answer.header("content-type"), "sha256": digest, "text": content});
    Response { is_file: true, ..Response::success(answer.status, data, None) }
}
