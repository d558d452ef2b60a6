//! What the server refuses.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::{SEED_FILE, Served, library};
use crate::support::wait_until;

#[test]
fn with_a_key_all_but_the_page_needs_it() {
    let sandbox = library().env("SEED_API_KEY", "open sesame");
    let server = Served::start(&sandbox, &[]);
    for path in ["/api/seeds/default/generate", "/api/openapi.json", "/mock/books", "/explorer/seeds"] {
        server.get(path).refuses(401, "ERR_AUTH");
        server.send("GET", path, &[("x-api-key", "open")], "").refuses(401, "ERR_AUTH");
        server.send("GET", path, &[("x-api-key", "open sesame")], "").is(200);
    }
    assert!(server.get("/").is(200).header("content-security-policy").contains("default-src 'none'"));
}

#[test]
fn only_an_allowed_site_may_call_and_only_the_apis() {
    const APP: (&str, &str) = ("origin", "http://localhost:5173");
    let sandbox = library();
    let server = Served::start(&sandbox, &["--allow-origin", "http://localhost:5173/"]);
    for header in
        [("host", "other.test"), ("origin", "http://other.test"), ("origin", "null"), ("sec-fetch-site", "cross-site")]
    {
        let reply = server.send("GET", "/mock/books", &[header], "").refuses(403, "ERR_FORBIDDEN");
        assert!(!reply.headers.contains_key("access-control-allow-origin"));
    }
    server.send("GET", "/mock/books", &[("origin", &server.url)], "").is(200);
    assert_eq!(server.send("GET", "/mock/books", &[APP], "").is(200).header("access-control-allow-origin"), APP.1);
    server.send("OPTIONS", "/mock/books", &[APP, ("access-control-request-method", "GET")], "").is(204);
    server.send("POST", "/explorer/seeds/default/run", &[APP], "").refuses(403, "ERR_FORBIDDEN");
}

#[test]
fn a_request_names_no_file_and_no_schema() {
    let sandbox = library();
    sandbox.write("private/other.yaml", SEED_FILE).write("seeds/other.yaml", SEED_FILE);
    let server = Served::start(&sandbox, &[]);
    server.get("/api/seeds/other/generate").is(200);
    for name in ["private%2Fother.yaml", "..%2Fprivate%2Fother"] {
        server.get(&format!("/api/seeds/{name}/generate")).refuses(404, "ERR_NOT_FOUND");
    }
    server.get("/api/seeds/default/generate?schema=schema.sql").refuses(400, "ERR_INPUT");
    let ask = |request: &str| server.post("/explorer/seeds/default/ask", request);
    ask(r#"{"as": "anon", "sql": "select 1"}"#).refuses(403, "ERR_FORBIDDEN");
    ask(r#"{"as": {"role": "postgres"}, "select": "books"}"#).refuses(403, "ERR_FORBIDDEN");
    ask(r#"{"as": "anon", "select": "books", "where": {"title": "{{ env.HOME }}"}}"#).refuses(403, "ERR_FORBIDDEN");
    ask(&" ".repeat(66_000)).refuses(413, "ERR_TOO_LARGE");
}

#[test]
fn counts_are_limited() {
    let sandbox = library();
    let server = Served::start(&sandbox, &["--max-rows", "100"]);
    server.get("/api/seeds/default/generate?count=50").is(200);
    for count in ["51", "101", "books=101", "99999999999999999999999"] {
        server.get(&format!("/api/seeds/default/generate?count={count}")).refuses(400, "ERR_RECORD_LIMIT");
    }
    server.get("/mock/books?_limit=1001").refuses(400, "ERR_RECORD_LIMIT");
}

#[test]
fn a_busy_server_says_when_to_try_again_and_recovers_when_its_client_leaves() {
    let sandbox = library();
    let server = Served::start(&sandbox, &["--max-jobs", "1"]);
    let mut slow = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    slow.write_all(b"GET /api/seeds/default/generate?count=5000000 HTTP/1.1\r\nhost: localhost\r\n\r\n").unwrap();
    let mut start = [0; 12];
    slow.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"HTTP/1.1 200");
    assert_eq!(server.get("/mock/books").refuses(429, "ERR_BUSY").header("retry-after"), "1");
    drop(slow);
    wait_until("the worker is free", || server.get("/mock/books").status == 200);
}

#[test]
fn a_search_for_a_key_ends_when_its_client_leaves() {
    let sandbox = library();
    let server = Served::start(&sandbox, &["--max-jobs", "1", "--max-rows", "2000000000"]);
    let mut slow = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    slow.write_all(b"GET /mock/authors/nobody?_count=authors=2000000000 HTTP/1.1\r\nhost: localhost\r\n\r\n").unwrap();
    wait_until("the search has the worker", || server.get("/mock/books").status == 429);
    drop(slow);
    wait_until("the worker is free", || server.get("/mock/books").status == 200);
}

#[test]
fn a_port_in_use_and_a_missing_schema_stop_the_start() {
    let sandbox = library();
    let server = Served::start(&sandbox, &[]);
    sandbox.seed(&["serve", "--port", server.url.rsplit(':').next().unwrap()]).exits(3).says("choose another --port");
    sandbox.seed(&["serve", "--port", "0", "--schema", "missing.sql"]).exits(2).says("missing.sql");
}
