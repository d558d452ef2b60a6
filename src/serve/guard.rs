//! Decides who may ask: by the address, the `Host` and `Origin` headers, and the key.

use std::net::IpAddr;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use sha2::{Digest, Sha256};

use super::{Answer, KEY_VARIABLE, Refusal, Shared, explorer};
use crate::{Error, Result};

const ON_EVERY_RESPONSE: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "private, no-cache"),
    ("vary", "origin"),
];

const FOR_ALLOWED_SITES: [(&str, &str); 3] = [
    ("access-control-allow-methods", "*"),
    ("access-control-allow-headers", "*, authorization"),
    ("access-control-expose-headers", "etag, retry-after, x-total-count"),
];

pub struct Guard {
    is_loopback: bool,
    /// Digests are compared, so that the time taken says nothing about the key.
    key_digest: Option<Vec<u8>>,
    origins: Vec<String>,
}

impl Guard {
    pub fn new(address: IpAddr, key: Option<&str>, origins: &[String]) -> Result<Self> {
        if !address.is_loopback() && key.is_none() {
            return Err(Error::input(format!("other machines can reach {address}, so the server needs a key"))
                .help(format!("set {KEY_VARIABLE}, or leave --host out")));
        }
        let origins = origins.iter().map(|origin| parse_origin(origin)).collect::<Result<_>>()?;
        Ok(Self { is_loopback: address.is_loopback(), key_digest: key.map(digest), origins })
    }

    fn check(&self, method: &Method, path: &str, headers: &HeaderMap) -> Answer<()> {
        let host = text(headers, "host").unwrap_or_default();
        // Any site can point its own name at this machine. Beyond loopback, the key is what keeps it out.
        if self.is_loopback && !names_loopback(host) {
            return Err(Refusal::forbidden("the Host header must name this machine, as localhost or 127.0.0.1 does"));
        }
        if explorer::is_asset(path) {
            return Ok(());
        }
        if self.allowed_site(path, headers).is_none() && is_from_another_site(host, headers) {
            return Err(Refusal::forbidden("pages of other sites may not call this server; see --allow-origin"));
        }
        match &self.key_digest {
            // A browser sends no key when it asks what it may send.
            _ if is_preflight(method, headers) => Ok(()),
            Some(key) if text(headers, "x-api-key").map(digest).as_ref() != Some(key) => Err(Refusal::auth()),
            _ => Ok(()),
        }
    }

    /// The request's `Origin`, if that may use the route. None may use the explorer's, which run plans.
    fn allowed_site(&self, path: &str, headers: &HeaderMap) -> Option<HeaderValue> {
        let is_open = path.starts_with("/api/") || path.starts_with("/mock/");
        let origin = headers.get(header::ORIGIN)?;
        (is_open && self.origins.iter().any(|allowed| origin == allowed)).then(|| origin.clone())
    }
}

pub async fn protect(State(app): Shared, request: Request, next: Next) -> Response {
    let (method, path, headers) = (request.method(), request.uri().path(), request.headers());
    let site = app.guard.allowed_site(path, headers);
    let verdict = app.guard.check(method, path, headers).map(|()| is_preflight(method, headers));
    let mut response = match verdict {
        Err(refusal) => refusal.into_response(),
        Ok(true) => StatusCode::NO_CONTENT.into_response(),
        Ok(false) => next.run(request).await,
    };
    let headers = response.headers_mut();
    let for_site = FOR_ALLOWED_SITES.into_iter().filter(|_| site.is_some());
    for (name, value) in ON_EVERY_RESPONSE.into_iter().chain(for_site) {
        headers.insert(name, HeaderValue::from_static(value));
    }
    headers.extend(site.map(|site| (header::ACCESS_CONTROL_ALLOW_ORIGIN, site)));
    response
}

fn parse_origin(text: &str) -> Result<String> {
    let origin = text.trim_end_matches('/').to_ascii_lowercase();
    match origin.split_once("://").is_some_and(|(_, host)| !host.contains('*') && host.parse::<Authority>().is_ok()) {
        true => Ok(origin),
        false => Err(Error::input(format!("`{text}` is not an origin")).help("write it as in http://localhost:5173")),
    }
}

fn names_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|address: IpAddr| address.is_loopback())
    })
}

/// An image or a link sends no `Origin`, but the browser still says where it was.
fn is_from_another_site(host: &str, headers: &HeaderMap) -> bool {
    match text(headers, "origin") {
        Some(origin) => origin.split_once("://").is_none_or(|(_, site)| !site.eq_ignore_ascii_case(host)),
        None => matches!(text(headers, "sec-fetch-site"), Some("cross-site" | "same-site")),
    }
}

fn is_preflight(method: &Method, headers: &HeaderMap) -> bool {
    method == Method::OPTIONS && headers.contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
}

fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| std::str::from_utf8(value.as_bytes()).unwrap_or_default())
}

fn digest(key: &str) -> Vec<u8> {
    Sha256::digest(key).to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(guard: &Guard, headers: &[(&'static str, &'static str)]) -> Option<&'static str> {
        let headers = headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap())).collect();
        guard.check(&Method::GET, "/mock/pets", &headers).err().map(|refusal| refusal.code)
    }

    #[test]
    fn listening_beyond_loopback_takes_a_key() {
        for address in ["0.0.0.0", "::", "192.0.2.1"] {
            assert!(Guard::new(address.parse().unwrap(), None, &[]).is_err(), "{address}");
            let guard = Guard::new(address.parse().unwrap(), Some("key"), &[]).unwrap();
            assert_eq!(refusal(&guard, &[("host", "seed.test")]), Some("ERR_AUTH"));
            assert_eq!(refusal(&guard, &[("host", "seed.test"), ("x-api-key", "key")]), None);
        }
    }

    #[test]
    fn on_loopback_the_host_must_name_this_machine() {
        let guard = Guard::new("127.0.0.1".parse().unwrap(), None, &[]).unwrap();
        for host in ["localhost", "LOCALHOST:80", "127.0.0.1:4000", "[::1]:4000"] {
            assert_eq!(refusal(&guard, &[("host", host)]), None, "{host}");
        }
        for host in ["", "other.test", "localhost.other.test", "127.0.0.1.other.test:4000"] {
            assert_eq!(refusal(&guard, &[("host", host)]), Some("ERR_FORBIDDEN"), "{host}");
        }
    }
}
