//! A client for the HTTP API of a Supabase project: PostgREST, Auth, Storage and functions.

use std::path::Path;
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use ureq::http::{HeaderMap, Request, Uri};

use super::{http_client, is_local_host};
use crate::{Error, Result};

const PUBLISHABLE_KEY_VARIABLES: [&str; 2] = ["SUPABASE_PUBLISHABLE_KEY", "SUPABASE_ANON_KEY"];
const SECRET_KEY_VARIABLES: [&str; 2] = ["SUPABASE_SECRET_KEY", "SUPABASE_SERVICE_ROLE_KEY"];
const TIMEOUT: Duration = Duration::from_secs(60);
const LARGEST_BODY: u64 = 256 << 20;
const MOST_ATTEMPTS: u32 = 6;
const LONGEST_PAUSE_SECONDS: u64 = 60;

/// It has no `Debug`, because it holds keys.
#[derive(Clone)]
pub struct Api {
    agent: ureq::Agent,
    url: String,
    host: String,
    publishable_key: Option<String>,
    secret_key: Option<String>,
    timeout: Duration,
}

#[derive(Clone, Copy)]
pub enum Caller<'a> {
    Anon,
    Service,
    /// A user, by their access token.
    Token(&'a str),
}

/// Any answer, whatever its status.
pub struct ApiResponse {
    pub status: u16,
    pub body: Vec<u8>,
    headers: HeaderMap,
}

impl Api {
    /// Takes the keys from the environment, and connects to nothing yet.
    pub fn new(url: &str) -> Result<Self> {
        let key = |names: [&str; 2]| names.iter().find_map(|name| std::env::var(name).ok().filter(|k| !k.is_empty()));
        Self::with_keys(url, key(PUBLISHABLE_KEY_VARIABLES), key(SECRET_KEY_VARIABLES))
    }

    pub fn with_keys(url: &str, publishable_key: Option<String>, secret_key: Option<String>) -> Result<Self> {
        let uri = url.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        let Some(host) = uri.as_ref().and_then(Uri::host).filter(|_| !url.contains(['@', '?', '#'])) else {
            return Err(Error::input("the API's address is not a plain HTTP URL")
                .help("write it like https://PROJECT.supabase.co; keys come from the environment"));
        };
        // A redirect would carry the keys to a host that nobody approved.
        let config = http_client().http_status_as_error(false).max_redirects(0);
        let config = config.user_agent(concat!("seed/", env!("CARGO_PKG_VERSION")));
        let config = if is_local_host(host) { config.proxy(None) } else { config };
        let (url, host) = (url.trim_end_matches('/').to_owned(), host.to_owned());
        Ok(Self { agent: config.build().new_agent(), url, host, publishable_key, secret_key, timeout: TIMEOUT })
    }

    /// The same client and connections, with another limit on the time that a request may take.
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { timeout, ..self.clone() }
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    pub fn remote_host(&self) -> Option<&str> {
        Some(self.host()).filter(|_| !self.is_local())
    }

    pub fn is_local(&self) -> bool {
        is_local_host(&self.host)
    }

    /// The API key that goes with a caller, or an error that names the variable to set.
    pub fn key(&self, caller: Caller<'_>) -> Result<&str> {
        let (key, what, [name, older_name]) = match caller {
            Caller::Service => (&self.secret_key, "secret", SECRET_KEY_VARIABLES),
            _ => (&self.publishable_key, "publishable", PUBLISHABLE_KEY_VARIABLES),
        };
        key.as_deref().map(str::trim).ok_or_else(|| {
            Error::input(format!("the project's {what} key is needed")).help(format!("set {name} or {older_name}"))
        })
    }

    /// Sends one request. `path` starts with a slash and is already encoded.
    pub fn send(
        &self,
        caller: Caller<'_>,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: Option<&[u8]>,
    ) -> Result<ApiResponse> {
        let key = self.key(caller)?;
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url)).header("apikey", key);
        // The older keys are themselves tokens; the newer ones are not.
        let token = if let Caller::Token(token) = caller { token } else { key };
        if !token.starts_with("sb_") {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let invalid = |error| Error::input(format!("cannot form a request to {}: {error}", self.url));
        let failed = |error| Error::database(format!("no answer from {}: {error}", self.url));
        let response = match body {
            Some(body) => self.run(request.body(body).map_err(invalid)?),
            None => self.run(request.body(()).map_err(invalid)?),
        };
        let (head, body) = response.map_err(failed)?.into_parts();
        let body = body.into_with_config().limit(LARGEST_BODY).read_to_vec().map_err(failed)?;
        Ok(ApiResponse { status: head.status.as_u16(), body, headers: head.headers })
    }

    fn run(&self, request: Request<impl ureq::AsSendBody>) -> Result<ureq::http::Response<ureq::Body>, ureq::Error> {
        self.agent.run(self.agent.configure_request(request).timeout_global(Some(self.timeout)).build())
    }

    /// Like [`Self::send`], but waits and tries again while the server says that it is busy.
    pub fn send_patiently(
        &self,
        caller: Caller<'_>,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: Option<&[u8]>,
    ) -> Result<ApiResponse> {
        let mut attempt = 1;
        loop {
            let response = self.send(caller, method, path, headers, body)?;
            if !matches!(response.status, 429 | 503) || attempt == MOST_ATTEMPTS {
                return Ok(response);
            }
            let asked = response.header("retry-after").and_then(|seconds| seconds.trim().parse::<u64>().ok());
            std::thread::sleep(match asked {
                Some(seconds) => Duration::from_secs(seconds.min(LONGEST_PAUSE_SECONDS)),
                None => Duration::from_millis(250 << attempt),
            });
            attempt += 1;
        }
    }

    /// Posts JSON, patiently.
    pub fn post_json(&self, caller: Caller<'_>, path: &str, body: &Value) -> Result<ApiResponse> {
        let headers = [("content-type", "application/json")];
        self.send_patiently(caller, "POST", path, &headers, Some(body.to_string().as_bytes()))
    }

    /// Gives the user's access token.
    pub fn sign_in(&self, email: &str, password: &str) -> Result<String> {
        let credentials = json!({"email": email, "password": password});
        let response = self.post_json(Caller::Anon, "/auth/v1/token?grant_type=password", &credentials)?;
        let token = response.json()["access_token"].as_str().map(str::to_owned);
        token.ok_or_else(|| Error::database(format!("{email} cannot sign in: {}", response.complaint())))
    }
}

impl ApiResponse {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The body, or null if it is not JSON.
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// The status, with the message from whichever field this service uses.
    pub fn complaint(&self) -> String {
        let json = self.json();
        match ["msg", "message", "error_description", "error"].iter().find_map(|field| json[field].as_str()) {
            Some(message) => format!("{message} (HTTP {})", self.status),
            None => format!("HTTP {}", self.status),
        }
    }
}

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// Encodes one segment of a path, or one side of a query parameter.
pub fn encode_segment(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// Encodes a path, and keeps its slashes.
pub fn encode_path(path: &str) -> String {
    path.split('/').map(encode_segment).collect::<Vec<_>>().join("/")
}

/// The media type to upload a file as, by its extension.
pub fn content_type_of(file: &Path) -> &'static str {
    match file.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "csv" => "text/csv",
        "gif" => "image/gif",
        "html" => "text/html",
        "jpeg" | "jpg" => "image/jpeg",
        "json" => "application/json",
        "mp3" => "audio/mpeg",
        "mp4" => "video/mp4",
        "pdf" => "application/pdf",
        "png" => "image/png",
        "svg" => "image/svg+xml",
        "txt" => "text/plain",
        "webp" => "image/webp",
        "zip" => "application/zip",
        _ => "application/octet-stream",
    }
}
